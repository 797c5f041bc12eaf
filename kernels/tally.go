package kernels

import "github.com/permopt/permopt/kernels/asm"

// TallyBlock is the number of entries that [Tally.ClearUntil] tests at once.
const TallyBlock = 16

// Tally holds the kernels of sparse matching, which sums the scores of candidates in an array that is otherwise 0.
type Tally struct{ asm *asm.TallyKernels[float32] }

var portableTallies = asm.TallySet{Float32: asm.TallyKernels[float32]{Lanes: 1, ClearUntil: clearUntil}}

// NewTally returns the kernels of a level.
func NewTally(level Level) Tally {
	return Tally{&familyAt(level, &asm.Tallies, &portableTallies).Float32}
}

// Lanes returns the number of entries in a vector.
func (k Tally) Lanes() int { return k.asm.Lanes }

// ClearUntil clears whole blocks of the tally until one has an entry j with tally[j] > 0 and
// tally[j] - cost[j] + heat*noise[j] > key. It returns the start of that block, or else the end of the whole blocks.
// A call is not preempted, so it should take at most some thousands of entries.
func (k Tally) ClearUntil(tally, cost, noise []float32, heat, key float32) int {
	return k.asm.ClearUntil(tally, cost[:len(tally)], noise[:len(tally)], heat, key)
}

func clearUntil(tally, cost, noise []float32, heat, key float32) (start int) {
	for ; start+TallyBlock <= len(tally); start += TallyBlock {
		for j := start; j < start+TallyBlock; j++ {
			if tally[j]-cost[j]+heat*noise[j] > key && tally[j] > 0 {
				return start
			}
		}
		clear(tally[start:][:TallyBlock])
	}
	return start
}
