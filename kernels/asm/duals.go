package asm

// Duals is the kernels of the projection's dual method.
var Duals Levels[DualSet]

// DualSet has them for each precision.
type DualSet struct {
	Float32 DualKernels[float32]
	Float64 DualKernels[float64]
}

// DualKernels takes whole multiples of Lanes. Package kernels gives the formulas.
type DualKernels[T any] struct {
	Lanes int

	LooseSums func(rowSums, colSums, c, y, z []T, stride int)
	Secant    func(residual, previous, scale, wanted []T, step, tol T) (ss, sw, ww, size, negatedLargest T)
	Step      func(duals, scale, residual []T, step T)
	Rescale   func(scale, residual []T, perNudge, perEntry, least, share T) T
}
