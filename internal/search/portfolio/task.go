package portfolio

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/metropolis"
	"github.com/permopt/permopt/qap"
)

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
	parents      [2][]int           // copies
	ladder       *metropolis.Ladder // of parallel tempering
	seed         uint64
	epoch        int
	median       qap.Value // of the population's costs
	hasMedian    bool
	expectedWork float64
	longPolish   float64 // if positive, the work of tabu search after a continuation, for each unit of its own
	scales               // a task without parents measures uphill anew at its own answer

	p           []int
	cost        qap.Value
	work, steps int64
	cutShort    bool // its continuation ran into the deadline
}

func (t *task) resize(n int) {
	t.p = grow.To(t.p, n)
	for i := range t.parents {
		t.parents[i] = grow.To(t.parents[i], n)
	}
}

// onSide reports whether the task belongs to the side search, for which no selector chooses.
func (t *task) onSide() bool { return t.arm == nil }

// promising reports whether an answer beats half of the population.
func (t *task) promising(cost qap.Value) bool { return t.hasMedian && cost.Less(t.median) }

// fit shortens a task that would take more than the given work.
func (t *task) fit(work float64) {
	t.scale(min(1, max(leastShortening, work/t.expectedWork)))
}

// scale changes a task's length.
func (t *task) scale(factor float64) {
	t.values[length] *= factor
	t.expectedWork *= factor
}

// proposals returns a share of the swaps in the task's sweeps.
func (t *task) proposals(share float64) int64 {
	return int64(share * t.values[length] * float64(len(t.p)*len(t.p)) / 2)
}
