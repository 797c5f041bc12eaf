package match

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/matching"
	"github.com/permopt/permopt/qap"
)

const (
	// mostDenseVertices bounds a graph for the dense methods: its adjacency matrix alone takes 32 GiB there.
	mostDenseVertices = 1 << 16
	// mostOverlapEntries bounds the entries of the matrices that state the overlap of many different weights.
	mostOverlapEntries = 1 << 22
)

// searchDensely hands the problem to package permopt, as a QAP whose items are the vertices of the smaller graph.
func (in *instance) searchDensely(run *engine.Run) (engine.Stop, error) {
	problem, err := in.qap()
	if err != nil {
		return engine.Budget, err
	}
	if len(in.votes) > 0 { // a search has come before
		best, _ := run.Best()
		problem.Start = slices.Clone(best)
	}
	delegation := run.Delegate(problem.Maximize)
	settings := in.settings
	settings.Limits, settings.Observer = delegation.Limits(), delegation.Observer()
	settings.Restart = func(found permopt.Progress) { in.options(run).Restarted(found.Permutation) }
	found, err := permopt.Solve(run.Context(), problem, settings)
	if err != nil {
		return engine.Budget, err
	}
	in.nodes = found.Nodes
	return delegation.Finish(found.Permutation, found.Outcome()), nil
}

func (f *form) qap() (qap.Problem, error) {
	m, n := f.Sizes()
	if n > mostDenseVertices {
		return qap.Problem{}, fmt.Errorf("a graph has %d vertices; the methods other than %s take up to %d", n, permopt.Auto, mostDenseVertices)
	}
	var terms []qap.Term
	for layer := range f.A {
		a, b := denseMatrix(&f.A[layer], m), denseMatrix(&f.B[layer], n)
		factor, surcharge := 1.0, 0.0
		if f.Adopted {
			factor, surcharge = matching.AdoptedFactor, f.Surcharge(layer)
		}
		if !f.Overlap {
			for i, weight := range a.Data {
				if weight != 0 || f.Adopted { // untouched pages of a sparse matrix cost no memory
					a.Data[i] = factor*weight - surcharge
				}
			}
			terms = append(terms, qap.Term{A: a, B: b})
			continue
		}
		// min(a, b) is the sum, over the different values w of a, of [a = w] * min(w, b).
		values := slices.Compact(slices.Sorted(slices.Values(a.Data)))
		if len(values) > 2 && (len(terms)+len(values))*n*n > mostOverlapEntries {
			return qap.Problem{}, fmt.Errorf("the %s of %d different weights on %d vertices is too large for the methods other than %s",
				Overlap, len(values), n, permopt.Auto)
		}
		for _, value := range values {
			if value == 0 && len(values) > 1 && surcharge == 0 && slices.Min(b.Data) >= 0 {
				continue
			}
			terms = append(terms, qap.Term{
				A: mapped(a, func(weight float64) float64 { return indicator(weight == value) }),
				B: mapped(b, func(weight float64) float64 { return factor*min(value, weight) - surcharge*weight }),
			})
		}
	}
	problem := qap.Problem{A: terms[0].A, B: terms[0].B, Layers: terms[1:], Maximize: !f.Minimize, Start: f.Start}
	if f.Similarity.Size() > 0 {
		problem.Linear = denseMatrix(&f.Similarity, n)
	}
	if f.Classes.Of != nil {
		if problem.Linear.Rows == 0 {
			problem.Linear = zeroMatrix(m, n)
		}
		for at := range problem.Linear.Data {
			problem.Linear.Data[at] += f.Classes.At(int32(at/n), int32(at%n))
		}
	}
	for vertex, location := range f.Fixed {
		if location != unmatched {
			problem.Fixed = append(problem.Fixed, qap.Pair{Item: vertex, Location: int(location)})
		}
	}
	for vertex := range f.Forbidden.Size() {
		for _, location := range f.Forbidden.Neighbours(int32(vertex)) {
			problem.Forbidden = append(problem.Forbidden, qap.Pair{Item: vertex, Location: int(location)})
		}
	}
	for vertex, label := range f.LabelA {
		for location, other := range f.LabelB {
			if label != other {
				problem.Forbidden = append(problem.Forbidden, qap.Pair{Item: vertex, Location: location})
			}
		}
	}
	return problem, nil
}

func zeroMatrix(rows, columns int) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}
}

func denseMatrix(g *graph.Graph, columns int) blas64.General {
	m := zeroMatrix(g.Size(), columns)
	for row := range m.Rows {
		for arc := g.Start[row]; arc < g.Start[row+1]; arc++ {
			m.Data[row*columns+int(g.Adjacent[arc])] = g.ArcWeight(arc)
		}
	}
	return m
}

func mapped(m blas64.General, f func(float64) float64) blas64.General {
	m.Data = slices.Clone(m.Data)
	for i, entry := range m.Data {
		m.Data[i] = f(entry)
	}
	return m
}

func indicator(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}
