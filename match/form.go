package match

import (
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
)

// form is a matching problem as a QAP, whose items are the vertices of the smaller graph.
type form struct {
	problem  *Problem
	reversed bool          // B is the smaller graph
	plain    qap.Problem   // has the objective that is reported
	qap      qap.Problem   // has the objective that is searched
	costing  qap.Reduction // costs placements for plain, when the two differ
}

func newForm(problem *Problem) *form {
	return &form{problem: problem, reversed: problem.A.Vertices > problem.B.Vertices}
}

func (f *form) adopted() bool {
	return f.problem.Padding == Adopted && f.problem.A.Vertices != f.problem.B.Vertices
}

func (f *form) build() error {
	p := f.problem
	small, large := &p.A, &p.B
	f.plain = qap.Problem{Maximize: true, Linear: p.Similarity, Fixed: p.Fixed, Forbidden: p.Forbidden}
	if f.reversed {
		small, large = large, small
		f.plain.Linear = transposed(p.Similarity)
		f.plain.Fixed, f.plain.Forbidden = reversedPairs(p.Fixed), reversedPairs(p.Forbidden)
	}
	var err error
	if f.plain.Start, err = f.placement("start", p.Start); err != nil {
		return err
	}
	terms := make([]qap.Term, max(1, len(small.Layers)))
	for layer := range terms {
		terms[layer] = qap.Term{A: small.adjacency(layer), B: large.adjacency(layer)}
	}
	setTerms(&f.plain, terms)
	f.qap = f.plain
	if f.adopted() {
		if _, err := f.costing.Load(&f.plain); err != nil {
			return f.explain(err)
		}
		terms = slices.Clone(terms)
		for layer, term := range terms {
			terms[layer] = qap.Term{A: centred(term.A), B: term.B}
		}
		setTerms(&f.qap, terms)
	}
	return nil
}

func setTerms(problem *qap.Problem, terms []qap.Term) {
	problem.A, problem.B, problem.Layers = terms[0].A, terms[0].B, terms[1:]
}

func newMatrix(rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

func (g *Graph) adjacency(layer int) blas64.General {
	n := g.Vertices
	m := newMatrix(n, n)
	if layer < len(g.Layers) {
		for _, e := range g.Layers[layer] {
			m.Data[e.From*n+e.To] += e.Weight
			if !g.Directed && e.From != e.To {
				m.Data[e.To*n+e.From] += e.Weight
			}
		}
	}
	return m
}

// centred returns 2*(2m - w) for the largest weight w. Against the other graph as it is, and so still sparse,
// that gives the objective of two centred graphs less a constant.
func centred(m blas64.General) blas64.General {
	heaviest := slices.Max(m.Data)
	if heaviest <= 0 {
		heaviest = 1
	}
	c := newMatrix(m.Rows, m.Cols)
	for i, v := range m.Data {
		c.Data[i] = 2 * (2*v - heaviest)
	}
	return c
}

func transposed(m blas64.General) blas64.General {
	if m.Rows == 0 {
		return m
	}
	t := newMatrix(m.Cols, m.Rows)
	for i := range m.Rows {
		for j := range m.Cols {
			t.Data[j*t.Stride+i] = m.Data[i*m.Stride+j]
		}
	}
	return t
}

func reversedPairs(pairs []qap.Pair) []qap.Pair {
	reversed := make([]qap.Pair, len(pairs))
	for i, pair := range pairs {
		reversed[i] = qap.Pair{Item: pair.Location, Location: pair.Item}
	}
	return reversed
}

// placement turns the partner of each vertex of A into that of each vertex of the smaller graph.
func (f *form) placement(name string, matching []int) ([]int, error) {
	if !f.reversed || len(matching) == 0 {
		return matching, nil
	}
	inverse := grow.Filled(nil, f.problem.B.Vertices, unmatched)
	for vertex, partner := range matching {
		switch {
		case partner == unmatched:
		case partner < 0 || partner >= len(inverse):
			return nil, fmt.Errorf("%s: vertex %d has partner %d, outside -1 to %d", name, vertex, partner, len(inverse)-1)
		case inverse[partner] != unmatched:
			return nil, fmt.Errorf("%s: partner %d is repeated, for vertices %d and %d", name, partner, inverse[partner], vertex)
		default:
			inverse[partner] = vertex
		}
	}
	if missing := slices.Index(inverse, unmatched); missing >= 0 {
		return nil, fmt.Errorf("%s: vertex %d of b, the smaller graph, has no partner", name, missing)
	}
	return inverse, nil
}

// explain says what the QAP's words mean for the graphs.
func (f *form) explain(err error) error {
	if f.reversed {
		return fmt.Errorf("with the vertices of b, the smaller graph, as items and those of a as locations: %w", err)
	}
	return err
}

// matching turns a placement into the partner of each vertex of A.
func (f *form) matching(placement []int) []int {
	if !f.reversed {
		return placement
	}
	partners := grow.Filled(nil, f.problem.A.Vertices, unmatched)
	for item, location := range placement {
		partners[location] = item
	}
	return partners
}

// objective turns the searched objective of a placement into the reported one.
func (f *form) objective(placement []int, searched qap.Value) qap.Value {
	if !f.adopted() {
		return searched
	}
	return f.costing.Objective(placement)
}

func (f *form) progress(found permopt.Progress, started time.Time) permopt.Progress {
	return permopt.Progress{
		Permutation: f.matching(found.Permutation),
		Objective:   f.objective(found.Permutation, found.Objective),
		Elapsed:     time.Since(started),
	}
}
