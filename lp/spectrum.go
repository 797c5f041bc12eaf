package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// interval bounds the eigenvalues of a symmetric operator.
type interval struct{ low, high float64 }

func (r interval) size() float64 { return max(-r.low, r.high) }

// times returns the bounds of a Kronecker product.
func (r interval) times(s interval) interval {
	a, b, c, d := r.low*s.low, r.low*s.high, r.high*s.low, r.high*s.high
	return interval{min(a, b, c, d), max(a, b, c, d)}
}

// lanczos estimates the extreme eigenvalues of a symmetric operator, which reports false to give up.
// The three vectors are scratch, and the first holds the start.
func lanczos[T kernels.Float](k kernels.Floats[T], v, last, next []T, apply func(dst, v []T) bool) interval {
	var diagonal, beside [20]float64
	steps, length := 0, math.Sqrt(k.Dot(v, v))
	clear(last)
	for largest := 0.0; steps < len(diagonal) && length > 1e-5*largest; steps++ {
		for j := range v {
			v[j] *= T(1 / length)
		}
		if !apply(next, v) {
			break
		}
		diagonal[steps] = k.Dot(next, v)
		k.Axpy(next, next, T(-diagonal[steps]), v)
		k.Axpy(next, next, T(-length), last)
		length = math.Sqrt(k.Dot(next, next))
		beside[steps], largest = length, max(largest, length, math.Abs(diagonal[steps]))
		last, v, next = v, next, last
	}
	if steps == 0 {
		return interval{}
	}
	return interval{outermost(diagonal[:steps], beside[:], -1), outermost(diagonal[:steps], beside[:], 1)}
}

// powerMethod is lanczos for an operator that is not symmetric, on which that recurrence would grow without bound. It
// returns plus and minus the most that the operator stretches an iterate, with a margin that makes the concavity right for
// matrices of independent entries.
func powerMethod[T kernels.Float](k kernels.Floats[T], v, next []T, apply func(dst, v []T) bool) interval {
	const steps, margin = 10, 1.2
	most, length := 0.0, lengthOf(k, v)
	for step := 0; step < steps && length > 1e-5*most; step++ {
		for j := range v {
			v[j] *= T(1 / length)
		}
		if !apply(next, v) {
			break
		}
		length = lengthOf(k, next)
		most, v, next = max(most, length), next, v
	}
	return interval{-margin * most, margin * most}
}

// outermost returns the lowest eigenvalue of a tridiagonal matrix T if the sign is -1, and the highest if it is 1.
// It bisects from Gershgorin's bound: x is beyond them all if x - sign*T has positive pivots.
func outermost(diagonal, beside []float64, sign float64) float64 {
	inside, beyond := sign*diagonal[0], math.Inf(-1)
	for i, d := range diagonal {
		beyond = max(beyond, sign*d+beside[i]+beside[max(i, 1)-1])
	}
	for range 36 {
		x := (inside + beyond) / 2
		pivot := x - sign*diagonal[0]
		for i := 1; i < len(diagonal) && pivot > 0; i++ {
			pivot = x - sign*diagonal[i] - beside[i-1]*beside[i-1]/pivot
		}
		if pivot > 0 {
			beyond = x
		} else {
			inside = x
		}
	}
	return sign * inside
}

// scramble fills a matrix with noise, and leaves its padding alone.
func scramble[T kernels.Float](m kernels.Matrix[T], source *random.Source) {
	for i := range m.Rows {
		row := m.Row(i)
		for j := range row {
			row[j] = T(source.Bell())
		}
	}
}

// estimateCurvature returns the extreme eigenvalues of f's Hessian; if centred, on the directions within the polytope.
func (w *path[T]) estimateCurvature(centred bool) interval {
	source, shaped := random.New(0, 0), w.x
	scramble(w.direction, &source)
	if centred {
		w.direction.Centre(w.y)
	}
	return lanczos(w.kernel, w.direction.Data, w.slopes.Data, w.smooth.Data, func(dst, v []T) bool {
		product, vector := shaped, shaped
		product.Data, vector.Data = dst, v
		w.f.curve(product, vector)
		if centred {
			product.Centre(w.y)
		}
		return w.passed(10)
	})
}
