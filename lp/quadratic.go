package lp

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// quadratic is a QAP as a function. One product with the Hessian serves a whole line search and the next gradient.
type quadratic[T kernels.Float] struct {
	*hessian[T]
	*passes[T]
	meter *clock.Meter

	product   kernels.Matrix[T] // the Hessian times the direction
	curvature float64           // the direction times that

	dense   multiplier[T]
	sparse  sparseMultiplier[T]
	term    kernels.Matrix[T]
	between *kernels.Matrix[T]
	narrow  [2][]T
}

// bind takes a matrix that is free during a product.
func (q *quadratic[T]) bind(h *hessian[T], p *passes[T], meter *clock.Meter, between *kernels.Matrix[T]) {
	n := between.Rows
	q.hessian, q.passes, q.meter = h, p, meter
	q.product, q.between = padded(p.kernel, n, n, q.product.Data), between
	if len(h.factors) > 1 {
		q.term = padded(p.kernel, n, n, q.term.Data)
	}
	q.dense.bind(p.kernel, p.team, meter)
	q.sparse.bind(p, meter)
}

func (q *quadratic[T]) evaluate(gradient, x kernels.Matrix[T]) float64 {
	q.curve(gradient, x)
	value := q.dot(gradient, x) / 2
	if q.linear.Rows > 0 {
		value += q.dot(q.linear, x)
		q.axpy(gradient, gradient, 1, q.linear)
	}
	return value
}

func (q *quadratic[T]) aim(d kernels.Matrix[T]) {
	q.curve(q.product, d)
	q.curvature = q.dot(q.product, d)
}

func (q *quadratic[T]) remainder(t float64, _ kernels.Matrix[T]) float64 {
	return t * t * q.curvature / 2
}

func (q *quadratic[T]) advance(gradient kernels.Matrix[T], t float64, _ kernels.Matrix[T]) float64 {
	q.axpy(gradient, gradient, t, q.product)
	return t * q.curvature
}

// curve sets dst to the sum of left*v*right. It overwrites q.between.
func (q *quadratic[T]) curve(dst, v kernels.Matrix[T]) {
	q.sparse.gather(v)
	if len(q.factors) == 0 {
		clear(dst.Data)
	}
	for i := range q.factors {
		if i == 0 {
			q.apply(dst, &q.factors[i], v)
			continue
		}
		q.apply(q.term, &q.factors[i], v)
		q.axpy(dst, dst, 1, q.term)
	}
}

// apply sets dst = left*v*right, in the order that keeps the intermediate results smallest.
func (q *quadratic[T]) apply(dst kernels.Matrix[T], f *factor[T], v kernels.Matrix[T]) {
	n, left, right := v.Rows, &f.left, &f.right
	switch {
	case right.shape == lowRank:
		first, second := q.scratch(0, n, right.tall.Cols), q.scratch(1, n, right.tall.Cols)
		q.timesDense(first, v, right.tall)
		q.leftTimes(second, left, first)
		q.dense.multiply(dst, second, right.wide)
	case left.shape == lowRank:
		first, second := q.scratch(0, left.wide.Rows, n), q.scratch(1, left.wide.Rows, n)
		q.dense.multiply(first, left.wide, v)
		q.dense.multiply(second, first, right.dense)
		q.dense.multiply(dst, left.tall, second)
	case right.shape == mostlyZero:
		q.sparse.timesOperand(*q.between, right)
		q.leftTimes(dst, left, *q.between)
	default:
		q.timesDense(*q.between, v, right.dense)
		q.leftTimes(dst, left, *q.between)
	}
}

func (q *quadratic[T]) scratch(which, rows, cols int) kernels.Matrix[T] {
	stride := q.kernel.Pad(cols)
	q.narrow[which] = grow.To(q.narrow[which], rows*stride)
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: stride, Data: q.narrow[which]}
}

// combinePays reports whether a left factor with so many non-zero entries is quicker as a list. With a narrow right
// factor, it must be sparser still.
func combinePays[T kernels.Float](nonzeros int, right kernels.Matrix[T]) bool {
	return right.Stride >= 48 || 10*nonzeros < right.Rows*right.Rows
}

func (q *quadratic[T]) leftTimes(dst kernels.Matrix[T], left *operand[T], m kernels.Matrix[T]) {
	if left.shape == mostlyZero && combinePays(left.rows.Len(), m) {
		q.sparse.operandTimesDense(dst, &left.rows, m)
	} else {
		q.dense.multiply(dst, left.dense, m)
	}
}

func (q *quadratic[T]) timesDense(dst, v, right kernels.Matrix[T]) {
	if q.sparse.listed && combinePays(q.sparse.nonzeros, right) {
		q.sparse.timesDense(dst, right)
	} else {
		q.dense.multiply(dst, v, right)
	}
}
