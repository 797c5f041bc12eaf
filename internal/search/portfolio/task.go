package portfolio

import "github.com/permopt/permopt/qap"

// choice is an operator with an option for each of its parameters.
type choice struct {
	arm     *arm
	options [parameterCount]uint8
}

// task is one attempt at a better answer.
type task struct {
	choice
	operator     *operator
	values       values
	parents      [2][]int // copies
	seed         uint64
	epoch        int
	median       qap.Value // of the population's costs
	hasMedian    bool
	expectedWork float64
	// uphill is what a cheap swap costs at a good answer; a task without parents measures it anew at its own.
	// concavity is the continuation's unit.
	uphill, concavity float64

	p           []int
	cost        qap.Value
	work, steps int64
	cutShort    bool // its continuation ran into the deadline
}

func (t *task) promising(cost qap.Value) bool { return t.hasMedian && cost.Less(t.median) }

// fit shortens a task that would take more than the given work.
func (t *task) fit(work float64) {
	const leastShare = 0.15 // a shorter continuation decides nothing
	share := min(1, max(leastShare, work/t.expectedWork))
	t.values[length], t.expectedWork = share*t.values[length], share*t.expectedWork
}

// convexityOf returns the convexity at which a continuation decides matters worth so many uphill swaps.
func (t *task) convexityOf(swaps float64) float64 {
	const least, most = 2e-5, 0.5 // float32 resolves no less, and the first choices come a little above the most
	return min(max(swaps*t.uphill/t.concavity, least), most)
}

// proposals returns a share of the swaps in the task's sweeps.
func (t *task) proposals(share float64) int64 {
	return int64(share * t.values[length] * float64(len(t.p)*len(t.p)) / 2)
}
