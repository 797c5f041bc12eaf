package subset

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

const (
	populationSize = 12
	// pathSteps caps the rounds of the paths that only start a swap search.
	pathSteps = 12
)

// task makes a set and improves it.
type task struct {
	// set holds the items to start from, which may be fewer than K, and then the outcome.
	set    candidate
	path   bool
	jitter float64
	ticks  int64 // of tabu search
	rng    random.Source

	charged, spent, steps int64
	found, failed         bool
}

// breeder decides what each task starts from. An offspring has the items that its parents share, and some of their others.
type breeder struct {
	seed       uint64
	n          int
	population []candidate // cheapest first
	planned    uint64
	stale      int // tasks since the population's best improved
	failed     bool

	taskTicks, pathTicks float64
	pathsTicks           float64 // of all the paths so far
}

func (b *breeder) begin(run *engine.Run, m *Model) {
	const stepsInATask, standardTasks, leastWork, mostWork, longestTask = 6, 300, 5e7, 4e9, 1e8
	*b = breeder{seed: b.seed, n: m.N}
	row := float64(20 * m.N)
	if m.Pairs != nil {
		row = float64(m.Pairs.rowTicks())
	}
	b.taskTicks, b.pathTicks = min(stepsInATask*2*row*float64(m.N), longestTask), 100*(row/4+20)*float64(m.N)
	run.Allow(min(max(standardTasks*b.taskTicks, leastWork), mostWork))
}

func (b *breeder) plan(run *engine.Run, t *task) bool {
	const pathShare, patience, fewestTasks = 0.15, 8 * populationSize, 8
	left := run.WorkLeft()
	if left <= 0 && b.planned > 0 {
		return false
	}
	b.planned++
	*t = task{set: candidate{items: t.set.items[:0]}, rng: random.New(b.seed, b.planned)}
	t.ticks = int64(min(b.taskTicks, (left+run.Spent())/fewestTasks))
	t.charged = t.ticks
	if b.stale > patience {
		b.population, b.stale = b.population[:0], 0
	}
	switch best, _ := run.Best(); {
	case b.planned == 1:
		t.set.items = append(t.set.items, best...)
	case b.pathsTicks <= pathShare*run.Spent() && b.pathTicks < 2*left:
		if t.path = true; b.pathsTicks > 0 {
			t.jitter = t.rng.Float64()
		}
		b.pathsTicks += b.pathTicks
		t.charged += int64(b.pathTicks)
	case len(b.population) < 2 || len(b.population) < populationSize && run.Used() < 0.5 && t.rng.IntN(4) > 0:
		t.set.items = append(t.set.items, t.rng.IntN(b.n))
	default:
		first := t.rng.IntN(len(b.population))
		second := (first + 1 + t.rng.IntN(len(b.population)-1)) % len(b.population)
		t.set.items = cross(t.set.items, b.population[first].items, b.population[second].items, &t.rng)
	}
	run.Spend(float64(t.charged))
	return true
}

// cross appends the items that a and b share, and each other item of a with a chance of a half.
func cross(child, a, b []int, rng *random.Source) []int {
	for _, i := range a {
		if _, shared := slices.BinarySearch(b, i); shared || rng.IntN(2) == 0 {
			child = append(child, i)
		}
	}
	return child
}

func (b *breeder) admit(set candidate) {
	b.stale++
	if slices.ContainsFunc(b.population, func(c candidate) bool { return slices.Equal(c.items, set.items) }) {
		return
	}
	rank, _ := slices.BinarySearchFunc(b.population, set.cost, func(c candidate, cost float64) int { return cmp.Compare(c.cost, cost) })
	if rank == 0 && (len(b.population) == 0 || set.cost < b.population[0].cost) {
		b.stale = 0
	}
	if rank < populationSize {
		b.population = slices.Insert(b.population, rank, candidate{slices.Clone(set.items), set.cost})
		b.population = b.population[:min(len(b.population), populationSize)]
	}
}
