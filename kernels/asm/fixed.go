package asm

// FixedPoint is the kernels of matrix products in int16.
var FixedPoint Levels[FixedSet]

// FixedSet has ProductsVNNI for AVX-512 alone.
type FixedSet struct {
	Conversions            Conversions
	Products, ProductsVNNI FixedProducts
}

// Conversions rounds float32 to integers, in whole multiples of Lanes. Package kernels gives the formulas.
type Conversions struct {
	Lanes int

	Quantise   func(dst []int32, src []float32, rows, cols, dstStride, srcStride int, scale, offset float32)
	Interleave func(dst []int32, src []float32, rows, cols, dstStride, srcStride int, scale float32)
	Largest    func(x []float32) float32
	Round      func(dst []int32, src []float32, scale, offset, most float32)
}

// FixedProducts multiplies pairs of int16. Strip takes at most TileVectors vectors.
// SparseRows reads a in groups of four vectors, which must be zero beyond the depth.
type FixedProducts struct {
	Lanes, TileVectors int

	Strip, SparseRows func(c []float32, a, b []int32, rows, depth, vectors, strideC, strideA, strideB, accumulate int, scale float32)
}
