package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/dense"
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
	reader  *dense.Reader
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

// side is a view of A or B, times factor over divisor.
type side struct {
	dense.View
	factor, divisor float64
}

// blend copies a side into dst, which is zero, and returns the number of its non-zero entries.
func (b *builder[T]) blend(dst kernels.Matrix[T], s side) (nonzeros int) {
	b.reader.Open(s.View)
	for i := 0; i < dst.Rows && b.meter.Spend(2*dst.Cols); i++ {
		row := dst.Row(i)
		for j, v := range b.reader.Row(i) {
			if v != 0 { // untouched pages cost no memory
				row[j] = T(v / s.divisor * s.factor)
				nonzeros++
			}
		}
	}
	return nonzeros
}

// Sparse products beat the dense kernel below these densities. On the right they need transposes.
const leftDensity, rightDensity = 0.3, 0.05

// build prepares a side. It counts as mostly zero up to the given density.
func (b *builder[T]) build(o *operand[T], s side, density float64) {
	n := s.Matrix.Rows
	o.dense = padded(b.kernel, n, n, o.dense.Data)
	nonzeros := b.blend(o.dense, s)
	switch o.shape = full; {
	case b.meter.Stopped():
		return
	case float64(nonzeros) > rightDensity*float64(n*n) && b.factorise(o):
		o.shape = lowRank
	case float64(nonzeros) <= density*float64(n*n):
		o.shape = mostlyZero
		sparse.Gather(&o.rows, b.kernel, o.dense, nonzeros)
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
	b.scratch, b.lengths = kernels.Matrix[T]{Rows: n, Cols: n, Stride: o.dense.Stride, Data: grow.To(b.scratch.Data, len(o.dense.Data))}, grow.To(b.lengths, n)
	rest, total := whole(b.scratch), k.Dot(o.dense.Data, o.dense.Data)
	copy(rest.Data, o.dense.Data)
	o.wide, b.vectors = padded(k, most, n, o.wide.Data), grow.To(b.vectors, most*n)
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
			b.truncate(o, rank)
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
			b.vectors[rank*n+i], b.lengths[i] = weight, k.Dot(row, row)
		}
	}
	return false
}

// truncate narrows wide to the rank, and makes tall from the weights that factorise left in vectors.
func (b *builder[T]) truncate(o *operand[T], rank int) {
	n := o.dense.Rows
	o.tall, o.wide.Rows = padded(b.kernel, n, max(rank, 1), o.tall.Data), max(rank, 1)
	for at, weight := range b.vectors[:rank*n] {
		o.tall.Row(at % n)[at/n] = weight
	}
}

// eigenvalues treats the operand as symmetric. For another, the result still gives the size of its spectrum.
func (b *builder[T]) eigenvalues(o *operand[T], centred bool) interval {
	n, source := o.dense.Rows, random.New(0, 0)
	stride := o.dense.Stride
	b.vectors = grow.Zeroed(b.vectors, 3*stride)
	start := b.vectors[:n]
	scramble(kernels.Matrix[T]{Rows: 1, Cols: n, Data: start}, &source)
	if centred {
		subtractMean(start)
	}
	return lanczos(b.kernel, b.vectors[:stride], b.vectors[stride:2*stride], b.vectors[2*stride:], func(dst, v []T) bool {
		for i := range n {
			if o.shape != mostlyZero {
				dst[i] = T(b.kernel.Dot(whole(o.dense).Row(i), v))
				continue
			}
			dst[i] = 0
			columns, values := o.rows.Row(i)
			for e, j := range columns {
				dst[i] += values[e] * v[j]
			}
		}
		if centred {
			subtractMean(dst[:n])
		}
		return b.meter.Spend(n * n / 4)
	})
}

func subtractMean[T kernels.Float](v []T) {
	var sum float64
	for _, x := range v {
		sum += float64(x)
	}
	mean := T(sum / float64(len(v)))
	for i := range v {
		v[i] -= mean
	}
}
