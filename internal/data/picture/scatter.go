package picture

import (
	"cmp"
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/internal/base/random"
)

// Scatter is points with some of them marked.
type Scatter struct {
	// Points has the coordinates of one in each row.
	Points blas64.General
	// Globe draws a map of the metric haversine's unit vectors. Other points are drawn on their principal axes if they have
	// more than two coordinates.
	Globe  bool
	Chosen []int
	// Labels, if not nil, name the points. Those of the chosen are drawn if they are few.
	Labels []string
	Title  string
}

// Write draws both axes to one scale.
func (s *Scatter) Write(w io.Writer, encoding Encoding) error {
	const side, inset, mostLabelled, textSize, dot, mark = 768, 16, 40, 13, 3, 9
	const labelRoom = 100
	x, y := s.project()
	lowX, lowY := slices.Min(x), slices.Min(y)
	spanX, spanY := slices.Max(x)-lowX, slices.Max(y)-lowY
	span := cmp.Or(max(spanX, spanY), 1)
	at := func(i int) (int, int) {
		across, up := (x[i]-lowX+(span-spanX)/2)/span, (y[i]-lowY+(span-spanY)/2)/span
		return margin + inset + int(across*(side-2*inset)), panelTop + side - inset - int(up*(side-2*inset))
	}
	f := scene{title: s.Title, width: side + 2*margin, height: panelTop + side + margin}
	f.panel(margin, side, s.Title)
	square := func(left, top, size int, colour color.RGBA) {
		f.fill(left-size/2, top-size/2, left-size/2+size, top-size/2+size, colour)
	}
	drawn := map[[2]int]bool{} // a dot that another covers would only lengthen the file
	for i := range x {
		if left, top := at(i); !drawn[[2]int{left / dot, top / dot}] {
			drawn[[2]int{left / dot, top / dot}] = true
			square(left, top, dot, tint(shades/3))
		}
	}
	labelled := s.Labels != nil && len(s.Chosen) <= mostLabelled
	for _, i := range s.Chosen {
		left, top := at(i)
		square(left, top, mark+2, tint(0))
		square(left, top, mark, negativeInk)
		if labelled {
			f.label(left+mark, top+textSize/3, textSize, false, rowName(s.Labels[i]))
			f.width = side + 2*margin + labelRoom
		}
	}
	return f.write(w, encoding)
}

func (s *Scatter) row(i int) []float64 { return s.Points.Data[i*s.Points.Stride:][:s.Points.Cols] }

// project returns the two coordinates to draw.
func (s *Scatter) project() (x, y []float64) {
	n, d := s.Points.Rows, s.Points.Cols
	x, y = make([]float64, n), make([]float64, n)
	if s.Globe {
		where := mapOf(n, s.row)
		for i := range n {
			x[i], y[i] = where(i).x, -where(i).y
		}
		return x, y
	}
	axes := [2][]float64{make([]float64, d), make([]float64, d)}
	if d > 2 {
		s.findPrincipalAxes(axes)
	} else {
		for k := range min(d, 2) {
			axes[k][k] = 1
		}
	}
	for i := range n {
		x[i], y[i] = floats.Dot(axes[0], s.row(i)), floats.Dot(axes[1], s.row(i))
	}
	return x, y
}

// findPrincipalAxes is orthogonal iteration on the covariance of evenly spaced sample rows.
func (s *Scatter) findPrincipalAxes(axes [2][]float64) {
	const mostSampled, iterations = 2000, 60
	n, d := s.Points.Rows, s.Points.Cols
	sample, mean := make([][]float64, min(n, mostSampled)), make([]float64, d)
	for k := range sample {
		sample[k] = s.row(k * n / len(sample))
		floats.AddScaled(mean, 1/float64(len(sample)), sample[k])
	}
	rng, image := random.New(0, 0), make([]float64, d)
	for _, axis := range axes {
		for k := range axis {
			axis[k] = rng.Bell()
		}
	}
	for range iterations {
		for k, axis := range axes {
			clear(image)
			offset, total := floats.Dot(mean, axis), 0.0
			for _, row := range sample {
				score := floats.Dot(row, axis) - offset
				floats.AddScaled(image, score, row)
				total += score
			}
			floats.AddScaled(image, -total, mean)
			if k == 1 {
				floats.AddScaled(image, -floats.Dot(image, axes[0]), axes[0])
				floats.AddScaled(image, -floats.Dot(image, axes[0]), axes[0]) // for points on a line, once leaves only rounding
			}
			floats.ScaleTo(axis, 1/max(floats.Norm(image, 2), 1e-300), image)
		}
	}
}
