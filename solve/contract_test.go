package solve_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/solve"
)

// Under a stepping clock time is counted work, so these tests hold on any machine.
const clockStep = 50 * time.Microsecond

func digit(r *rand.Rand) float64 { return float64(1 + r.IntN(9)) }

// sometimes mixes digits with a huge weight, of either sign if signed.
func sometimes(huge float64, signed bool) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 {
		switch {
		case r.IntN(7) > 0:
			return digit(r)
		case signed && r.IntN(2) == 0:
			return -huge
		}
		return huge
	}
}

// below draws whole numbers just below the end of a type's range, which differ only in their last digit.
func below(end float64) func(*rand.Rand) float64 {
	return func(r *rand.Rand) float64 { return end - digit(r) + 1 }
}

// weights are the kinds of numbers that enumeration is compared on.
var weights = []struct {
	name string
	real bool
	draw func(*rand.Rand) float64
}{
	{"digits", false, digit},
	{"ties", false, func(*rand.Rand) float64 { return 1 }},
	{"signs", false, func(r *rand.Rand) float64 { return digit(r) - 5 }},
	{"penalties", false, sometimes(1e18, false)},
	{"signed penalties", false, sometimes(1e18, true)},
	{"1e15", false, sometimes(1e15, false)},
	{"9e15", false, sometimes(9e15, false)},
	{"int8", false, below(1 << 7)},
	{"int16", false, below(1 << 15)},
	{"float32", false, below(1<<24 + 4)},
	{"int32", false, below(1 << 31)},
	{"float64", false, below(1 << 53)},
	{"fractions", true, func(r *rand.Rand) float64 { return r.Float64() }},
	{"halves", true, func(r *rand.Rand) float64 { return digit(r) / 2 }},
	{"fractions and penalties", true, func(r *rand.Rand) float64 { return sometimes(1e18, false)(r) / 7 }},
}

func TestClaimsAgreeWithEnumeration(t *testing.T) {
	seeds := 3
	if testing.Short() {
		seeds = 1
	}
	for _, p := range problems {
		t.Run(p.name, func(t *testing.T) {
			proofs := 0
			for k, kind := range weights {
				for seed := range seeds * p.variants {
					r := rand.New(rand.NewPCG(uint64(seed), uint64(k)))
					in := p.draw(data{r, p.small, 0.8 * float64(p.small), kind.draw}, seed%p.variants)
					t.Run(fmt.Sprint(kind.name, "/", seed), func(t *testing.T) {
						f := in.run(t, call{limits: solve.Limits{Workers: 1, Effort: 0.2}, watched: seed%2 == 0, real: kind.real})
						optimum := in.optimum()
						if f.Bound != nil && in.lead(optimum, exactValue(*f.Bound)) > f.slack {
							t.Errorf("%s at %v with the bound %v, but the optimum is %.3f", f.Stop, f.Objective, f.Bound, optimum)
						}
						if f.Stop == solve.Optimal {
							proofs++
						}
					})
				}
			}
			if all := len(weights) * seeds * p.variants; proofs < all/4 {
				t.Errorf("only %d of %d answers were proved optimal", proofs, all)
			}
		})
	}
}

// eachLarge runs a test on a large, sparse instance of every variant of every problem.
func eachLarge(t *testing.T, test func(t *testing.T, in instance)) {
	for _, p := range problems {
		for variant := range p.variants {
			if testing.Short() && variant > 0 {
				break
			}
			in := p.draw(data{rand.New(rand.NewPCG(uint64(variant), 1)), p.large, 6, digit}, variant)
			t.Run(fmt.Sprint(p.name, "/", variant), func(t *testing.T) { test(t, in) })
		}
	}
}

func TestEveryEffortEnds(t *testing.T) {
	eachLarge(t, func(t *testing.T, in instance) {
		// Far more than any of these runs takes. A search that ignores its budget ends here, as interrupted.
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		defer cancel()
		for effort := 1e-9; effort < 0.02; effort *= 10 {
			if f := in.run(t, call{ctx: ctx, limits: solve.Limits{Effort: effort}}); f.Stop == solve.Interrupted {
				t.Fatalf("the search at effort %g did not end", effort)
			}
		}
	})
}

func TestEveryDeadlineIsKept(t *testing.T) {
	const slack = 60 * clockStep
	eachLarge(t, func(t *testing.T, in instance) {
		for limit := clockStep; limit < 400*clockStep; limit += max(clockStep, limit/3) {
			f := in.run(t, call{ctx: testkit.SteppingClock(t.Context(), clockStep), limits: solve.Limits{Time: limit, Workers: 1}})
			if f.Elapsed > limit+slack || f.Stop == solve.Interrupted {
				t.Errorf("a limit of %v gave %s after %v", limit, f.Stop, f.Elapsed)
			}
			if f.Iterations == 0 && f.Stop == solve.Budget && !slices.Contains(f.Warnings, engine.Unsearched) {
				t.Errorf("a limit of %v left no time to search, and the warnings are %q", limit, f.Warnings)
			}
		}
	})
}

func TestInterruptionLeavesAnAnswer(t *testing.T) {
	eachLarge(t, func(t *testing.T, in instance) {
		for _, polls := range []int64{0, 1, 5, 25, 125} {
			ctx, cancel := context.WithCancel(t.Context())
			var count atomic.Int64
			ctx = onEachPoll(ctx, func() {
				if count.Add(1) > polls {
					cancel()
				}
			})
			f := in.run(t, call{ctx: ctx, limits: solve.Limits{Time: time.Hour, Workers: 3}, watched: true})
			if ctx.Err() != nil && f.Stop == solve.Budget {
				t.Errorf("an interruption after %d polls gave %s", polls, f.Stop)
			}
			cancel()
		}
	})
}

// onEachPoll returns a stepping clock that also calls a function whenever a search reads it.
func onEachPoll(ctx context.Context, visit func()) context.Context {
	now := clock.Source(testkit.SteppingClock(ctx, clockStep))
	return clock.WithSource(ctx, func() time.Time {
		visit()
		return now()
	})
}

func TestAnswerIsTheSameOnAnyCoresAndNeverWorseThanTheStart(t *testing.T) {
	const effort = 0.03
	eachLarge(t, func(t *testing.T, in instance) {
		first := in.run(t, call{limits: solve.Limits{Effort: effort, Workers: 1}})
		for _, workers := range []int{2, 7} {
			f := in.run(t, call{limits: solve.Limits{Effort: effort, Workers: workers}, watched: workers == 2})
			if !slices.Equal(f.answer, first.answer) || f.Stop != first.Stop {
				t.Errorf("%d cores give %s at %v, and one %s at %v", workers, f.Stop, f.Objective, first.Stop, first.Objective)
			}
		}
		for _, limits := range []solve.Limits{{Effort: 1e-9}, {Effort: effort / 10}, {Time: clockStep}, {Time: 50 * clockStep}} {
			f := in.run(t, call{ctx: testkit.SteppingClock(t.Context(), clockStep), start: first.answer, limits: limits})
			if in.lead(first.exact, f.exact) > 0 {
				t.Errorf("%+v: from %v to %v", limits, first.Objective, f.Objective)
			}
		}
	})
}

func TestTargetEndsTheSearch(t *testing.T) {
	eachLarge(t, func(t *testing.T, in instance) {
		limits := solve.Limits{Effort: 0.003}
		limits.Target = new(in.run(t, call{limits: limits}).Objective)
		f := in.run(t, call{limits: limits})
		if f.Stop != solve.Target && f.Stop != solve.Optimal || in.lead(exactValue(*limits.Target), f.exact) > 0 {
			t.Errorf("with the target %v: %s at %v", limits.Target, f.Stop, f.Objective)
		}
	})
}

func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestMemoryStaysWithinTheEstimate(t *testing.T) {
	const polls, samples = 1200, 12
	eachLarge(t, func(t *testing.T, in instance) {
		var mutex sync.Mutex
		var count, most int64
		ctx := onEachPoll(t.Context(), func() {
			mutex.Lock()
			defer mutex.Unlock()
			count++
			if count%(polls/samples) == 1 {
				most = max(most, liveBytes())
			}
		})
		limits := solve.Limits{Time: polls * clockStep, Workers: 2}
		before := liveBytes()
		in.run(t, call{ctx: ctx, limits: limits})
		if estimate := in.memory(limits); most-before > estimate {
			t.Errorf("the search held %d bytes, and the estimate is %d", most-before, estimate)
		}
	})
}

var stacks = make([]byte, 1<<20)

// checkNoGoroutineWorks fails if any goroutine but the tests' own is in the project's code, or in its numerical library.
func checkNoGoroutineWorks(t *testing.T) {
	t.Helper()
	all := string(stacks[:runtime.Stack(stacks, true)])
	for stack := range strings.SplitSeq(all, "\n\n") {
		frames, _, _ := strings.Cut(stack, "created by")
		if !strings.Contains(frames, "testing.tRunner") && (strings.Contains(frames, "permopt/") || strings.Contains(frames, "gonum")) {
			t.Fatalf("a goroutine outlives Solve:\n%s", stack)
		}
	}
}

func TestBadLimitsAreRefused(t *testing.T) {
	eachLarge(t, func(t *testing.T, in instance) {
		for _, limits := range []solve.Limits{{Time: -1}, {Effort: -1}, {Effort: math.NaN()}, {Effort: math.Inf(1)}, {Workers: -1}} {
			if _, _, err := in.solve(t.Context(), nil, limits, solve.Observer{}); err == nil {
				t.Errorf("%+v were accepted", limits)
			}
		}
	})
}
