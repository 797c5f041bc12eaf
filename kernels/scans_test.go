package kernels

import (
	"math"
	"slices"
	"testing"
)

func TestInsertsInt32(t *testing.T)   { testInserts[int32](t) }
func TestInsertsFloat64(t *testing.T) { testInserts[float64](t) }

func testInserts[T int32 | float64](t *testing.T) {
	againstGo(t, upTo(12), 0, func(a *arena, level Level, runs int) {
		const rows = 11
		least, marks, strip := small[T](a, ScanItems), small[T](a, 2*ScanItems*runs), small[T](a, rows*ScanItems)
		order := take(a, runs*ScanRun, func() int32 { return a.random.Int32N(rows) })
		NewInserts[T](level).Scan(least, marks, strip, order)
		for j, got := range least {
			var sum, want T
			for _, row := range order {
				sum += strip[int(row)*ScanItems+j]
				want = min(want, sum)
			}
			if got != want {
				a.t.Fatalf("%d runs, column %d: the least sum is %v, want %v", runs, j, got, want)
			}
		}
		record(a, marks...)
	})
}

func TestFootrule(t *testing.T) {
	againstGo(t, upTo(70, 200_001), 0, func(a *arena, level Level, n int) {
		rising, falling := int32(-1), int32(n)
		p := take(a, n, func() int32 { rising++; return rising })
		q := take(a, n, func() int32 { falling--; return falling })
		if direct, mirrored := NewScans(level).Footrule(p, q); direct != int64(n)*int64(n)/2 || mirrored != 0 {
			a.t.Fatalf("n = %d: an order is %d from its reverse, and %d once mirrored", n, direct, mirrored)
		}
		a.random.Shuffle(n, func(i, j int) { q[i], q[j] = q[j], q[i] })
		direct, mirrored := NewScans(level).Footrule(p, q)
		record(a, float64(direct), float64(mirrored))
	})
}

func TestStretch(t *testing.T) {
	againstGo(t, upTo(90), 0, func(a *arena, level Level, n int) {
		w, x, k := small[float64](a, n), small[float64](a, n), NewScans(level)
		want := 0.0
		for i := range w {
			want += w[i] * (math.Abs(-3-x[i]) - math.Abs(5-x[i]))
		}
		if got := k.Stretch(w, x, 5, -3); got != want {
			a.t.Fatalf("n = %d: got %v, want %v", n, got, want)
		}
		record(a, k.Stretch(w, x, -2, 7), k.Stretch(w, x, 1, 1))
	})
}

func TestAddAndPick(t *testing.T) {
	againstGo(t, upTo(90, scanPiece+37), 0, func(a *arena, level Level, n int) {
		g, row := small[float64](a, n), small[float64](a, n)
		bar := take(a, n, func() float64 { return []float64{0, a.random.Float64(), math.Inf(1)}[a.random.IntN(3)] })
		for _, sign := range []float64{1, -1} {
			picked, keys := NewScans(level).AddAndPick(g, -sign, row, bar, sign), []float64{math.Inf(1)}
			for j := range g {
				keys = append(keys, bar[j]+sign*g[j])
			}
			if want := slices.Index(keys, slices.Min(keys)) - 1; picked != want {
				a.t.Fatalf("n = %d: picked %d, want %d", n, picked, want)
			}
			record(a, g...)
		}
	})
}
