package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
)

// edgeBytes covers an edge in the lists that lead to a match.Graph.
const edgeBytes = 96

var matchRules = rules{
	kind:       Match,
	extensions: nil, // no one file holds a match
	read:       func(*text.Reader, *Job) ([]*format.Matrix, error) { return nil, errTwoGraphs },
	graphs:     true,
	linearKey:  "similarity",
	check: func(j *Job) error {
		if j.file != "" || j.generate != nil {
			return errTwoGraphs
		}
		return cmp.Or(checkSides(j), checkMethod(j))
	},
	memory: func(s size, settings *permopt.Settings) int64 {
		return match.Memory(s.rows, s.rows, s.layers, *settings) + edgeBytes*int64(s.entries)
	},
	work:  denseWork,
	solve: solveMatch,
	objective: func(in *Instance, matching []int) (permopt.Value, error) {
		problem, err := in.match()
		if err != nil {
			return permopt.Value{}, err
		}
		return problem.Objective(matching)
	},
}

var errTwoGraphs = errors.New(`a match needs two graphs, "a" and "b"`)

func (in *Instance) match() (problem match.Problem, err error) {
	problem = match.Problem{Fixed: in.fixed, Forbidden: in.forbidden, Start: in.start, Padding: in.job.padding}
	var directed bool
	if in.job.directed != nil {
		directed = *in.job.directed
	} else {
		directed = slices.ContainsFunc(slices.Concat(in.a, in.b), showsDirection)
	}
	if problem.A, err = graphOf(in.a, directed); err != nil {
		return problem, fmt.Errorf("a: %w", err)
	}
	if problem.B, err = graphOf(in.b, directed); err != nil {
		return problem, fmt.Errorf("b: %w", err)
	}
	if in.linear != nil {
		if problem.Similarity, err = in.linear.Dense(); err != nil {
			return problem, fmt.Errorf("similarity: %w", err)
		}
	}
	return problem, nil
}

// showsDirection reports whether m differs from its transpose. An edge list that names each pair of
// vertices in one order only does not: that is how undirected graphs are written.
func showsDirection(m *format.Matrix) bool {
	switch {
	case m.Symmetry == format.Symmetric, m.Format == format.EdgeList && !m.HasOppositeEdges():
		return false
	case !m.Sparse:
		for e := range m.Stored() {
			if m.Values[e.Col*m.Cols+e.Row] != e.Value {
				return true
			}
		}
		return false
	}
	weights := make(map[[2]int]float64, len(m.Row))
	for e := range m.All() {
		weights[[2]int{e.Row, e.Col}] += e.Value
	}
	for ends, weight := range weights {
		if weights[[2]int{ends[1], ends[0]}] != weight {
			return true
		}
	}
	return false
}

func graphOf(layers []*format.Matrix, directed bool) (match.Graph, error) {
	g := match.Graph{Vertices: layers[0].Rows, Directed: directed, Layers: make([][]match.Edge, len(layers))}
	for k, m := range layers {
		if err := m.CheckReal(); err != nil {
			return g, err
		}
		entries := m.All()
		if !directed {
			undirected, err := m.Undirected()
			if err != nil {
				return g, err
			}
			entries = undirected.Stored()
		}
		for e := range entries {
			g.Layers[k] = append(g.Layers[k], match.Edge{From: e.Row, To: e.Col, Weight: e.Value})
		}
	}
	return g, nil
}

func solveMatch(ctx context.Context, _ *workspace, in *Instance, settings permopt.Settings, r *Result) (permopt.Value, error) {
	problem, err := in.match()
	if err != nil {
		return permopt.Value{}, err
	}
	in.job.record(&settings, r)
	found, err := match.Solve(ctx, problem, settings)
	if err != nil {
		return permopt.Value{}, err
	}
	r.take(&found.Result)
	r.Maximize, r.Directed, r.Pairs = true, &problem.A.Directed, in.pairs(found.Permutation)
	r.EdgesKept, r.EdgesA, r.EdgesB, r.Restarts = &found.EdgesKept, &found.EdgesA, &found.EdgesB, found.Restarts
	for vertex, partner := range found.Permutation {
		if partner >= 0 {
			r.Agreement = append(r.Agreement, found.Agreement[vertex])
		}
	}
	return found.Objective, nil
}
