package kernels

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

func TestFloat32(t *testing.T) { testFloats[float32](t, 1e-5) }
func TestFloat64(t *testing.T) { testFloats[float64](t, 1e-13) }

func testFloats[T Float](t *testing.T, rounding float64) {
	vectors := upTo(260, chunk+77)
	check := func(name string, sizes []int, tolerance float64, run func(a *arena, k Floats[T], n int)) {
		t.Run(name, func(t *testing.T) {
			againstGo(t, sizes, tolerance, func(a *arena, level Level, n int) { run(a, NewFloats[T](level), n) })
		})
	}
	check("Axpy", vectors, 0, func(a *arena, k Floats[T], n int) {
		dst := small[T](a, n)
		k.Axpy(dst, small[T](a, n), 1.5, small[T](a, n))
		record(a, dst...)
	})
	check("Dot", vectors, 0, func(a *arena, k Floats[T], n int) {
		record(a, k.Dot(small[T](a, n), small[T](a, n)))
	})
	check("Direction", vectors, 0, func(a *arena, k Floats[T], n int) {
		d := small[T](a, n)
		dd, dg, dh := k.Direction(d, small[T](a, n), small[T](a, n), small[T](a, n))
		record(a, dd, dg, dh)
		record(a, d...)
	})
	check("Penalty", vectors, rounding, func(a *arena, k Floats[T], n int) {
		h := small[T](a, n)
		x := take(a, n, func() T { return T(max(0, 8*a.random.Float64()-7)) })
		for _, p := range []float64{0.25, 0.5, 0.75} {
			record(a, k.Penalty(h, x, p, 0.1))
			record(a, h...)
		}
	})
	check("Nonzeros", vectors, 0, func(a *arena, k Floats[T], n int) {
		mask := take(a, (n+63)/64, a.random.Uint64)
		k.Nonzeros(mask, take(a, n, func() T { return T(a.random.IntN(3) - 1) }))
		for _, word := range mask {
			record(a, int32(word), int32(word>>32))
		}
	})
	rows := upTo(140, 4096)
	check("GradientStep", rows, 0, func(a *arena, k Floats[T], n int) {
		size := (n/16%4 + 9*(n/4096)) * n
		c, g := small[T](a, size), small[T](a, size)
		k.GradientStep(c, g, small[T](a, size), small[T](a, size), small[T](a, size), small[T](a, size/max(n, 1)), small[T](a, n), 2, -0.5)
		record(a, c...)
		record(a, g...)
	})
	check("ClampSums and Clamp", rows, 0, func(a *arena, k Floats[T], n int) {
		height, stride := 1+(n+6)%11, n+n%3
		c, y, z := small[T](a, (height-1)*stride+n), small[T](a, height), small[T](a, n)
		rowSums, colSums, dst := small[T](a, height), small[T](a, n), small[T](a, len(c))
		k.ClampSums(rowSums, colSums, c, stride, y, z)
		k.Clamp(dst, c, stride, y, z)
		record(a, rowSums...)
		record(a, colSums...)
		record(a, dst...)
	})
	check("Combine", upTo(480), 0, func(a *arena, k Floats[T], n int) {
		dst, terms := small[T](a, n), n%7
		k.Combine(dst, small[T](a, 2*(n+1)+n), n+1, take(a, terms, func() int32 { return a.random.Int32N(3) }), small[T](a, terms))
		record(a, dst...)
	})
	check("Multiply", upTo(140, 301), 0, func(a *arena, k Floats[T], n int) {
		height, depth := n%14, n%11+n/300*270
		c := randomMatrix[T](a, height, n)
		new(Multiplier[T]).Multiply(k, c, randomMatrix[T](a, height, depth), randomMatrix[T](a, depth, n))
		record(a, c.Data...)
	})
}

func randomMatrix[T Float](a *arena, rows, cols int) Matrix[T] {
	stride := cols + 3
	return Matrix[T]{Rows: rows, Cols: cols, Stride: stride, Data: small[T](a, max(0, rows*stride-3))}
}

func TestGemmAgreesWithGonum(t *testing.T) {
	shapes := [][3]int{{1, 1, 1}, {7, 5, 9}, {100, 30, 100}, {13, 270, 131}, {200, 130, 9}}
	againstGo(t, upTo(len(shapes)-1), 0, func(a *arena, level Level, n int) {
		rows, depth, cols := shapes[n][0], shapes[n][1], shapes[n][2]
		matrix := func(rows, cols int) blas64.General { return blas64.General(randomMatrix[float64](a, rows, cols)) }
		c, left, right := matrix(rows, cols), matrix(rows, depth), matrix(depth, cols)
		if level == Go {
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, left, right, 0, c)
		} else {
			Gemm(level, new(Multiplier[float64]), c, left, right)
		}
		record(a, c.Data...)
	})
}

func TestPenaltyIsThePower(t *testing.T) {
	x, h := []float64{0, 0.25, 1, 0, 0.5}, make([]float64, 5)
	for _, p := range []float64{0.1, 0.25, 0.5, 0.6, 0.75} {
		got, want := NewFloats[float64](Go).Penalty(h, x, p, 0.1), 0.0
		for j, v := range x {
			want += math.Pow(v+0.1, p) - math.Pow(0.1, p)
			if slope := math.Pow(v+0.1, p-1); math.Abs(h[j]-slope) > 1e-13 {
				t.Errorf("p = %v: slope %d is %v, want %v", p, j, h[j], slope)
			}
		}
		if math.Abs(got-want) > 1e-13 {
			t.Errorf("p = %v: sum is %v, want %v", p, got, want)
		}
	}
}

func TestCombineRefusesRowsOutsideTheMatrix(t *testing.T) {
	for _, row := range []int32{-1, 2} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("row %d of 2 was read", row)
				}
			}()
			NewFloats[float32](Auto).Combine(make([]float32, 16), make([]float32, 32, 64), 16, []int32{row}, []float32{1})
		}()
	}
}
