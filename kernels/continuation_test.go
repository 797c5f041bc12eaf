package kernels

import (
	"math"
	"testing"
)

// vectorCounts are lengths in units of the widest vector.
var vectorCounts = upTo(14, 27)[1:]

func TestDualsFloat32(t *testing.T) { testDuals[float32](t, 1e-4) }
func TestDualsFloat64(t *testing.T) { testDuals[float64](t, 1e-12) }

func testDuals[T Float](t *testing.T, rounding float64) {
	againstGo(t, vectorCounts, rounding, func(a *arena, level Level, vectors int) {
		k, n, height := NewDuals[T](level), 16*vectors, 1+vectors%11
		rowSums, colSums, z := small[T](a, height), small[T](a, n), small[T](a, n)
		z[n-1] = T(math.Inf(-1))
		k.LooseSums(rowSums, colSums, small[T](a, height*n), small[T](a, height), z)
		record(a, rowSums...)
		record(a, colSums...)

		residual, scale, duals := small[T](a, n), take(a, n, func() T { return T(1+a.random.IntN(8)) / 64 }), small[T](a, n)
		s := k.Secant(residual, small[T](a, n), scale, small[T](a, n), T(vectors)/4, 2.5)
		k.Step(duals, scale, residual, -0.5)
		record(a, s.SS, s.SW, s.WW, s.Size, s.Largest)
		record(a, residual...)
		record(a, duals...)
		record(a, k.Rescale(colSums, residual, 0.25, T(10*vectors), 0.03))
		record(a, colSums...)
	})
}

func TestBall(t *testing.T) {
	againstGo(t, vectorCounts, 1e-5, func(a *arena, level Level, vectors int) {
		k, n, height := NewBall(level), 16*vectors, 1+vectors%7
		p := Push{
			Z: small[float32](a, n), Noise: small[float32](a, n+5), Kicks: small[float32](a, n+5), LinearStride: vectors % 2 * n,
			Momentum: 0.5, Step: -2, NoiseWeight: 3, Heat: 0.25, Slope: [7]float32(small[float32](a, 7)),
		}
		x, v := take(a, height*n, func() float32 { return float32(a.random.IntN(4)) / 2 }), small[float32](a, height*n)
		vg, xg := k.Push(&p, x, v, small[float32](a, height*n), small[float32](a, n+(height-1)*p.LinearStride),
			small[float32](a, height), small[float32](a, height), take(a, height, func() int32 { return a.random.Int32N(6) }))
		record(a, v...)
		sum, squares, moved := k.Land(v, x, small[float32](a, height), small[float32](a, n))
		record(a, vg, xg, sum, squares, moved)
		record(a, v...)
		record(a, x...)
	})
}

func TestFixed(t *testing.T) {
	withAndWithoutVNNI(t, func(t *testing.T) {
		againstGo(t, vectorCounts, 0, func(a *arena, level Level, vectors int) {
			k, cols, height, depth := NewFixed(level), 16*vectors, 1+vectors, 16*(1+vectors%10)
			floats := func(rows, cols int) Matrix[float32] {
				return Matrix[float32]{Rows: rows, Cols: cols, Stride: cols + 1, Data: small[float32](a, rows*(cols+1)-1)}
			}
			zeros := func(rows, cols, stride int) Matrix[int32] {
				return Matrix[int32]{Rows: rows, Cols: cols, Stride: stride, Data: take(a, rows*stride, func() int32 { return 0 })}
			}
			left, right, c := zeros(height, depth/2, LeftStride(depth)), zeros(depth/2, cols, cols), floats(height, cols)
			k.Left(left, floats(height, depth), 4000.25, 1)
			k.Right(right, floats(depth, cols), -2.5)
			for at := range left.Data {
				left.Data[at] *= a.random.Int32N(2)
			}
			for _, how := range []Product{{Scale: 0.5}, {Scale: 2, Add: true}, {Scale: 1, Add: true, Sparse: true}, {Scale: 4, Sparse: true}} {
				k.Multiply(c, left, right, how)
				record(a, c.Data...)
			}
			whole := small[int32](a, cols)
			k.Round(whole, small[float32](a, cols), 1.25, 0.5, 7)
			record(a, whole...)
			record(a, k.Largest(c.Data[:cols]))
		})
	})
}

func TestSurvey(t *testing.T) {
	odd := []float64{0.5, -1e-300, 1<<52 - 0.5, 1<<52 + 1, -1e300, math.Inf(-1), math.NaN()}
	againstGo(t, upTo(70), 1e-15, func(a *arena, level Level, n int) {
		x, sums, which := small[float64](a, n), small[float64](a, n), n%(len(odd)+1)
		if n > 0 && which < len(odd) {
			x[a.random.IntN(n)] = odd[which]
		}
		var s Survey
		total := s.Add(level, x, sums)
		if finite := total <= math.MaxFloat64; finite != (which != 5 && which != 6) || finite && s.Fractional != (n > 0 && which < 3) {
			a.t.Fatalf("%v gives %+v", x, s)
		} else if finite {
			record(a, s.Low, s.High, s.Total, total, float64(s.Nonzeros))
			record(a, sums...)
		}
	})
}
