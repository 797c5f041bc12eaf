package asm

// TallySet is the kernels of sparse matching at one level.
type TallySet struct{ Float32 TallyKernels[float32] }

// TallyKernels scan a tally of scores.
type TallyKernels[T any] struct {
	Lanes      int
	ClearUntil func(tally, cost, noise []T, heat, key T) int
}

// Tallies holds the family at each level.
var Tallies Levels[TallySet]
