package exact

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
)

// extent describes the weights among a node's items or locations. low and high include 0.
type extent struct {
	low, high float64
	least     float64 // of the magnitudes that are not zero
}

func (e extent) largest() float64 { return max(-e.low, e.high) }

// extentOf leaves out the arc from a vertex to itself, unless its count says that it has copies.
func extentOf(weights []float64, size int, vertices, counts []int) extent {
	e := extent{least: math.Inf(1)}
	for at, u := range vertices {
		row, single := weights[u*size:][:size], counts == nil || counts[at] == 1
		for _, v := range vertices {
			weight := row[v]
			if weight == 0 || v == u && single {
				continue
			}
			if weight < e.low {
				e.low = weight
			}
			if weight > e.high {
				e.high = weight
			}
			if size := math.Abs(weight); size < e.least {
				e.least = size
			}
		}
	}
	return e
}

// clip lowers the weights that cost more than the ceiling beside every weight of the other side but 0. No pair costs
// more for that, so bounds stay right, and a huge penalty no longer takes up the range of float32.
func (e *extent) clip(other extent, ceiling float64) {
	switch most := max(ceiling/other.least, e.least); {
	case other.low == 0 && most < e.high:
		e.high = most
	case other.high == 0 && -most > e.low:
		e.low = -most
	}
}

// productRange returns the most that the factors' products can add up to below zero, and above.
func (w *worker) productRange() (negative, positive float64) {
	for _, factor := range w.extents {
		a, b := factor[0], factor[1]
		negative, positive = negative+max(-a.low*b.high, -a.high*b.low), positive+max(a.low*b.low, a.high*b.high)
	}
	return negative, positive
}

// clipPenalties clips the weights that no better answer can afford.
func (w *worker) clipPenalties(x *node) {
	const penalty = 1e4 // times the least weight
	wide := false
	for _, factor := range w.extents {
		wide = wide || factor[0].largest() > penalty*factor[0].least || factor[1].largest() > penalty*factor[1].least
	}
	if !wide {
		return
	}
	m, items := len(x.locations), len(x.items)
	negative, _ := w.productRange()
	room := w.limit - x.constant + float64(m*m)*negative
	for k := range m {
		least := math.Inf(1)
		for _, cost := range x.linear[k*items:][:items] {
			least = min(least, cost)
		}
		room -= least
	}
	for t := range w.extents {
		w.extents[t][1].clip(w.extents[t][0], 4*room)
		w.extents[t][0].clip(w.extents[t][1], 4*room)
	}
}

// narrow gives the kernels the node's factors in float32, scaled by powers of two.
func (w *worker) narrow(x *node) {
	model, s := w.model, &w.star
	w.extents = grow.To(w.extents, s.Terms)
	for t := range w.extents {
		w.extents[t][0] = extentOf(model.items.weights[t], model.items.size, x.items, x.counts)
		w.extents[t][1] = extentOf(model.locations.weights[t], model.locations.size, x.locations, nil)
	}
	w.clipPenalties(x)
	negative, positive := w.productRange()
	// Duals that were made for far larger costs would drown these in their rounding.
	if all := negative + positive; !x.warm || !(all > x.unit/256 && all < 4*x.unit) {
		x.unit = powerAbove(all)
		if x.warm {
			x.zeroDuals()
		}
	}
	w.pairRange, w.cancelling, w.flushed = (negative+positive)/x.unit, 0, 0
	if s.Terms > 1 {
		w.cancelling = min(negative, positive) / x.unit
	}
	for t, factor := range w.extents {
		a, b := factor[0], factor[1]
		if a.largest()*b.largest() == 0 {
			a, b = extent{}, extent{}
		}
		// Scaled, the distances are at most 1 and the flows at most 8.
		scale := powerAbove(b.largest())
		for j, item := range x.items {
			flows := s.Flows[(t*s.Items+j)*s.Stride:][:s.Items]
			for i, other := range x.items {
				flows[i] = w.single(model.items.weights[t][other*model.items.size+item], a, scale, x.unit)
			}
		}
		for k, location := range x.locations {
			distances := w.distances[(k*s.Terms+t)*s.Locations:][:s.Locations]
			row := model.locations.weights[t][location*model.locations.size:]
			for l, other := range x.locations {
				distances[l] = w.single(row[other], b, 1, scale)
			}
		}
	}
}

// single clips a weight to its extent, multiplies it by up/down, and rounds it.
func (w *worker) single(weight float64, e extent, up, down float64) float32 {
	const tiniest = 0x1p-50 // products of larger entries are never subnormal, which would be slow
	if weight > e.high {
		weight = e.high
	} else if weight < e.low {
		weight = e.low
	}
	scaled := weight * up / down
	if math.Abs(scaled) >= tiniest {
		return float32(scaled)
	}
	if weight != 0 {
		w.flushed = 16 * tiniest * float64(len(w.extents))
	}
	return 0
}

// powerAbove returns a power of two above v, and at most twice it where float64 has the range.
func powerAbove(v float64) float64 {
	_, exponent := math.Frexp(v)
	return math.Ldexp(1, min(max(exponent, -1000), 1023))
}
