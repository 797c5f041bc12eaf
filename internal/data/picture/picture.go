// Package picture draws answers as PNG or SVG: patterns and heat maps before and after reordering, layouts, and chosen points.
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
	f := scene{title: "The matrix's pattern before and after reordering", width: width, height: height}
	side := min(m.Rows, panelSide)
	for k, title := range [2]string{"Before", "After"} {
		axis := heatAxis{m.Rows, side, [2][]int{nil, position}[k]}
		cells, bandwidth := make([]float64, side*side), 0
		for e := range m.Stored() {
			if dropZeros && e.IsZero() {
				continue
			}
			i, j := axis.place(e.Row), axis.place(e.Col)
			bandwidth = max(bandwidth, i-j, j-i)
			y, x := axis.cell(e.Row), axis.cell(e.Col)
			cells[y*side+x], cells[x*side+y] = shades, shades
		}
		left := margin + k*(panelSide+margin)
		f.panel(left, panelSide, fmt.Sprintf("%s: bandwidth %d (n = %d)", title, bandwidth, m.Rows))
		drawCells(&f, left, axis, axis, cells, func(shade float64) int { return int(shade) })
	}
	return f.write(w, encoding)
}
