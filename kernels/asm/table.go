package asm

// Tables is the kernels of a table of swap costs.
var Tables Levels[TableSet]

// TableSet has the kernels for each type of factor. Int8 and Int16VNNI need VNNI, and only AVX-512 has them.
type TableSet struct {
	Int8, Int16VNNI, Int16, Int32 TableKernels[int32, int64]
	Float64                       TableKernels[float64, float64]
}

// TableKernels works on tables with lanes T and objectives S. Package kernels gives the formulas.
type TableKernels[T, S any] struct {
	Lanes, TileVectors int

	Walk           func(t *Table[T, S])
	EnterDistances func(t *Table[T, S])
	EnterCosts     func(t *Table[T, S], u []T)
	Strip          func(c, a, b []T, rows, depth, vectors, strideC, strideA, strideB, accumulate int)
}

// The modes of a walk.
const (
	// Refresh finds the minima and makes no swap.
	Refresh = iota
	// Swap swaps the items R and S.
	Swap
	// Descend makes the cheapest swap while that gains more than Slack.
	Descend
	// Tabu makes steps of robust tabu search. It stops early when fewer than 2N slots are free.
	Tabu
	// Sprint makes steps of a tabu search with less to remember: the swaps in the first Tenure slots of BarAt are tabu, and each new
	// one takes a slot at random. It stops early if no swap is allowed.
	Sprint
)

// Factor is a quadratic term, with zero diagonals: F between items and G between locations. Mirror is F's transpose.
// Narrow factors keep rows 2i and 2i+1 as pairs of int16. All have an even number of stored rows.
//
// The generator reads the layouts of Factor and Table from this file.
type Factor[T any] struct {
	F, Mirror, G []T
	// Bytes, for the kernels Int8, is Mirror with four rows of unsigned bytes in each.
	Bytes []T
	// X = F[R] - F[S] and Y = G[p[S]][p[.]] - G[p[R]][p[.]] describe the last swap. Weights has rows of Y, packed as Mirror or Bytes is.
	X, Y, Weights []T
}

// Table is a permutation with the cost d(i, j) of each swap of two items.
type Table[T, S any] struct {
	// Mode says what a walk does, Steps how many swaps it has left, and R and S which was the last.
	Mode, Steps, R, S int

	// N counts the items, and Columns the first ones, whose swaps are stored. All matrices have the Stride.
	N, Columns, Stride int
	// Depth is the number of stored rows of Mirror or Bytes, which a product takes Chunk at a time.
	Depth, Chunk int
	Factors      []Factor[T]
	// Linear[k][i] is the cost of item i at location k. It may be empty.
	Linear []T

	// P is the location of each item, Owner its inverse, and Best the best P that tabu search has met.
	P, Owner, Best []int32
	Cost, BestCost S
	// No allowed swap costs more than Bound. Bar is added to the others. A gain must pass Slack.
	Bound, Bar, Slack T
	// Lowest is the minimum of the table. Back is scratch.
	Lowest, Back T

	// D is a lower triangle in panels of 16 columns: d(i, j) is D[Starts[j/16] + 16*i + j%16] for j < i.
	// Its unused entries hold the greatest value, which Fence restores. Least has each column's minimum.
	D, Fence, Least    []T
	Passes             int
	Starts             []int
	U, Z, LineR, LineS []T

	// Items of one class are interchangeable, and numbered together from ClassStart[class].
	Classes           int
	Class, ClassStart []int32
	// Until[k*Classes + class] is the last Step at which the class may not return to location k. A return is tabu for
	// 1 + u^3 * Tenure steps, with u uniform, and is forced Stale steps after that, once the probe comes by.
	Until                                          []int32
	Step, Tenure, Stale, ProbeLocation, ProbeClass int
	UntilR, UntilS                                 int
	Random                                         uint64
	// A tabu swap carries a Bar, and has a slot with its items, its place in D and its last step. The slots from Used on
	// have never been taken. Free is a stack of FreeSlots slots.
	BarI, BarJ, BarAt, BarUntil, Free []int32
	Used, FreeSlots                   int
}
