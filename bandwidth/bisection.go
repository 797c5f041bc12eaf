package bandwidth

import (
	"cmp"
	"fmt"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/band"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/qap"
)

// maxDense is the largest component that the bisection takes. Its matrices then fill more than a gigabyte.
const maxDense = 4096

// innerIterations is the default cap on a round of Lp. Longer rounds find no narrower orders.
const innerIterations = 40

// bisection is the paper's method. With A the adjacency matrix and B[i][j] = max(|i - j| - m, 0), the optimum h(m)
// of their QAP is zero exactly when the bandwidth can be m, and bisection finds the least m that a solver gets there.
type bisection struct {
	solver       permopt.Solver
	bounder      levels.Bounder
	a, b, linear []float64
	start        []int
	position     []int32
}

func subproblemMethod(m Method) permopt.Method {
	if m == BiLp {
		return permopt.Lp
	}
	return permopt.RoTS
}

func checkDense(record *band.Record, method Method) error {
	for k := range record.Count() {
		if from, to := record.Span(k); to-from > maxDense {
			return fmt.Errorf("%s works on dense matrices, and takes connected components of up to %d rows; "+
				"this matrix has one of %d, so use %s", method, maxDense, to-from, Auto)
		}
	}
	return nil
}

// search bisects the widest component until one that it has finished is the widest.
func (b *bisection) search(run *engine.Run, record *band.Record, settings *Settings) error {
	ctx := run.Context()
	var meter clock.Meter
	meter.Watch(ctx)
	zero := qap.Int(0)
	sub := permopt.Settings{
		Method: subproblemMethod(settings.Method), Seed: settings.Seed, Iterations: settings.Iterations, Target: &zero,
		Workers: 1, Kernel: run.Kernel(), Lp: settings.Lp, Tabu: settings.Tabu,
	}
	sub.Lp.MaxInner = cmp.Or(sub.Lp.MaxInner, innerIterations)
	for finished := 0; record.Width() > max(finished, record.Goal()) && ctx.Err() == nil; {
		k := record.Widest()
		g := record.Graph(k)
		record.Prove(b.bounder.Bound(&g, record.Width(), band.BoundTicks(&g), &meter))
		// No component needs to be narrower than one that is finished.
		for low := max(finished, record.Goal()) - 1; record.Layout(k).Width-low > 1 && ctx.Err() == nil; {
			m := (low + record.Layout(k).Width + 1) / 2
			problem := b.subproblem(&g, record.Layout(k), m)
			sub.Seed = random.Mix(sub.Seed + 1)
			result, err := b.solver.Solve(ctx, problem, sub)
			if err != nil {
				return fmt.Errorf("subproblem for bandwidth %d: %w", m, err)
			}
			run.Count(result.Iterations)
			b.position = grow.To(b.position, g.Size())
			for v, item := range record.Layout(k).Position {
				b.position[v] = int32(result.Permutation[item])
			}
			width := levels.Width(&g, b.position)
			record.Offer(k, band.Layout{Position: b.position, Width: width})
			if width > m {
				low = m
			}
		}
		finished = max(finished, record.Layout(k).Width)
	}
	return nil
}

// subproblem returns the QAP of h(m). Its items are the vertices in the best order so far, so that this order is
// both the start and what a rounding falls back on where the relaxation is undecided.
func (b *bisection) subproblem(g *graph.Graph, best band.Layout, m int) permopt.Problem {
	n := g.Size()
	b.a, b.b, b.linear = grow.Zeroed(b.a, n*n), grow.To(b.b, n*n), grow.Zeroed(b.linear, n*n)
	for v, i := range best.Position {
		for _, u := range g.Neighbours(int32(v)) {
			b.a[int(i)*n+int(best.Position[u])] = 1
		}
	}
	for i := range n {
		for j := range n {
			b.b[i*n+j] = float64(max(i-j-m, j-i-m, 0))
		}
	}
	// The mirror image of a solution is one too. So nothing is lost by charging the first item for standing
	// in the second half, and that tells all parts of the graph which way to face.
	for j := range n {
		b.linear[j] = float64(n * max(j-(n-1)/2, 0))
	}
	b.start = grow.Identity(b.start, n)
	square := func(data []float64) blas64.General { return blas64.General{Rows: n, Cols: n, Stride: n, Data: data} }
	return permopt.Problem{A: square(b.a), B: square(b.b), Linear: square(b.linear), Start: b.start}
}
