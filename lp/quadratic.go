package lp

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// quadratic is a QAP as a function. One product with the Hessian serves a whole line search and the next gradient.
type quadratic[T kernels.Float] struct {
	*hessian[T]
	kernel kernels.Floats[T]
	meter  *clock.Meter

	product   kernels.Matrix[T] // the Hessian times the direction
	curvature float64           // the direction times that

	multiplier kernels.Multiplier[T]
	entries    sparse.Matrix[T] // of the matrix being multiplied
	isSparse   bool
	term       kernels.Matrix[T]
	between    *kernels.Matrix[T]
	narrow     [2][]T
}

// bind takes a matrix that is free during a product.
func (q *quadratic[T]) bind(h *hessian[T], k kernels.Floats[T], meter *clock.Meter, between *kernels.Matrix[T]) {
	n := between.Rows
	q.hessian, q.kernel, q.meter = h, k, meter
	q.product, q.between = padded(k, n, n, q.product.Data), between
	if len(h.factors) > 1 {
		q.term = padded(k, n, n, q.term.Data)
	}
	if q.multiplier.Abandon == nil {
		q.multiplier.Abandon = func() bool { q.meter.Poll(); return q.meter.Stopped() }
	}
}

func (q *quadratic[T]) evaluate(gradient, x kernels.Matrix[T]) float64 {
	q.curve(gradient, x)
	value := q.kernel.Dot(gradient.Data, x.Data) / 2
	if q.linear.Rows > 0 {
		value += q.kernel.Dot(q.linear.Data, x.Data)
		q.kernel.Axpy(gradient.Data, gradient.Data, 1, q.linear.Data)
	}
	return value
}

func (q *quadratic[T]) aim(d kernels.Matrix[T]) {
	q.curve(q.product, d)
	q.curvature = q.kernel.Dot(q.product.Data, d.Data)
}

func (q *quadratic[T]) remainder(t float64, _ kernels.Matrix[T]) float64 {
	return t * t * q.curvature / 2
}

func (q *quadratic[T]) advance(gradient kernels.Matrix[T], t float64, _ kernels.Matrix[T]) float64 {
	q.kernel.Axpy(gradient.Data, gradient.Data, T(t), q.product.Data)
	return t * q.curvature
}

// curve sets dst to the sum of left*v*right. It overwrites q.between.
func (q *quadratic[T]) curve(dst, v kernels.Matrix[T]) {
	most := min(len(v.Data)/4, 1<<18+len(v.Data)/16) // the list takes 8 bytes an entry
	count := sparse.Gather(&q.entries, q.kernel, v, most)
	q.isSparse = count <= most
	q.meter.Spend(len(v.Data)/8 + 2*min(count, most))
	if len(q.factors) == 0 {
		clear(dst.Data)
	}
	for i := range q.factors {
		if i == 0 {
			q.apply(dst, &q.factors[i], v)
			continue
		}
		q.apply(q.term, &q.factors[i], v)
		q.kernel.Axpy(dst.Data, dst.Data, 1, q.term.Data)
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
		q.multiply(dst, second, right.wide)
	case left.shape == lowRank:
		first, second := q.scratch(0, left.wide.Rows, n), q.scratch(1, left.wide.Rows, n)
		q.multiply(first, left.wide, v)
		q.multiply(second, first, right.dense)
		q.multiply(dst, left.tall, second)
	case right.shape == mostlyZero:
		q.timesSparse(*q.between, v, right)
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

func (q *quadratic[T]) multiply(dst, a, b kernels.Matrix[T]) {
	if !q.meter.Stopped() {
		q.multiplier.Multiply(q.kernel, whole(dst), a, whole(b))
		q.meter.Spend(a.Rows * (a.Cols + 6) * b.Stride / 48)
	}
}

// combine sets dst = a*b.
func (q *quadratic[T]) combine(dst kernels.Matrix[T], a *sparse.Matrix[T], b kernels.Matrix[T]) {
	for i := range dst.Rows {
		row := whole(dst).Row(i)
		columns, values := a.Row(i)
		clear(row)
		q.kernel.Combine(row, b.Data, b.Stride, columns, values)
		if !q.meter.Spend(25 + (len(columns)+2)*(b.Stride+32)/24) {
			return
		}
	}
}

func (q *quadratic[T]) leftTimes(dst kernels.Matrix[T], left *operand[T], m kernels.Matrix[T]) {
	if left.shape == mostlyZero && (m.Stride >= 48 || 10*left.rows.Len() < m.Rows*m.Rows) {
		q.combine(dst, &left.rows, m)
	} else {
		q.multiply(dst, left.dense, m)
	}
}

func (q *quadratic[T]) timesDense(dst, v, right kernels.Matrix[T]) {
	if q.isSparse && (right.Stride >= 48 || 10*q.entries.Len() < v.Rows*v.Rows) {
		q.combine(dst, &q.entries, right)
	} else {
		q.multiply(dst, v, right)
	}
}

// timesSparse sets dst = v*right, for a mostly zero right.
func (q *quadratic[T]) timesSparse(dst, v kernels.Matrix[T], right *operand[T]) {
	n := v.Rows
	degree := float64(right.rows.Len()) / float64(n)
	if !q.isSparse || float64(q.entries.Len())*(degree+8) > float64(n*n)*(2+degree/8) {
		q.timesColumns(dst, v, &right.columns)
		return
	}
	for i := range n {
		row := whole(dst).Row(i)
		clear(row)
		middles, weights := q.entries.Row(i)
		for e, middle := range middles {
			columns, values := right.rows.Row(int(middle))
			weight, values := weights[e], values[:len(columns)]
			for c, j := range columns {
				row[j] += weight * values[c]
			}
		}
		if !q.meter.Spend(n/8 + len(middles)*int(degree+8)) {
			return
		}
	}
}

// timesColumns sets dst = v*right, given right's transpose. It turns a band of v's rows on its side, so that
// each column of the product is a combination of whole vectors.
func (q *quadratic[T]) timesColumns(dst, v kernels.Matrix[T], transposed *sparse.Matrix[T]) {
	const band = 48
	n := v.Rows
	in, out := q.scratch(0, n, band), q.scratch(1, n, band)
	for top := 0; top < n && q.meter.Spend(2*band*n); top += band {
		rows := min(band, n-top)
		transpose(in.Data, in.Stride, v.Data[top*v.Stride:], v.Stride, rows, n)
		q.combine(out, transposed, in)
		transpose(dst.Data[top*dst.Stride:], dst.Stride, out.Data, out.Stride, n, rows)
	}
	for i := range n {
		clear(whole(dst).Row(i)[n:])
	}
}

// transpose sets dst[j][i] = src[i][j] for a src of the given size.
func transpose[T kernels.Float](dst []T, dstStride int, src []T, srcStride, rows, cols int) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		a, b := src[i*srcStride:][:cols], src[(i+1)*srcStride:][:cols]
		c, d := src[(i+2)*srcStride:][:cols], src[(i+3)*srcStride:][:cols]
		for j, at := 0, i; j < len(a); j, at = j+1, at+dstStride {
			out := (*[4]T)(dst[at : at+4])
			out[0], out[1], out[2], out[3] = a[j], b[j], c[j], d[j]
		}
	}
	for ; i < rows; i++ {
		for j, v := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = v
		}
	}
}
