package portfolio

import (
	"context"
	"math"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// The numbers of the plan were measured with AVX-512, where a tick is about a nanosecond.
const (
	// From this size on, long continuations beat a population of short ones.
	longPathSize = 400
	// With less than so many nanoseconds for each entry of a matrix, there is only time for a descent.
	leastTimePerEntry = 60
	// Rounding X and costing the answer take roundingWork for each entry, and loading the model at most slowLoadingWork.
	roundingWork, slowLoadingWork = 6, 45
	// A step takes nanosecondsPerTick with vectors of widestLanes.
	nanosecondsPerTick, widestLanes = 0.65, 16
	// A continuation of fewer steps ends worse than a descent from the start does.
	leastPathSteps = 15

	// If each core could follow more than so many paths of the useful length, they do better to breed a population, whose
	// operators also move whole clusters of items. A run that is bounded by its work must not look at the cores.
	populationPaths, clusteredPaths, assumedCores = 20.0, 1.0, 2

	// Short continuations come first. The first has at least firstPathSteps, and each is pathGrowth times as long as the one
	// before. With a target they grow more slowly, since any of them may reach it.
	pathGrowth, targetedGrowth = 12, 3
	firstPathSteps             = 25

	// Swaps polish a continuation's end. They get descentWork*n^3 ticks, kept within two shares of the path's time, or
	// nothing if that is less than the tableWork*n^2 ticks before their first gain.
	descentWork, tableWork            = 0.25, 55
	leastPolishShare, mostPolishShare = 0.03, 0.2
	polishTenure                      = 100 // steps
)

// longPath is the plan for a large dense instance: all cores work on one continuation at a time.
type longPath struct {
	sample
	run     *engine.Run
	in      *qap.Instance
	swaps   *twoopt.Model
	smooth  *lp.Model
	worker  *worker
	cores   int
	options Options
	source  random.Source

	hasSwaps bool // a run that is too short to polish never loads their model

	// stepCost is the ticks of one step, or in a timed run its nanoseconds on all cores. slowdown is that of the kernels.
	stepCost, slowdown float64
	usefulSteps        float64
	detour             lp.Detour
	p                  []int
}

// suits reports whether the instance is large and dense, the run wants nothing but its best answer, and there may
// be time for a continuation. Otherwise even loading its model would only delay the first descent.
func (l *longPath) suits(run *engine.Run, in *qap.Instance, options Options) bool {
	if in.N < longPathSize || options.Restarted != nil || !looksDense(in) {
		return false
	}
	l.sample = sampleOf(in)
	if l.fewClasses {
		return false
	}
	if !run.Timed() {
		return true
	}
	n, left := float64(in.N), float64(run.TimeLeft())
	fullRankStep := nanosecondsPerTick * stepWork(n, false) / float64(run.Cores())
	return left >= leastTimePerEntry*n*n && (left >= leastPathSteps*fullRankStep || l.structuredDistances)
}

// search spends the run on continuations and swaps. If the run is so long that the population would do better, it
// leaves most of it unspent and reports false.
func (l *longPath) search(p *Portfolio, run *engine.Run, in *qap.Instance, options Options) (searched bool, err error) {
	l.run, l.in, l.options = run, in, options
	l.source = random.New(options.Seed, 7)
	l.swaps, l.smooth, l.worker = &p.swaps, &p.smooth, p.worker(0)
	ctx, team := run.StartTeam()
	defer team.Stop()
	run.Allow(standardWork(in.N))
	l.cores = assumedCores
	if l.byClock() {
		l.cores = min(run.Cores(), team.Most())
	}
	if err := l.load(ctx); err != nil {
		return false, err
	}
	l.p = append(l.p[:0], in.Start...)
	l.detour, l.usefulSteps = l.longDetour(in.N, l.smooth.Concavity())
	if l.suitsPopulation() {
		if l.byClock() && !l.structuredFlows { // a fair answer at once, for a small share of the time
			l.followShortPaths(ctx)
			l.follow(ctx, l.usefulSteps*l.stepCost)
		}
		return false, nil
	}
	if l.left() < leastPathSteps*l.stepCost {
		l.finish()
		return true, nil
	}
	l.followShortPaths(ctx)
	l.followLongPaths(ctx)
	if l.hasSwaps || !l.byClock() || l.left() > float64(tableWork*in.N*in.N) {
		l.finish()
	}
	return true, nil
}

func (l *longPath) suitsPopulation() bool {
	each := populationPaths
	if l.structuredFlows {
		each = clusteredPaths
	}
	return l.paths(l.left()) > each*float64(max(l.cores, assumedCores))
}

// paths returns how many continuations should share so many nanoseconds or ticks.
func (l *longPath) paths(length float64) float64 {
	return max(math.Round(length/l.stepCost/l.usefulSteps), 1)
}

// followShortPaths gives a fair answer to a run that is interrupted, or has a target, long before its limit.
func (l *longPath) followShortPaths(ctx context.Context) {
	growth := float64(pathGrowth)
	if l.run.Limits().Target != nil {
		growth = targetedGrowth
	}
	longest := l.left() / l.paths(l.left())
	shorter := math.Floor(math.Log(longest/l.stepCost/firstPathSteps) / math.Log(growth))
	for ; shorter > 0 && l.run.Going(); shorter-- {
		l.follow(ctx, longest/math.Pow(growth, shorter))
	}
}

// followLongPaths fills the rest of the run with one continuation, or with several if one could not use all those steps.
func (l *longPath) followLongPaths(ctx context.Context) {
	reserved := 0.0 // for the best of several, whose own polish may have been cut short
	if l.paths(l.left()) > 1 {
		reserved = l.polishPart(l.left()) / 2
	}
	for last := false; !last && l.run.Going(); {
		length := l.left() - reserved
		paths := l.paths(length)
		l.follow(ctx, length/paths)
		last = paths == 1
	}
}

// byClock reports whether time, and not work, bounds the search.
func (l *longPath) byClock() bool { return !l.run.Budgeted() }

// left returns the nanoseconds or the ticks that remain.
func (l *longPath) left() float64 {
	if l.byClock() {
		return float64(l.run.TimeLeft())
	}
	return l.run.WorkLeft()
}

// polishPart returns how much of a path's time or work goes to swaps.
func (l *longPath) polishPart(whole float64) float64 {
	n := float64(l.in.N)
	part := min(max(descentWork*n*n*n*l.slowdown, leastPolishShare*whole), mostPolishShare*whole)
	if part < tableWork*n*n {
		return 0
	}
	return part
}

// load prepares the continuation's model, and estimates the cost of a step.
func (l *longPath) load(ctx context.Context) error {
	began := l.run.Elapsed()
	if err := l.worker.solver.LoadDetours(ctx, l.smooth, l.in, l.options.Kernel); err != nil {
		return err
	}
	l.stepCost = float64(l.smooth.StepWork())
	l.slowdown = 1
	l.hasSwaps = false
	if l.byClock() {
		// Narrower vectors slow the steps down, and so does whatever made the loading slow.
		lanes := kernels.NewFloats[float32](l.options.Kernel).Pad(1)
		usual := float64(slowLoadingWork * l.in.N * l.in.N * len(l.in.Terms))
		l.slowdown = max(widestLanes/float64(lanes), float64(l.run.Elapsed()-began)/usual)
		l.stepCost *= nanosecondsPerTick * l.slowdown / float64(l.cores)
	}
	return nil
}

// follow runs one continuation and polishes its end, within so many nanoseconds or ticks.
func (l *longPath) follow(ctx context.Context, length float64) {
	w, polish := l.worker, l.polishPart(length)
	if length-polish < leastPathSteps*l.stepCost {
		polish = 0
	}
	polishing := l.run.Context()
	if l.byClock() {
		deadline, _ := ctx.Deadline()
		ends := deadline.Add(time.Duration(length) - l.run.TimeLeft())
		var release, releasePolish context.CancelFunc
		ctx, release = clock.WithDeadline(ctx, ends.Add(-time.Duration(polish+float64(roundingWork*l.in.N*l.in.N))))
		defer release()
		polishing, releasePolish = clock.WithDeadline(polishing, ends)
		defer releasePolish()
		l.detour.Steps = 0
	} else {
		l.detour.Steps = int((length - polish) / l.stepCost)
	}
	before := l.left()
	w.solver.Restart(ctx, l.p, l.smooth, &l.detour, l.source.Uint64())
	l.run.Spend(float64(w.solver.Work()))
	l.run.Count(w.solver.Steps())
	// A schedule of given steps skips some, which the next had better allow for.
	if steps := max(int64(l.detour.Steps), w.solver.Steps()); steps >= leastPathSteps {
		l.stepCost = max(before-l.left(), 1) / float64(steps)
	}
	l.run.Offer(l.p, l.in.Cost(l.p))
	if polish > 0 {
		l.swap(func(s *twoopt.Search) qap.Value { return s.Descend(polishing, l.p) })
	}
}

// finish gives what is left of the run to swaps, from the best answer.
func (l *longPath) finish() {
	ctx := l.run.Context()
	best, _ := l.run.Best()
	l.p = append(l.p[:0], best...)
	l.swap(func(s *twoopt.Search) qap.Value { return s.Descend(ctx, l.p) })
	n, steps := float64(l.in.N), int64(math.MaxInt64)
	if !l.byClock() {
		steps = int64(min(l.left(), leastPolishShare*l.run.Spent()) / polishWork(n, false) * n)
	}
	l.swap(func(s *twoopt.Search) qap.Value {
		return s.Tabu(ctx, l.p, steps, twoopt.TabuSettings{Tenure: polishTenure / n})
	})
}

// swap runs a search on l.p, and offers its answer.
func (l *longPath) swap(search func(*twoopt.Search) qap.Value) {
	ctx := l.run.Context()
	l.hasSwaps = l.hasSwaps || l.swaps.Load(ctx, l.in, l.options.Kernel) == nil
	if ctx.Err() != nil {
		return
	}
	s := &l.worker.swaps
	s.Begin(l.swaps, l.source.Uint64())
	l.run.Offer(l.p, search(s))
	l.run.Spend(float64(s.Work()))
	l.run.Count(s.Steps())
}
