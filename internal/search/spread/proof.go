package spread

import (
	"math"

	"github.com/permopt/permopt/internal/numeric/metric"
)

// prove goes depth first through the sets that beat the best, and offers each. It reports whether it saw them all
// within the given work.
func (s *search) prove(work float64) bool {
	began := s.meter.Ticks
	defer func() { s.run.Spend(float64(s.meter.Ticks - began)) }()
	going := func(ticks int) bool { return s.meter.Spend(ticks) && float64(s.meter.Ticks-began) < work }
	rows := make([][]float64, s.N)
	for i := range rows {
		rows[i] = make([]float64, metric.Padded(s.N))
		s.Row(rows[i], i)
		if !going(s.RowTicks) {
			return false
		}
	}
	// candidates[d] lists the items that may follow the first d, each with its least distance from those.
	type candidate struct {
		item  int
		least float64
	}
	candidates, items := make([][]candidate, s.K+1), make([]int, s.K)
	for i := range s.N {
		candidates[0] = append(candidates[0], candidate{i, math.Inf(1)})
		if s.Ceiling != nil {
			candidates[0][i].least = s.Ceiling[i]
		}
	}
	var extend func(depth int, least float64) bool
	extend = func(depth int, least float64) bool {
		if depth == s.K {
			s.offer(choice{items, least})
			return true
		}
		list := candidates[depth]
		for k := 0; k <= len(list)-(s.K-depth) && least > s.best.least; k++ {
			if list[k].least <= s.best.least {
				continue
			}
			items[depth] = list[k].item
			row, next := rows[list[k].item], candidates[depth+1][:0]
			for _, other := range list[k+1:] {
				if d := min(other.least, row[other.item]); d > s.best.least {
					next = append(next, candidate{other.item, d})
				}
			}
			candidates[depth+1] = next
			if !going(20+3*(len(list)-k)) || !extend(depth+1, min(least, list[k].least)) {
				return false
			}
		}
		return true
	}
	return extend(0, math.Inf(1))
}
