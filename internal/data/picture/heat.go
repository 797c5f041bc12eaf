package picture

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/data/format"
)

// Heat is a matrix before and after reordering, as two heat maps.
type Heat struct {
	Matrix *format.Matrix
	// Position gives the new place of each row, and of each column of a square matrix, whose diagonal is left out.
	Position []int
	// ColumnPosition, if not nil, makes the matrix a dense table of data, and gives the new place of each column.
	ColumnPosition []int
	// Labels and ColumnLabels, if not nil, name the rows and the columns. They are drawn if there is room.
	Labels, ColumnLabels []string
	Before, After        string
	// Mirror draws each entry of a sparse matrix on both sides of the diagonal. Pattern ignores the values.
	Mirror, Pattern bool
	// Distances makes small values dark, and not large ones.
	Distances bool
}

// heatAxis is the rows or the columns of one map.
type heatAxis struct {
	size, cells int
	position    []int // nil for the input's order
}

func (a heatAxis) place(i int) int {
	if a.position == nil {
		return i
	}
	return a.position[i]
}

func (a heatAxis) cell(i int) int { return a.place(i) * a.cells / a.size }

// pixel returns the offset at which a cell begins.
func (a heatAxis) pixel(cell int) int { return cell * panelSide / a.cells }

// baseline returns the offset of the label of i, and the size of its text.
func (a heatAxis) baseline(i int) (offset, textSize int) {
	textSize = min(14, panelSide/a.size)
	return (2*a.place(i)+1)*panelSide/(2*a.size) + textSize/3, textSize
}

// A cell's shade runs from -shades to shades.
const shades = 32

var negativeInk = color.RGBA{0xb2, 0x3a, 0x1e, 0xff}

// Write draws the two maps side by side, above their scale.
func (h *Heat) Write(w io.Writer, encoding Encoding) error {
	const legendHeight = 44
	right, below := roomFor(h.Labels), roomFor(h.ColumnLabels)
	f := scene{title: "The matrix before and after reordering", width: width + 2*right, height: height + below}
	most := panelSide
	if encoding == SVG { // where each cell may take a line of text
		most /= 4
	}
	m := h.Matrix
	rows := [2]heatAxis{{m.Rows, min(m.Rows, most), nil}, {m.Rows, min(m.Rows, most), h.Position}}
	columns := rows
	if h.ColumnPosition != nil {
		columns = [2]heatAxis{{m.Cols, min(m.Cols, most), nil}, {m.Cols, min(m.Cols, most), h.ColumnPosition}}
	}
	cells := [2][]float64{h.cells(rows[0], columns[0]), h.cells(rows[1], columns[1])}
	scale := h.scale(slices.Concat(cells[:]...))
	for k, heading := range [2]string{h.Before, h.After} {
		left := margin + k*(panelSide+margin+right)
		f.panel(left, panelSide, heading)
		drawCells(&f, left, rows[k], columns[k], cells[k], scale.shade)
		for i := 0; i < m.Rows && right > 0; i++ {
			offset, size := rows[k].baseline(i)
			f.label(left+panelSide+6, panelTop+offset, size, false, rowName(h.Labels[i]))
		}
		for j := 0; j < m.Cols && below > 0; j++ {
			offset, size := columns[k].baseline(j)
			at := point{float64(left + offset - 2*size/3), panelTop + panelSide + 6}
			f.downward = append(f.downward, caption{text: rowName(h.ColumnLabels[j]), at: at, size: size, colour: color.NRGBA{A: 0xff}})
		}
	}
	if scale.high > scale.low {
		drawLegend(&f, margin, f.height, scale)
		f.height += legendHeight
	}
	return f.write(w, encoding)
}

// roomFor returns the pixels that labels get, which is none if there are too many to read.
func roomFor(labels []string) int {
	const mostLabelled, labelRoom = 64, 130
	if labels == nil || len(labels) > mostLabelled {
		return 0
	}
	return labelRoom
}

// cells returns the mean of the entries in each cell, or NaN where there are none. A sparse matrix's gaps are no
// entries, so that thin patterns stay visible.
func (h *Heat) cells(rows, columns heatAxis) []float64 {
	m, sums, counts := h.Matrix, make([]float64, rows.cells*columns.cells), make([]int32, rows.cells*columns.cells)
	add := func(i, j int, value float64) {
		if i != j || h.ColumnPosition != nil {
			cell := rows.cell(i)*columns.cells + columns.cell(j)
			sums[cell] += value
			counts[cell]++
		}
	}
	if m.Sparse || h.Pattern {
		for e := range m.All() {
			if h.Pattern {
				e.Value = 1
			}
			add(e.Row, e.Col, e.Value)
			if h.Mirror {
				add(e.Col, e.Row, e.Value)
			}
		}
	} else {
		for k, value := range m.Values {
			add(k/m.Cols, k%m.Cols, value)
		}
	}
	for cell, count := range counts {
		sums[cell] /= float64(count)
	}
	return sums
}

// heatScale turns values from low to high into shades.
type heatScale struct {
	low, high float64
	shade     func(value float64) int
}

// scale is linear, or follows the square root if a few large values would leave the rest pale. Values of both
// signs get a colour each, which diverge from white at zero.
func (h *Heat) scale(cells []float64) heatScale {
	cells = slices.DeleteFunc(cells, math.IsNaN)
	if len(cells) == 0 {
		return heatScale{}
	}
	s := heatScale{low: slices.Min(cells), high: slices.Max(cells)}
	size, mean, power := max(s.high, -s.low), 0.0, 1.0
	cells = slices.DeleteFunc(cells, func(value float64) bool { return value == 0 })
	for _, value := range cells {
		mean += math.Abs(value) / float64(len(cells))
	}
	if h.ColumnPosition != nil && s.low < 0 && s.high > 0 {
		size = sizeBelowOutliers(cells)
	}
	if mean < size/8 {
		power = 0.5
	}
	s.shade = func(value float64) int {
		switch {
		case h.Distances && s.high > s.low:
			return int(math.Round(shades * (s.high - value) / (s.high - s.low)))
		case value == 0:
			return 0
		case s.low > 0 && s.high > s.low:
			return 2 + int((shades-2)*math.Pow((value-s.low)/(s.high-s.low), power))
		}
		return int(math.Copysign(2+(shades-2)*math.Pow(min(math.Abs(value)/size, 1), power), value))
	}
	return s
}

// sizeBelowOutliers returns the size that all but a hundredth of some values stay within.
func sizeBelowOutliers(values []float64) float64 {
	sizes := make([]float64, len(values))
	for k, value := range values {
		sizes[k] = math.Abs(value)
	}
	slices.Sort(sizes)
	return sizes[len(sizes)-1-len(sizes)/100]
}

func tint(shade int) color.RGBA {
	full := ink
	if shade < 0 {
		full, shade = negativeInk, -shade
	}
	mix := func(part uint8) uint8 { return uint8(255 - (255-int(part))*shade/shades) }
	return color.RGBA{mix(full.R), mix(full.G), mix(full.B), 0xff}
}

// drawCells draws each run of equal cells in a row as one box.
func drawCells(f *scene, left int, rows, columns heatAxis, cells []float64, shadeOf func(value float64) int) {
	shadeAt := func(y, x int) int {
		if x == columns.cells || math.IsNaN(cells[y*columns.cells+x]) {
			return 0
		}
		return shadeOf(cells[y*columns.cells+x])
	}
	for y := range rows.cells {
		for x, start, shade := 0, 0, 0; x <= columns.cells; x++ {
			if next := shadeAt(y, x); next != shade {
				if shade != 0 {
					f.fill(left+columns.pixel(start), panelTop+rows.pixel(y), left+columns.pixel(x), panelTop+rows.pixel(y+1), tint(shade))
				}
				start, shade = x, next
			}
		}
	}
}

func drawLegend(f *scene, left, top int, scale heatScale) {
	const steps, stepWidth, barHeight, textSize = 64, 4, 14, 13
	f.fill(left-1, top-1, left+steps*stepWidth+1, top+barHeight+1, frame)
	for k := range steps {
		value := min(scale.low+(scale.high-scale.low)*float64(k)/(steps-1), scale.high)
		f.fill(left+k*stepWidth, top, left+(k+1)*stepWidth, top+barHeight, tint(scale.shade(value)))
	}
	f.label(left, top+barHeight+textSize+4, textSize, false, strconv.FormatFloat(scale.low, 'g', 4, 64))
	f.label(left+steps*stepWidth, top+barHeight+textSize+4, textSize, true, strconv.FormatFloat(scale.high, 'g', 4, 64))
}

func rowName(label string) string {
	const most = 18
	if runes := []rune(label); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return label
}
