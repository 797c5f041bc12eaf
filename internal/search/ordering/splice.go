package ordering

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
)

// splicer crosses two orders whose costs are sums of cuts.
type splicer struct {
	cut     []float64 // of the first parent
	strays  []int32   // strays[k] counts the vertices that are before k in one parent only
	aligned []int32
}

// splice leaves in the line the first parent, with one stretch reordered as in the second. It takes the stretch where
// the second's cuts are lower by the most, less a penalty for the vertices on which the two disagree at its ends.
// m derives the cuts.
func (w *worker) splice(m mover, t *task) {
	s, l, first, second := &w.splicer, w.load(t.piece), t.parents[0], t.parents[1]
	n := len(first)
	if l.adopt(first); &first[0] == &second[0] {
		return
	}
	m.load()
	s.cut = append(s.cut[:0], l.cut...)
	if direct, mirrored := w.arranger.scans.Footrule(first, second); mirrored < direct {
		s.aligned = grow.To(s.aligned, n)
		for v, at := range second {
			s.aligned[v] = int32(n-1) - at
		}
		second = s.aligned
	}
	l.adopt(second)
	m.load()
	s.strays = grow.Zeroed(s.strays, n+1)
	for v, at := range first {
		s.strays[min(at, second[v])+1]++
		s.strays[max(at, second[v])+1]--
	}
	var gain, best, opening float64
	from, bestFrom, bestTo, doubt := 0, 0, 0, l.rng.LogUniform(0.025, 0.4)
	for k := 1; k <= n; k++ {
		s.strays[k] += s.strays[k-1]
		gain += s.cut[k] - l.cut[k]
		penalty := doubt * float64(s.strays[k]) * math.Abs(s.cut[k])
		if gain-penalty-opening > best {
			best, bestFrom, bestTo = gain-penalty-opening, from, k
		}
		if gain+penalty < opening {
			opening, from = gain+penalty, k
		}
	}
	for v, at := range first {
		if l.x[v] = float64(at); bestFrom <= int(at) && int(at) < bestTo {
			l.x[v] = float64(bestFrom) + float64(second[v])*float64(bestTo-bestFrom)/float64(n)
		}
	}
	l.sort()
}
