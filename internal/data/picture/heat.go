package picture

import (
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/data/format"
)

// Heat is a square matrix before and after reordering, as two heat maps.
type Heat struct {
	Matrix *format.Matrix
	// Position gives the new place of each row and column.
	Position []int
	// Labels, if not nil, name the rows. They are drawn if there is room.
	Labels        []string
	Before, After string
	// Mirror draws each entry of a sparse matrix on both sides of the diagonal. Pattern ignores the values.
	Mirror, Pattern bool
	// Distances makes small values dark, and not large ones.
	Distances bool
}

// A cell's shade runs from -shades to shades.
const shades = 32

var negativeInk = color.RGBA{0xb2, 0x3a, 0x1e, 0xff}

// Write draws the two maps side by side, above their scale.
func (h *Heat) Write(w io.Writer, encoding Encoding) error {
	const mostLabelled, labelRoom, legendHeight = 48, 130, 44
	n, room := h.Matrix.Rows, 0
	if h.Labels != nil && n <= mostLabelled {
		room = labelRoom
	}
	f := scene{title: "The matrix before and after reordering", width: width + 2*room, height: height}
	side := min(n, panelSide)
	if encoding == SVG { // where each cell may take a line of text
		side = min(n, panelSide/4)
	}
	places := [2]func(int) int{func(i int) int { return i }, func(i int) int { return h.Position[i] }}
	cells := [2][]float64{h.cells(side, places[0]), h.cells(side, places[1])}
	scale := h.scale(slices.Concat(cells[:]...))
	for k, heading := range [2]string{h.Before, h.After} {
		left := margin + k*(panelSide+margin+room)
		f.label(left, baseline, captionSize, false, heading)
		f.fill(left-1, panelTop-1, left+panelSide+1, panelTop+panelSide+1, frame)
		f.fill(left, panelTop, left+panelSide, panelTop+panelSide, tint(0))
		drawCells(&f, left, side, cells[k], scale)
		for i := 0; i < n && room > 0; i++ {
			size := min(14, panelSide/n)
			f.label(left+panelSide+6, panelTop+(2*places[k](i)+1)*panelSide/(2*n)+size/3, size, false, rowName(h.Labels[i]))
		}
	}
	if scale.high > scale.low {
		f.height += legendHeight
		drawLegend(&f, margin, scale)
	}
	return f.write(w, encoding)
}

// cells returns the mean of the entries in each cell, or NaN where there are none. A sparse matrix's gaps are no
// entries, so that thin patterns stay visible.
func (h *Heat) cells(side int, place func(int) int) []float64 {
	m, sums, counts := h.Matrix, make([]float64, side*side), make([]int32, side*side)
	add := func(i, j int, value float64) {
		if cell := place(i)*side/m.Rows*side + place(j)*side/m.Rows; i != j {
			sums[cell], counts[cell] = sums[cell]+value, counts[cell]+1
		}
	}
	if m.Sparse || h.Pattern {
		for e := range m.All() {
			if h.Pattern {
				e.Value = 1
			}
			if add(e.Row, e.Col, e.Value); h.Mirror {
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

// scale is linear, or follows the square root if a few large values would leave the rest pale.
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
		return int(math.Copysign(2+(shades-2)*math.Pow(math.Abs(value)/size, power), value))
	}
	return s
}

func (s *scene) fill(left, top, right, bottom int, opaque color.RGBA) {
	s.boxes = append(s.boxes, box{low: point{float64(left), float64(top)}, high: point{float64(right), float64(bottom)}, fill: color.NRGBA(opaque)})
}

func (s *scene) label(x, baseline, size int, centred bool, text string) {
	s.texts = append(s.texts, caption{text: text, at: point{float64(x), float64(baseline)}, size: size, centred: centred, colour: color.NRGBA{A: 0xff}})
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
func drawCells(f *scene, left, side int, cells []float64, scale heatScale) {
	pixel := func(cell int) int { return cell * panelSide / side }
	shadeAt := func(y, x int) int {
		if x == side || math.IsNaN(cells[y*side+x]) {
			return 0
		}
		return scale.shade(cells[y*side+x])
	}
	for y := range side {
		for x, start, shade := 0, 0, 0; x <= side; x++ {
			if next := shadeAt(y, x); next != shade {
				if shade != 0 {
					f.fill(left+pixel(start), panelTop+pixel(y), left+pixel(x), panelTop+pixel(y+1), tint(shade))
				}
				start, shade = x, next
			}
		}
	}
}

func drawLegend(f *scene, left int, scale heatScale) {
	const steps, stepWidth, top, barHeight, textSize = 64, 4, height, 14, 13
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
