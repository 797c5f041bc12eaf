// Package picture draws the pattern of a sparse matrix before and after reordering.
package picture

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"github.com/permopt/permopt/internal/data/format"
)

// The layout, in pixels.
const (
	panelSide   = 512
	margin      = 24
	captionSize = 18
	panelTop    = margin + 2*captionSize
	baseline    = margin + captionSize
	width       = 2*panelSide + 3*margin
	height      = panelTop + panelSide + margin
)

var (
	ink   = color.RGBA{0x1f, 0x4e, 0x8c, 0xff}
	frame = color.RGBA{0x99, 0x99, 0x99, 0xff}
)

// Encoding is a kind of picture file.
type Encoding uint8

// The encodings.
const (
	PNG Encoding = iota
	SVG
)

// EncodingOf returns the encoding that the extension of path asks for.
func EncodingOf(path string) (Encoding, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".png":
		return PNG, nil
	case ".svg":
		return SVG, nil
	}
	return 0, fmt.Errorf("%s: a picture's name must end in .png or .svg", path)
}

// Write draws the pattern of A + A' for the square matrix m, beside the same
// with row and column i moved to position[i]. Stored zeros count unless dropZeros.
func Write(w io.Writer, encoding Encoding, m *format.Matrix, position []int, dropZeros bool) error {
	panels := []panel{
		newPanel("Before", margin, m, dropZeros, func(i int) int { return i }),
		newPanel("After", 2*margin+panelSide, m, dropZeros, func(i int) int { return position[i] }),
	}
	if encoding == SVG {
		return writeSVG(w, panels)
	}
	return writePNG(w, panels)
}

// panel is one pattern, on a grid of at most one cell a pixel.
type panel struct {
	caption string
	left    int
	side    int
	filled  []bool
}

func newPanel(title string, left int, m *format.Matrix, dropZeros bool, place func(int) int) panel {
	p := panel{left: left, side: min(m.Rows, panelSide)}
	p.filled = make([]bool, p.side*p.side)
	bandwidth := 0
	for e := range m.Stored() {
		if dropZeros && e.IsZero() {
			continue
		}
		i, j := place(e.Row), place(e.Col)
		bandwidth = max(bandwidth, i-j, j-i)
		y, x := i*p.side/m.Rows, j*p.side/m.Rows
		p.filled[y*p.side+x], p.filled[x*p.side+y] = true, true
	}
	p.caption = fmt.Sprintf("%s: bandwidth %d (n = %d)", title, bandwidth, m.Rows)
	return p
}

// runs calls use for each stretch of filled cells in a row.
func (p panel) runs(use func(y, start, end int)) {
	for y := range p.side {
		row := p.filled[y*p.side:][:p.side]
		for x := 0; x < p.side; x++ {
			start := x
			for x < p.side && row[x] {
				x++
			}
			if x > start {
				use(y, start, x)
			}
		}
	}
}
