package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// In a product of int16, one factor's rows or columns are at most shortLength long and the other's longLength, so by
// Cauchy and Schwarz no sum passes int32. No entry passes shortLength. Both leave a margin for rounding.
const shortLength, longLength = 32000, 64000

// panelWidth is the most columns of a right factor that are stored together.
const panelWidth = 192

// rightFactor is an int16 matrix in panels.
type rightFactor struct {
	data        []int32
	pairs, cols int     // cols includes the padding
	unit        float64 // the value of 1
	length      float64 // of the longest column
}

func (r *rightFactor) resize(rows, cols int) {
	r.pairs, r.cols = (rows+1)/2, cols
	r.data = grow.To(r.data, r.pairs*cols)
}

// panel returns the panel that starts at a column.
func (r *rightFactor) panel(first int) kernels.Matrix[int32] {
	width := min(panelWidth, r.cols-first)
	return kernels.Matrix[int32]{Rows: r.pairs, Cols: width, Stride: width, Data: r.data[first*r.pairs:][:r.pairs*width]}
}

// setRows rounds scale*src into the rows from top on. Both top and the number of rows are even.
func (r *rightFactor) setRows(k kernels.Fixed, top int, src kernels.Matrix[float32], scale float64) {
	for first := 0; first < r.cols; first += panelWidth {
		dst := r.panel(first)
		dst.Data = dst.Data[top/2*dst.Stride:]
		k.Right(dst, kernels.Matrix[float32]{Rows: src.Rows, Cols: dst.Cols, Stride: src.Stride, Data: src.Data[first:]}, float32(scale))
	}
}

// load rounds a matrix so that its columns are at most longLength long, in the 1-norm or the 2-norm.
func (r *rightFactor) load(k kernels.Fixed, m kernels.Matrix[float32], norm int, scratch *[]float32) {
	r.resize(m.Rows, m.Stride)
	*scratch = grow.Zeroed(*scratch, 2*m.Stride)
	sums := (*scratch)[:m.Cols]
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			if norm == 1 {
				sums[j] += float32(math.Abs(float64(v)))
			} else {
				sums[j] += v * v
			}
		}
	}
	r.length = max(math.Pow(float64(k.Largest(*scratch)), 1/float64(norm)), tiny)
	r.unit = max(r.length/longLength, float64(k.Largest(m.Data[:m.Rows*m.Stride]))/shortLength)
	odd := m.Rows % 2
	m.Rows -= odd
	r.setRows(k, 0, m, 1/r.unit)
	if odd == 1 {
		copy(*scratch, m.Data[m.Rows*m.Stride:][:m.Stride])
		r.setRows(k, m.Rows, kernels.Matrix[float32]{Rows: 2, Stride: m.Stride, Data: *scratch}, 1/r.unit)
	}
}

// tiny is a length below which a factor is as good as zero. It keeps the units within float32.
const tiny = 1e-9

func lengthOf[T kernels.Float](k kernels.Floats[T], v []T) float64 { return math.Sqrt(k.Dot(v, v)) }

// fixedFactor is left*X*right, or left*X*right*wide, in int16.
type fixedFactor struct {
	left                kernels.Matrix[int32]
	leftUnit            float64
	leftSupport         float64 // the mean number of non-zero entries in a row
	sparseLeft, lowRank bool
	right, wide         rightFactor
}

func (f *fixedFactor) loadLeft(fixed kernels.Fixed, k kernels.Floats[float32], m kernels.Matrix[float32]) {
	longest, stride := tiny, kernels.LeftStride(m.Stride)
	for i := range m.Rows {
		longest = max(longest, lengthOf(k, whole(m).Row(i)))
	}
	f.leftUnit = max(longest/longLength, float64(fixed.Largest(m.Data))/shortLength)
	f.left = kernels.Matrix[int32]{Rows: m.Rows, Stride: stride, Data: grow.Zeroed(f.left.Data, m.Rows*stride)}
	fixed.Left(f.left, whole(m), float32(1/f.leftUnit), 0)
}

// leftTicks is the work of one row of the products that follow X*right.
func (f *fixedFactor) leftTicks() float64 {
	ticks := denseTicks(&f.right)
	if f.sparseLeft {
		ticks = sparseTicks(f.leftSupport, &f.right)
	}
	if f.lowRank {
		ticks += denseTicks(&f.wide)
	}
	return ticks
}

// denseTicks and sparseTicks are the work of one row of a product, where the left row has so many non-zero entries.
func denseTicks(r *rightFactor) float64 { return float64((r.pairs+6)*r.cols) / 60 }

func sparseTicks(support float64, r *rightFactor) float64 {
	panels := float64((r.cols + panelWidth - 1) / panelWidth)
	pairs := float64(r.pairs)
	used := support * (1 - support/(4*pairs)) // of the pairs
	return panels*(12+pairs/8) + used*max(2.2*panels, float64(r.cols)/36)
}

func sparsePays(support float64, r *rightFactor) bool { return sparseTicks(support, r) < denseTicks(r) }
