package kernels

import (
	"math/rand/v2"
	"testing"
)

// withAndWithoutVNNI runs a test again as on a CPU that lacks VNNI.
func withAndWithoutVNNI(t *testing.T, test func(t *testing.T)) {
	t.Run("plain", func(t *testing.T) {
		defer func(had bool) { hasVNNI = had }(hasVNNI)
		hasVNNI = false
		test(t)
	})
	t.Run("vnni", func(t *testing.T) {
		if !AVX512.usesVNNI() {
			t.Skip("this CPU and build have no VNNI")
		}
		test(t)
	})
}

func TestTableBytes(t *testing.T) { testTable[int32, int64](t, Bytes, 255, 127) }
func TestTablePairs(t *testing.T) {
	withAndWithoutVNNI(t, func(t *testing.T) { testTable[int32, int64](t, Pairs, 1<<14-1, 50) })
	withAndWithoutVNNI(t, func(t *testing.T) { testTable[int32, int64](t, Pairs, 3, 1<<14-1) })
}
func TestTableInt32(t *testing.T)   { testTable[int32, int64](t, Singles, 100_000, 7) }
func TestTableFloat64(t *testing.T) { testTable[float64, float64](t, Singles, 1<<18, 1<<18) }

// storedMatrix packs the entries of an n by n matrix.
func storedMatrix[T Lane](a *arena, n, stride int, packing Packing, entry func(i, j int) int32) []T {
	stored := take(a, packing.StoredRows(n)*stride, func() T { return 0 })
	bits := 32 / int(packing)
	for i := range n {
		for j := range n {
			lane := int32(uint64(uint32(entry(i, j))) & (1<<bits - 1) << (i % int(packing) * bits))
			stored[i/int(packing)*stride+j] += T(lane)
		}
	}
	return stored
}

// hollow draws a matrix with a zero diagonal, half of whose entries are at the ends of their range.
func hollow(r *rand.Rand, n int, low, high int32) (straight, crossed func(i, j int) int32) {
	entries := make([]int32, n*n)
	for at := range entries {
		if at/n != at%n {
			entries[at] = min(high, max(low, low+r.Int32N(2*(high-low))-(high-low)/2))
		}
	}
	return func(i, j int) int32 { return entries[i*n+j] }, func(i, j int) int32 { return entries[j*n+i] }
}

// randomTable has two factors that are each other's transposes. Every third size has classes of two, and fewer columns.
func randomTable[T Lane, S Sum](a *arena, k Tables[T, S], n int, spreadF, spreadG int32) *Table[T, S] {
	stride, padded := (n+Panel-1)&^(Panel-1), func() []int32 { return take(a, (n+Panel-1)&^(Panel-1), a.random.Int32)[:n] }
	t := &Table[T, S]{N: n, Columns: n, Stride: stride, P: padded(), Best: padded(), Owner: make([]int32, n), Factors: make([]Factor[T], 2)}
	f, crossedF := hollow(a.random, n, 0, spreadF)
	g, crossedG := hollow(a.random, n, -spreadG/2, spreadG-spreadG/2)
	packing := min(k.packing, Pairs)
	first, second := &t.Factors[0], &t.Factors[1]
	first.F, first.G = storedMatrix[T](a, n, stride, packing, f), storedMatrix[T](a, n, stride, packing, g)
	second.F, second.G = storedMatrix[T](a, n, stride, packing, crossedF), storedMatrix[T](a, n, stride, packing, crossedG)
	first.Mirror, second.Mirror = second.F, first.F
	first.Bytes, second.Bytes = storedMatrix[T](a, n, stride, Bytes, crossedF), storedMatrix[T](a, n, stride, Bytes, f)
	if n%2 == 0 {
		t.Linear = small[T](a, n*stride)
	}
	if n%3 == 0 {
		t.Columns = min(n, (n/2+Panel)&^(Panel-1))
	}
	for i, location := range a.random.Perm(n) {
		t.P[i], t.Owner[location] = int32(location), int32(i)
		if n%3 != 0 || i%2 == 0 && i <= t.Columns {
			t.ClassStart = append(t.ClassStart, int32(i))
		}
		t.Class = append(t.Class, int32(len(t.ClassStart)-1))
	}
	t.Classes, t.ClassStart = len(t.ClassStart), append(t.ClassStart, int32(n))
	t.Bound = T(4*int64(n)*int64(spreadF)*int64(spreadG) + 100)
	t.Bar, t.D, t.Until = 2*t.Bound+1, small[T](a, Entries(n, t.Columns)), small[int32](a, MemoryEntries(n, t.Classes))
	k.LayOut(t, n)
	return t
}

// Every level must take the same steps as Go, so the tables at the end show any fault on the way.
func testTable[T Lane, S Sum](t *testing.T, packing Packing, spreadF, spreadG int32) {
	sizes := upTo(21, 31, 32, 33, 35, 49, 64, 65, 81, 100, 113, 129, 145, 177)[2:]
	if testing.Short() {
		sizes = []int{2, 3, 7, 16, 17, 18, 33, 51, 68}
	}
	againstGo(t, sizes, 0, func(a *arena, level Level, n int) {
		k := NewTables[T, S](level, packing)
		table := randomTable(a, k, n, spreadF, spreadG)
		costs := Matrix[T]{Rows: n, Cols: table.Stride, Stride: table.Stride, Data: take(a, n*table.Stride, func() T { return 0 })}
		for i, location := range table.P {
			if k.EnterDistances(table, i, i); len(table.Linear) > 0 {
				copy(costs.Row(i), table.Linear[int(location)*table.Stride:])
			}
		}
		for f := range table.Factors {
			k.MultiplyWeights(costs, table, &table.Factors[f], 0)
		}
		for i := range n {
			k.EnterCosts(table, i, costs.Row(i))
			for j := int(table.ClassStart[table.Class[i]]); j < min(i, table.Columns); j++ {
				table.D[placeOf(table, i, j)] += table.Bar
			}
		}
		k.Walk(table, Refresh, 1)
		if table.R, table.S = 0, n-1; n%5 == 0 {
			table.Chunk = 2
		}
		k.Walk(table, Swap, 1)
		record(a, int64(k.Walk(table, Descend, 5)))
		table.Tenure, table.Stale, table.Random, table.BestCost = 8*n, 30, uint64(n), table.Cost
		copy(table.Best, table.P)
		k.Forget(table)
		if table.Classes == n {
			sprint(a, k, table)
		}
		for left := 10 + 2500/n; left > 0; k.AddSlots(table) {
			left -= k.Walk(table, Tabu, left)
		}
		record(a, table.Cost, table.BestCost, S(table.Lowest), S(table.FreeSlots))
		record(a, table.P...)
		record(a, table.Best...)
		record(a, table.Until...)
		record(a, table.D...)
	})
}

// sprint makes some steps, and lifts their bars again.
func sprint[T Lane, S Sum](a *arena, k Tables[T, S], table *Table[T, S]) {
	const tenure = 4
	robust := table.Tenure
	table.Tenure = tenure
	record(a, int64(k.Walk(table, Sprint, 60)))
	record(a, table.BarAt[:tenure]...)
	for slot, at := range table.BarAt[:tenure] {
		if at != 0 {
			table.D[at] -= table.Bar
		}
		table.BarAt[slot] = 0
	}
	table.Tenure = robust
	k.Walk(table, Refresh, 1)
}
