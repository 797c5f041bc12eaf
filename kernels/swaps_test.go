package kernels

import "testing"

func TestSwapsInt16(t *testing.T)   { testSwaps[int32](t, true, 16000) }
func TestSwapsInt32(t *testing.T)   { testSwaps[int32](t, false, 1<<30) }
func TestSwapsFloat64(t *testing.T) { testSwaps[float64](t, false, 1<<20) }

func testSwaps[T Lane](t *testing.T, narrow bool, span int64) {
	check := func(name string, sizes []int, run func(a *arena, k Swaps[T], n int, value func() T)) {
		t.Run(name, func(t *testing.T) {
			againstGo(t, sizes, 0, func(a *arena, level Level, n int) {
				run(a, NewSwaps[T](level, narrow), n, func() T { return T(a.random.Int64N(2*span) - span) })
			})
		})
	}
	check("Update", upTo(70), func(a *arena, k Swaps[T], n int, value func() T) {
		d, x, least := take(a, n*Panel, value), take(a, max(n, Panel), value), take(a, Panel, value)
		for at := range d {
			if at%Panel >= at/Panel {
				d[at] = k.Greatest()
			}
		}
		for i := 0; narrow && i < len(x); i++ {
			x[i] = T(int32(x[i]) & 0xffff)
		}
		record(a, k.Update(d, x, take(a, len(x), value), least))
		record(a, d...)
		record(a, least...)
	})
	check("Combine", upTo(480), func(a *arena, k Swaps[T], n int, value func() T) {
		if narrow {
			value = func() T { return T(int32(a.random.Uint32())) }
		}
		dst, terms := take(a, n, value), n%7
		k.Combine(dst, take(a, 3*n, value), n, take(a, terms, func() int32 { return a.random.Int32N(3) }), take(a, terms, value))
		record(a, dst...)
	})
	check("Line", upTo(140), func(a *arena, k Swaps[T], n int, value func() T) {
		dst := take(a, n, value)
		k.Line(dst, take(a, n, value), value(), take(a, n, value), take(a, n, value), take(a, n, value))
		record(a, dst...)
	})
	check("Add", upTo(140), func(a *arena, k Swaps[T], n int, value func() T) {
		dst := take(a, n, value)
		k.Add(dst, take(a, n, value), take(a, n, value))
		record(a, dst...)
	})
	check("FirstBelow", upTo(70), func(a *arena, k Swaps[T], n int, _ func() T) {
		limits, d := small[T](a, n), small[T](a, n)
		for j, limit := range limits {
			d[j] = limit + 3
		}
		for j := n; j >= 0; j-- {
			if j < n {
				d[j]--
			}
			if found := k.FirstBelow(d, limits, 3); found != j {
				a.t.Fatalf("n = %d: found %d, want %d", n, found, j)
			}
		}
	})
}
