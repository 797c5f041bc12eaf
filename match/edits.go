package match

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// Operation is a kind of edit.
type Operation string

// The operations.
const (
	Delete  Operation = "delete"
	Insert  Operation = "insert"
	Relabel Operation = "relabel"
)

// Change is one of the edits that turn A into B.
type Change struct {
	Operation Operation
	// A and B hold the vertex, or the two ends of the edge, in each graph. An insertion has no A, and a deletion no B.
	A, B []int
	// From and To are the labels in A and in B.
	From, To string
	Cost     float64
}

// Edits checks a problem whose Score is Edit and a matching, and returns the edits whose costs add up to the matching's
// objective. They can be made in their order: edges are deleted before their vertices, and inserted after them.
func (p *Problem) Edits(matching []int) ([]Change, error) {
	if p.Score != Edit {
		return nil, fmt.Errorf("only the score %s has edits", Edit)
	}
	e, err := p.checkedEdits(matching)
	if err != nil {
		return nil, err
	}
	var changes []Change
	e.eachChange(matching, func(c Change) {
		c.A, c.B = slices.Clone(c.A), slices.Clone(c.B)
		changes = append(changes, c)
	})
	return changes, nil
}

func (p *Problem) checkedEdits(matching []int) (*editForm, error) {
	valid := *p
	if err := valid.validate(); err != nil {
		return nil, err
	}
	e := &editForm{problem: &valid}
	if err := e.build(); err != nil {
		return nil, err
	}
	return e, e.Check("the matching", matching)
}

func (p *Problem) validateEdit() error {
	switch {
	case p.A.layers() > 1:
		return errors.New("the edit distance takes one layer; give the kinds of edges as their labels")
	case p.Similarity.Rows > 0 || len(p.SparseSimilarity) > 0 || p.A.Attributes.Rows > 0:
		return errors.New("the edit distance takes no similarity or attributes; give labels and their costs")
	case p.Padding == Adopted:
		return fmt.Errorf("the edit distance takes no %s padding: it counts surplus edges by itself", Adopted)
	case p.Consensus:
		return errors.New("the edit distance is that of the best matching, so it takes no consensus")
	}
	return nil
}

// editForm is a problem whose Score is Edit, with its labels numbered and their costs known.
type editForm struct {
	problem                *Problem
	a, b                   *labelled
	directed               bool
	vertexCosts, edgeCosts costTable
	scale                  float64 // see decimalScale
}

// build takes a valid problem.
func (e *editForm) build() (err error) {
	p := e.problem
	e.directed = p.A.Directed || p.B.Directed
	if e.a, err = newLabelled(&p.A, e.directed); err != nil {
		return fmt.Errorf("a: %w", err)
	}
	if e.b, err = newLabelled(&p.B, e.directed); err != nil {
		return fmt.Errorf("b: %w", err)
	}
	if e.vertexCosts, err = p.VertexCosts.tabulate("vertex", e.a.vertexLabels.values, e.b.vertexLabels.values); err != nil {
		return err
	}
	if e.edgeCosts, err = p.EdgeCosts.tabulate("edge", e.a.edgeLabels.values, e.b.edgeLabels.values); err != nil {
		return err
	}
	e.scale = decimalScale(&e.vertexCosts, &e.edgeCosts)
	return nil
}

// Check refuses a matching that breaks the problem's rules. The error calls it by the name.
func (e *editForm) Check(name string, matching []int) error {
	return e.problem.checkPartial(name, matching)
}

// Objective adds up the costs of a checked matching's edits.
func (e *editForm) Objective(matching []int) qap.Value {
	total := engine.Sum{Real: e.scale == 0}
	e.eachChange(matching, func(c Change) { total.Add(scaled(c.Cost, e.scale), 1) })
	return e.unscaled(total.Value())
}

// unscaled turns a sum of scaled costs into the user's units. It never reverses the order of two sums.
func (e *editForm) unscaled(total qap.Value) qap.Value {
	if e.scale <= 1 {
		return total
	}
	return qap.Float(total.Float64() / e.scale)
}

// eachChange visits the edits of a checked matching. Their A and B are valid during the call.
func (e *editForm) eachChange(matching []int, visit func(Change)) {
	inverse := invert(matching, e.b.vertices)
	inA, inB := make([]int, 2), make([]int, 2)
	// An edge that would cost more to relabel is deleted, and the other inserted.
	paired := func(from, to int32) bool {
		return from != absent && to != absent && e.edgeCosts.saving(from, to, e.scale) >= 0
	}
	relabel := func(ends int, from, to string, cost float64) {
		if from != to || cost > 0 {
			visit(Change{Operation: Relabel, A: inA[:ends], B: inB[:ends], From: from, To: to, Cost: cost})
		}
	}
	e.a.eachEdge(e.directed, func(u, x int, label int32) {
		inA[0], inA[1] = u, x
		inB[0], inB[1] = matching[u], matching[x]
		from, image := e.a.edgeLabels.values[label], e.b.edge(matching[u], matching[x])
		if paired(label, image) {
			relabel(2, from, e.b.edgeLabels.values[image], e.edgeCosts.change(label, image))
		} else {
			visit(Change{Operation: Delete, A: inA, From: from, Cost: e.edgeCosts.remove[label]})
		}
	})
	for u, v := range matching {
		inA[0], inB[0] = u, v
		label := e.a.vertex(u).label
		from := e.a.vertexLabels.values[label]
		if v == unmatched {
			visit(Change{Operation: Delete, A: inA[:1], From: from, Cost: e.vertexCosts.remove[label]})
			continue
		}
		image := e.b.vertex(v).label
		relabel(1, from, e.b.vertexLabels.values[image], e.vertexCosts.change(label, image))
	}
	for v, u := range inverse {
		inB[0] = v
		if label := e.b.vertex(v).label; u == unmatched {
			visit(Change{Operation: Insert, B: inB[:1], To: e.b.vertexLabels.values[label], Cost: e.vertexCosts.insert[label]})
		}
	}
	e.b.eachEdge(e.directed, func(v, y int, label int32) {
		inB[0], inB[1] = v, y
		if !paired(e.a.edge(inverse[v], inverse[y]), label) {
			visit(Change{Operation: Insert, B: inB, To: e.b.edgeLabels.values[label], Cost: e.edgeCosts.insert[label]})
		}
	})
}

// invert returns the partner in A of each vertex of B.
func invert(matching []int, vertices int) []int {
	inverse := slices.Repeat([]int{unmatched}, vertices)
	for vertex, partner := range matching {
		if partner != unmatched {
			inverse[partner] = vertex
		}
	}
	return inverse
}

// describeEdges fills in the counts of a result, whatever the edges' labels.
func (e *editForm) describeEdges(r *Result) {
	matching, inverse := r.Permutation, invert(r.Permutation, e.b.vertices)
	between := 0 // the edges that either graph has between matched vertices
	e.a.eachEdge(e.directed, func(u, x int, _ int32) {
		r.EdgesA++
		if e.b.edge(matching[u], matching[x]) != absent {
			r.EdgesKept++
		} else if matching[u] != unmatched && matching[x] != unmatched {
			between++
		}
	})
	e.b.eachEdge(e.directed, func(v, y int, _ int32) {
		r.EdgesB++
		if inverse[v] != unmatched && inverse[y] != unmatched {
			between++
		}
	})
	r.EdgeCoverage, r.S3 = share(r.EdgesKept, r.EdgesA), share(r.EdgesKept, between)
	if e.a.vertices > e.b.vertices {
		r.EdgeCoverage = share(r.EdgesKept, r.EdgesB)
	}
}
