package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

var portable = asm.Set{
	Float32:     portableFloats[float32](),
	Float64:     portableFloats[float64](),
	SwapInt16:   portableNarrow(),
	SwapInt32:   portableSwaps[int32](),
	SwapFloat64: portableSwaps[float64](),
}

// int64 has no assembly: neither AVX2 nor NEON can multiply it.
var portableInt64 = portableSwaps[int64]()

func portableFloats[T Float]() asm.Floats[T] {
	return asm.Floats[T]{
		Lanes: 1, TileVectors: 64,
		Axpy: axpy[T], Dot: dot[T], Direction: direction[T], GradientStep: gradientStep[T], Penalty: penalty[T],
		ClampSums: clampSums[T], Clamp: clamp[T], Nonzeros: nonzeros[T], Combine: combine[T], MultiplyStrip: multiplyStrip[T],
	}
}

func portableSwaps[T Lane]() asm.Swaps[T] {
	return asm.Swaps[T]{Lanes: 1, SwapPanel: swapPanel[T], Line: line[T], Combine: combine[T], Add: add[T], FirstBelow: firstBelow[T]}
}

func portableNarrow() asm.Swaps[int32] {
	narrow := portableSwaps[int32]()
	narrow.SwapPanel, narrow.Combine = swapPanelInt16, combineInt16
	return narrow
}

func axpy[T Float](dst, x, y []T, a T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for j := range dst {
		dst[j] = x[j] + a*y[j]
	}
}

func dot[T Float](x, y []T) T {
	var sum float64
	y = y[:len(x)]
	for j, v := range x {
		sum += float64(v * y[j])
	}
	return T(sum)
}

func direction[T Float](d, x, g, h []T) (dd, dg, dh T) {
	x, g, h = x[:len(d)], g[:len(d)], h[:len(d)]
	for j := range d {
		v := d[j] - x[j]
		d[j] = v
		dd, dg, dh = dd+v*v, dg+v*g[j], dh+v*h[j]
	}
	return dd, dg, dh
}

func gradientStep[T Float](c, g, x, f, h, y, z []T, weight, step T) {
	for i, shift := range y {
		at := i * len(z)
		c, g, x, f, h := c[at:][:len(z)], g[at:][:len(z)], x[at:][:len(z)], f[at:][:len(z)], h[at:][:len(z)]
		for j, offset := range z {
			g[j] = f[j] + weight*h[j] + shift + offset
			c[j] = x[j] + step*g[j]
		}
	}
}

func penalty[T Float](h, x []T, quarters int, epsilon T) T {
	return powerSum(h, x, epsilon, func(u float64) float64 {
		root := math.Sqrt(u)
		switch quarters {
		case 1:
			return math.Sqrt(root) / u
		case 2:
			return 1 / root
		}
		return 1 / math.Sqrt(root)
	})
}

// powerSum is the penalty for slope(u) = u^(p-1).
func powerSum[T Float](h, x []T, epsilon T, slope func(u float64) float64) T {
	var sum float64
	h = h[:len(x)]
	atZero := slope(float64(epsilon))
	for j, v := range x {
		h[j] = T(atZero)
		if v != 0 {
			u := float64(v + epsilon)
			s := slope(u)
			h[j] = T(s)
			sum += s*u - atZero*float64(epsilon)
		}
	}
	return T(sum)
}

func clampSums[T Float](rowSums, colSums, c, y, z []T, stride int) {
	colSums = colSums[:len(z)]
	for i, shift := range y {
		var sum T
		for j, entry := range c[i*stride:][:len(z)] {
			if v := shift + entry + z[j]; v > 0 {
				sum += v
				colSums[j] += v
			}
		}
		rowSums[i] = sum
	}
}

func clamp[T Float](dst, c, y, z []T, stride int) {
	for i, shift := range y {
		out := dst[i*stride:][:len(z)]
		for j, entry := range c[i*stride:][:len(z)] {
			out[j] = max(shift+entry+z[j], 0)
		}
	}
}

func nonzeros[T Float](mask []uint64, x []T) {
	clear(mask)
	for j, v := range x {
		if v != 0 {
			mask[j/64] |= 1 << (j % 64)
		}
	}
}

func combine[T number](dst, m, weights []T, rows []int32, stride int) {
	for k, row := range rows {
		weight := weights[k]
		for j, v := range m[int(row)*stride:][:len(dst)] {
			dst[j] += weight * v
		}
	}
}

func combineInt16(dst, m, weights, rows []int32, stride int) {
	for k, row := range rows {
		low, high := int32(int16(weights[k])), weights[k]>>16
		for j, v := range m[int(row)*stride:][:len(dst)] {
			dst[j] += low*int32(int16(v)) + high*(v>>16)
		}
	}
}

func multiplyStrip[T Float](c, a, b []T, rows, depth, cols, strideC, strideA, strideB, accumulate int) {
	for i := range rows {
		out := c[i*strideC:][:cols]
		if accumulate == 0 {
			clear(out)
		}
		for k, factor := range a[i*strideA:][:depth] {
			for j, v := range b[k*strideB:][:cols] {
				out[j] += factor * v
			}
		}
	}
}

func swapPanel[T Lane](d, x, y, least, fence []T) T {
	return updatePanel(d, least, fence, func(i int, row []T) {
		xi, yi, x, y := x[i], y[i], x[:len(row)], y[:len(row)]
		for j := range row {
			row[j] += T((x[j] - xi) * (yi - y[j])) //nolint:unconvert // it forbids fusing, as in the assembly
		}
	})
}

func swapPanelInt16(d, x, y, least, fence []int32) int32 {
	return updatePanel(d, least, fence, func(i int, row []int32) {
		xi, yi, x, y := x[i], y[i], x[:len(row)], y[:len(row)]
		for j := range row {
			row[j] += int32(int16(x[j]-xi)) * int32(int16(yi-y[j]))
		}
	})
}

// updatePanel calls update on the part of each row left of the diagonal, and takes the minima.
func updatePanel[T Lane](d, least, fence []T, update func(i int, row []T)) T {
	lowest := fence[0]
	copy(least, fence[:Panel])
	for i := range len(d) / Panel {
		row := d[i*Panel:][:min(i, Panel)]
		update(i, row)
		for j, v := range row {
			if v < least[j] {
				least[j], lowest = v, min(lowest, v)
			}
		}
	}
	return lowest
}

func line[T Lane](dst, u, y, out, in []T, offset T) {
	u, y, out, in = u[:len(dst)], y[:len(dst)], out[:len(dst)], in[:len(dst)]
	for j := range dst {
		dst[j] = u[j] + offset + (out[j]+in[j])*y[j]
	}
}

func add[T Lane](dst, x, y []T) {
	x, y = x[:len(dst)], y[:len(dst)]
	for j := range dst {
		dst[j] = x[j] + y[j]
	}
}

func firstBelow[T Lane](d, limits []T, offset T) int {
	limits = limits[:len(d)]
	for j, v := range d {
		if v-limits[j] < offset {
			return j
		}
	}
	return len(d)
}
