package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// accuracy says which factors of low rank will do for a matrix.
type accuracy int

const (
	// exactRank asks for the matrix itself.
	exactRank accuracy = iota
	// nearRank lets a large matrix lose its row and column means, and the share nearResidual of the rest.
	nearRank
)

// The residuals are shares of the sum of squares.
const (
	exactResidual = 1e-10 // what rounding to float32 leaves
	// With nearResidual, the gradient is about 1% out, which the swaps after a path make up for.
	// Distances between points in a plane are that near to a low rank.
	nearResidual = 1e-4
)

const (
	leastFactorised = 32 // rows; a smaller product is quick anyway
	// A matrix of more than largestUnsketched rows is sketched, with oversampling rows beyond the highest rank.
	largestUnsketched, oversampling = 600, 16
	mostRank, mostSketchedRank      = 96, 128
)

// factorise looks for o.dense = o.tall * o.wide with a rank of at most about n/4, where wide has orthonormal rows.
func (b *builder[T]) factorise(o *operand[T], wanted accuracy) bool {
	n := o.dense.Rows
	if n < leastFactorised {
		return false
	}
	if n > largestUnsketched {
		return b.factoriseSketch(o, wanted)
	}
	rest := whole(o.dense)
	b.scratch.Data = grow.To(b.scratch.Data, len(rest.Data))
	copy(b.scratch.Data, rest.Data)
	rest.Data = b.scratch.Data
	if b.findBasis(o, rest, min(n/4+4, mostRank)) > exactResidual {
		return false
	}
	rank := o.wide.Rows
	o.wide.Rows = max(rank, 1)
	o.tall = padded(b.kernel, n, o.wide.Rows, o.tall.Data)
	transpose(o.tall.Data, o.tall.Stride, b.vectors, n, rank, n)
	return true
}

// factoriseSketch is the randomised range finder of Halko, Martinsson and Tropp (2011). A few random combinations of a
// matrix's rows span nearly what its leading singular vectors do, so the matrix itself is read only twice.
func (b *builder[T]) factoriseSketch(o *operand[T], wanted accuracy) bool {
	k, n, source := b.kernel, o.dense.Rows, random.New(0, 6)
	const rows = mostSketchedRank + oversampling
	both := padded(k, 2*rows, n, b.sketch)
	b.sketch = both.Data
	weights, sketch := rowsOf(both, 0, rows), rowsOf(both, rows, 2*rows)
	scramble(weights, &source)
	allowed := exactResidual
	if wanted == nearRank {
		allowed = nearResidual
		centreRows(weights)
	}
	if !b.multiply(sketch, weights, o.dense) {
		return false
	}
	if wanted == nearRank {
		centreRows(sketch)
	}
	residual := b.findBasis(o, whole(sketch), mostSketchedRank)
	if residual > allowed {
		return false
	}
	b.reorthogonalise(whole(o.wide))
	o.wide.Rows = max(o.wide.Rows, 1)
	columns := padded(k, n, o.wide.Rows, b.sketch)
	transpose(columns.Data, columns.Stride, o.wide.Data, o.wide.Stride, o.wide.Rows, n)
	o.tall = padded(k, n, o.wide.Rows, o.tall.Data)
	return b.multiply(o.tall, o.dense, columns)
}

// multiply sets c = x*y, and reports false if time ran out.
func (b *builder[T]) multiply(c, x, y kernels.Matrix[T]) bool {
	b.multiplier.multiply(c, x, y)
	return !b.meter.Stopped()
}

// findBasis is Gram-Schmidt with pivoting: it takes the longest row of rest into o.wide, and removes that direction from all
// rows, up to most times. It leaves the weight of direction c in row i at vectors[c*rest.Rows + i].
//
// It returns the mean square of the rows that were not taken, over that of all at first, or +Inf if it gave up.
func (b *builder[T]) findBasis(o *operand[T], rest kernels.Matrix[T], most int) (residual float64) {
	k, rows := b.kernel, rest.Rows
	o.wide = padded(k, most, o.dense.Cols, o.wide.Data)
	b.vectors, b.lengths = grow.To(b.vectors, most*rows), grow.To(b.lengths, rows)
	total := 0.0
	for i := range rows {
		b.lengths[i] = k.Dot(rest.Row(i), rest.Row(i))
		total += b.lengths[i]
	}
	before := math.Inf(1)
	for rank := 0; b.meter.Spend(len(rest.Data) / 2); rank++ {
		longest, left := 0, 0.0
		for i, length := range b.lengths {
			left += length
			if length > b.lengths[longest] {
				longest = i
			}
		}
		residual = left / max(total, math.SmallestNonzeroFloat64) * float64(rows) / float64(rows-rank)
		if residual <= exactResidual || rank == most {
			o.wide.Rows = rank
			return residual
		}
		// Each step on a matrix of low rank removes a fair share of what is left.
		if left > before*(1-0.5/float64(most)) {
			break
		}
		before = left
		basis := whole(o.wide).Row(rank)
		k.Axpy(basis, basis, T(1/math.Sqrt(b.lengths[longest])), rest.Row(longest))
		for i := range rows {
			row := rest.Row(i)
			weight := T(k.Dot(row, basis))
			k.Axpy(row, row, -weight, basis)
			b.vectors[rank*rows+i], b.lengths[i] = weight, k.Dot(row, row)
		}
	}
	return math.Inf(1)
}

// reorthogonalise repeats Gram-Schmidt, whose first pass loses orthogonality in proportion to the condition number.
func (b *builder[T]) reorthogonalise(basis kernels.Matrix[T]) {
	k := b.kernel
	for i := range basis.Rows {
		row := basis.Row(i)
		for j := range i {
			k.Axpy(row, row, T(-k.Dot(row, basis.Row(j))), basis.Row(j))
		}
		k.Axpy(row, row, T(1/lengthOf(k, row)-1), row)
	}
}
