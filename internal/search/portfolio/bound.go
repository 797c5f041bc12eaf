package portfolio

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// bounder finds a lower bound by the rearrangement inequality: no answer beats pairing the largest flows with
// the least distances. That is weak in general, but exact when one sparse graph can be embedded in another.
type bounder struct{ flows, distances entries }

// entries holds a matrix's non-zero entries on its diagonal and off it, each in ascending order.
type entries struct{ on, off []float64 }

// find reports false if the instance is not of the kind where the bound is exact and worth its time.
func (b *bounder) find(m *twoopt.Model) (bound qap.Value, found bool) {
	in := m.Instance()
	if !in.Integer || !m.Sparse() || in.Linear.Rows > 0 {
		return bound, false
	}
	var sum int64
	for _, term := range in.Terms {
		if !b.flows.load(term.A) || !b.distances.load(term.B) {
			return bound, false
		}
		sum += leastPairing(b.flows.on, b.distances.on, in.N) + leastPairing(b.flows.off, b.distances.off, in.N*(in.N-1))
	}
	return qap.Int(sum), true
}

// leastPairing returns the least scalar product of two vectors of the given length, from their non-zero entries.
func leastPairing(flows, distances []float64, length int) (sum int64) {
	negative, _ := slices.BinarySearch(distances, 0)
	zeros := length - len(distances)
	for rank, flow := range flows {
		// The place in the ascending distances, zeros included, that mirrors the flow's own.
		place := len(flows) - 1 - rank
		if flow < 0 {
			place = length - 1 - rank
		}
		if place < negative {
			sum += int64(flow) * int64(distances[place])
		} else if place >= negative+zeros {
			sum += int64(flow) * int64(distances[place-zeros])
		}
	}
	return sum
}

// load reports false if the entries are too many to sort in passing.
func (e *entries) load(m blas64.General) bool {
	e.on, e.off = e.on[:0], e.off[:0]
	for i := range m.Rows {
		for j, v := range m.Data[i*m.Stride:][:m.Cols] {
			switch {
			case v == 0:
			case j == i:
				e.on = append(e.on, v)
			default:
				e.off = append(e.off, v)
			}
		}
		if len(e.off) > 20_000+40*m.Rows {
			return false
		}
	}
	slices.Sort(e.on)
	slices.Sort(e.off)
	return true
}
