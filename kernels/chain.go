package kernels

import "github.com/permopt/permopt/kernels/asm"

// Chain is the state of a Metropolis chain over swaps. It keeps no table: the costs of an item's swaps are one
// product of a vector and a matrix, and a swap that is made takes O(n).
type Chain = asm.Chain

// ChainWindow is the most partners that one pass offers to each item.
const ChainWindow = 4 * Panel

// Chains is one level's kernel for chains.
type Chains struct {
	asm     *asm.ChainKernels
	packing Packing
}

var portableChains = asm.ChainSet{
	Int8:  asm.ChainKernels{Lanes: 1, Pass: packedChain(Bytes).pass},
	Int16: asm.ChainKernels{Lanes: 1, Pass: packedChain(Pairs).pass},
}

// NewChains binds the kernel of a level, like [NewFloats]. With Pairs, all entries are below 2^15. With Bytes, flows are
// below 2^8 and distances below 2^7. The cost of every swap must fit an int32.
func NewChains(level Level, packing Packing) Chains {
	set := familyAt(level, &asm.Chains, &portableChains)
	switch {
	case packing == Bytes && level.usesVNNI():
		return Chains{&set.Int8, Bytes}
	case packing == Bytes:
		return Chains{&portableChains.Int8, Bytes}
	case level.usesVNNI():
		return Chains{&set.Int16VNNI, Pairs}
	}
	return Chains{&set.Int16, Pairs}
}

// Pass proposes to each item i in turn its partners in turn, and makes the swaps that cost less than
// temperature * thresholds[Panel*i + j]. The partners are first + j for the bits j of partners[i]. Assembly trusts that they
// are items, and lie within so many panels, from one to four.
func (k Chains) Pass(c *Chain, partners []uint64, thresholds []float32, first, panels int, temperature float32) {
	lanes := c.Depth * c.Stride
	fits := c.Stride%Panel == 0 && c.N <= min(c.Stride, c.Depth*int(k.packing), len(partners)) &&
		lanes <= min(len(c.Flows), len(c.Distances)) && c.Stride <= min(len(c.P), len(c.Best))
	inside := first >= 0 && panels >= 1 && Panel*panels <= min(ChainWindow, c.Stride-first)
	if !fits || !inside || len(thresholds) < Panel*c.N+ChainWindow {
		panic("kernels: the shapes of a chain do not match")
	}
	if k.packing == Bytes {
		c.Units, c.Masks = [4]int32{1, 1 << 8, 1 << 16, 1 << 24}, [4]int32{0xff, 0xff << 8, 0xff << 16, -1 << 24}
	} else {
		c.Units, c.Masks = [4]int32{1, 1 << 16}, [4]int32{0xffff, -1 << 16}
	}
	yield()
	k.asm.Pass(c, partners, thresholds, first, panels, temperature)
}

// packedChain is the portable kernel for a packing.
type packedChain Packing

func (k packedChain) pass(c *Chain, partners []uint64, thresholds []float32, first, panels int, temperature float32) {
	for i := range c.N {
		for j := range Panel * panels {
			if partners[i]>>j&1 == 0 {
				continue
			}
			if delta := k.delta(c, i, first+j); float32(delta) < temperature*thresholds[Panel*i+j] {
				k.swap(c, i, first+j, delta)
			}
		}
	}
}

// locate returns the start of the row of lanes that holds row i, and the position of its entries within a lane.
func (k packedChain) locate(c *Chain, i int) (start, shift int) {
	return i / int(k) * c.Stride, i % int(k) * (32 / int(k))
}

// entry returns an entry of Flows or Distances.
func (k packedChain) entry(c *Chain, matrix []int32, i, j int) int32 {
	start, shift := k.locate(c, i)
	return matrix[start+j] >> shift & c.Masks[0]
}

// delta returns 2 * F[i][j] * D[i][j] - sum_k (F[k][i] - F[k][j]) * (D[k][i] - D[k][j]), with D for the Distances.
func (k packedChain) delta(c *Chain, i, j int) int32 {
	sum := 2 * k.entry(c, c.Flows, i, j) * k.entry(c, c.Distances, i, j)
	mask, width := c.Masks[0], 32/int(k)
	for start := 0; start < c.Depth*c.Stride; start += c.Stride {
		flowI, flowJ := c.Flows[start+i], c.Flows[start+j]
		distanceI, distanceJ := c.Distances[start+i], c.Distances[start+j]
		for shift := 0; shift < 32; shift += width {
			sum -= (flowI>>shift&mask - flowJ>>shift&mask) * (distanceI>>shift&mask - distanceJ>>shift&mask)
		}
	}
	return sum
}

func (k packedChain) swap(c *Chain, i, j int, delta int32) {
	startI, shiftI := k.locate(c, i)
	startJ, shiftJ := k.locate(c, j)
	for column := range c.Stride {
		change := k.entry(c, c.Distances, j, column) - k.entry(c, c.Distances, i, column)
		c.Distances[startI+column] += change << shiftI
		c.Distances[startJ+column] -= change << shiftJ
	}
	for start := 0; start < c.Depth*c.Stride; start += c.Stride {
		row := c.Distances[start:]
		row[i], row[j] = row[j], row[i]
	}
	c.P[i], c.P[j] = c.P[j], c.P[i]
	c.Swaps++
	c.Cost += int64(delta)
	if c.Cost < c.BestCost {
		c.BestCost = c.Cost
		copy(c.Best, c.P)
	}
}
