package kernels

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels/asm"
)

// Sum is the type of an objective, which may not fit in a lane.
type Sum interface{ int64 | float64 }

// Table is a permutation with the cost of every swap. Assembly trusts it: once [Tables.LayOut] has sized its slices they
// must keep their lengths, and its permutation, items and classes must be valid.
type Table[T Lane, S Sum] = asm.Table[T, S]

// Factor is one quadratic term of a Table.
type Factor[T Lane] = asm.Factor[T]

// The modes of [Tables.Walk].
const (
	Refresh = asm.Refresh
	Swap    = asm.Swap
	Descend = asm.Descend
	Tabu    = asm.Tabu
	Sprint  = asm.Sprint
)

// Packing is how many entries of a factor share a lane of int32.
type Packing int

// With Pairs, the spread of each matrix is at most 2^14 - 1. With Bytes, F lies in 0 to 255 and G's spread is at most 127.
const (
	Singles Packing = 1
	Pairs   Packing = 2
	Bytes   Packing = 4
)

// StoredRows returns how many rows of lanes hold n rows.
func (p Packing) StoredRows(n int) int { return (n + 2*int(p) - 1) / (2 * int(p)) * 2 }

// MultipliesBytes reports whether the level has kernels for the packing Bytes.
func (l Level) MultipliesBytes() bool { return l.usesVNNI() }

// Tables is one level's kernels for tables.
type Tables[T Lane, S Sum] struct {
	asm     *asm.TableKernels[T, S]
	packing Packing
	fence   []T
}

// NewTables binds the kernels of a level, like [NewFloats]. Only int32 lanes can be packed.
func NewTables[T Lane, S Sum](level Level, packing Packing) Tables[T, S] {
	set := familyAt(level, &asm.Tables, &portableTables)
	var chosen any
	switch any(T(0)).(type) {
	case int64:
		chosen = &portableTablesInt64
	case float64:
		chosen = &set.Float64
	default:
		switch {
		case packing == Singles:
			chosen = &set.Int32
		case packing == Bytes && level.usesVNNI():
			chosen = &set.Int8
		case packing == Bytes:
			chosen = &portableTables.Int8
		case level.usesVNNI():
			chosen = &set.Int16VNNI
		default:
			chosen = &set.Int16
		}
	}
	return Tables[T, S]{chosen.(*asm.TableKernels[T, S]), packing, fenceOf[T]()}
}

// Entries returns the length of D for n items, of which the first ones have columns.
func Entries(n, columns int) int {
	panels := (columns + Panel - 1) / Panel
	return Panel * panels * (2*n - Panel*(panels-1)) / 2
}

// wordLanes is the most lanes that assembly compares at once, and so may read beyond the end of a list.
const wordLanes = 64

// LayOut makes an empty table, given N, Columns, Stride, Linear, the factors' matrices, and D with a length of [Entries].
// Columns must be N or a multiple of Panel. Each factor gets room for so many rows of weights.
func (k Tables[T, S]) LayOut(t *Table[T, S], weightRows int) {
	n, padded := t.N, (max(t.N, t.Stride)+wordLanes-1)&^(wordLanes-1)
	t.Depth, t.Chunk = k.packing.StoredRows(n), 16
	if t.Depth*t.Stride <= 1<<18 {
		t.Chunk = t.Depth
	}
	size := min(k.packing, Pairs).StoredRows(n) * t.Stride
	fits := t.Stride >= n+n%2 && t.Stride%k.asm.Lanes == 0 && len(t.D) == Entries(n, t.Columns) && (len(t.Linear) == 0 || len(t.Linear) >= n*t.Stride)
	for i := range t.Factors {
		f := &t.Factors[i]
		fits = fits && min(len(f.F), len(f.Mirror), len(f.G)) >= size && (k.packing != Bytes || len(f.Bytes) >= t.Depth*t.Stride)
		f.X, f.Y, f.Weights = grow.Zeroed(f.X, padded), grow.Zeroed(f.Y, padded), grow.To(f.Weights, max(padded, weightRows*t.Stride))
	}
	if !fits || len(t.Factors) == 0 || min(cap(t.P), cap(t.Best)) < (n+Panel-1)&^(Panel-1) {
		panic("kernels: the shapes of a table do not match")
	}
	clear(t.P[n : (n+Panel-1)&^(Panel-1)]) // whole vectors of it are indices
	t.U, t.Z, t.LineR, t.LineS = grow.To(t.U, padded), grow.To(t.Z, padded), grow.To(t.LineR, padded), grow.To(t.LineS, padded)
	t.Fence, t.Least, t.Starts = k.fence, grow.Filled(t.Least, padded, k.fence[0]), t.Starts[:0]
	clear(t.D)
	for left, start := 0, 0; left < t.Columns; left, start = left+Panel, start+(n-left)*Panel {
		t.Starts = append(t.Starts, start-left*Panel)
		for i := range min(Panel, n-left) {
			copy(t.D[start+i*Panel+i:], k.fence[:Panel-i])
		}
	}
}

// Forget empties the memory of tabu search, given Classes and an Until of [MemoryEntries]. No swap may carry a tabu bar.
func (k Tables[T, S]) Forget(t *Table[T, S]) {
	clear(t.Until[:MemoryEntries(t.N, t.Classes)])
	if len(t.Free) != leastSlots(t.N) {
		t.BarI, t.BarJ, t.BarAt, t.BarUntil, t.Free, t.FreeSlots = t.BarI[:0], t.BarJ[:0], t.BarAt[:0], t.BarUntil[:0], t.Free[:0], 0
		t.Used = 0
		k.AddSlots(t)
	}
	for slot := range t.Used { // the others are still at the bottom of the stack, in order
		t.BarI[slot], t.BarJ[slot], t.BarUntil[slot], t.BarAt[slot] = math.MaxInt32, math.MaxInt32, math.MaxInt32, 0
		t.Free[len(t.Free)-1-slot] = int32(slot)
	}
	t.Step, t.ProbeLocation, t.ProbeClass, t.Used, t.FreeSlots = 0, 0, 0, 0, len(t.Free)
}

func leastSlots(n int) int { return (4*n + Panel - 1) &^ (Panel - 1) }

// MemoryEntries returns the length of Until.
func MemoryEntries(n, classes int) int { return n*classes + wordLanes }

// AddSlots makes room for more tabu swaps.
func (k Tables[T, S]) AddSlots(t *Table[T, S]) {
	had, more := len(t.Free), max(leastSlots(t.N), len(t.Free))
	for _, list := range [...]*[]int32{&t.BarI, &t.BarJ, &t.BarUntil, &t.BarAt, &t.Free} {
		*list = slices.Grow(*list, more)
	}
	for range more {
		t.BarI, t.BarJ, t.BarUntil = append(t.BarI, math.MaxInt32), append(t.BarJ, math.MaxInt32), append(t.BarUntil, math.MaxInt32)
		t.BarAt, t.Free = append(t.BarAt, 0), append(t.Free, 0)
	}
	copy(t.Free[more:], t.Free[:t.FreeSlots])
	for i := range more {
		t.Free[i] = int32(had + more - 1 - i)
	}
	t.FreeSlots += more
}

// Walk makes up to so many swaps, chosen by the mode, and returns how many it made. It keeps the permutation, the cost,
// the table and its minima current.
func (k Tables[T, S]) Walk(t *Table[T, S], mode, steps int) (made int) {
	yield()
	t.Mode, t.Steps = mode, steps
	k.asm.Walk(t)
	return steps - t.Steps
}

// EnterDistances puts y = G[p[i]][p[.]] in a row of each factor's weights, and adds (F[i][j] + F[j][i]) * y[j]
// to d(i, j) for j < i. Together with EnterCosts for every item, and a Refresh, that fills an empty table.
func (k Tables[T, S]) EnterDistances(t *Table[T, S], i, row int) {
	_, _ = t.P[i], t.Factors[0].Weights[(row+1)*t.Stride-1]
	t.R, t.S = i, row
	k.asm.EnterDistances(t)
}

// EnterCosts adds u[j] - u[i] to d(i, j) for every j, where u is the cost of each item at i's location.
func (k Tables[T, S]) EnterCosts(t *Table[T, S], i int, u []T) {
	_, _ = t.P[i], u[t.Stride-1]
	t.R = i
	k.asm.EnterCosts(t, u)
}

// MultiplyWeights adds to c the product of a factor's first rows of weights and its Mirror, from the column first on.
// That column and c's width are whole vectors.
func (k Tables[T, S]) MultiplyWeights(c Matrix[T], t *Table[T, S], f *Factor[T], first int) {
	mirror, tile := f.Mirror, k.asm.TileVectors*k.asm.Lanes
	if k.packing == Bytes {
		mirror = f.Bytes
	}
	block(c.Data, 0, c.Rows, c.Cols, c.Stride)
	block(f.Weights, 0, c.Rows, t.Depth, t.Stride)
	block(mirror[first:], 0, t.Depth, c.Cols, t.Stride)
	for j := 0; j < c.Cols; j += tile {
		yield()
		k.asm.Strip(c.Data[j:], f.Weights, mirror[first+j:], c.Rows, t.Depth, min(tile, c.Cols-j)/k.asm.Lanes, c.Stride, t.Stride, t.Stride, 1)
	}
}
