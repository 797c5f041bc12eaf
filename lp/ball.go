package lp

import (
	"context"
	"math"

	"github.com/permopt/permopt/dualbb"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/kernels"
)

// A detour's penalty is the sum of (x + epsilon)^p, with p = 0.75 and epsilon = 0.1.
var (
	// slopes is a polynomial within 0.01 of (x + epsilon)^(p-1) from 0 to 1, fitted to its derivative.
	slopes = [...]float64{1.77828, -4.23819, 16.94802, -43.27307, 60.9454, -43.3277, 12.14045}
	// convexWeight times those is a gradient whose own derivative is 1 at zero.
	convexWeight = 1 / slopes[1]
)

// A detour projects loosely: the next projection corrects what this one leaves.
const detourTol, detourPasses = 0.015, 60

// ball follows the continuation as a heavy ball, with sigma changing at every step:
//
//	X <- Project(X - alpha*gradient + momentum*(X - the X before))
//
// It needs no line search, and its momentum carries it past shallow minima that stop a descent. The step size
// grows until the ball starts to oscillate. The gradient is computed anew at each step and never stored whole.
type ball struct {
	*detours
	n         int
	kernel    kernels.Ball
	floats    kernels.Floats[float32]
	passes    passes[float32]
	meter     clock.Meter
	random    random.Source
	projector dualbb.Projector[float32]

	point
	velocity kernels.Matrix[float32]
	// decided is ||X||^2 / n, which rises from 1/n to 1, and speed is ||velocity||^2.
	decided, speed float64
	// y and push.Z are multipliers, which cancel within the polytope and keep the gradient small where X is positive.
	y       []float32
	push    kernels.Push
	offsets []int32
	steps   int64
	duals   dualbb.Balance[float32]
	// partialSums has those of each slice or block of rows. Adding them in order keeps the cores from affecting the rounding.
	partialSums [][3]float64

	fixed     fixedProduct
	quadratic quadratic[float32]
	between   kernels.Matrix[float32]
	greedy    assign.Greedy[float32]
	strays    supportMatcher
	matcher   assign.Matcher
}

func (b *ball) roll(ctx context.Context, p []int, m *Model, memory *arena.Arena, d *Detour, seed uint64) (steps, work int64) {
	b.open(ctx, m, memory, seed)
	b.coast(d, m.concavity)
	if b.steps > 0 {
		b.meter.Spend(60*b.n + 4*b.greedy.Round(p, b.floats, b.x))
		b.meter.Spend(b.strays.mend(p, b.floats, b.x))
		b.matcher.Repair(p, m.in.Forbidden)
	}
	return b.steps, b.meter.Ticks + b.projector.Work()
}

// open puts the ball at rest at the barycentre, or as near to it as the forbidden pairs allow.
func (b *ball) open(ctx context.Context, m *Model, memory *arena.Arena, seed uint64) {
	n := m.in.N
	b.detours = m.detours.(*detours)
	b.n = n
	b.kernel = kernels.NewBall(m.level)
	b.floats = kernels.NewFloats[float32](m.level)
	b.random, b.steps, b.meter.Ticks = random.New(seed, 1), 0, 0
	b.meter.Watch(ctx)
	b.passes.bind(b.floats, team.From(ctx), n)
	b.projector.Reset(m.level, n)
	b.projector.Watch(ctx)

	stride := b.floats.Pad(n)
	memory.Claim(b, arena.Square(n))
	b.x = kernels.Matrix[float32]{Rows: n, Cols: n, Stride: stride, Data: arena.Take[float32](memory, n*stride)}
	b.velocity = b.x
	b.velocity.Data = arena.Take[float32](memory, n*stride)
	b.y = grow.Zeroed(b.y, stride)
	b.push.Z = grow.Zeroed(b.push.Z, stride)
	b.offsets = grow.To(b.offsets, n)
	b.push.Noise, b.push.LinearStride = b.noise, b.linear.Stride
	for i := range n {
		b.offsets[i] = int32(b.random.IntN(noiseOffsets(n)))
	}
	b.passes.team.Each((*restJob)(b), b.passes.blocks.Count)
	b.point = point{x: b.x, offset: 1 / float64(n), norm: leastNorm, support: float64(n), central: true}
	b.decided, b.speed = 1/float64(n), 0
	if len(b.barred) > 0 {
		copy(b.velocity.Data, b.x.Data)
		b.project(math.Inf(1))
		b.speed = 0
		clear(b.velocity.Data)
	}
	b.passed(2)

	if b.inFloats {
		b.between = padded(b.floats, n, n, b.between.Data)
		b.quadratic.bind(&b.detours.floats, &b.passes, &b.meter, &b.between)
	} else {
		b.fixed.bind(b.factors, m.level, b.passes.team, &b.meter, n)
	}
}

// cached is the most entries of a matrix that stay in the second-level cache.
const cached = 1 << 17

// passed counts some light passes over a matrix, and reports whether there is time for more.
func (b *ball) passed(passes int) bool {
	return b.meter.Spend(passes * (150 + len(b.x.Data)/12 + max(len(b.x.Data)-cached, 0)/4))
}

// Constants of the step size alpha, which is in units of one over the objective's concavity.
const (
	momentum = 0.97
	// A step is stable if alpha times the curvature along the last move is at most stability.
	stability = 1.5
	// alpha starts at firstAlpha, and shrinks by shrinkage after an unstable step. It stays below mostAlpha over the offset.
	firstAlpha, shrinkage, mostAlpha = 3, 0.7, 30
	// Stable steps raise it by e^growths over a schedule, whose length counts as from shortest to longest.
	growths, shortest, longest = 10, 20, 300
)

// coast follows the detour's schedule. unit is the objective's concavity.
func (b *ball) coast(d *Detour, unit float64) {
	n, plan := float64(b.n), newSchedule(b.meter.Context(), d)
	alpha, before := firstAlpha/unit, 0.0
	b.push.Momentum, b.push.NoiseWeight, b.push.Heat = momentum, 0, 0
	for ; !plan.over(b.decided); plan.advance(b.decided) {
		convexity := plan.convexity()
		b.setPenalty(convexity * unit)
		if plan.share() >= d.Onset && d.Noise != 0 {
			b.push.NoiseWeight = float32(d.Noise * unit / n * (max(convexity, 0) + plan.offset))
			b.push.Heat = float32(d.Heat / n)
		}
		along, here := b.aim(alpha)
		for _, guide := range d.Guides {
			b.pull(guide, alpha*d.Pull*unit/float64(len(d.Guides)))
		}
		// For the Hessian H and the last move v, v'Hv = 2 v'Hx - x'Hx + (x - v)'H(x - v).
		curvature := (2*along-here+before)/b.speed + max(convexity, 0)*unit/2
		stable := b.speed == 0 || alpha*curvature <= stability
		before = here
		if b.meter.Stopped() {
			return
		}
		converged := b.project(alpha)
		if b.meter.Stopped() {
			return
		}
		b.steps++
		if stable && converged {
			growth := 1 + growths/min(max(plan.length, shortest), longest)
			alpha = min(alpha*growth, mostAlpha/(plan.offset*unit))
		} else {
			alpha *= shrinkage
		}
	}
}

// setPenalty leaves out about the mean of the penalty's gradient where X is positive, which the multipliers would have to chase.
func (b *ball) setPenalty(convexity float64) {
	weight, mean := convexity*convexWeight, 0.0
	for k := len(slopes) - 1; k > 0; k-- {
		b.push.Slope[k] = float32(weight * slopes[k])
		mean = (mean + slopes[k]) * b.decided
	}
	b.push.Slope[0] = float32(-weight * mean)
}

// aim turns the velocity into the point to project. It returns the products of the old velocity and of X with H*X.
func (b *ball) aim(alpha float64) (along, here float64) {
	b.push.Step = float32(-alpha)
	b.push.Kicks = b.noise[b.random.IntN(noiseOffsets(b.n)):]
	pushTicks := 8 + b.x.Stride/4 // for a row
	if b.inFloats {
		b.quadratic.curve(b.quadratic.product, b.x)
		if b.steps == 0 {
			b.centre(b.quadratic.product)
		}
		b.partialSums = grow.To(b.partialSums, b.passes.blocks.Count)
		b.passes.team.Metered((*floatPushJob)(b), len(b.partialSums), &b.meter, b.passes.blocks.Height*pushTicks)
	} else {
		b.partialSums = grow.To(b.partialSums, piecesIn(b.n, b.fixed.sliceRows))
		b.fixed.begin(b.point)
		b.fixed.run((*fixedPushJob)(b), b.fixed.rowTicks()+float64(pushTicks))
	}
	total := addUp(b.partialSums)
	return total[0], total[1]
}

// The jobs of a ball's team.
type (
	restJob      ball
	floatPushJob ball
	fixedPushJob ball
	landJob      ball
)

// Do puts a block of rows at rest at the barycentre.
func (b *restJob) Do(_, block int) {
	top, end := b.passes.blocks.Rows(block)
	x := whole(rowsOf(b.x, top, end))
	first := x.Row(0)
	grow.Filled(first, b.n, 1/float32(b.n))
	clear(first[b.n:])
	for i := 1; i < x.Rows; i++ {
		copy(x.Row(i), first)
	}
	clear(rowsOf(b.velocity, top, end).Data)
}

func (b *floatPushJob) Do(_, block int) {
	top, end := b.passes.blocks.Rows(block)
	b.partialSums[block] = (*ball)(b).pushRows(top, end, b.quadratic.product.Data[top*b.x.Stride:])
}

// Do uses a band of the product while it is in the cache.
func (b *fixedPushJob) Do(member, band int) {
	top, end := b.fixed.rowsOfBand(band)
	product, height := b.fixed.finish(member, top, end), b.fixed.sliceRows
	for first := top; first < end; first += height {
		b.partialSums[first/height] = (*ball)(b).pushRows(first, min(first+height, end), product[(first-top)*b.x.Stride:])
	}
}

func (b *ball) pushRows(top, end int, product []float32) [3]float64 {
	first := top * b.x.Stride
	vg, xg := b.kernel.Push(&b.push, b.x.Data[first:], b.velocity.Data[first:], product, b.linear.Data[top*b.linear.Stride:],
		b.y[top:end], b.rowWeights[top:], b.offsets[top:])
	return [3]float64{vg, xg}
}

func (b *landJob) Do(_, block int) {
	top, end := b.passes.blocks.Rows(block)
	first := top * b.x.Stride
	sum, squares, speed := b.kernel.Land(b.velocity.Data[first:], b.x.Data[first:], b.duals.Y[top:end], b.duals.Z)
	b.partialSums[block] = [3]float64{sum, squares, speed}
}

// centre chooses the multipliers that remove a gradient's row and column means.
func (b *ball) centre(gradient kernels.Matrix[float32]) {
	z := b.push.Z[:b.n]
	for i := range b.n {
		b.y[i] = -float32(b.floats.Dot(gradient.Row(i), b.x.Row(i)))
		b.floats.Axpy(z, z, -1/float32(b.n), gradient.Row(i))
	}
	subtractMean(z)
}

func (b *ball) pull(guide []int, weight float64) {
	for i, k := range guide {
		if k >= 0 {
			b.velocity.Data[i*b.velocity.Stride+k] += float32(weight)
		}
	}
}

// leastNorm covers what rounding does to ||X - 1/n||, which comes from a difference.
const leastNorm = 0.015

// project moves X to the projection of the point in velocity, and sets the velocity. The projection's duals go into
// the multipliers, so that the next one starts from them whatever its step size.
func (b *ball) project(alpha float64) (converged bool) {
	for _, at := range b.barred {
		b.velocity.Data[at] = float32(math.Inf(-1))
	}
	duals := b.projector.Balance(b.velocity, detourTol, detourPasses)
	if !b.passed(2) || math.IsInf(duals.Error, 1) {
		return false
	}
	b.duals = duals
	b.partialSums = grow.To(b.partialSums, b.passes.blocks.Count)
	b.passes.team.Each((*landJob)(b), len(b.partialSums))
	total := addUp(b.partialSums)
	sum, squares, speed := total[0], total[1], total[2]
	n := float64(b.n)
	b.x, b.velocity = b.velocity, b.x
	b.speed, b.decided = speed, squares/n
	// No singular value of a non-negative matrix is above its largest row or column sum.
	b.point = point{x: b.x, norm: 1 + duals.Error, support: duals.Support}
	if spread := math.Sqrt(max(squares-2*sum/n+1, 0) + leastNorm*leastNorm*squares); spread < 1 {
		b.offset, b.norm = 1/n, spread
	}
	y, z := b.projector.Duals()
	step := float32(-1 / alpha)
	for i := range y {
		b.y[i] += step * y[i]
		b.push.Z[i] += step * z[i]
	}
	clear(y)
	clear(z)
	return duals.Converged
}
