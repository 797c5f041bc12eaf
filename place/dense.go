package place

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/qap"
)

// mostDense bounds the locations of the dense methods: the distances alone take 8 GiB there.
const mostDense = 1 << 15

// dense writes out the matrices, for some locations or, with nil, for all.
func (p *Problem) dense(flows *graph.Graph, locations []int) (qap.Problem, error) {
	square := func(n int) blas64.General {
		return blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	}
	dense := qap.Problem{Layers: p.Layers, Linear: p.Linear, Maximize: p.Maximize, Fixed: p.Fixed, Forbidden: p.Forbidden, Start: p.Start}
	switch n := len(locations); {
	case n == 0 && p.Space.Size() > mostDense:
		return dense, p.tooLarge(p.Space.Size())
	case n == 0:
		dense.B = p.Space.Matrix()
	default:
		dense.B = square(n)
		for i := range dense.B.Data {
			dense.B.Data[i] = p.Space.Distance(locations[i/n], locations[i%n])
		}
	}
	dense.A = square(flows.Size())
	for v := range flows.Size() {
		for arc := flows.Start[v]; arc < flows.Start[v+1]; arc++ {
			dense.A.Data[v*dense.A.Stride+int(flows.Adjacent[arc])] = flows.ArcWeight(arc)
		}
	}
	return dense, nil
}

func (p *Problem) tooLarge(locations int) error {
	if obstacle := p.multilevelObstacle(); obstacle != nil {
		return fmt.Errorf("%w, which only the dense methods allow; they take up to %d locations, not %d", obstacle, mostDense, locations)
	}
	return fmt.Errorf("the dense methods take up to %d locations, not %d; use the method %s or %s", mostDense, locations, permopt.Auto, Multilevel)
}

// solveDensely hands the problem to package permopt. spent is how long the call has taken so far.
func (s *Solver) solveDensely(ctx context.Context, p *Problem, flows *graph.Graph, settings permopt.Settings, spent func() time.Duration) (Result, error) {
	if size := p.neededSize(); size > mostDense {
		return Result{}, p.tooLarge(size)
	}
	part := corner{locations: p.neededLocations()}
	dense, err := p.dense(flows, part.locations)
	if err != nil {
		return Result{}, err
	}
	before := spent()
	for _, callback := range []*func(permopt.Progress){&settings.Progress, &settings.Proof, &settings.Restart} {
		if next := *callback; next != nil {
			*callback = func(found permopt.Progress) {
				found.Permutation, _ = part.Translate(found.Permutation, found.Objective)
				found.Elapsed += before
				next(found)
			}
		}
	}
	if settings.TimeLimit > 0 {
		settings.TimeLimit = max(1, settings.TimeLimit-before)
	}
	found, err := s.dense.Solve(ctx, dense, settings)
	if err != nil {
		return Result{}, err
	}
	locations, _ := part.Translate(found.Permutation, found.Objective)
	found.Permutation, found.Elapsed = slices.Clone(locations), spent()
	return Result{Result: found, Method: settings.Method}, nil
}
