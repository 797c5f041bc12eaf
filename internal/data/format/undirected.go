package format

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
)

// link is all that a sparse matrix stores between two vertices, low <= high.
// A loop runs down.
type link struct {
	low, high  int
	up, down   float64 // the weights from low to high, and back
	ups, downs int     // the entries that add up to them
}

// links yields the linked pairs of a square sparse matrix, in ascending order.
func (m *Matrix) links() iter.Seq[link] {
	return func(yield func(link) bool) {
		// A counting sort by the lower end, with the higher end and the entry in one word.
		next := make([]int32, m.Rows+1)
		for k, i := range m.Row {
			next[min(i, m.Col[k])+1]++
		}
		for i := range m.Rows {
			next[i+1] += next[i]
		}
		words := make([]uint64, len(m.Row))
		for k, i := range m.Row {
			low, word := min(i, m.Col[k]), uint64(max(i, m.Col[k]))<<32|uint64(k)<<1
			if i < m.Col[k] {
				word |= 1
			}
			words[next[low]] = word
			next[low]++
		}
		start := int32(0)
		for low, end := range next[:m.Rows] {
			rest := words[start:end]
			slices.Sort(rest)
			for start = end; len(rest) > 0; {
				l := link{low: low, high: int(rest[0] >> 32)}
				for ; len(rest) > 0 && int(rest[0]>>32) == l.high; rest = rest[1:] {
					if weight := m.entry(int(uint32(rest[0])>>1), 0, 0).Value; rest[0]&1 == 1 {
						l.up, l.ups = l.up+weight, l.ups+1
					} else {
						l.down, l.downs = l.down+weight, l.downs+1
					}
				}
				if !yield(l) {
					return
				}
			}
		}
	}
}

func (m *Matrix) anyLink(test func(link) bool) bool {
	for l := range m.links() {
		if test(l) {
			return true
		}
	}
	return false
}

// HasOppositeEdges reports whether a sparse matrix stores some pair of
// vertices in both directions. An edge list that does gives each direction its
// own line; one that does not is usually meant as undirected.
func (m *Matrix) HasOppositeEdges() bool {
	return !m.inOneOrder && m.anyLink(func(l link) bool { return l.ups > 0 && l.downs > 0 })
}

// IsSymmetric reports whether the real part of m equals its transpose.
func (m *Matrix) IsSymmetric() bool {
	switch {
	case m.Rows != m.Cols:
		return false
	case m.Symmetry == Symmetric, m.Symmetry == Hermitian:
		return true
	case m.Sparse:
		return !m.anyLink(func(l link) bool { return l.low != l.high && l.up != l.down })
	}
	for i := range m.Rows {
		for j := range i {
			if m.Values[i*m.Cols+j] != m.Values[j*m.Cols+i] {
				return false
			}
		}
	}
	return true
}

// ShowsDirection reports whether the file calls its graph directed, or else
// whether m differs from its transpose. An edge list that names each pair in
// one order only does not, nor does a table with one triangle left empty: that
// is how undirected graphs are written.
func (m *Matrix) ShowsDirection() bool {
	if m.Directed || m.Unordered {
		return m.Directed
	}
	return (m.Format != EdgeList || m.HasOppositeEdges()) && !m.hasBlankTriangle() && !m.IsSymmetric()
}

func (m *Matrix) hasBlankTriangle() bool {
	above, below := m.Blank != nil, m.Blank != nil
	for k := 0; k < len(m.Blank) && (above || below); k++ {
		if i, j := k/m.Cols, k%m.Cols; !m.Blank[k] {
			above, below = above && i >= j, below && i <= j
		}
	}
	return above || below
}

// Undirected returns the symmetric matrix in which each edge of the square
// matrix m runs both ways. Repeats in one direction add up. An edge given in
// both directions counts once, and must have one weight.
func (m *Matrix) Undirected() (*Matrix, error) {
	if m.Symmetry == Symmetric {
		return m, nil
	}
	if err := m.CheckReal(); err != nil {
		return nil, err
	}
	u := *m
	u.Sparse, u.Symmetry, u.Imag, u.Blank, u.Directed, u.Unordered = true, General, nil, nil, false, false
	u.EdgeLabels = nil
	if u.Field == Complex {
		u.Field = Real
	}
	if !m.Sparse || m.Symmetry != General {
		listed := u
		listed.reserve(2 * len(m.Row))
		for e := range m.All() {
			listed.add(e)
		}
		m = &listed
	}
	u.Symmetry = Symmetric
	u.reserve(len(m.Row))
	for l := range m.links() {
		e := Entry{Row: l.high, Col: l.low, Value: cmp.Or(l.up, l.down)}
		switch {
		case m.Field == Pattern:
			for range max(l.ups, l.downs) {
				u.add(e)
			}
		case l.up != 0 && l.down != 0 && l.up != l.down:
			return nil, fmt.Errorf("the graph is not undirected: the edge from %s to %s has weight %v, but %v the other way",
				cellName(m.Labels(), l.low), cellName(m.Labels(), l.high), l.up, l.down)
		default:
			u.add(e)
		}
	}
	return &u, nil
}
