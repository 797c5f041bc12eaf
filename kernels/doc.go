// Package kernels holds the solvers' inner loops, in assembly for AVX-512, AVX2 and NEON and in portable Go,
// which is the reference and the purego build.
//
// [NewFloats] and [NewSwaps] bind the general kernels of a [Level]. Their methods take any length: assembly does the
// whole vectors and Go does the rest, so rows padded with [Floats.Pad] are fastest. The fused kernels take only padded
// rows: [NewTables] for whole steps of swap search, [NewDuals] for the projection, and [NewBall] and [NewFixed] for
// a continuation with momentum. [NewChains] runs a Metropolis chain over swaps, and [NewProposer] sixteen side by side.
//
// Like copy between arrays or gonum's BLAS, kernels panic when the shapes do not fit. Nothing allocates once warm, and each
// call into assembly is short and follows a preemption point, so the garbage collector is never held up.
package kernels

// Float is the element type of the continuation's kernels.
type Float interface{ float32 | float64 }

// Lane is the element type of the swap kernels. Integer arithmetic wraps.
type Lane interface{ int32 | int64 | float64 }

type number interface{ Float | Lane }

// chunk bounds the elements of one call into assembly. It also bounds how many terms a float32 sum has.
const chunk = 1 << 14

// yield is a preemption point: the runtime can stop a goroutine at a stack check, but never in assembly.
// Functions that call nothing have no such check, hence the second function.
//
//go:noinline
func yield() { checked() }

//go:noinline
func checked() {}
