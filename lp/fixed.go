package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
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
	if r.setRows(k, 0, m, 1/r.unit); odd == 1 {
		copy(*scratch, m.Data[m.Rows*m.Stride:][:m.Stride])
		r.setRows(k, m.Rows, kernels.Matrix[float32]{Rows: 2, Stride: m.Stride, Data: *scratch}, 1/r.unit)
	}
}

// tiny is a length below which a factor is as good as zero. It keeps the units within float32.
const tiny = 1e-9

func lengthOf(k kernels.Floats[float32], v []float32) float64 { return math.Sqrt(k.Dot(v, v)) }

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

// denseTicks and sparseTicks are the work of one row of a product, where the left row has so many non-zero entries.
func denseTicks(r *rightFactor) float64 { return float64((r.pairs+6)*r.cols) / 60 }

func sparseTicks(support float64, r *rightFactor) float64 {
	panels := float64((r.cols + panelWidth - 1) / panelWidth)
	pairs := float64(r.pairs)
	used := support * (1 - support/(4*pairs)) // of the pairs
	return panels*(12+pairs/8) + used*max(2.2*panels, float64(r.cols)/36)
}

func sparsePays(support float64, r *rightFactor) bool { return sparseTicks(support, r) < denseTicks(r) }

// point describes X for a product.
type point struct {
	x kernels.Matrix[float32]
	// X - offset has no singular value above norm. A row has about support positive entries.
	offset, norm, support float64
}

// fixedProduct computes the quadratic part of the gradient, a band of rows at a time.
type fixedProduct struct {
	kernel  kernels.Fixed
	meter   *clock.Meter
	factors []fixedFactor
	band    int

	halves             []rightFactor // X*right, by factor
	rounded, thinLeft  kernels.Matrix[int32]
	results, thinFloat []float32
}

func (q *fixedProduct) bind(factors []fixedFactor, level kernels.Level, meter *clock.Meter, x kernels.Matrix[float32]) {
	q.kernel, q.meter, q.factors, q.halves = kernels.NewFixed(level), meter, factors, q.halves[:0]
	// A small band stays in the first-level cache. A large one reads a right factor from memory less often.
	q.band = min(max(x.Rows/240*12, 36), 96)
	thin := 0
	for i := range factors {
		q.halves = grow.ByOne(q.halves)
		if q.halves[i].resize(x.Rows, factors[i].right.cols); factors[i].lowRank {
			thin = max(thin, factors[i].right.cols)
		}
	}
	q.rounded.Stride, q.thinLeft.Stride = kernels.LeftStride(x.Stride), (thin+1)/2
	q.rounded.Data, q.thinLeft.Data = grow.Zeroed(q.rounded.Data, q.band*q.rounded.Stride), grow.To(q.thinLeft.Data, q.band*q.thinLeft.Stride)
	q.results, q.thinFloat = grow.Zeroed(q.results, q.band*x.Stride), grow.To(q.thinFloat, q.band*thin)
}

// multiply sets dst = scale*a*b, or adds that. It skips a's zeros if support, the mean of the others in a row, is positive.
func (q *fixedProduct) multiply(dst []float32, rows int, a kernels.Matrix[int32], b *rightFactor, scale, support float64, add bool) {
	how, ticks := kernels.Product{Scale: float32(scale * b.unit), Add: add, Sparse: support > 0}, denseTicks(b)
	if how.Sparse {
		ticks = sparseTicks(support, b)
	}
	for first := 0; first < b.cols; first += panelWidth {
		q.kernel.Multiply(kernels.Matrix[float32]{Rows: rows, Stride: b.cols, Data: dst[first:]}, a, b.panel(first), how)
	}
	q.meter.Spend(30 + int(ticks*float64(rows)))
}

// begin computes X*right for each factor.
func (q *fixedProduct) begin(at point) {
	n, unit := at.x.Rows, at.norm/shortLength
	for top := 0; top < n && q.meter.Spend(q.band*at.x.Stride/12); top += q.band {
		rows := min(q.band, n-top)
		band := kernels.Matrix[float32]{Rows: rows, Cols: at.x.Stride, Stride: at.x.Stride, Data: at.x.Data[top*at.x.Stride:]}
		q.kernel.Left(q.rounded, band, float32(1/unit), float32(-at.offset/unit))
		for i := range q.factors {
			right, half, support := &q.factors[i].right, &q.halves[i], 0.0
			if at.offset == 0 && sparsePays(at.support, right) {
				support = at.support
			}
			half.unit = unit * right.length
			q.multiply(q.results, rows, q.rounded, right, unit/half.unit, support, false)
			half.setRows(q.kernel, top, kernels.Matrix[float32]{Rows: rows + rows%2, Stride: right.cols, Data: q.results}, 1)
		}
	}
}

// rows returns so many rows of the product, from top on.
func (q *fixedProduct) rows(top, rows int) []float32 {
	if len(q.factors) == 0 {
		clear(q.results)
	}
	for i := range q.factors {
		f, half, support := &q.factors[i], &q.halves[i], 0.0
		left := kernels.Matrix[int32]{Stride: f.left.Stride, Data: f.left.Data[top*f.left.Stride:]}
		if f.sparseLeft {
			support = f.leftSupport
		}
		if !f.lowRank {
			q.multiply(q.results, rows, left, half, f.leftUnit, support, i > 0)
			continue
		}
		thin := kernels.Matrix[float32]{Rows: rows, Cols: half.cols, Stride: half.cols, Data: q.thinFloat[:rows*half.cols]}
		q.multiply(thin.Data, rows, left, half, f.leftUnit, support, false)
		unit := max(float64(q.kernel.Largest(thin.Data)), tiny*tiny) / shortLength
		q.kernel.Left(q.thinLeft, thin, float32(1/unit), 0)
		q.multiply(q.results, rows, q.thinLeft, &f.wide, unit, 0, i > 0)
	}
	return q.results
}
