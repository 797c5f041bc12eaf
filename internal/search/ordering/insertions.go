package ordering

import (
	"math"
	"unsafe"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

const (
	stripWidth = kernels.ScanItems
	// firstCache is about the most bytes of a strip that stay in the fastest cache.
	firstCache = 40 << 10
)

// strips holds the net weights of a dense component for the insertion scans. Strip s has a row for each vertex u, with
// the weights to u from the vertices s*stripWidth and on. Rows of zeros fill up the last run of an order.
type strips[T int32 | float64] struct {
	data []T
	rows int
	// slack is the least gain that is not a rounding error, and offset turns a sum of places into a cost.
	slack  T
	offset float64
}

func (p *component) strip() {
	if fitsInt32(&p.graph) {
		p.integer = newStrips[int32](&p.graph)
	} else {
		p.real = newStrips[float64](&p.graph)
	}
}

// fitsInt32 reports whether every sum over a row is a whole number that fits, with room for a difference of two.
func fitsInt32(g *graph.Graph) bool {
	for v := range int32(g.Size()) {
		size := 0.0
		for _, weight := range g.Weights(v) {
			size += math.Abs(weight)
			if weight != math.Trunc(weight) || size > math.MaxInt32/2 {
				return false
			}
		}
	}
	return true
}

func newStrips[T int32 | float64](g *graph.Graph) *strips[T] {
	n := g.Size()
	s := &strips[T]{rows: (n + kernels.ScanRun - 1) / kernels.ScanRun * kernels.ScanRun}
	s.data = make([]T, (n+stripWidth-1)/stripWidth*s.rows*stripWidth)
	largest := 0.0
	for v := range n {
		column, weights, size := s.column(v), g.Weights(int32(v)), 0.0
		for k, u := range g.Neighbours(int32(v)) {
			column[u*stripWidth] = T(weights[k])
			size += math.Abs(weights[k])
		}
		largest = max(largest, size)
		s.offset += size / 4
	}
	s.slack = T(insertionTolerance * largest)
	return s
}

// column returns the weights from v, at a stride of stripWidth.
func (s *strips[T]) column(v int) []T {
	return s.data[v/stripWidth*s.rows*stripWidth+v%stripWidth:]
}

// insertionDescent descends by insertions on a dense component. With the weights from v to the vertices before it summed, all
// places for v are one prefix sum, and the kernel forms those of a whole strip at once.
type insertionDescent[T int32 | float64] struct {
	*strips[T]
	order, position []int32
	own             []T // each vertex's sum at its own place
	least, marks    []T
}

// descend improves the line's order until no insertion does, and sets w.knownCost.
func (in *insertionDescent[T]) descend(w *worker, s *strips[T]) {
	l, scan := &w.line, kernels.NewInserts[T](w.kernel)
	n := len(l.order)
	count := (n + stripWidth - 1) / stripWidth
	in.load(l, s)
	// The strips take turns until each has been scanned once since the last move.
	strip := l.rng.IntN(count)
	for turn, quiet := 0, 0; quiet < count; turn++ {
		first, work := strip*stripWidth, 100+3*s.rows/2
		width := min(stripWidth, n-first)
		scan.Scan(in.least, in.marks, s.column(first), in.order)
		if turn < count {
			in.readOwn(first, width)
		}
		quiet++
		for k, shift := 0, l.rng.IntN(width); k < width; k++ {
			lane := k + shift
			if lane >= width {
				lane -= width
			}
			if v := first + lane; in.least[lane] < in.own[v]-s.slack {
				from := in.position[v]
				work += 60 + in.insert(v, lane)
				if in.position[v] != from {
					quiet = 0
					l.steps++
				}
			}
		}
		if in.slack != 0 && turn == refreshPasses*count-1 {
			turn = -1 // the next pass reads the own sums again, without their rounding errors
		}
		if int(unsafe.Sizeof(s.slack))*stripWidth*s.rows > firstCache {
			work *= 2
		}
		if !w.meter.Spend(work) {
			break
		}
		strip = (strip + 1) % count
	}
	copy(l.order, in.order)
	if in.slack == 0 && !w.meter.Stopped() {
		w.knownCost = s.offset
		for _, own := range in.own {
			w.knownCost += float64(own) / 2
		}
	}
}

// load takes the line's order, and pads it with the rows of zeros.
func (in *insertionDescent[T]) load(l *line, s *strips[T]) {
	in.strips, in.position = s, l.position
	in.own = grow.To(in.own, len(l.order))
	in.least = grow.To(in.least, stripWidth)
	in.marks = grow.To(in.marks, 2*stripWidth*s.rows/kernels.ScanRun)
	in.order = append(in.order[:0], l.order...)
	for len(in.order) < s.rows {
		in.order = append(in.order, int32(len(in.order)))
	}
}

func (in *insertionDescent[T]) readOwn(first, width int) {
	for lane := range width {
		at, column := int(in.position[first+lane]), in.column(first+lane)
		run := at / kernels.ScanRun
		own := in.marks[2*stripWidth*run+lane]
		for _, u := range in.order[run*kernels.ScanRun : at] {
			own += column[u*stripWidth]
		}
		in.own[first+lane] = own
	}
}

// insert moves v to its best place on the way to the run where the scan saw its least sum. Moves since the scan may
// have changed the sums, so it adds them up again. It returns its work.
func (in *insertionDescent[T]) insert(v, lane int) (ticks int) {
	order, position, own, column := in.order[:len(in.position)], in.position, in.own, in.column(v)
	from, run := int(position[v]), 0
	for least := in.least[lane]; least != 0 && in.marks[(2*run+1)*stripWidth+lane] != least; {
		run++
	}
	const margin = 2
	low, high := max(run*kernels.ScanRun-margin, 0), min((run+1)*kernels.ScanRun+margin, len(order))
	to, best := from, -in.slack
	var sum T
	for k := from + 1; k < high; k++ {
		sum += column[order[k]*stripWidth]
		if sum < best {
			to, best = k, sum
		}
	}
	sum = 0
	for k := from - 1; k >= low; k-- {
		sum -= column[order[k]*stripWidth]
		if sum < best {
			to, best = k, sum
		}
	}
	if to == from {
		return max(high-from, from-low)
	}
	for k := from; k < to; k++ {
		u := order[k+1]
		order[k], position[u] = u, int32(k)
		own[u] += column[u*stripWidth]
	}
	for k := from; k > to; k-- {
		u := order[k-1]
		order[k], position[u] = u, int32(k)
		own[u] -= column[u*stripWidth]
	}
	order[to], position[v] = int32(v), int32(to)
	own[v] += best
	return 3 * max(high-from, from-low)
}
