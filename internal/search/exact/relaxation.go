package exact

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/bound"
	"github.com/permopt/permopt/kernels"
)

// relaxation holds what the dual ascent needs for the node in hand.
//
// RLT1 (Adams and Johnson, 1994) has a variable for each pair of placements. Its duals move cost between a placement
// and the pairs that include it: by rows, since each other item goes somewhere, and by columns, since each other
// location is filled. Any duals at all give a bound: see certify. sweep improves them.
type relaxation struct {
	stars kernels.Stars
	star  kernels.Star

	distances []float32 // by location, factor and other location
	theirRows []float32 // the node's rows with i and j exchanged
	shares    []float32 // the relaxed answer: how much of each item is at each location
	out, keep []float32
	totals    []float64
	prices    []float64

	extents [][2]extent // of each factor's flows and distances
	// In the node's unit: pairRange bounds the cost of any pair, cancelling the part of it that cancels between
	// factors, and flushed what dropping the tiniest entries changes in it.
	pairRange, cancelling, flushed float64
}

// focus readies the relaxation for a node.
func (w *worker) focus(x *node) {
	s := &w.star
	m, items, terms := len(x.locations), len(x.items), w.model.terms()
	s.Items, s.Locations, s.Terms, s.Stride = items, m, terms, x.stride
	plane := items * x.stride
	s.Flows, s.Weights = grow.Zeroed(s.Flows, terms*plane), grow.Zeroed(s.Weights, plane)
	w.distances, w.theirRows = grow.To(w.distances, m*terms*m), grow.To(w.theirRows, m*plane)
	w.shares, w.out, w.keep = grow.To(w.shares, m*x.stride), grow.To(w.out, 3*x.stride), grow.Zeroed(w.keep, x.stride)
	w.totals = grow.To(w.totals, items)
	for j, count := range x.counts {
		weights := s.Weights[j*x.stride:][:items]
		for i := range weights {
			weights[i] = float32(count)
		}
		weights[j]--
	}
	w.narrow(x)
	for k := range m {
		w.publishRows(x, k)
		for i, count := range x.counts {
			w.shares[k*x.stride+i] = float32(count) / float32(m)
		}
	}
	w.meter.Spend(300 + m*items*(items/2+4*terms))
}

// publishRows shows a location's row duals to the stars of the others.
func (w *worker) publishRows(x *node, k int) {
	items, plane := len(x.items), len(x.items)*x.stride
	rows, theirs := x.rows[k*plane:][:plane], w.theirRows[k*plane:][:plane]
	j, stride := 0, x.stride
	for ; j+4 <= items; j += 4 {
		a, b := rows[j*stride:][:items], rows[(j+1)*stride:][:items]
		c, d := rows[(j+2)*stride:][:items], rows[(j+3)*stride:][:items]
		for i, at := 0, j; i < len(a); i, at = i+1, at+stride {
			four := theirs[at : at+4 : at+4]
			four[0], four[1], four[2], four[3] = a[i], b[i], c[i], d[i]
		}
	}
	for ; j < items; j++ {
		for i, dual := range rows[j*stride:][:items] {
			theirs[i*stride+j] = dual
		}
	}
}

func (w *worker) starAt(x *node, k int) *kernels.Star {
	s := &w.star
	s.Self, s.Distances = k, w.distances[k*s.Terms*s.Locations:]
	s.Rows, s.Columns = x.rows[k*s.Items*s.Stride:], x.columns[k*s.Locations*s.Stride:]
	s.TheirRows, s.TheirColumns = w.theirRows, x.columns[k*s.Stride:]
	return s
}

// starWork is the work of one pass over a star's pairs, by which Balance and Minima are measured.
func starWork(locations, items, vectors, terms int) int {
	return 20 + items*(locations+2)*vectors*(5+terms)/6
}

func (w *worker) starWork() int {
	s := &w.star
	return starWork(s.Locations, s.Items, s.Stride/w.stars.Lanes(), s.Terms)
}

// sweep maximises, location by location, the dual that entropy at this temperature has smoothed. Unlike the plain
// ascent of Hahn and Grant (1998), that does not stall short of the optimum.
func (w *worker) sweep(x *node, temperature float64) {
	m, items, scale := len(x.locations), len(x.items), 1/x.unit
	temperature = min(max(temperature*scale, 0x1p-50), 1)
	for k := 0; k < m && w.meter.Spend(balancePasses*w.starWork()); k++ {
		star := w.starAt(x, k)
		w.stars.Balance(w.out, star, float32(temperature), float32(w.pairRange), rounds)
		// Each placement's total is spread evenly over the m-1 others that it pairs with.
		least, totals := math.Inf(1), w.totals
		for i, cost := range x.linear[k*items:][:items] {
			totals[i] = ((cost-x.prices[i])*scale + float64(w.out[i])) / float64(m-1)
			if totals[i] < least {
				least = totals[i]
			}
		}
		shares, sum, cold, most := w.shares[k*x.stride:][:items], float32(0), 1/temperature, 8*w.pairRange
		for i, total := range totals {
			excess := total - least
			shares[i] = 0
			if excess*cold < 40 {
				shares[i] = power(-excess * cold)
			} else if !(excess < most) {
				excess = most
			}
			sum, w.keep[i] = sum+shares[i], float32(excess)
		}
		shift, whole := float32(temperature)*logarithm(max(sum, 1)), 1/max(sum, 1)
		for i := range shares {
			shares[i], w.keep[i] = shares[i]*whole, w.keep[i]+shift
		}
		w.stars.Relax(star, w.keep, float32(overRelaxation))
		w.publishRows(x, k)
	}
}

// power and logarithm are piecewise linear, to base 2, like those of the kernels.
func power(x float64) float32     { return math.Float32frombits(uint32((x + 127) * (1 << 23))) }
func logarithm(x float32) float32 { return float32(math.Float32bits(x))/(1<<23) - 127 }

// certify turns the duals into a proven bound, x.base, and closes the placements that it rules out.
//
// An answer costs its placements' linear costs and duals, plus what the duals leave of each pair's cost. Half of
// that remainder is charged to each of the pair's placements, which pays at least its row and column reduction.
// A linear assignment over the placements finishes the bound.
//
// The sums are in float32. Every term's error is at most a few roundings of the duals and minima that enter it, and
// each dual enters two placements of the answer, so the size that Minima reports bounds the error.
func (w *worker) certify(x *node) {
	const reach, single = 0x1p20, 0x1p-24
	model, m, items := w.model, len(x.locations), len(x.items)
	relative := single * float64(2*m+4*model.terms()+32)
	absolute := float64(m) * (w.flushed + 0x1p-120 + single*float64(2*model.terms()+8)*w.cancelling)
	ceiling := float32(min(max((w.limit-x.bound)/x.unit, 0), 4*w.pairRange))
	copy(x.reduced, x.linear)
	clear(x.spread)
	clear(w.totals)
	for k := range m {
		for i, share := range w.shares[k*x.stride:][:items] {
			w.totals[i] += float64(share)
		}
	}
	for k := 0; k < m && w.pairRange != 0 && w.meter.Spend(minimaPasses*w.starWork()); k++ {
		w.stars.Minima(w.out, w.starAt(x, k), w.shares, reach, ceiling)
		sums, sizes, spreads := w.out[:items], w.out[x.stride:][:items], w.out[2*x.stride:][:items]
		for i, cost := range x.linear[k*items:][:items] {
			if cost > math.MaxFloat64 {
				continue
			}
			pairs := float64(sums[i]) - relative*float64(sizes[i]) - absolute
			x.reduced[k*items+i] = cost + x.unit*pairs - bound.Rounding*math.Abs(cost)
			spread := spreads[i]
			if x.counts[i] == 1 { // the item's pairs with itself have each counted as the ceiling
				spread -= ceiling * float32(w.totals[i]-float64(w.shares[k*x.stride+i]))
			}
			x.spread[k*items+i] = x.unit * float64(spread)
		}
	}
	w.prices = append(w.prices[:0], x.prices...)
	x.base = math.Inf(-1)
	if w.meter.Spend(8 * m * items) {
		x.base = sumBelow(w.transport.Solve(x.reduced, w.prices, x.counts, &w.meter), x.constant)
	}
	if !(math.Abs(x.base) <= math.MaxFloat64) {
		clear(x.reduced)
	}
	if x.base > x.bound {
		x.bound = x.base
	}
	w.closeCostly(x)
}

// closeCostly closes the placements whose reduced costs pass the limit.
func (w *worker) closeCostly(x *node) {
	if x.bound > w.limit {
		return
	}
	room, items := w.limit-x.base, len(x.items)
	for k := range x.locations {
		for i, reduced := range x.reduced[k*items:][:items] {
			if reduced > room && !x.closed(k, i) && x.boundWith(k, i) > w.limit {
				x.close(k, i)
			}
		}
	}
}
