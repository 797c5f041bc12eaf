package ordering

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
)

// spliceCrossover crosses two orders whose costs are sums of cuts.
type spliceCrossover struct {
	cut      []float64 // of the first parent
	disputed []int32   // disputed[k] counts the vertices that are before k in one parent only
	aligned  []int32
}

// splice leaves in the line the first parent, with one stretch reordered as in the second. m derives the cuts.
func (w *worker) splice(m neighbourhood, t *task) {
	s, l := &w.spliceCrossover, w.load(t.component)
	first, second := t.parents[0], t.parents[1]
	n := len(first)
	l.adopt(first)
	if &first[0] == &second[0] {
		return
	}
	m.load()
	s.cut = append(s.cut[:0], l.cut...)
	if direct, mirrored := w.arrangementMoves.scans.Footrule(first, second); mirrored < direct {
		s.aligned = grow.To(s.aligned, n)
		for v, at := range second {
			s.aligned[v] = int32(n-1) - at
		}
		second = s.aligned
	}
	l.adopt(second)
	m.load()
	s.countDisputed(first, second)
	from, to := s.bestStretch(l.cut, l.rng.LogUniform(leastSplicePenalty, mostSplicePenalty))
	for v, at := range first {
		l.x[v] = float64(at)
		if from <= int(at) && int(at) < to {
			l.x[v] = float64(from) + float64(second[v])*float64(to-from)/float64(n)
		}
	}
	l.sort()
}

func (s *spliceCrossover) countDisputed(first, second []int32) {
	s.disputed = grow.Zeroed(s.disputed, len(first)+1)
	for v, at := range first {
		s.disputed[min(at, second[v])+1]++
		s.disputed[max(at, second[v])+1]--
	}
	for k := range first {
		s.disputed[k+1] += s.disputed[k]
	}
}

// bestStretch returns the stretch in which the second parent's cuts are lower by the most, less a share of the cut at
// each end for each vertex that is disputed there. It is Kadane's scan for the largest sum of a range.
func (s *spliceCrossover) bestStretch(secondCut []float64, share float64) (bestFrom, bestTo int) {
	var gain, best, opening float64 // opening is the least gain + penalty so far, at from
	from := 0
	for k := 1; k < len(s.cut); k++ {
		gain += s.cut[k] - secondCut[k]
		penalty := share * float64(s.disputed[k]) * math.Abs(s.cut[k])
		if gain-penalty-opening > best {
			best, bestFrom, bestTo = gain-penalty-opening, from, k
		}
		if gain+penalty < opening {
			opening, from = gain+penalty, k
		}
	}
	return bestFrom, bestTo
}
