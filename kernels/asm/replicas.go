package asm

// ReplicaSet is the kernels of replicas at one level. Int8 and Int16VNNI need VNNI and VBMI.
type ReplicaSet struct{ Int8, Int16VNNI, Int16 ReplicaKernels }

// ReplicaKernels move [Replicas] with one packing.
type ReplicaKernels struct {
	Lanes   int
	Propose func(r *Replicas, pairs []uint8, thresholds []float32)
}

// ReplicaLevels holds the family at each level.
var ReplicaLevels Levels[ReplicaSet]

// Replicas is 16 permutations p under the cost sum over i < j of F[i][j] * G[p[i]][p[j]], where F and G are symmetric, have
// zero diagonals and no negative entries. The generator reads this declaration for the offsets of its fields.
type Replicas struct {
	// N is at most 256, and Stride is the next multiple of 64.
	N, Stride int
	// Flows is F in rows of Stride bytes or little-endian int16, padded with zeros.
	Flows []uint8
	// Distances is G in one or two Digits of base 128. Digit d of G[k][l] is Distances[(Digits*k + d)*Stride + l].
	Distances []uint8
	Digits    int

	// Location[256*r + i] is p[i] of replica r, and Item[16*k + r] is its inverse.
	Location    []uint8
	Item        []int32
	Cost        [16]int64
	Temperature [16]float32
	// Best has 256 entries: the permutation of the least cost so far.
	Best     []uint8
	BestCost int64

	// Gaps has 512 entries of scratch: Gaps[256*d + m] is digit d of G[l][m] less that of G[k][m], for the pair (k, l).
	Gaps []uint8
	// Hole has 512 entries, all ones but for a zero at 256.
	Hole []uint8
	// More scratch: the costs of one pair's swaps, the pairs that are done, and the first of the four replicas in hand.
	Deltas      [16]int32
	Done, Group int
}
