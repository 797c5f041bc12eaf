package format

import (
	"cmp"
	"fmt"
	"slices"
)

// link is a stored entry, keyed by its two ends without regard to direction.
type link struct {
	ends  uint64
	entry int32
}

// links returns the entries of a sparse matrix, with those that join the same
// two vertices next to each other.
func (m *Matrix) links() []link {
	links := make([]link, len(m.Row))
	for k, i := range m.Row {
		links[k] = link{uint64(min(i, m.Col[k]))<<32 | uint64(max(i, m.Col[k])), int32(k)}
	}
	slices.SortFunc(links, func(p, q link) int {
		if p.ends != q.ends {
			return cmp.Compare(p.ends, q.ends)
		}
		return cmp.Compare(p.entry, q.entry)
	})
	return links
}

// HasOppositeEdges reports whether a sparse matrix stores some pair of
// vertices in both directions. An edge list that does gives each direction its
// own line; one that does not is usually meant as undirected.
func (m *Matrix) HasOppositeEdges() bool {
	links := m.links()
	for k := 1; k < len(links); k++ {
		if p, q := links[k-1], links[k]; p.ends == q.ends && m.Row[p.entry] != m.Row[q.entry] {
			return true
		}
	}
	return false
}

// Undirected returns the symmetric matrix in which each edge of the square
// matrix m runs both ways. An edge given in both directions counts once, and
// must have one weight.
func (m *Matrix) Undirected() (*Matrix, error) {
	if m.Symmetry == Symmetric {
		return m, nil
	}
	if err := m.CheckReal(); err != nil {
		return nil, err
	}
	if !m.Sparse || m.Symmetry != General {
		listed := &Matrix{Rows: m.Rows, Cols: m.Cols, Sparse: true, RowLabels: m.RowLabels, ColLabels: m.ColLabels, Format: m.Format}
		for e := range m.All() {
			listed.add(e)
		}
		m = listed
	}
	u := *m
	u.Symmetry, u.Imag = Symmetric, nil
	if u.Field == Complex {
		u.Field = Real
	}
	u.reserve(len(m.Row))
	for links := m.links(); len(links) > 0; {
		ends := links[0].ends
		e := Entry{Row: int(uint32(ends)), Col: int(ends >> 32)}
		var up, down float64
		for ; len(links) > 0 && links[0].ends == ends; links = links[1:] {
			if k := int(links[0].entry); int(m.Row[k]) == e.Row {
				down += m.entry(k, 0, 0).Value
			} else {
				up += m.entry(k, 0, 0).Value
			}
		}
		if m.Field != Pattern && up != 0 && down != 0 && up != down {
			return nil, fmt.Errorf("the graph is not undirected: the edge from %s to %s has weight %v, but %v the other way",
				cellName(m.Labels(), e.Col), cellName(m.Labels(), e.Row), up, down)
		}
		e.Value = cmp.Or(up, down)
		u.add(e)
	}
	return &u, nil
}
