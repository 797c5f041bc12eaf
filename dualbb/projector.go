// Package dualbb projects a matrix C onto the doubly stochastic matrices, and onto what linear cuts leave of them.
//
// The projection is X = max(C + y*1' + 1*z', 0) for the y and z that make every row and column sum to one.
// They minimise a smooth convex dual, which the package solves by the gradient method with Barzilai-Borwein
// steps (dualBB, of Jiang, Liu and Wen). Semismooth Newton steps take over when that is slow or a cut binds.
package dualbb

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/kernels"
)

var (
	// ErrEmpty means that no doubly stochastic matrix meets the cuts and avoids the entries at -Inf.
	ErrEmpty = errors.New("the feasible region is empty")
	// ErrStalled means that the tolerance was out of reach. The result is the last iterate.
	ErrStalled = errors.New("the projection did not reach its tolerance")
)

// Project sets dst to the doubly stochastic matrix nearest to c, with row and column sums within tol of one.
// An entry of c at -Inf stays zero. dst may be c.
func Project(ctx context.Context, dst, c blas64.General, tol float64) error {
	n := c.Rows
	for _, m := range [...]blas64.General{c, dst} {
		if n < 1 || m.Rows != n || m.Cols != n || !dense.Holds(m) {
			return fmt.Errorf("a matrix is %d by %d with stride %d and %d values; both must be square and of one size", m.Rows, m.Cols, m.Stride, len(m.Data))
		}
	}
	if !(tol > 0) {
		return fmt.Errorf("the tolerance is %v; it must be positive", tol)
	}
	var p Projector[float64]
	p.Reset(kernels.Auto, n)
	x := p.Matrix(nil)
	for i := range n {
		for j, v := range c.Data[i*c.Stride:][:n] {
			if !(math.Abs(v) < 1e150) && !math.IsInf(v, -1) {
				return fmt.Errorf("row %d, column %d is %v; entries must be -Inf or of magnitude below 1e150", i, j, v)
			}
			x.Row(i)[j] = v
		}
	}
	err := p.Project(ctx, x, x, tol)
	for i := range n {
		copy(dst.Data[i*dst.Stride:][:n], x.Row(i))
	}
	return err
}

// Projector is a workspace for repeated projections of one size. It starts each from the duals of the last.
// Call Reset first. Its methods check nothing, and take matrices made by [Projector.Matrix].
type Projector[T kernels.Float] struct {
	kernel    kernels.Floats[T]
	dual      kernels.Duals[T]
	n, stride int
	meter     clock.Meter
	team      *team.Team
	blocks    team.Blocks
	pass      pass[T]

	// Vectors over the duals hold y and then z, each padded to the stride.
	duals, residual, previous, best, scale []T
	ones                                   []T // with zeros in the padding

	meanCount T       // of positive entries in a row, lately
	worst     float64 // the square of the largest error in a sum, at the duals

	cuts   []cut[T]
	newton newton[T]
}

// Reset prepares for n by n matrices, with zero duals and no cuts.
func (p *Projector[T]) Reset(level kernels.Level, n int) {
	p.kernel = kernels.NewFloats[T](level)
	p.n = n
	p.cuts = p.cuts[:0]
	p.meter.Ticks = 0
	p.team, p.blocks = nil, team.BlocksOf(n)
	p.stride, p.meanCount = p.kernel.Pad(n), T(n)
	p.duals, p.residual = grow.To(p.duals, 2*p.stride), grow.Zeroed(p.residual, 2*p.stride)
	p.previous, p.best = grow.Zeroed(p.previous, 2*p.stride), grow.To(p.best, 2*p.stride)
	p.dual = kernels.NewDuals[T](level)
	p.scale = grow.Zeroed(p.scale, 2*p.stride)
	p.ones = grow.Zeroed(p.ones, 2*p.stride)
	for i := range n {
		p.ones[i], p.ones[p.stride+i] = 1, 1
	}
	p.zeroDuals(p.duals)
}

// zeroDuals also sets the padding of z to -Inf, which keeps the matrices' padding at zero.
func (p *Projector[T]) zeroDuals(duals []T) {
	clear(duals)
	for j := p.stride + p.n; j < len(duals); j++ {
		duals[j] = T(math.Inf(-1))
	}
}

// Matrix returns a zero matrix with rows padded for the kernels, in the given memory if that is enough.
func (p *Projector[T]) Matrix(memory []T) kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: p.n, Cols: p.n, Stride: p.stride, Data: grow.Zeroed(memory, p.n*p.stride)}
}

// Duals returns y and z. The caller may change them, to choose the next start.
func (p *Projector[T]) Duals() (y, z []T) { return p.duals[:p.n], p.duals[p.stride:][:p.n] }

// Work estimates the nanoseconds spent since Reset. It is computed from counts, so it repeats exactly.
func (p *Projector[T]) Work() int64 { return p.meter.Ticks }

// Project sets dst to the projection of c. No row or column sum is further than tol from one, and no cut is
// missed by a distance above tol. dst may be c.
func (p *Projector[T]) Project(ctx context.Context, dst, c kernels.Matrix[T], tol float64) error {
	const patience = 100 // passes, after which Newton steps are the better bet
	p.Watch(ctx)
	for k := range p.cuts {
		p.cuts[k].multiplier = 0
	}
	var err error
	if converged := p.descend(c, goal{tol: tol, passes: patience}); converged && p.meetsCuts(c, tol) {
		p.clamp(dst, c, p.duals)
	} else if !p.meter.Stopped() {
		err = p.newton.solve(p, dst, c, tol)
	}
	if p.meter.Stopped() {
		return ctx.Err()
	}
	return err
}

// Approximate is Project with at most the given number of dualBB passes, no safeguard and no regard for cuts.
// It reports whether the root mean square of the errors in the sums came within tol.
func (p *Projector[T]) Approximate(ctx context.Context, dst, c kernels.Matrix[T], tol float64, passes int) (converged bool) {
	p.Watch(ctx)
	converged = p.descend(c, goal{tol: tol, passes: passes, onAverage: true})
	if !p.meter.Stopped() {
		p.clamp(dst, c, p.duals)
	}
	return converged
}

// Balance describes the duals that [Projector.Balance] found.
type Balance[T kernels.Float] struct {
	// The projection is max(c[i][j] + Y[i] + Z[j], 0). Z covers the padding too.
	Y, Z      []T
	Converged bool
	// Error is the largest in a row or column sum, and Support about the mean number of positive entries in a row.
	Error, Support float64
}

// Watch gives Balance its context.
func (p *Projector[T]) Watch(ctx context.Context) {
	p.meter.Watch(ctx)
	if p.blocks.Count > 1 {
		p.team = team.From(ctx)
	}
}

// Balance is Approximate for a run of similar matrices, whose rows are near their sums with zero duals. It finds only the
// duals, and takes short cuts that such input allows. Call Watch first.
func (p *Projector[T]) Balance(c kernels.Matrix[T], tol float64, passes int) Balance[T] {
	converged := p.descend(c, goal{tol: tol, passes: passes, onAverage: true, loose: true})
	return Balance[T]{p.duals[:p.n], p.duals[p.stride:], converged, math.Sqrt(p.worst), float64(p.meanCount)}
}
