package kernels

import (
	"fmt"
	"testing"
)

// drawSymmetric returns a symmetric matrix with a zero diagonal, in which the largest entry is common.
func drawSymmetric(a *arena, n, largest int) [][]int64 {
	m := make([][]int64, n)
	for i := range m {
		m[i] = make([]int64, n)
		for j := range i {
			m[i][j] = int64(min(a.random.IntN(largest+largest/8), largest))
			m[j][i] = m[i][j]
		}
	}
	return m
}

// randomSymmetric returns such a matrix, and the same in the packing of a chain.
func randomSymmetric(a *arena, c *Chain, packing Packing, largest int) (plain [][]int64, packed []int32) {
	plain = drawSymmetric(a, c.N, largest)
	packed = take(a, c.Depth*c.Stride, func() int32 { return 0 })
	for i, row := range plain {
		start, shift := packedChain(packing).locate(c, i)
		for j, entry := range row {
			packed[start+j] |= int32(entry) << shift
		}
	}
	return plain, packed
}

func TestChainKeepsItsCosts(t *testing.T) {
	for _, limits := range []struct {
		packing        Packing
		flow, distance int
	}{{Bytes, 255, 127}, {Pairs, 32767, 400}, {Pairs, 400, 32767}} {
		t.Run(fmt.Sprint(limits), func(t *testing.T) {
			againstGo(t, upTo(35, 48, 49, 64, 65, 79), 0, func(a *arena, level Level, n int) {
				stride := max(Panel, (n+Panel-1)/Panel*Panel)
				c := &Chain{N: n, Depth: (n + int(limits.packing) - 1) / int(limits.packing), Stride: stride}
				var flows, distances [][]int64
				flows, c.Flows = randomSymmetric(a, c, limits.packing, limits.flow)
				distances, c.Distances = randomSymmetric(a, c, limits.packing, limits.distance)
				c.P, c.Best = small[int32](a, stride), small[int32](a, stride)
				for i := range int32(n) {
					c.P[i], c.Best[i] = i, i
				}
				cost := func(p []int32) (sum int64) {
					for i := range n {
						for j := range i {
							sum += flows[i][j] * distances[p[i]][p[j]]
						}
					}
					return sum
				}
				c.Cost, c.BestCost = cost(c.P), cost(c.P)

				panels := min(stride, ChainWindow) / Panel
				for _, first := range []int{0, stride - Panel*panels, 0} {
					partners := take(a, n, func() uint64 { return a.random.Uint64() & (1<<min(n-first, Panel*panels) - 1) })
					thresholds := take(a, Panel*n+ChainWindow, func() float32 { return float32(a.random.ExpFloat64()) })
					NewChains(level, limits.packing).Pass(c, partners, thresholds, first, panels, float32(limits.flow*limits.distance/10))
				}
				if c.Cost != cost(c.P) || c.BestCost != cost(c.Best) || c.BestCost > c.Cost || n > 9 && c.Swaps == 0 {
					a.t.Fatalf("n = %d: after %d swaps, costs %d and %d, want %d and %d", n, c.Swaps, c.Cost, c.BestCost, cost(c.P), cost(c.Best))
				}
				record(a, c.P...)
				record(a, c.Best...)
				record(a, c.Distances...)
			})
		})
	}
}
