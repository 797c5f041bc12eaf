package main

import (
	"math/rand/v2"
	"time"

	"github.com/permopt/permopt/kernels"
)

func filled[T any](n int, value func() T) []T {
	values := make([]T, n)
	for i := range values {
		values[i] = value()
	}
	return values
}

// timedKernel is a call of a kernel, and the number of entries or multiply-adds in it.
type timedKernel struct {
	name string
	size int
	call func()
}

func (b *bench) kernelRates() error {
	sizes := []int{30, 100, 256, 1000}
	b.row("entries or multiply-adds per ns|level|n = 30|100|256|1000")
	for _, level := range kernels.Supported() {
		var names []string
		rates := map[string][]any{}
		for _, n := range sizes {
			list := floatKernels[float32](level, n, "float32")
			list = append(list, floatKernels[float64](level, n, "float64")...)
			list = append(list, swapKernels[int32](level, n, true, "int16")...)
			list = append(list, swapKernels[int32](level, n, false, "int32")...)
			list = append(list, swapKernels[float64](level, n, false, "float64")...)
			for _, k := range list {
				if n == sizes[0] {
					names, rates[k.name] = append(names, k.name), []any{k.name, level}
				}
				rates[k.name] = append(rates[k.name], 1e-9*float64(k.size)*callsPerSecond(20*time.Millisecond, k.call))
			}
		}
		for _, name := range names {
			b.row("%s|%v|%.2f|%.2f|%.2f|%.2f", rates[name]...)
		}
	}
	return nil
}

func floatKernels[T kernels.Float](level kernels.Level, n int, lane string) []timedKernel {
	k := kernels.NewFloats[T](level)
	stride := k.Pad(n)
	var m [5]kernels.Matrix[T]
	for i := range m {
		m[i] = kernels.Matrix[T]{Rows: n, Cols: stride, Stride: stride, Data: filled(n*stride, func() T { return T(rand.Float64()) })}
	}
	dst, other, x, f, h := m[0].Data, m[1].Data, m[2].Data, m[3].Data, m[4].Data
	y, z, mask, left := x[:n], f[:stride], make([]uint64, len(x)/64+1), m[2]
	rows := filled(10, func() int32 { return rand.Int32N(int32(n)) })
	left.Cols = n
	var multiplier kernels.Multiplier[T]
	return []timedKernel{
		{"Multiply " + lane, n * n * n, func() { multiplier.Multiply(k, m[0], left, m[3]) }},
		{"Combine " + lane, len(rows) * n, func() { k.Combine(dst[:stride], x, stride, rows, f) }},
		{"ClampSums " + lane, n * n, func() { k.ClampSums(dst[:n], other[:stride], h, stride, y, z) }},
		{"Clamp " + lane, n * n, func() { k.Clamp(dst, h, stride, y, z) }},
		{"Penalty " + lane, n * n, func() { k.Penalty(dst, x, 0.75, 0.1) }},
		{"GradientStep " + lane, n * n, func() { k.GradientStep(dst, other, x, f, h, y, z, 1, -1) }},
		{"Direction " + lane, n * n, func() { k.Direction(dst, x, f, h) }},
		{"Axpy " + lane, n * n, func() { k.Axpy(dst, x, 2, f) }},
		{"Dot " + lane, n * n, func() { k.Dot(x, f) }},
		{"Nonzeros " + lane, n * n, func() { k.Nonzeros(mask, x) }},
	}
}

func swapKernels[T kernels.Lane](level kernels.Level, n int, narrow bool, lane string) []timedKernel {
	k := kernels.NewSwaps[T](level, narrow)
	stride, small := k.Pad(n), func() T { return T(rand.IntN(100)) }
	d, m := filled(n*stride+n*kernels.Panel, small), filled(n*stride, small)
	x, y, least := filled(n+kernels.Panel, small), filled(n+kernels.Panel, small), make([]T, kernels.Panel)
	rows := filled(n, func() int32 { return rand.Int32N(int32(n)) })
	products := n * n
	if narrow {
		products *= 2
	}
	return []timedKernel{
		{"Update " + lane, n * (n - 1) / 2, func() {
			for left, from := 0, 0; left < n; left += kernels.Panel {
				to := from + (n-left)*kernels.Panel
				k.Update(d[from:to], x[left:], y[left:], least)
				from = to
			}
		}},
		{"Combine swaps " + lane, products, func() { k.Combine(d[:stride], m, stride, rows, x) }},
		{"Line " + lane, n, func() { k.Line(d[:stride], m, 1, m, m, m) }},
		{"Add " + lane, n, func() { k.Add(d[:stride], m, m) }},
		{"FirstBelow " + lane, n * n, func() { k.FirstBelow(m, m, 0) }},
	}
}
