package bound

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/qap"
)

// Rearrangement bounds by the rearrangement inequality: no answer beats pairing the largest flows with the least
// distances. That is weak in general, but quick at any size, and exact when one sparse graph can be embedded in
// another. The zero value is ready to use.
type Rearrangement struct{ flows, distances entries }

// entries describes a matrix's entries on its diagonal and off it.
type entries struct{ on, off list }

// list is a multiset of numbers. If it has too many to sort in passing, only its extremes and sums are known.
type list struct {
	length, nonzeros   int
	sorted             []float64 // the non-zero entries, if they are few
	low, high          float64
	negative, positive sum
}

// sum adds up products: exactly if they are whole, and with their magnitudes for the error if not.
type sum struct {
	whole       int64
	value, size float64
	terms       float64
}

func (s *sum) add(a, b float64) {
	s.whole += int64(a) * int64(b)
	s.value, s.size, s.terms = s.value+a*b, s.size+math.Abs(a*b), s.terms+1
}

func (s *sum) addMultiple(of sum, factor float64) {
	s.whole += of.whole * int64(factor)
	s.value, s.size, s.terms = s.value+of.value*factor, s.size+of.size*math.Abs(factor), s.terms+of.terms+1
}

func mostSorted(n int) int { return 20_000 + 40*n }

// Promising reports whether the flows are so sparse that an answer may well meet the bound.
func (*Rearrangement) Promising(in *qap.Instance) bool {
	left := min(mostSorted(in.N), in.N*in.N/4)
	for _, term := range in.Terms {
		for i := 0; i < in.N && left >= 0; i++ {
			for _, v := range row(term.A, i) {
				if v != 0 {
					left--
				}
			}
		}
	}
	return left >= 0 && in.Linear.Rows == 0
}

// Bound reports false if the meter stops first.
func (r *Rearrangement) Bound(in *qap.Instance, meter *clock.Meter) (qap.Value, bool) {
	var total sum
	for _, term := range in.Terms {
		if !r.flows.load(term.A, meter) || !r.distances.load(term.B, meter) {
			return qap.Value{}, false
		}
		total.addLeastPairing(&r.flows.on, &r.distances.on)
		total.addLeastPairing(&r.flows.off, &r.distances.off)
	}
	for i := range in.Linear.Rows {
		if !meter.Spend(2 * in.N) {
			return qap.Value{}, false
		}
		total.addLeastLinear(in, i)
	}
	if in.Integer {
		return qap.Int(total.whole), true
	}
	return qap.Float(total.value - Rounding*total.terms*total.size), true
}

func (s *sum) addLeastLinear(in *qap.Instance, item int) {
	least, leastWhole := math.Inf(1), int64(math.MaxInt64)
	for k, cost := range row(in.Linear, item) {
		if cost <= least && in.Allows(item, k) {
			least = cost
			if in.Integer {
				leastWhole = min(leastWhole, in.ExactLinear(item, k))
			}
		}
	}
	s.addMultiple(sum{whole: leastWhole, value: least, size: math.Abs(least)}, 1)
}

// addLeastPairing adds a bound on the scalar product of two lists in any order.
func (s *sum) addLeastPairing(flows, distances *list) {
	if len(flows.sorted) < flows.nonzeros || len(distances.sorted) < distances.nonzeros {
		// Of the two ways round, this is the one whose magnitude the instance's check has limited.
		if flows.weightAgainst(distances) > distances.weightAgainst(flows) {
			flows, distances = distances, flows
		}
		s.addMultiple(flows.positive, distances.low)
		s.addMultiple(flows.negative, distances.high)
		return
	}
	negative, _ := slices.BinarySearch(distances.sorted, 0)
	zeros := distances.length - distances.nonzeros
	for rank, flow := range flows.sorted {
		// The place in the ascending distances, zeros included, that mirrors the flow's own.
		place := flows.nonzeros - 1 - rank
		if flow < 0 {
			place = flows.length - 1 - rank
		}
		if place < negative {
			s.add(flow, distances.sorted[place])
		} else if place >= negative+zeros {
			s.add(flow, distances.sorted[place-zeros])
		}
	}
}

func (l *list) weightAgainst(other *list) float64 {
	return (l.negative.size + l.positive.size) * max(-other.low, other.high)
}

func (e *entries) load(m blas64.General, meter *clock.Meter) bool {
	n := m.Rows
	e.on.reset(n)
	e.off.reset(n * (n - 1))
	for i := range n {
		before := e.off.nonzeros
		for j, v := range row(m, i) {
			switch {
			case v == 0:
			case j == i:
				e.on.add(v, n)
			default:
				e.off.add(v, mostSorted(n))
			}
		}
		if !meter.Spend(n + 5*(e.off.nonzeros-before)) {
			return false
		}
	}
	e.on.finish()
	e.off.finish()
	return meter.Spend(60 * len(e.off.sorted))
}

func (l *list) reset(length int) {
	*l = list{length: length, sorted: l.sorted[:0], low: math.Inf(1), high: math.Inf(-1)}
}

func (l *list) add(v float64, most int) {
	l.nonzeros++
	if l.nonzeros <= most {
		l.sorted = append(l.sorted, v)
	}
	l.low, l.high = min(l.low, v), max(l.high, v)
	if v < 0 {
		l.negative.add(v, 1)
	} else {
		l.positive.add(v, 1)
	}
}

func (l *list) finish() {
	if l.nonzeros < l.length {
		l.low, l.high = min(l.low, 0), max(l.high, 0)
	}
	if len(l.sorted) < l.nonzeros {
		l.sorted = l.sorted[:0]
	}
	slices.Sort(l.sorted)
}
