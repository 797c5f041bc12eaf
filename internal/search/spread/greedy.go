package spread

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// greedy is Kennard and Stone's rule: after the first items, it adds the one that is farthest from all that it has,
// again and again. It offers the set, unless the meter stops it.
func (s *search) greedy(first []int) {
	nearest := slices.Clone(s.Ceiling)
	if nearest == nil {
		nearest = grow.Filled(nearest, s.N, math.Inf(1))
	}
	set := choice{least: math.Inf(1)}
	for next := slices.Index(nearest, slices.Max(nearest)); len(set.items) < s.K; {
		if !s.meter.Spend(s.RowTicks + s.N) {
			return
		}
		if len(set.items) < len(first) {
			next = first[len(set.items)]
		}
		set.items, set.least = append(set.items, next), min(set.least, nearest[next])
		s.Row(s.row, next)
		s.row[next] = math.Inf(-1)
		farthest := math.Inf(-1)
		for j, d := range s.row[:len(nearest)] {
			if d < nearest[j] {
				nearest[j] = d
			}
			if nearest[j] > farthest {
				next, farthest = j, nearest[j]
			}
		}
	}
	s.run.Count(int64(s.K))
	s.offer(set)
}

// farthestPair looks for the two items that are farthest apart, a row at a time. Where the triangle inequality holds,
// a row from p bounds the longest distance from any j by d(j, p) plus the longest from p, so that most rows are never
// needed (Takes and Kosters).
type farthestPair struct {
	ends     [2]int
	distance float64
	// The longest distance from each item lies between these.
	lower, upper []float64
	rows         int
}

func newFarthestPair(n int) *farthestPair {
	return &farthestPair{
		ends:     [2]int{0, 1},
		distance: math.Inf(-1),
		lower:    grow.Filled([]float64(nil), n, math.Inf(-1)),
		upper:    grow.Filled([]float64(nil), n, math.Inf(1)),
	}
}

// improve goes on for about the given work, or until the pair is certain. It reports whether the pair has changed.
func (f *farthestPair) improve(s *search, work float64) bool {
	const rounding = 1 + 1e-9
	before := f.distance
	for end := s.meter.Ticks + int64(work); s.meter.Ticks < end && s.meter.Spend(s.RowTicks+2*s.N); f.rows++ {
		i := f.next(s.Triangular && f.rows%2 == 1)
		if i < 0 {
			break
		}
		s.Row(s.row, i)
		s.row[i] = math.Inf(-1)
		longest, other := math.Inf(-1), 0
		for j, d := range s.row[:s.N] {
			if d > longest {
				longest, other = d, j
			}
			if d > f.lower[j] {
				f.lower[j] = d
			}
		}
		if longest > f.distance {
			f.ends, f.distance = [2]int{min(i, other), max(i, other)}, longest
		}
		for j := 0; j < s.N && s.Triangular; j++ {
			if bound := rounding * (s.row[j] + longest); bound < f.upper[j] {
				f.upper[j] = bound
			}
		}
		f.upper[i] = math.Inf(-1)
	}
	return f.distance > before
}

// next returns an item that may be an end of a longer pair, or -1. It takes the one that seems the most remote, or else
// the most central, whose row bounds the others best.
func (f *farthestPair) next(central bool) int {
	chosen := -1
	for j, upper := range f.upper {
		if upper > f.distance && (chosen < 0 || (f.lower[j] < f.lower[chosen]) == central) {
			chosen = j
		}
	}
	return chosen
}
