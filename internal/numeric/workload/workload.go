// Package workload makes typical calls of the kernels, for the benchmarks to time.
package workload

import (
	"math/rand/v2"
	"slices"

	"github.com/permopt/permopt/kernels"
)

// Call is a call of a kernel on data of its own.
type Call struct {
	Kernel, Lanes string
	// Size counts its entries, or for a product its multiply-adds.
	Size int
	Run  func()
}

// Calls returns those of a level, for n by n matrices.
func Calls(level kernels.Level, n int) []Call {
	return slices.Concat(
		fixedCalls(level, n), ballCalls(level, n), floatCalls[float32](level, n, "float32"), floatCalls[float64](level, n, "float64"),
		swapCalls[int32](level, n, true, "int16"), swapCalls[int32](level, n, false, "int32"), swapCalls[float64](level, n, false, "float64"),
		replicaCalls(level, n),
	)
}

func filled[T any](n int, value func() T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value()
	}
	return values
}

func uniform[T kernels.Float](rows, cols int) kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: cols, Data: filled(rows*cols, func() T { return T(rand.Float64()) })}
}

// fixedCalls multiplies by one panel of a right factor, as a continuation does.
func fixedCalls(level kernels.Level, n int) []Call {
	const panelWidth, scale = 192, 100
	k, stride := kernels.NewFixed(level), kernels.NewFloats[float32](level).Pad(n)
	width, pairs := min(stride, panelWidth), n/2
	x, y, c := uniform[float32](n, stride), uniform[float32](2*pairs, width), uniform[float32](n, width)
	left := kernels.Matrix[int32]{Rows: n, Stride: kernels.LeftStride(stride), Data: make([]int32, n*kernels.LeftStride(stride))}
	right := kernels.Matrix[int32]{Rows: pairs, Cols: width, Stride: width, Data: make([]int32, pairs*width)}
	k.Left(left, x, scale, 0)
	k.Right(right, y, scale)
	return []Call{
		{"Multiply", "int16", n * 2 * pairs * width, func() { k.Multiply(c, left, right, kernels.Product{Scale: 1}) }},
		{"Left", "int16", n * n, func() { k.Left(left, x, scale, 0) }},
	}
}

func ballCalls(level kernels.Level, n int) []Call {
	k, duals, stride := kernels.NewBall(level), kernels.NewDuals[float32](level), kernels.NewFloats[float32](level).Pad(n)
	x, v, g, other := uniform[float32](n, stride), uniform[float32](n, stride), uniform[float32](n, stride), uniform[float32](n, stride)
	zeros, offsets, sums := make([]float32, stride), make([]int32, n), make([]float32, 2*stride)
	push := kernels.Push{Z: zeros, Noise: zeros, Kicks: zeros, Momentum: 0.5, Step: -1}
	return []Call{
		{"Push", "float32", n * n, func() { k.Push(&push, x.Data, v.Data, g.Data, zeros, zeros[:n], zeros, offsets) }},
		{"LooseSums", "float32", n * n, func() { duals.LooseSums(sums[:n], sums[stride:], x.Data, zeros[:n], zeros) }},
		{"Land", "float32", n * n, func() { k.Land(x.Data, other.Data, zeros[:n], zeros) }},
	}
}

func floatCalls[T kernels.Float](level kernels.Level, n int, lanes string) []Call {
	k := kernels.NewFloats[T](level)
	stride := k.Pad(n)
	var m [5]kernels.Matrix[T]
	for i := range m {
		m[i] = uniform[T](n, stride)
	}
	dst, other, x, f, h := m[0].Data, m[1].Data, m[2].Data, m[3].Data, m[4].Data
	y, z, mask, left := x[:n], f[:stride], make([]uint64, len(x)/64+1), m[2]
	rows := filled(10, func() int32 { return rand.Int32N(int32(n)) })
	left.Cols = n
	var multiplier kernels.Multiplier[T]
	return []Call{
		{"Multiply", lanes, n * n * n, func() { multiplier.Multiply(k, m[0], left, m[3]) }},
		{"Combine", lanes, len(rows) * n, func() { k.Combine(dst[:stride], x, stride, rows, f) }},
		{"ClampSums", lanes, n * n, func() { k.ClampSums(dst[:n], other[:stride], h, stride, y, z) }},
		{"Clamp", lanes, n * n, func() { k.Clamp(dst, h, stride, y, z) }},
		{"Penalty", lanes, n * n, func() { k.Penalty(dst, x, 0.75, 0.1) }},
		{"GradientStep", lanes, n * n, func() { k.GradientStep(dst, other, x, f, h, y, z, 1, -1) }},
		{"Direction", lanes, n * n, func() { k.Direction(dst, x, f, h) }},
		{"Axpy", lanes, n * n, func() { k.Axpy(dst, x, 2, f) }},
		{"Dot", lanes, n * n, func() { k.Dot(x, f) }},
		{"Nonzeros", lanes, n * n, func() { k.Nonzeros(mask, x) }},
	}
}

func swapCalls[T kernels.Lane](level kernels.Level, n int, narrow bool, lanes string) []Call {
	k := kernels.NewSwaps[T](level, narrow)
	stride, small := k.Pad(n), func() T { return T(rand.IntN(100)) }
	d, m := filled(n*stride+n*kernels.Panel, small), filled(n*stride, small)
	x, y, least := filled(n+kernels.Panel, small), filled(n+kernels.Panel, small), make([]T, kernels.Panel)
	rows := filled(n, func() int32 { return rand.Int32N(int32(n)) })
	products := n * n
	if narrow {
		products *= 2
	}
	return []Call{
		{"Update", lanes, n * (n - 1) / 2, func() {
			for left, from := 0, 0; left < n; left += kernels.Panel {
				to := from + (n-left)*kernels.Panel
				k.Update(d[from:to], x[left:], y[left:], least)
				from = to
			}
		}},
		{"CombineSwaps", lanes, products, func() { k.Combine(d[:stride], m, stride, rows, x) }},
		{"Line", lanes, n, func() { k.Line(d[:stride], m, 1, m, m, m) }},
		{"Add", lanes, n, func() { k.Add(d[:stride], m, m) }},
		{"FirstBelow", lanes, n * n, func() { k.FirstBelow(m, m, 0) }},
	}
}

// replicaCalls proposes swaps that are never made, since all entries and thresholds are zero.
func replicaCalls(level kernels.Level, n int) []Call {
	const strideUnit, count = 64, 100
	n = min(n, kernels.ReplicaRow)
	stride := (n + strideUnit - 1) / strideUnit * strideUnit
	r := &kernels.Replicas{
		N: n, Stride: stride, Digits: 1, Flows: make([]uint8, 2*n*stride), Distances: make([]uint8, n*stride),
		Location: make([]uint8, kernels.ReplicaCount*kernels.ReplicaRow), Item: make([]int32, kernels.ReplicaCount*n),
		Best: make([]uint8, kernels.ReplicaRow), Gaps: make([]uint8, 2*kernels.ReplicaRow),
	}
	for replica := range kernels.ReplicaCount {
		for item, location := range rand.Perm(n) {
			r.Location[kernels.ReplicaRow*replica+item] = uint8(location)
			r.Item[kernels.ReplicaCount*location+replica] = int32(item)
		}
	}
	var pairs []uint8
	for range count {
		k := rand.IntN(n - 1)
		pairs = append(pairs, uint8(k), uint8(k+1))
	}
	k, thresholds := kernels.NewProposer(level, kernels.Pairs), make([]float32, kernels.ReplicaCount*count)
	return []Call{{"Propose", "int16", len(thresholds) * n, func() { k.Propose(r, pairs, thresholds) }}}
}
