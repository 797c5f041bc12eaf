package match

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/search/matching"
)

// Attributes is a table with a row of features for each vertex, of which only the entries that are not 0 are listed.
// In an entry, From is the vertex and To the feature.
type Attributes struct {
	Rows, Columns int
	Entries       []Edge
}

func (p *Problem) validateAttributes() error {
	a, b := &p.A.Attributes, &p.B.Attributes
	switch {
	case a.Rows == 0 && b.Rows == 0:
		return nil
	case a.Rows == 0 || b.Rows == 0:
		return errors.New("only one of the graphs has attributes")
	case a.Columns != b.Columns:
		return fmt.Errorf("the attributes of a have %d columns, but those of b have %d", a.Columns, b.Columns)
	case a.Columns < 1 || a.Columns > mostVertices:
		return fmt.Errorf("the attributes have %d columns; they take 1 to %d", a.Columns, mostVertices)
	}
	for side, g := range [2]*Graph{&p.A, &p.B} {
		table := &g.Attributes
		if table.Rows != g.Vertices {
			return fmt.Errorf("%c: the graph has %d vertices, but its attributes have %d rows", 'a'+side, g.Vertices, table.Rows)
		}
		for _, e := range table.Entries {
			if e.From < 0 || e.From >= table.Rows || e.To < 0 || e.To >= table.Columns || !(math.Abs(e.Weight) <= largestCost) {
				const bad = "%c: the attributes have %v in row %d, column %d; an entry must be within the table, and at most %v in size"
				return fmt.Errorf(bad, 'a'+side, e.Weight, e.From, e.To, largestCost)
			}
		}
	}
	return nil
}

func (a *Attributes) list() graph.Edges {
	list := listOf(a.Entries)
	list.Vertices, list.Directed = max(a.Rows, a.Columns), true
	return list
}

// nearest prepares the comparison of the attributes. It returns nil if there are none.
func (f *form) nearest() (*matching.Nearest, error) {
	smaller, larger := &f.problem.A.Attributes, &f.problem.B.Attributes
	if smaller.Rows == 0 {
		return nil, nil //nolint:nilnil // as documented
	}
	if f.reversed {
		smaller, larger = larger, smaller
	}
	return matching.NewNearest(&matching.Features{
		A: smaller.list(), B: larger.list(), RowsA: smaller.Rows, RowsB: larger.Rows, Columns: smaller.Columns,
	})
}

// addAttributes adds the similarity of the attributes to a list of pairs. The nearest pairs score as much as the edges
// of an average vertex can, so that neither the attributes nor the edges overrule the other.
func (f *form) addAttributes(nearest *matching.Nearest, similarity *graph.Edges) {
	weight := f.VertexWorth()
	if f.Minimize {
		weight = -weight
	}
	f.Classes, f.indistinct = nearest.Each(weight, func(vertex, location int32, score float64) {
		similarity.From = append(similarity.From, vertex)
		similarity.To = append(similarity.To, location)
		similarity.Weight = append(similarity.Weight, score)
	})
	if _, n := f.Sizes(); f.Classes.Of != nil { // the locations that labels have added get a class of their own
		f.Classes.Of = append(f.Classes.Of, slices.Repeat([]int32{int32(n)}, n-len(f.Classes.Of))...)
	}
}
