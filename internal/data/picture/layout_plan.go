package picture

import (
	"math"
	"slices"

	"github.com/permopt/permopt/space"
)

// flatten returns where on the page each location of a space lies, in any unit.
func flatten(s *space.Space) func(location int) point {
	sides := s.Sides()
	switch {
	case s.Metric() == space.Haversine:
		return mapOf(s.Size(), func(k int) []float64 { return s.AppendCoordinates(nil, k) })
	case s.Kind() == space.KindPoints:
		var x []float64
		return func(k int) point { // y points up, as on a map, and a third coordinate leans away
			x = append(s.AppendCoordinates(x[:0], k), 0, 0)
			return point{x[0] + 0.4*x[2], -x[1] - 0.3*x[2]}
		}
	case s.Kind() == space.KindTable:
		return scale(s)
	case s.Kind() == space.KindTree:
		return nest(sides, 1, 1, 1)
	case len(sides) == 1: // a line winds back and forth
		row := max(8, int(math.Ceil(math.Sqrt(float64(sides[0])))))
		return func(k int) point {
			if k/row%2 == 1 {
				return point{float64(row - 1 - k%row), float64(k / row)}
			}
			return point{float64(k % row), float64(k / row)}
		}
	}
	slice := nest(sides[2:], sides[0]*sides[1], float64(sides[0]), float64(sides[1]))
	return func(k int) point {
		corner := slice(k)
		return point{corner.x + float64(k%sides[0]), corner.y + float64(k/sides[0]%sides[1])}
	}
}

// mapOf returns where on the page some unit vectors lie, whose coordinates point east, north and ahead. It draws their
// longitudes and latitudes, to one scale at the mean latitude.
func mapOf(count int, vector func(k int) []float64) func(k int) point {
	latitude := func(k int) float64 { return math.Asin(vector(k)[1]) }
	mean := 0.0
	for k := range count {
		mean += latitude(k) / float64(count)
	}
	return func(k int) point { return point{math.Cos(mean) * math.Atan2(vector(k)[0], vector(k)[2]), -latitude(k)} }
}

// nest sets tiles, each of so many locations and of the given size, side by side in groups, and those in larger groups.
func nest(arities []int, locations int, width, height float64) func(location int) point {
	type level struct {
		arity, columns int
		step           point
	}
	var levels []level
	for _, arity := range arities {
		gap := 0.0
		if width*height > 1 {
			gap = 0.3 + 0.08*max(width, height)
		}
		columns := max(1, min(arity, int(math.Round(math.Sqrt(float64(arity)*height/width)+0.2))))
		levels = append(levels, level{arity, columns, point{width + gap, height + gap}})
		width, height = float64(columns)*(width+gap)-gap, float64((arity+columns-1)/columns)*(height+gap)-gap
	}
	return func(k int) (p point) {
		k /= locations
		for _, l := range levels {
			member := k % l.arity
			p.x, p.y, k = p.x+float64(member%l.columns)*l.step.x, p.y+float64(member/l.columns)*l.step.y, k/l.arity
		}
		return p
	}
}

// spacing returns the side of the square that nearly every point has to itself, from a sample of them.
func spacing(points []point) float64 {
	const sample = 200
	var gaps []float64
	for i := 0; i < len(points); i += 1 + len(points)/sample {
		gap := math.Inf(1)
		for _, other := range points {
			if d := max(math.Abs(other.x-points[i].x), math.Abs(other.y-points[i].y)); d > 0 && d < gap {
				gap = d
			}
		}
		gaps = append(gaps, gap)
	}
	slices.Sort(gaps)
	if math.IsInf(gaps[len(gaps)/10], 1) {
		return 1
	}
	return gaps[len(gaps)/10]
}

// fit moves points to the page, below the captions. It returns the pixels that each has to itself, and the height used.
func fit(points []point) (pitch, height float64) {
	const widestPitch = 220
	low, high := points[0], points[0]
	for _, p := range points {
		low, high = point{min(low.x, p.x), min(low.y, p.y)}, point{max(high.x, p.x), max(high.y, p.y)}
	}
	gap := spacing(points)
	scale := min(widestPitch/gap, layoutSide/(max(high.x-low.x, high.y-low.y)+gap))
	left := margin + (layoutSide-(high.x-low.x)*scale)/2
	top := layoutTop + max(gap*scale/2, margin)
	for i, p := range points {
		points[i] = point{left + (p.x-low.x)*scale, top + (p.y-low.y)*scale}
	}
	return gap * scale, top + (high.y-low.y)*scale + max(gap*scale/2, margin)
}
