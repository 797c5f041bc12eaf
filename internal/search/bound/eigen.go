package bound

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/gonum"

	"github.com/permopt/permopt/internal/base/grow"
)

// diagonalise replaces a symmetric matrix by its eigenvectors, as columns, and returns the eigenvalues in ascending
// order. It reports false if the context ends or they do not converge.
//
// It is Householder's reduction and the implicit QL method, as in LAPACK's DSYEV, which cannot be interrupted.
// No proof rests on its accuracy: decompose measures the residual.
func diagonalise(ctx context.Context, m blas64.General) ([]float64, bool) {
	n := m.Rows
	t := tridiagonal{diagonal: make([]float64, n), beside: make([]float64, n), vectors: square(nil, n)}
	if !t.reduce(ctx, m) || !t.iterate(ctx) {
		return nil, false
	}
	order := grow.Identity(nil, n)
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(t.diagonal[i], t.diagonal[j]) })
	values := make([]float64, n)
	for column, k := range order {
		values[column] = t.diagonal[k]
		for i, v := range row(t.vectors, k) {
			m.Data[i*m.Stride+column] = v
		}
	}
	return values, true
}

// tridiagonal is T in M = vectors' * T * vectors. beside[k] is T[k][k+1].
type tridiagonal struct {
	diagonal, beside []float64
	vectors          blas64.General
}

// reduce overwrites m. Step k clears row and column k by a reflection I - tau v v', and leaves v in that row.
func (t *tridiagonal) reduce(ctx context.Context, m blas64.General) bool {
	n := m.Rows
	taus, scratch := make([]float64, n), make([]float64, n)
	for k := range n - 1 {
		v, w := row(m, k)[k+1:], scratch[k+1:]
		t.beside[k], taus[k] = gonum.Implementation{}.Dlarfg(len(v), v[0], v[1:], 1)
		v[0] = 1
		// The rest of the matrix loses v w' + w v', where w = p - (tau/2)(p'v) v and p = tau M v.
		for i := range w {
			w[i] = taus[k] * floats.Dot(row(m, k+1+i)[k+1:], v)
		}
		floats.AddScaled(w, -taus[k]/2*floats.Dot(w, v), v)
		for i := range w {
			rest := row(m, k+1+i)[k+1:]
			floats.AddScaled(rest, -v[i], w)
			floats.AddScaled(rest, -w[i], v)
		}
		if ctx.Err() != nil {
			return false
		}
	}
	clear(t.vectors.Data)
	for k := range n {
		t.diagonal[k] = row(m, k)[k]
		row(t.vectors, k)[k] = 1
	}
	for k := n - 2; k >= 0; k-- {
		v := row(m, k)[k+1:]
		for i := k + 1; i < n; i++ {
			z := row(t.vectors, i)[k+1:]
			floats.AddScaled(z, -taus[k]*floats.Dot(z, v), v)
		}
		if ctx.Err() != nil {
			return false
		}
	}
	return true
}

// iterate makes T diagonal, from its first row on.
func (t *tridiagonal) iterate(ctx context.Context) bool {
	const mostSteps = 60 // for one eigenvalue, which usually takes two
	n := len(t.diagonal)
	negligible := 0x1p-53 * (floats.Norm(t.diagonal, math.Inf(1)) + floats.Norm(t.beside, math.Inf(1)))
	for first := range n {
		for steps := 0; ; steps++ {
			last := first
			for last < n-1 && math.Abs(t.beside[last]) > negligible {
				last++
			}
			if last == first {
				break
			}
			if steps == mostSteps || ctx.Err() != nil {
				return false
			}
			t.step(first, last)
		}
	}
	return true
}

// step is one QL step with Wilkinson's shift on a block of rows: rotations chase a bulge from its last row to its first.
func (t *tridiagonal) step(first, last int) {
	d, e := t.diagonal, t.beside
	ratio := (d[first+1] - d[first]) / (2 * e[first])
	shift := d[first] - e[first]/(ratio+math.Copysign(math.Hypot(ratio, 1), ratio))
	pivot := d[last] - shift
	sin, cos := 1.0, 1.0
	moved := 0.0 // what the last rotation took from the next diagonal entry
	for i := last - 1; i >= first; i-- {
		bulge, kept := sin*e[i], cos*e[i]
		cos, sin, e[i+1] = gonum.Implementation{}.Dlartg(pivot, bulge)
		lower := d[i+1] - moved
		mixed := (d[i]-lower)*sin + 2*cos*kept
		moved = sin * mixed
		d[i+1] = lower + moved
		pivot = cos*mixed - kept
		rotate(row(t.vectors, i), row(t.vectors, i+1), cos, sin)
	}
	d[first] -= moved
	e[first], e[last] = pivot, 0
}

func rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, a := range x {
		b := y[i]
		x[i] = cos*a - sin*b
		y[i] = sin*a + cos*b
	}
}
