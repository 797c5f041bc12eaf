package kernels

import (
	"iter"
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// Floats is the floating-point kernels of one level. Sums come back as float64.
type Floats[T Float] struct{ asm *asm.Floats[T] }

// NewFloats binds the kernels of a level. A level that cannot run here gets the portable ones; use
// [Level.Resolve] to find out beforehand.
func NewFloats[T Float](level Level) Floats[T] {
	set := level.set()
	if single, ok := any(&set.Float32).(*asm.Floats[T]); ok {
		return Floats[T]{single}
	}
	return Floats[T]{any(&set.Float64).(*asm.Floats[T])}
}

// Pad rounds n up to a whole number of vectors.
func (k Floats[T]) Pad(n int) int { return k.whole(n + k.asm.Lanes - 1) }

// whole rounds n down to a whole number of vectors.
func (k Floats[T]) whole(n int) int { return n &^ (k.asm.Lanes - 1) }

// span returns the end of the next piece of assembly's share of a vector.
func (k Floats[T]) span(from, n int) int {
	yield()
	return min(from+chunk, k.whole(n))
}

// Axpy sets dst = x + a*y. dst may be x.
func (k Floats[T]) Axpy(dst, x []T, a T, y []T) {
	from := 0
	for from < k.whole(len(dst)) {
		to := k.span(from, len(dst))
		k.asm.Axpy(dst[from:to], x[from:to], y[from:to], a)
		from = to
	}
	axpy(dst[from:], x[from:], y[from:], a)
}

// Dot returns sum x*y.
func (k Floats[T]) Dot(x, y []T) (sum float64) {
	from := 0
	for from < k.whole(len(x)) {
		to := k.span(from, len(x))
		sum += float64(k.asm.Dot(x[from:to], y[from:to]))
		from = to
	}
	return sum + float64(dot(x[from:], y[from:]))
}

// Direction sets d -= x, and returns the products of the new d with itself, g and h.
func (k Floats[T]) Direction(d, x, g, h []T) (dd, dg, dh float64) {
	add := func(a, b, c T) { dd, dg, dh = dd+float64(a), dg+float64(b), dh+float64(c) }
	from := 0
	for from < k.whole(len(d)) {
		to := k.span(from, len(d))
		add(k.asm.Direction(d[from:to], x[from:to], g[from:to], h[from:to]))
		from = to
	}
	add(direction(d[from:], x[from:], g[from:], h[from:]))
	return dd, dg, dh
}

// Penalty sets h = (x + epsilon)^(p-1), which is the penalty's gradient over p, and returns
// sum (x + epsilon)^p - epsilon^p. Assembly serves p = 1/4, 1/2 and 3/4, which need only square roots.
func (k Floats[T]) Penalty(h, x []T, p float64, epsilon T) (sum float64) {
	quarters := int(4 * p)
	if float64(quarters) != 4*p || quarters < 1 || quarters > 3 {
		return float64(powerSum(h, x, epsilon, func(u float64) float64 { return math.Exp((p - 1) * math.Log(u)) }))
	}
	from := 0
	for from < k.whole(len(x)) {
		to := k.span(from, len(x))
		sum += float64(k.asm.Penalty(h[from:to], x[from:to], quarters, epsilon))
		from = to
	}
	return sum + float64(penalty(h[from:], x[from:], quarters, epsilon))
}

// Nonzeros sets bit j%64 of mask[j/64] where x[j] is not zero, and clears the other bits of those words.
func (k Floats[T]) Nonzeros(mask []uint64, x []T) {
	whole := len(x) &^ 63
	for from := 0; from < whole; from += chunk {
		yield()
		to := min(from+chunk, whole)
		k.asm.Nonzeros(mask[from/64:to/64], x[from:to])
	}
	nonzeros(mask[whole/64:(len(x)+63)/64], x[whole:])
}

// rowGroups cuts rows of this width into groups that make one call into assembly each.
func rowGroups(rows, width int) iter.Seq2[int, int] {
	return func(visit func(from, to int) bool) {
		size := rows
		if rows*width > chunk {
			size = 4 + (chunk/width)&^3
		}
		for from := 0; from < rows; from += size {
			yield()
			if !visit(from, min(from+size, rows)) {
				return
			}
		}
	}
}

// GradientStep sets g[i][j] = f[i][j] + weight*h[i][j] + y[i] + z[j] and c = x + step*g.
// The matrices are len(y) by len(z), without gaps between rows.
func (k Floats[T]) GradientStep(c, g, x, f, h, y, z []T, weight, step T) {
	run := k.asm.GradientStep
	if len(z) != k.whole(len(z)) {
		run = NewFloats[T](Go).asm.GradientStep
	}
	for from, to := range rowGroups(len(y), len(z)) {
		lo, hi := from*len(z), to*len(z)
		run(c[lo:hi], g[lo:hi], x[lo:hi], f[lo:hi], h[lo:hi], y[from:to], z, weight, step)
	}
}

// ClampSums sets the row and column sums of max(c[i][j] + y[i] + z[j], 0), a len(y) by len(z) matrix.
func (k Floats[T]) ClampSums(rowSums, colSums, c []T, stride int, y, z []T) {
	whole := k.whole(len(z))
	clear(colSums[:len(z)])
	for from, to := range rowGroups(len(y), len(z)) {
		k.asm.ClampSums(rowSums[from:to], colSums, block(c, from, to, len(z), stride), y[from:to], z[:whole], stride)
	}
	for i := 0; whole < len(z) && i < len(y); i++ {
		sum := rowSums[i]
		clampSums(rowSums[i:], colSums[whole:], c[i*stride+whole:], y[i:i+1], z[whole:], stride)
		rowSums[i] += sum
	}
}

// Clamp sets dst[i][j] = max(c[i][j] + y[i] + z[j], 0). Both matrices have the given stride.
func (k Floats[T]) Clamp(dst, c []T, stride int, y, z []T) {
	whole := k.whole(len(z))
	for from, to := range rowGroups(len(y), len(z)) {
		k.asm.Clamp(block(dst, from, to, len(z), stride), block(c, from, to, len(z), stride), y[from:to], z[:whole], stride)
	}
	if whole < len(z) && len(y) > 0 {
		clamp(dst[whole:], c[whole:], y, z[whole:], stride)
	}
}

// Combine adds weights[k] times row rows[k] of m to dst, for every k: one row of a sparse-times-dense product.
func (k Floats[T]) Combine(dst, m []T, stride int, rows []int32, weights []T) {
	whole := combineWhole(k.asm.Combine, k.asm.Lanes, dst, m, stride, rows, weights)
	if whole < len(dst) {
		combine(dst[whole:], m[whole:], weights, rows, stride)
	}
}

// combineWhole checks the rows, runs the kernel on the whole vectors of dst and returns their length.
func combineWhole[T number](kernel func(dst, m, weights []T, rows []int32, stride int), lanes int,
	dst, m []T, stride int, rows []int32, weights []T,
) int {
	if len(rows) == 0 {
		return len(dst)
	}
	var last uint32
	for _, row := range rows {
		last = max(last, uint32(row))
	}
	block(m, 0, int(last)+1, len(dst), stride)
	whole := len(dst) &^ (lanes - 1)
	for from, to := range rowGroups(len(rows), whole/4) {
		kernel(dst[:whole], m, weights[from:to], rows[from:to], stride)
	}
	return whole
}

// block returns rows from to to-1 of a matrix. It panics if they are not all there.
func block[T any](m []T, from, to, width, stride int) []T {
	return m[:len(m):len(m)][from*stride : (to-1)*stride+width]
}
