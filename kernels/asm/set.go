// Package asm holds the assembly behind package kernels, which is the way to call it: nothing here checks
// its arguments or the CPU. The files are generated from one description of each kernel, in gen.
package asm

//go:generate go run -C gen .

// Levels holds a family of kernels for each instruction set. Those of other architectures are zero, and so are
// all in a purego build.
type Levels[Family any] struct{ NEON, AVX2, AVX512 Family }

// Set is the kernels of one instruction set.
type Set struct {
	Float32 Floats[float32]
	Float64 Floats[float64]
	// SwapInt16 multiplies pairs of int16, packed in int32, and sums in int32.
	SwapInt16   Swaps[int32]
	SwapInt32   Swaps[int32]
	SwapFloat64 Swaps[float64]
}

// Floats is the kernels of the continuation and the projection. Vectors and rows are whole multiples of
// Lanes long. The functions of the same names in package kernels give the formulas.
type Floats[T any] struct {
	Lanes int
	// TileVectors is the most vectors that MultiplyStrip takes.
	TileVectors int

	Axpy          func(dst, x, y []T, a T)
	Dot           func(x, y []T) T
	Direction     func(d, x, g, h []T) (dd, dg, dh T)
	GradientStep  func(c, g, x, f, h, y, z []T, weight, step T)
	Penalty       func(h, x []T, quarters int, epsilon T) T
	ClampSums     func(rowSums, colSums, c, y, z []T, stride int)
	Clamp         func(dst, c, y, z []T, stride int)
	Nonzeros      func(mask []uint64, x []T)
	Combine       func(dst, m, weights []T, rows []int32, stride int)
	MultiplyStrip func(c, a, b []T, rows, depth, vectors, strideC, strideA, strideB, accumulate int)
}

// Swaps is the kernels of swap search.
type Swaps[T any] struct {
	Lanes int

	SwapPanel  func(d, x, y, least, fence []T) T
	Line       func(dst, u, y, out, in []T, offset T)
	Combine    func(dst, m, weights []T, rows []int32, stride int)
	Add        func(dst, x, y []T)
	FirstBelow func(d, limits []T, offset T) int
}
