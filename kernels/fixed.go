package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// Fixed is one level's kernels for products of int16, which are up to twice as fast as those of float32. A lane of int32
// holds two entries that are neighbours along the sum: within a row of the left factor, and within a column of the right.
// Entries must fit int16 and sums int32. Widths are whole multiples of [Floats.Pad](1).
type Fixed struct {
	conversions *asm.Conversions
	products    *asm.FixedProducts
}

// NewFixed binds the kernels of a level, like [NewFloats].
func NewFixed(level Level) Fixed {
	set := familyAt(level, &asm.FixedPoint, &portableFixed)
	if level.usesVNNI() {
		return Fixed{&set.Conversions, &set.ProductsVNNI}
	}
	return Fixed{&set.Conversions, &set.Products}
}

// LeftStride returns a stride for a left factor of this width. The lanes beyond the width must be zero.
func LeftStride(cols int) int { return ((cols+1)/2 + wordLanes - 1) &^ (wordLanes - 1) }

// Left rounds scale*src + offset into a left factor.
func (k Fixed) Left(dst Matrix[int32], src Matrix[float32], scale, offset float32) {
	mustBeWhole(src.Cols, k.conversions.Lanes)
	if src.Cols == 0 {
		return
	}
	for from, to := range rowGroups(src.Rows, src.Cols) {
		k.conversions.Quantise(block(dst.Data, from, to, (src.Cols+1)/2, dst.Stride), block(src.Data, from, to, src.Cols, src.Stride),
			to-from, src.Cols, dst.Stride, src.Stride, scale, offset)
	}
}

// Right rounds scale*src, which has an even number of rows, into a right factor.
func (k Fixed) Right(dst Matrix[int32], src Matrix[float32], scale float32) {
	mustBeWhole(src.Cols, k.conversions.Lanes)
	if src.Cols == 0 {
		return
	}
	mustBeWhole(src.Rows, 2)
	for from, to := range rowGroups(src.Rows/2, src.Cols) {
		k.conversions.Interleave(block(dst.Data, from, to, src.Cols, dst.Stride), block(src.Data, 2*from, 2*to, src.Cols, src.Stride),
			to-from, src.Cols, dst.Stride, src.Stride, scale)
	}
}

// Largest returns the largest magnitude in x.
func (k Fixed) Largest(x []float32) (largest float32) {
	mustBeWhole(len(x), k.conversions.Lanes)
	for from := 0; from < len(x); from += chunk {
		yield()
		largest = max(largest, k.conversions.Largest(x[from:min(from+chunk, len(x))]))
	}
	return largest
}

// Round sets dst = min(scale*src + offset, most), rounded.
func (k Fixed) Round(dst []int32, src []float32, scale, offset, most float32) {
	mustBeWhole(len(dst), k.conversions.Lanes)
	k.conversions.Round(dst, src[:len(dst)], scale, offset, most)
}

// Product says how to multiply.
type Product struct {
	Scale float32
	// Add adds the product to the result. Sparse passes over the left factor's zeros, and needs its stride to be a [LeftStride].
	Add, Sparse bool
}

// Multiply sets c = scale * a * b, where c's rows and b's columns give the size, and b's rows the depth.
func (k Fixed) Multiply(c Matrix[float32], a, b Matrix[int32], how Product) {
	lanes, accumulate := k.products.Lanes, 0
	mustBeWhole(b.Cols, lanes)
	if c.Rows == 0 || b.Cols == 0 {
		return
	}
	if how.Add {
		accumulate = 1
	}
	run, tile, depth := k.products.Strip, k.products.TileVectors*lanes, b.Rows
	if how.Sparse {
		run, tile, depth = k.products.SparseRows, b.Cols, LeftStride(2*b.Rows)
	}
	block(c.Data, 0, c.Rows, b.Cols, c.Stride)
	block(a.Data, 0, c.Rows, depth, a.Stride)
	block(b.Data, 0, b.Rows, b.Cols, b.Stride)
	for j := 0; j < b.Cols; j += tile {
		yield()
		run(c.Data[j:], a.Data, b.Data[j:], c.Rows, b.Rows, min(tile, b.Cols-j)/lanes, c.Stride, a.Stride, b.Stride, accumulate, how.Scale)
	}
}

var portableFixed = asm.FixedSet{
	Conversions: asm.Conversions{Lanes: 1, Quantise: quantise, Interleave: interleave, Largest: largest, Round: roundAll},
	Products:    asm.FixedProducts{Lanes: 1, TileVectors: portableTile, Strip: fixedStrip, SparseRows: fixedStrip},
}

const portableTile = 64

func rounded(v float32) int32 { return int32(math.RoundToEven(float64(v))) }

func quantise(dst []int32, src []float32, rows, cols, dstStride, srcStride int, scale, offset float32) {
	for i := range rows {
		out := dst[i*dstStride:]
		for j, v := range src[i*srcStride:][:cols] {
			if entry := rounded(scale*v + offset); j%2 == 0 {
				out[j/2] = entry & 0xffff
			} else {
				out[j/2] |= entry << 16
			}
		}
	}
}

func interleave(dst []int32, src []float32, rows, cols, dstStride, srcStride int, scale float32) {
	for i := range rows {
		out, second := dst[i*dstStride:][:cols], src[(2*i+1)*srcStride:][:cols]
		for j, v := range src[2*i*srcStride:][:cols] {
			out[j] = rounded(scale*v)&0xffff | rounded(scale*second[j])<<16
		}
	}
}

func largest(x []float32) (most float32) {
	for _, v := range x {
		most = max(most, v, -v)
	}
	return most
}

func roundAll(dst []int32, src []float32, scale, offset, most float32) {
	for j, v := range src {
		dst[j] = rounded(min(scale*v+offset, most))
	}
}

func fixedStrip(c []float32, a, b []int32, rows, depth, cols, strideC, strideA, strideB, accumulate int, scale float32) {
	for left := 0; left < cols; left += portableTile {
		for i := range rows {
			var tile [portableTile]int32
			sums := tile[:min(portableTile, cols-left)]
			for k, weight := range a[i*strideA:][:depth] {
				if weight != 0 {
					for j, v := range b[k*strideB+left:][:len(sums)] {
						sums[j] += pairProduct(weight, v)
					}
				}
			}
			out := c[i*strideC+left:][:len(sums)]
			if accumulate == 0 {
				clear(out)
			}
			for j, sum := range sums {
				out[j] += scale * float32(sum)
			}
		}
	}
}
