package portfolio

import (
	"math"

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
	side         *sideSearch        // nil for a memetic task
	ladder       *metropolis.Ladder // of parallel tempering
	seed         uint64
	epoch        int
	median       qap.Value // of the population's costs
	hasMedian    bool
	expectedWork float64
	// uphill is the mean cost of each item's cheapest uphill swap at a good answer, and the unit of temperature. A task without
	// parents measures it anew at its own answer. concavity is how far the objective curves down, and the unit of convexity.
	uphill, concavity float64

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

// convexityOf returns the convexity at which a continuation decides matters worth so many uphill swaps.
func (t *task) convexityOf(swaps float64) float64 {
	return min(max(swaps*t.uphill/t.concavity, leastConvexity), mostConvexity)
}

// finest returns the convexity of a continuation's last choices that matter. It is 0.5 on data without structure, about 0.02 on
// grids, and 0.002 or less on clusters.
func (t *task) finest() float64 { return t.convexityOf(finestUphills) }

// firstConvexity returns where a continuation should begin. With structure, it must make its coarse choices one by one. Without,
// it may as well make them at once, and its ends then differ more.
func (t *task) firstConvexity() float64 { return startConvexity - startSlope*t.finest() }

// noiseUnit returns the unit of the noise. The wider the range of the data's scales, the more noise gives the best ends.
func (t *task) noiseUnit() float64 {
	return math.Pow(max(t.finest(), leastFinest), noiseExponent)
}

// proposals returns a share of the swaps in the task's sweeps.
func (t *task) proposals(share float64) int64 {
	return int64(share * t.values[length] * float64(len(t.p)*len(t.p)) / 2)
}
