package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// continuation holds a large instance, loaded for each kind of path.
type continuation struct {
	level     kernels.Level
	reduction qap.Reduction
	model     lp.Model
	solver    lp.Solver
	swapModel twoopt.Model
	swaps     twoopt.Search
	p         []int
}

func (c *continuation) load(in instance) error {
	ctx := context.Background()
	problem, err := in.relabelled(1)
	if err != nil {
		return err
	}
	reduced, err := c.reduction.Load(&problem)
	if err != nil {
		return err
	}
	c.p = make([]int, reduced.N)
	c.level, err = kernels.Auto.Resolve()
	return errors.Join(err, c.solver.LoadDetours(ctx, &c.model, reduced, c.level), c.swapModel.Load(ctx, reduced, c.level))
}

// detour returns a function that makes about so many steps of auto's continuation, and counts them.
func (c *continuation) detour(steps int) func(ctx context.Context) int {
	return func(ctx context.Context) int {
		c.solver.Restart(ctx, c.p, &c.model, &lp.Detour{Steps: steps, First: 0.3, Offset: 0.01, Noise: 0.1}, 1)
		return int(c.solver.Steps())
	}
}

// basic is detour for the paper's continuation without its local search.
func (c *continuation) basic(steps int) func(ctx context.Context) int {
	return func(ctx context.Context) int {
		// With these tolerances the round goes on to its last step.
		settings := lp.Settings{MaxRounds: 1, MaxInner: steps, TauX: 1e-30, TauXMin: 1e-30}
		c.swaps.Begin(&c.swapModel, 1)
		c.solver.Solve(ctx, c.p, &c.model, &c.swaps, lp.Basic, settings, 1)
		return int(c.solver.Steps())
	}
}

// plain is detour for the first seven rounds of lp, each of at most so many steps, with their roundings and descents.
// It must run on one core first, which counts the steps: on more, the solver's count includes swaps.
func (c *continuation) plain(most int) func(ctx context.Context) int {
	steps := 0
	return func(ctx context.Context) int {
		c.swaps.Begin(&c.swapModel, 1)
		c.solver.Solve(ctx, c.p, &c.model, &c.swaps, lp.Plain, lp.Settings{MaxRounds: 7, MaxInner: most}, 1)
		steps = cmp.Or(steps, int(c.solver.Steps()))
		return steps
	}
}

// coreCounts doubles up to all the cores that a team can use.
func coreCounts() (counts []int) {
	most := min(runtime.GOMAXPROCS(0), team.MostMembers)
	for cores := 1; cores < most; cores *= 2 {
		counts = append(counts, cores)
	}
	return append(counts, most)
}

// millisecondsPerStep includes a path's start and its rounding.
func millisecondsPerStep(path func(context.Context) int, cores int) float64 {
	var members team.Team
	ctx := members.Start(context.Background(), cores, nil)
	defer members.Stop()
	start := time.Now()
	steps := path(ctx)
	return 1e3 * time.Since(start).Seconds() / float64(steps)
}

// scalingCase gives the steps of each method on an instance.
type scalingCase struct {
	name                    string
	detours, basics, plains int
}

func (b *bench) scaling1000() error {
	return b.scaling(scalingCase{"tai-a-like-1000", 40, 20, 5}, scalingCase{"sko-like-1000", 150, 40, 5})
}

func (b *bench) scaling2000() error {
	return b.scaling(scalingCase{"tai-a-like-2000", 8, 8, 4}, scalingCase{"sko-like-2000", 40, 20, 4})
}

// scaling times the same steps on each number of cores, which take turns.
func (b *bench) scaling(cases ...scalingCase) error {
	heading := "ms a step (speed-up)|method"
	for _, cores := range coreCounts() {
		heading += fmt.Sprintf("|cores: %d", cores)
	}
	b.row(heading)
	for _, c := range cases {
		if !b.Only.MatchString(c.name) {
			continue
		}
		var paths continuation
		if err := paths.load(instance{name: c.name}); err != nil {
			return err
		}
		// The first steps of each kind pay for fresh memory.
		millisecondsPerStep(paths.detour(1), team.MostMembers)
		b.scalingRow(c.name, permopt.Auto, paths.detour(c.detours))
		millisecondsPerStep(paths.basic(1), team.MostMembers)
		b.scalingRow(c.name, permopt.LpBasic, paths.basic(c.basics))
		b.scalingRow(c.name, permopt.Lp, paths.plain(c.plains))
	}
	return nil
}

func (b *bench) scalingRow(name string, method permopt.Method, path func(context.Context) int) {
	counts := coreCounts()
	times, cells := make([][]float64, len(counts)), ""
	for range b.seeds {
		for i, cores := range counts {
			times[i] = append(times[i], millisecondsPerStep(path, cores))
		}
	}
	for _, each := range times {
		cells += fmt.Sprintf("\t%.2f (%.2f)", median(each), median(times[0])/median(each))
	}
	b.row("%s|%s%s", name, method, cells)
}

// sizes gives each objective as a percentage above auto's at its longest limit.
func (b *bench) sizes() error {
	list, err := b.generated(families(1, 1000, 2000)...)
	if err != nil {
		return err
	}
	b.row("%% above auto in 5 s|auto in 0.5 s|2 s|2opt (seconds)|SciPy's FAQ on one core (seconds)")
	for _, in := range list {
		var timed []runs
		for _, limit := range largeLimits {
			found, err := b.solveAll([]instance{in}, permopt.Settings{TimeLimit: limit, Workers: runtime.GOMAXPROCS(0)})
			if err != nil {
				return err
			}
			timed = append(timed, found[0])
		}
		in.bestKnown = timed[len(timed)-1].objective()
		descent, err := solve(in, permopt.Settings{Method: permopt.TwoOpt}, 1, never)
		if err != nil {
			return err
		}
		peer := "left out"
		if faq, err := b.faq(in, 1); err == nil {
			peer = fmt.Sprintf("%.3f (%.1f)", faq.gap, faq.seconds)
		}
		b.row("%s|%.3f|%.3f|%.3f (%.2f)|%s", in.name, in.gap(timed[0].objective()), in.gap(timed[1].objective()), descent.gap, descent.seconds, peer)
	}
	return nil
}
