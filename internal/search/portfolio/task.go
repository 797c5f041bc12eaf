package portfolio

import "github.com/permopt/permopt/qap"

// choice is an arm with a setting for each of its dials.
type choice struct {
	arm      int
	settings [mostDials]int
}

// task is one attempt at a better answer.
type task struct {
	choice
	values       [mostDials]float64 // of the settings
	parents      [2][]int           // copies
	seed         uint64
	season       int
	hurdle       qap.Value // the cost that the pool's better half beats
	hasHurdle    bool
	expectedWork float64
	// rise is what a cheap swap costs at a good answer; a sowing task measures it anew at its own.
	// concavity is the continuation's unit.
	rise, concavity float64

	p           []int
	cost        qap.Value
	work, steps int64
	cutShort    bool // its continuation ran into the deadline
	done        bool
}

func (t *task) promising(cost qap.Value) bool { return t.hasHurdle && cost.Less(t.hurdle) }

// fit shortens a task that would take more than the given work, but not to nothing.
func (t *task) fit(work float64) {
	share := min(1, max(0.15, work/t.expectedWork))
	t.values[0], t.expectedWork = share*t.values[0], share*t.expectedWork
}
