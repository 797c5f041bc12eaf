package subset

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

// origin is the way in which a task gets its first set.
type origin uint8

const (
	// byGreedy adds the cheapest items to those that the task is given.
	byGreedy origin = iota
	// byPeeling starts from all items, and drops the dearest.
	byPeeling
	// byPath rounds the end of an Lp path.
	byPath
)

// task makes a set and improves it.
type task struct {
	// set holds the items to start from, which may be fewer than K, and then the outcome.
	set    candidate
	origin origin
	jitter float64 // of the path
	ticks  int64   // of tabu search
	rng    random.Source

	// expected is the work that the task was planned to take, and spent what it took.
	expected, spent, steps int64
	found, failed          bool
}

// population is the memetic search's list of good sets. It decides what each task starts from.
type population struct {
	seed    uint64
	n       int
	members []candidate // cheapest first
	planned uint64
	stale   int // tasks since the best member improved
	peel    bool

	// The work of one tabu search, of one path, and of all the paths so far.
	taskTicks, pathTicks, allPathTicks float64
	// reserved is the expected work of the tasks that are under way.
	reserved float64
}

// begin empties the population and opens the run's budget.
func (p *population) begin(run *engine.Run, m *Model, seed uint64) {
	n, row := float64(m.N), float64(callItemTicks*m.N)
	if m.Pairs != nil {
		row = float64(m.Pairs.rowTicks())
	}
	*p = population{seed: seed, n: m.N}
	p.taskTicks = min(tabuStepsPerItem*2*row*n, longestTask)
	p.pathTicks = pathEvaluations * (row/4 + callItemTicks) * n
	// Peeling makes two passes over all pairs, which for computed rows is far more than reading the input.
	switch m.Pairs.(type) {
	case *Table, *Sparse:
		p.peel = true
	}
	run.Allow(min(max(standardTasks*p.taskTicks, leastWork), mostWork))
}

// plan fills in the next task, or reports false if the budget is spent.
func (p *population) plan(run *engine.Run, t *task) bool {
	left := run.WorkLeft() - p.reserved
	if left <= 0 && p.planned > 0 {
		return false
	}
	p.planned++
	*t = task{set: candidate{items: t.set.items[:0]}, origin: byGreedy, rng: random.New(p.seed, p.planned)}
	committed := run.Spent() + p.reserved
	t.ticks = int64(min(p.taskTicks, (left+committed)/fewestTasks))
	t.expected = t.ticks
	if p.stale > restartAfter {
		p.members, p.stale = p.members[:0], 0
	}
	size := len(p.members)
	filling := size < populationSize && committed < fillingShare*(left+committed)
	switch {
	case p.planned == 1:
		best, _ := run.Best()
		t.set.items = append(t.set.items, best...)
	case p.planned == 2 && p.peel:
		t.origin = byPeeling
	case p.allPathTicks <= pathShare*committed && p.pathTicks < 2*left:
		t.origin = byPath
		if p.allPathTicks > 0 {
			t.jitter = t.rng.Float64()
		}
		p.allPathTicks += p.pathTicks
		t.expected += int64(p.pathTicks)
	case size < 2 || filling && t.rng.IntN(crossoverOdds) > 0:
		t.set.items = append(t.set.items, t.rng.IntN(p.n))
	default:
		first := t.rng.IntN(size)
		second := (first + 1 + t.rng.IntN(size-1)) % size
		t.set.items = crossover(t.set.items, p.members[first].items, p.members[second].items, &t.rng)
	}
	p.reserved += float64(t.expected)
	return true
}

// settle charges the budget with a finished task.
func (p *population) settle(run *engine.Run, t *task) {
	p.reserved -= float64(t.expected)
	run.Spend(float64(t.spent))
}

// crossover appends the items that a and b share, and each other item of a with a chance of a half.
func crossover(child, a, b []int, rng *random.Source) []int {
	for _, i := range a {
		_, shared := slices.BinarySearch(b, i)
		if shared || rng.IntN(2) == 0 {
			child = append(child, i)
		}
	}
	return child
}

// admit copies a set into the population if it is new, and cheaper than the dearest member of a full one.
func (p *population) admit(set candidate) {
	p.stale++
	if slices.ContainsFunc(p.members, func(c candidate) bool { return slices.Equal(c.items, set.items) }) {
		return
	}
	if len(p.members) == 0 || set.cost < p.members[0].cost {
		p.stale = 0
	}
	rank, _ := slices.BinarySearchFunc(p.members, set, func(a, b candidate) int { return cmp.Compare(a.cost, b.cost) })
	if rank < populationSize {
		p.members = slices.Insert(p.members, rank, candidate{slices.Clone(set.items), set.cost})
		p.members = p.members[:min(len(p.members), populationSize)]
	}
}
