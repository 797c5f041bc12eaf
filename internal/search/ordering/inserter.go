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

// strips holds the net weights of a dense piece for the insertion scans. Strip s has a row for each vertex u, with
// the weights to u from the vertices s*stripWidth and on. Rows of zeros fill up the last run of an order.
type strips[T int32 | float64] struct {
	data []T
	rows int
	// slack is the least gain that is not a rounding error, and offset turns a sum of places into a cost.
	slack  T
	offset float64
}

func (p *piece) strip() {
	if fitsInt32(&p.graph) {
		p.narrow = newStrips[int32](&p.graph)
	} else {
		p.wide = newStrips[float64](&p.graph)
	}
}

// fitsInt32 reports whether every sum over a row is a whole number that fits, with room for a difference of two.
func fitsInt32(g *graph.Graph) bool {
	for v := range int32(g.Size()) {
		size := 0.0
		for _, weight := range g.Weights(v) {
			if size += math.Abs(weight); weight != math.Trunc(weight) || size > math.MaxInt32/2 {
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
			column[u*stripWidth], size = T(weights[k]), size+math.Abs(weights[k])
		}
		largest, s.offset = max(largest, size), s.offset+size/4
	}
	s.slack = T(1e-12 * largest)
	return s
}

// column returns the weights from v, at a stride of stripWidth.
func (s *strips[T]) column(v int) []T {
	return s.data[v/stripWidth*s.rows*stripWidth+v%stripWidth:]
}

// inserter descends by insertions on a dense piece. With the weights from v to the vertices before it summed, all
// places for v are one prefix sum, and the kernel forms those of a whole strip at once.
type inserter[T int32 | float64] struct {
	*strips[T]
	order, position []int32
	paid            []T // each vertex's sum at its own place
	least, marks    []T
}

// descend improves the line's order until no insertion does, and sets w.known.
func (in *inserter[T]) descend(w *worker, s *strips[T]) {
	l, scan := &w.line, kernels.NewInserts[T](w.kernel)
	n, count := len(l.order), (len(l.order)+stripWidth-1)/stripWidth
	in.strips, in.position, in.paid = s, l.position, grow.To(in.paid, n)
	in.least, in.marks = grow.To(in.least, stripWidth), grow.To(in.marks, 2*stripWidth*s.rows/kernels.ScanRun)
	for in.order = append(in.order[:0], l.order...); len(in.order) < s.rows; {
		in.order = append(in.order, int32(len(in.order)))
	}
	// The strips take turns until each has been scanned once since the last move.
	for turn, strip, quiet := 0, l.rng.IntN(count), 0; quiet < count; turn, strip = turn+1, (strip+1)%count {
		first, work := strip*stripWidth, 100+3*s.rows/2
		width := min(stripWidth, n-first)
		if scan.Scan(in.least, in.marks, s.column(first), in.order); turn < count {
			in.readPaid(first, width)
		}
		quiet++
		for k, shift := 0, l.rng.IntN(width); k < width; k++ {
			lane := k + shift
			if lane >= width {
				lane -= width
			}
			if v := first + lane; in.least[lane] < in.paid[v]-s.slack {
				from := in.position[v]
				if work += 60 + in.insert(v, lane); in.position[v] != from {
					quiet, l.steps = 0, l.steps+1
				}
			}
		}
		if in.slack != 0 && turn%(32*count) == 32*count-1 {
			turn = -1 // clears the rounding errors in paid
		}
		if int(unsafe.Sizeof(s.slack))*stripWidth*s.rows > firstCache {
			work *= 2
		}
		if !w.meter.Spend(work) {
			break
		}
	}
	copy(l.order, in.order)
	if in.slack == 0 && !w.meter.Stopped() {
		w.known = s.offset
		for _, paid := range in.paid {
			w.known += float64(paid) / 2
		}
	}
}

func (in *inserter[T]) readPaid(first, width int) {
	for lane := range width {
		at, column := int(in.position[first+lane]), in.column(first+lane)
		run := at / kernels.ScanRun
		paid := in.marks[2*stripWidth*run+lane]
		for _, u := range in.order[run*kernels.ScanRun : at] {
			paid += column[u*stripWidth]
		}
		in.paid[first+lane] = paid
	}
}

// insert moves v to its best place on the way to the run where the scan saw its least sum. Moves since the scan may
// have changed the sums, so it adds them up again. It returns its work.
func (in *inserter[T]) insert(v, lane int) (ticks int) {
	order, position, paid, column := in.order[:len(in.position)], in.position, in.paid, in.column(v)
	from, run := int(position[v]), 0
	for least := in.least[lane]; least != 0 && in.marks[(2*run+1)*stripWidth+lane] != least; {
		run++
	}
	const margin = 2
	low, high := max(run*kernels.ScanRun-margin, 0), min((run+1)*kernels.ScanRun+margin, len(order))
	to, best := from, -in.slack
	var sum T
	for k := from + 1; k < high; k++ {
		if sum += column[order[k]*stripWidth]; sum < best {
			to, best = k, sum
		}
	}
	sum = 0
	for k := from - 1; k >= low; k-- {
		if sum -= column[order[k]*stripWidth]; sum < best {
			to, best = k, sum
		}
	}
	if to == from {
		return max(high-from, from-low)
	}
	for k := from; k < to; k++ {
		u := order[k+1]
		order[k], position[u] = u, int32(k)
		paid[u] += column[u*stripWidth]
	}
	for k := from; k > to; k-- {
		u := order[k-1]
		order[k], position[u] = u, int32(k)
		paid[u] -= column[u*stripWidth]
	}
	order[to], position[v] = int32(v), int32(to)
	paid[v] += best
	return 3 * max(high-from, from-low)
}
