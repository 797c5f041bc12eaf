package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// Duals is one level's kernels for the dual of the projection. Vectors and rows are whole multiples of [Floats.Pad](1).
type Duals[T Float] struct{ asm *asm.DualKernels[T] }

// NewDuals binds the kernels of a level, like [NewFloats].
func NewDuals[T Float](level Level) Duals[T] {
	set := familyAt(level, &asm.Duals, &portableDuals)
	if single, ok := any(&set.Float32).(*asm.DualKernels[T]); ok {
		return Duals[T]{single}
	}
	return Duals[T]{any(&set.Float64).(*asm.DualKernels[T])}
}

// mustBeWhole panics unless n is a multiple of the lanes.
func mustBeWhole(n, lanes int) {
	if n&(lanes-1) != 0 {
		panic("kernels: a length is not a whole number of vectors")
	}
}

// LooseSums is [Floats.ClampSums] for rows without gaps. It is quicker, but loses precision as y grows.
func (k Duals[T]) LooseSums(rowSums, colSums, c, y, z []T) {
	mustBeWhole(len(z), k.asm.Lanes)
	clear(colSums[:len(z)])
	for from, to := range rowGroups(len(y), len(z)) {
		k.asm.LooseSums(rowSums[from:to], colSums, c[from*len(z):to*len(z)], y[from:to], z, len(z))
	}
}

// Secant holds the products of a step s = scale*previous and of w = previous - residual, in the metric of the scales.
type Secant struct {
	SS, SW, WW float64
	// Size is the sum of the residual's squares, and Largest the largest of them.
	Size, Largest float64
}

// Secant subtracts wanted from the residual, and measures the step that led to it. Where the residual has changed sign and
// grown beyond tol, it first shrinks the scale by the factor 2*step*previous/w, kept within 0.3 to 1.
func (k Duals[T]) Secant(residual, previous, scale, wanted []T, step, tol T) Secant {
	n := len(residual)
	mustBeWhole(n, k.asm.Lanes)
	ss, sw, ww, size, negatedLargest := k.asm.Secant(residual, previous[:n], scale[:n], wanted[:n], step, tol)
	if math.IsNaN(float64(size)) {
		negatedLargest = size
	}
	return Secant{float64(ss), float64(sw), float64(ww), float64(size), -float64(negatedLargest)}
}

// Step adds step*scale*residual to the duals.
func (k Duals[T]) Step(duals, scale, residual []T, step T) {
	mustBeWhole(len(duals), k.asm.Lanes)
	k.asm.Step(duals, scale[:len(duals)], residual[:len(duals)], step)
}

// Rescale takes sums in scale, which a nudge has raised from 1 + residual. It counts (sum - 1 - residual)/nudge, at
// least 1, and returns the counts' mean, or least if that is more. Each scale becomes 1/(count + share*mean).
func (k Duals[T]) Rescale(scale, residual []T, nudge, least, share T) (mean T) {
	mustBeWhole(len(scale), k.asm.Lanes)
	return k.asm.Rescale(scale, residual[:len(scale)], 1/nudge, 1/T(max(len(scale), 1)), least, share)
}

var portableDuals = asm.DualSet{Float32: portableDualsOf[float32](), Float64: portableDualsOf[float64]()}

func portableDualsOf[T Float]() asm.DualKernels[T] {
	return asm.DualKernels[T]{Lanes: 1, LooseSums: clampSums[T], Secant: secant[T], Step: dualStep[T], Rescale: rescale[T]}
}

func secant[T Float](residual, previous, scale, wanted []T, step, tol T) (ss, sw, ww, size, negatedLargest T) {
	for v, before := range previous {
		r := residual[v] - wanted[v]
		change := before - r
		if (r+before)*before < 0 && r*r > tol*tol {
			scale[v] *= min(1, max(0.3, 2*step*before/change))
		}
		weight := scale[v]
		ss, sw, ww = ss+weight*before*before, sw+weight*before*change, ww+weight*change*change
		residual[v], size = r, size+r*r
		if -r*r < negatedLargest {
			negatedLargest = -r * r
		}
	}
	return ss, sw, ww, size, negatedLargest
}

func dualStep[T Float](duals, scale, residual []T, step T) {
	for v, r := range residual {
		duals[v] += step * scale[v] * r
	}
}

func rescale[T Float](scale, residual []T, perNudge, perEntry, least, share T) (mean T) {
	for v, r := range residual {
		scale[v] = (scale[v] - 1 - r) * perNudge
		if !(scale[v] > 1) {
			scale[v] = 1
		}
		mean += scale[v]
	}
	mean = max(mean*perEntry, least)
	for v, count := range scale {
		scale[v] = 1 / (count + share*mean)
	}
	return mean
}
