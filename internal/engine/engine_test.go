package engine_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/qap"
)

// guesser is a search whose tasks each guess a cost. Its plans depend on all that it has learnt, in that order.
type guesser struct {
	run      *engine.Run
	course   []uint64
	state    uint64
	panicsAt int
}

type guess struct{ seed, cost uint64 }

const guessWork = 10

func (g *guesser) Search(run *engine.Run) (engine.Stop, error) {
	g.run = run
	run.Allow(100 * guessWork)
	return engine.Budget, new(engine.Scheduler[guess]).Run(run, g)
}

func (g *guesser) Plan(t *guess, open int) bool {
	g.state = random.Mix(g.state + 1)
	t.seed = g.state
	return g.run.WorkLeft() > float64(open*guessWork)
}

func (g *guesser) Learn(t *guess) {
	g.course, g.state = append(g.course, t.cost), g.state+t.cost
	if len(g.course) == g.panicsAt {
		panic("a fault")
	}
	g.run.Spend(guessWork)
	g.run.Count(1)
	g.run.Offer([]int{int(t.cost)}, qap.Int(int64(t.cost)))
}

func (g *guesser) Worker(int) engine.Worker[guess] { return g }

func (g *guesser) Perform(t *guess) {
	for range t.seed % 4 {
		runtime.Gosched()
	}
	t.cost = t.seed % 1000
}

func solve(ctx context.Context, limits engine.Limits, method engine.Method) (*engine.Run, engine.Outcome, error) {
	run := new(engine.Run)
	run.Start(ctx, limits, engine.Observer{})
	defer run.Close()
	run.Begin(engine.Direct{}, []int{1000}, qap.Int(1000))
	outcome, err := run.Outcome(run.Search("test", method))
	return run, outcome, err
}

func TestCourseDependsOnTheBudgetAlone(t *testing.T) {
	target := qap.Int(20)
	for _, limits := range []engine.Limits{{Effort: 1}, {Effort: 3}, {Effort: 50, Target: &target}} {
		var first []uint64
		for workers := 1; workers < 9; workers++ {
			var g guesser
			limits.Workers, limits.Spare = workers, semaphore.NewWeighted(int64(workers/4))
			run, outcome, err := solve(t.Context(), limits, &g)
			if workers == 1 {
				first = g.course
			}
			best, _ := run.Best()
			if err != nil || !slices.Equal(g.course, first) || best[0] != int(slices.Min(first)) || !limits.Spare.TryAcquire(int64(workers/4)) {
				t.Fatalf("%+v: answer %v after %v, want %v (%v)", limits, best, g.course, first, err)
			}
			if limits.Target == nil && (outcome.Stop != engine.Budget || outcome.Steps != int64(100*limits.Effort)) ||
				limits.Target != nil && (outcome.Stop != engine.Target || slices.IndexFunc(first, func(c uint64) bool { return c <= 20 }) != len(first)-1) {
				t.Fatalf("%+v: %+v after %v", limits, outcome, first)
			}
		}
	}
}

func TestTimeIsSharedAsAsked(t *testing.T) {
	const limit, step = time.Second, 100 * time.Microsecond
	var run engine.Run
	run.Start(testkit.SteppingClock(t.Context(), step), engine.Limits{Time: limit, Workers: 1}, engine.Observer{})
	defer run.Close()
	run.Reserve(limit / 5)
	run.Begin(engine.Direct{}, nil, qap.Int(1000))
	expect := func(what string, want time.Duration) {
		t.Helper()
		if got := run.Elapsed(); (got - want).Abs() > 20*step {
			t.Errorf("%s ended at %v, want %v", what, got, want)
		}
	}
	if _, err := run.Phase("quarter", 0.25, math.Inf(1), new(guesser)); err != nil {
		t.Fatal(err)
	}
	expect("a quarter", limit/5)
	var capped guesser
	if _, err := run.Phase("capped", 1, 7*guessWork, &capped); err != nil || len(capped.course) != 7 {
		t.Errorf("the work of 7 tasks gave %d (%v)", len(capped.course), err)
	}
	if outcome, err := run.Outcome(run.Search("rest", new(guesser))); err != nil || outcome.Stop != engine.Budget || outcome.Warnings != nil {
		t.Errorf("got %+v, %v", outcome, err)
	}
	expect("the search", limit-limit/5)
}

func TestOutcomes(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, got, err := solve(ended, engine.Limits{}, new(guesser)); err != nil || got.Stop != engine.Interrupted || !slices.Contains(got.Warnings, engine.Unsearched) {
		t.Errorf("interrupted at once: %+v, %v", got, err)
	}
	if _, _, err := solve(t.Context(), engine.Limits{Workers: 3}, &guesser{panicsAt: 5}); err == nil || !strings.Contains(err.Error(), "a fault") {
		t.Errorf("a panic gave %v", err)
	}
	failure := errors.New("failure")
	if _, _, err := solve(t.Context(), engine.Limits{}, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) { return "", failure })); !errors.Is(err, failure) {
		t.Errorf("an error became %v", err)
	}
	var g guesser
	_, got, err := solve(t.Context(), engine.Limits{Effort: 1e9}, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		run.Prove(qap.Int(0))
		return g.Search(run)
	}))
	if err != nil || got.Stop != engine.Optimal || slices.Index(g.course, 0) != len(g.course)-1 {
		t.Errorf("with a bound that can be met: %+v, %v", got, err)
	}
}

// profit is 100 less the cost.
type profit struct{}

func (profit) Maximizes() bool { return true }
func (profit) Translate(answer []int, cost qap.Value) ([]int, qap.Value) {
	whole, _ := cost.Int64()
	return answer, qap.Int(100 - whole)
}

func TestProgressIsInTheUsersTerms(t *testing.T) {
	var seen []string
	note := func(p engine.Progress) {
		seen = append(seen, p.Objective.String())
		if p.Bound != nil {
			seen[len(seen)-1] += "<=" + p.Bound.String()
		}
	}
	var run engine.Run
	run.Start(t.Context(), engine.Limits{}, engine.Observer{Improved: note, Proved: note})
	defer run.Close()
	run.Begin(profit{}, nil, qap.Int(50))
	run.Prove(qap.Int(10))
	run.Prove(qap.Int(5))
	run.Offer(nil, qap.Int(60))
	run.Offer(nil, qap.Int(30))
	run.Prove(qap.Int(30))
	if want := []string{"50", "50<=90", "70<=90", "70<=70"}; !slices.Equal(seen, want) || run.Context().Err() == nil {
		t.Errorf("got %v, want %v and an end", seen, want)
	}
}

func TestLoopVisitsEachIndexOnce(t *testing.T) {
	for _, limits := range []engine.Limits{{Workers: 4}, {Workers: 4, Time: time.Hour}} {
		var visits [1000]atomic.Int32
		loop := engine.Loop{MostWorkers: 3}
		_, _, err := solve(t.Context(), limits, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
			return engine.Converged, loop.Each(run, len(visits), func(member, index int) { visits[index].Add(int32(1 + member/3)) })
		}))
		for index := range visits {
			if got := visits[index].Load(); got != 1 || err != nil {
				t.Fatalf("index %d counted %d (%v)", index, got, err)
			}
		}
	}
}
