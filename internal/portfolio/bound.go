package portfolio

import (
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// bounder finds a lower bound by the rearrangement inequality: no answer beats pairing the largest flows with
// the least distances. That is weak in general, but exact when one sparse graph can be embedded in another.
type bounder struct{ flows, distances []float64 }

// find reports false if the instance is not of the kind where the bound is exact and worth its time.
func (b *bounder) find(m *twoopt.Model) (bound qap.Value, found bool) {
	in := m.Instance()
	if !in.Integer || !m.Sparse() || in.Linear.Rows > 0 {
		return bound, false
	}
	var sum int64
	for _, term := range in.Terms {
		var hollowA, hollowB bool
		if b.flows, hollowA, found = sortedEntries(b.flows, term.A); found {
			b.distances, hollowB, found = sortedEntries(b.distances, term.B)
		}
		if !found || !hollowA && !hollowB {
			return bound, false
		}
		negative, _ := slices.BinarySearch(b.distances, 0)
		zeros := in.N*(in.N-1) - len(b.distances)
		for rank, flow := range b.flows {
			// The place in the ascending distances, zeros included, that mirrors the flow's own.
			place := len(b.flows) - 1 - rank
			if flow < 0 {
				place = in.N*(in.N-1) - 1 - rank
			}
			if place < negative {
				sum += int64(flow) * int64(b.distances[place])
			} else if place >= negative+zeros {
				sum += int64(flow) * int64(b.distances[place-zeros])
			}
		}
	}
	return qap.Int(sum), true
}

// sortedEntries returns the non-zero entries off the diagonal, unless they are too many to sort in passing.
func sortedEntries(dst []float64, m blas64.General) (entries []float64, hollow, few bool) {
	most := 20_000 + 40*m.Rows
	entries, hollow = dst[:0], true
	for i := 0; i < m.Rows && len(entries) <= most; i++ {
		for j, v := range m.Data[i*m.Stride:][:m.Cols] {
			if v != 0 && j != i {
				entries = append(entries, v)
			}
		}
		hollow = hollow && m.Data[i*m.Stride+i] == 0
	}
	if few = len(entries) <= most; few {
		slices.Sort(entries)
	}
	return entries, hollow, few
}
