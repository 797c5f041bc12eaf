package bandwidth

import (
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/search/band"
)

// maxEntries lets both directions of every edge have 32-bit offsets.
const maxEntries = math.MaxInt32 / 2

// Problem is the pattern of a square matrix A, or a graph. The pattern that counts is that of A + A', so one
// triangle is enough, and repeated entries and the diagonal make no difference. Nothing in it is modified.
type Problem struct {
	// N is the number of rows, or vertices.
	N int
	// Entry, or edge, k joins Row[k] and Col[k]. Indices count from 0.
	Row, Col []int32
	// Graph may stand in for all of the above. Every arc is an entry, whatever it weighs.
	Graph *graph.Graph
}

// Bandwidth checks the problem and the permutation, which gives each row's new position, and returns
// the largest |permutation[i] - permutation[j]| over the entries (i, j).
func (p *Problem) Bandwidth(permutation []int) (int, error) {
	listed, err := p.listed()
	if err != nil {
		return 0, err
	}
	if _, err := listed.validate(); err != nil {
		return 0, err
	}
	if err := feasible.Permutation(listed.N).Check("permutation", permutation); err != nil {
		return 0, err
	}
	return listed.width(permutation), nil
}

// listed returns the problem with any graph as a list of entries.
func (p *Problem) listed() (Problem, error) {
	if p.Graph == nil {
		return *p, nil
	}
	if p.N != 0 || len(p.Row) > 0 || len(p.Col) > 0 {
		return Problem{}, errors.New("the problem has both entries and a graph; give one")
	}
	if err := p.Graph.Validate(); err != nil {
		return Problem{}, err
	}
	pattern := *p.Graph
	pattern.Weight = nil
	edges := pattern.Edges()
	return Problem{N: edges.Vertices, Row: edges.From, Col: edges.To}, nil
}

func (p *Problem) width(permutation []int) (width int) {
	for k, i := range p.Row {
		length := permutation[i] - permutation[p.Col[k]]
		width = max(width, length, -length)
	}
	return width
}

// validate checks the problem, and returns the bandwidth of its own order.
func (p *Problem) validate() (width int, err error) {
	switch {
	case p.N < 0 || p.N > band.MaxVertices:
		return 0, fmt.Errorf("the matrix has %d rows; it must have from 0 to %d", p.N, band.MaxVertices)
	case len(p.Row) != len(p.Col):
		return 0, fmt.Errorf("the entries have %d row indices but %d column indices", len(p.Row), len(p.Col))
	case len(p.Row) > maxEntries:
		return 0, fmt.Errorf("the matrix has %d entries; the most is %d", len(p.Row), maxEntries)
	}
	for k, i := range p.Row {
		j := p.Col[k]
		if min(i, j) < 0 || int(max(i, j)) >= p.N {
			return 0, fmt.Errorf("entry %d is (%d, %d), outside a matrix of %d rows counted from 0", k, i, j, p.N)
		}
		width = max(width, int(i-j), int(j-i))
	}
	return width, nil
}
