package lp

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// shape is the structure that a product can exploit.
type shape uint8

const (
	full shape = iota
	mostlyZero
	lowRank
)

// operand is one side of a product L*X*R, kept in the form that multiplies fastest.
type operand[T kernels.Float] struct {
	shape shape
	dense kernels.Matrix[T]
	// rows and columns hold a mostly zero matrix and its transpose.
	rows, columns sparse.Matrix[T]
	// A low-rank matrix is tall * wide. Distances on a grid are, and so is a matrix with few distinct rows.
	tall, wide kernels.Matrix[T]
	// spectrum is that of a symmetric matrix, and centred that on the vectors that sum to zero.
	spectrum, centred interval
}

// builder holds what preparing operands needs.
type builder[T kernels.Float] struct {
	kernel  kernels.Floats[T]
	meter   *clock.Meter
	scratch kernels.Matrix[T]
	vectors []T
	lengths []float64
}

func padded[T kernels.Float](k kernels.Floats[T], rows, cols int, memory []T) kernels.Matrix[T] {
	stride := k.Pad(cols)
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: stride, Data: grow.Zeroed(memory, rows*stride)}
}

// whole returns m with its padding counted as columns.
func whole[T kernels.Float](m kernels.Matrix[T]) kernels.Matrix[T] {
	m.Cols = m.Stride
	return m
}

// blend sets dst = (straight*src + crossed*src') / divisor, and returns a bound on its non-zero entries.
func (b *builder[T]) blend(dst *kernels.Matrix[T], src blas64.General, straight, crossed, divisor float64) (nonzeros int) {
	const tile = 64 // columns at a time, so that transposed writes stay in cache
	n := src.Rows
	*dst = padded(b.kernel, n, n, dst.Data)
	for left := 0; left < n && b.meter.Spend(3*tile*n); left += tile {
		for i := range n {
			for offset, v := range src.Data[i*src.Stride:][left:min(left+tile, n)] {
				if v == 0 {
					continue
				}
				if v /= divisor; straight != 0 {
					dst.Data[i*dst.Stride+left+offset] += T(straight * v)
					nonzeros++
				}
				if crossed != 0 {
					dst.Data[(left+offset)*dst.Stride+i] += T(crossed * v)
					nonzeros++
				}
			}
		}
	}
	return nonzeros
}

// build prepares (straight*src + crossed*src') / divisor. The matrix counts as mostly zero up to the given density.
func (b *builder[T]) build(o *operand[T], src blas64.General, straight, crossed, divisor, density float64) {
	n := src.Rows
	most := int(density * float64(n*n))
	nonzeros := b.blend(&o.dense, src, straight, crossed, divisor)
	switch o.shape = full; {
	case b.meter.Stopped():
		return
	case float64(nonzeros) > 0.05*float64(n*n) && b.factorise(o):
		o.shape = lowRank
	case sparse.Gather(&o.rows, b.kernel, o.dense, most) <= most:
		o.shape = mostlyZero
		o.columns.Transpose(&o.rows)
	}
	o.spectrum, o.centred = b.eigenvalues(o, false), b.eigenvalues(o, true)
}

// factorise looks for a rank of at most about n/4, by Gram-Schmidt on the rows, longest first.
func (b *builder[T]) factorise(o *operand[T]) bool {
	k, n := b.kernel, o.dense.Rows
	most := min(n/4+4, 96)
	if n < 32 {
		return false
	}
	b.scratch, b.lengths = padded(k, n, n, b.scratch.Data), grow.To(b.lengths, n)
	rest, total := whole(b.scratch), k.Dot(o.dense.Data, o.dense.Data)
	copy(rest.Data, o.dense.Data)
	o.tall, o.wide = padded(k, n, most, o.tall.Data), padded(k, most, n, o.wide.Data)
	for i := range n {
		b.lengths[i] = k.Dot(rest.Row(i), rest.Row(i))
	}
	before := math.Inf(1)
	for rank := 0; b.meter.Spend(n * n / 2); rank++ {
		longest, left := 0, 0.0
		for i, length := range b.lengths {
			if left += length; length > b.lengths[longest] {
				longest = i
			}
		}
		if left <= 1e-10*total {
			b.truncate(o, max(rank, 1))
			return true
		}
		// Each step on a matrix of low rank removes a fair share of what is left.
		if rank == most || left > before*(1-0.5/float64(most)) {
			break
		}
		before = left
		basis := whole(o.wide).Row(rank)
		k.Axpy(basis, basis, T(1/math.Sqrt(b.lengths[longest])), rest.Row(longest))
		for i := range n {
			row := rest.Row(i)
			weight := T(k.Dot(row, basis))
			k.Axpy(row, row, -weight, basis)
			o.tall.Row(i)[rank], b.lengths[i] = weight, k.Dot(row, row)
		}
	}
	return false
}

// truncate narrows the factors to their rank.
func (b *builder[T]) truncate(o *operand[T], rank int) {
	stride := b.kernel.Pad(rank)
	for i := range o.tall.Rows {
		copy(o.tall.Data[i*stride:][:stride], o.tall.Data[i*o.tall.Stride:])
	}
	o.tall.Cols, o.tall.Stride, o.wide.Rows = rank, stride, rank
}

// eigenvalues treats the operand as symmetric. For another, the result still gives the size of its spectrum.
func (b *builder[T]) eigenvalues(o *operand[T], centred bool) interval {
	n, source := o.dense.Rows, random.New(0, 0)
	b.vectors = grow.To(b.vectors, 3*n)
	start := b.vectors[:n]
	scramble(kernels.Matrix[T]{Rows: 1, Cols: n, Data: start}, &source)
	if centred {
		subtractMean(start)
	}
	return lanczos(b.kernel, start, b.vectors[n:2*n], b.vectors[2*n:], func(dst, v []T) bool {
		for i := range dst {
			if o.shape != mostlyZero {
				dst[i] = T(b.kernel.Dot(o.dense.Row(i), v))
				continue
			}
			dst[i] = 0
			columns, values := o.rows.Row(i)
			for e, j := range columns {
				dst[i] += values[e] * v[j]
			}
		}
		if centred {
			subtractMean(dst)
		}
		return b.meter.Spend(n * n / 4)
	})
}

func subtractMean[T kernels.Float](v []T) {
	var sum float64
	for _, x := range v {
		sum += float64(x)
	}
	for i := range v {
		v[i] -= T(sum / float64(len(v)))
	}
}
