package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// Panel is the number of columns that are stored together in a triangle of swap costs.
const Panel = 16

// Swaps is the swap-search kernels of one level.
type Swaps[T Lane] struct {
	asm, rest *asm.Swaps[T]
	fence     []T
}

// A fence is the top 16 rows of a panel: the greatest value on and above the diagonal, the least below.
// Taking the maximum with it keeps the unused entries out of every minimum.
var (
	fenceInt32   = newFence[int32](math.MinInt32, math.MaxInt32)
	fenceInt64   = newFence[int64](math.MinInt64, math.MaxInt64)
	fenceFloat64 = newFence(math.Inf(-1), math.Inf(1))
)

func newFence[T Lane](least, greatest T) []T {
	fence := make([]T, Panel*Panel)
	for at := range fence {
		fence[at] = greatest
		if at%Panel < at/Panel {
			fence[at] = least
		}
	}
	return fence
}

func fenceOf[T Lane]() []T {
	for _, fence := range [...]any{&fenceInt32, &fenceInt64} {
		if found, ok := fence.(*[]T); ok {
			return *found
		}
	}
	return *any(&fenceFloat64).(*[]T)
}

// NewSwaps binds the kernels of a level, like [NewFloats].
//
// If narrow is set, which takes int32 lanes, factors are int16 and products twice as fast. Update then needs
// x's upper halves to be zero, and differences within x and within y to fit int16. Combine reads each entry
// of m and weights as two int16, and adds both products.
func NewSwaps[T Lane](level Level, narrow bool) Swaps[T] {
	set := level.set()
	var chosen, rest any
	switch any(T(0)).(type) {
	case int32:
		chosen, rest = &set.SwapInt32, &portable.SwapInt32
		if narrow {
			chosen, rest = &set.SwapInt16, &portable.SwapInt16
		}
	case int64:
		chosen, rest = &portableInt64, &portableInt64
	default:
		chosen, rest = &set.SwapFloat64, &portable.SwapFloat64
	}
	return Swaps[T]{chosen.(*asm.Swaps[T]), rest.(*asm.Swaps[T]), fenceOf[T]()}
}

// Pad rounds n up to a whole number of vectors.
func (k Swaps[T]) Pad(n int) int { return (n + k.asm.Lanes - 1) &^ (k.asm.Lanes - 1) }

// Greatest returns the value that the unused entries of a panel must hold.
func (k Swaps[T]) Greatest() T { return k.fence[0] }

// Update applies a swap to one panel d, which has Panel columns and uses the entries with j < i:
//
//	d[i][j] -= (x[i] - x[j]) * (y[i] - y[j])
//
// In the same pass it puts each column's minimum in least, and it returns the minimum of all.
// x and y need an entry for each row and for each column.
func (k Swaps[T]) Update(d, x, y, least []T) T {
	last := max(len(d)/Panel, Panel) - 1
	_, _, _ = x[last], y[last], least[Panel-1]
	return k.asm.SwapPanel(d, x, y, least, k.fence)
}

// Line sets dst = u + offset + (out + in)*y, the change of the swap costs of an item that moves. dst may be u.
func (k Swaps[T]) Line(dst, u []T, offset T, out, in, y []T) {
	whole := len(dst) &^ (k.asm.Lanes - 1)
	k.asm.Line(dst[:whole], u[:whole], y[:whole], out[:whole], in[:whole], offset)
	if whole < len(dst) {
		line(dst[whole:], u[whole:], y[whole:], out[whole:], in[whole:], offset)
	}
}

// Combine adds weights[k] times row rows[k] of m to dst, for every k.
func (k Swaps[T]) Combine(dst, m []T, stride int, rows []int32, weights []T) {
	whole := combineWhole(k.asm.Combine, k.asm.Lanes, dst, m, stride, rows, weights)
	if whole < len(dst) {
		k.rest.Combine(dst[whole:], m[whole:], weights, rows, stride)
	}
}

// Add sets dst = x + y. dst may be x.
func (k Swaps[T]) Add(dst, x, y []T) {
	whole := len(dst) &^ (k.asm.Lanes - 1)
	k.asm.Add(dst[:whole], x[:whole], y[:whole])
	if whole < len(dst) {
		add(dst[whole:], x[whole:], y[whole:])
	}
}

// FirstBelow returns the first j with d[j] - limits[j] < offset, or len(d). No difference may overflow.
func (k Swaps[T]) FirstBelow(d, limits []T, offset T) int {
	near := k.asm.FirstBelow(d, limits[:len(d)], offset)
	return near + firstBelow(d[near:], limits[near:], offset)
}
