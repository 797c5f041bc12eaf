package asm

// ChainSet is the kernels of Metropolis chains at one level. Int8 and Int16VNNI need VNNI.
type ChainSet struct{ Int8, Int16VNNI, Int16 ChainKernels }

// ChainKernels move a [Chain] with one packing.
type ChainKernels struct {
	Lanes int
	Pass  func(c *Chain, partners []uint64, thresholds []float32, first, panels int, temperature float32)
}

// Chains holds the family at each level.
var Chains Levels[ChainSet]

// Chain is a permutation p under the cost sum over i < j of F[i][j] * G[p[i]][p[j]], where F and G are symmetric, have
// zero diagonals and no negative entries. The generator reads this declaration for the offsets of its fields.
type Chain struct {
	// Flows is F, and Distances is G[p[.]][p[.]]. Each has Depth rows of Stride lanes, and a lane holds a column's entries
	// of two or four consecutive rows, the first in its lowest bits.
	Flows, Distances []int32
	N, Depth, Stride int

	// P is the permutation, and Best the one with the least cost so far. Each has Stride entries.
	P, Best        []int32
	Cost, BestCost int64
	Swaps          int // counts those that were made

	// Units[k] is a lane with 1 as its entry k, and Masks[k] one with all bits of that entry set.
	Units, Masks [4]int32
	Deltas       [64]int32 // scratch: the costs of one item's swaps
}
