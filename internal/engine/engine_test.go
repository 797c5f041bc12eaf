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
	"github.com/permopt/permopt/solve"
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

// numbers is a problem whose answer {k} has the objective k, or 1100 - k if it is maximised. It starts at 1000.
type numbers struct {
	engine.Method
	maximize  bool
	finishing time.Duration
}

func (p numbers) Prepare(*engine.Run) (engine.Start, error) {
	return engine.Start{Answer: []int{1000}, Cost: qap.Int(1000), Maximize: p.maximize, Whole: true, Finishing: p.finishing}, nil
}

func (numbers) Show(answer []int) []int   { return answer }
func (numbers) Check(string, []int) error { return nil }

func (p numbers) Objective(answer []int) qap.Value {
	if p.maximize {
		return qap.Int(int64(1100 - answer[0]))
	}
	return qap.Int(int64(answer[0]))
}

func search(ctx context.Context, limits engine.Limits, method engine.Method) ([]int, solve.Outcome, error) {
	return new(engine.Run).Solve(ctx, engine.Request{Limits: limits}, numbers{Method: method})
}

func TestCourseDependsOnTheBudgetAlone(t *testing.T) {
	target := qap.Int(20)
	for _, limits := range []engine.Limits{{Effort: 1}, {Effort: 3}, {Effort: 50, Target: &target}} {
		var first []uint64
		for workers := 1; workers < 9; workers++ {
			var g guesser
			limits.Workers, limits.Spare = workers, semaphore.NewWeighted(int64(workers/4))
			best, outcome, err := search(t.Context(), limits, &g)
			if workers == 1 {
				first = g.course
			}
			if err != nil || !slices.Equal(g.course, first) || best[0] != int(slices.Min(first)) || !limits.Spare.TryAcquire(int64(workers/4)) {
				t.Fatalf("%+v: answer %v after %v, want %v (%v)", limits, best, g.course, first, err)
			}
			if limits.Target == nil && (outcome.Stop != solve.Budget || outcome.Iterations != int64(100*limits.Effort)) ||
				limits.Target != nil && (outcome.Stop != solve.Target || slices.IndexFunc(first, func(c uint64) bool { return c <= 20 }) != len(first)-1) {
				t.Fatalf("%+v: %+v after %v", limits, outcome, first)
			}
		}
	}
}

func TestTimeIsSharedAsAsked(t *testing.T) {
	const limit, step = time.Second, 100 * time.Microsecond
	expect := func(what string, got, want time.Duration) {
		t.Helper()
		if (got - want).Abs() > 20*step {
			t.Errorf("%s ended at %v, want %v", what, got, want)
		}
	}
	phases := engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		if _, err := run.Phase("quarter", 0.25, math.Inf(1), new(guesser)); err != nil {
			t.Fatal(err)
		}
		expect("a quarter", run.Elapsed(), limit/5)
		var capped guesser
		if _, err := run.Phase("capped", 1, 7*guessWork, &capped); err != nil || len(capped.course) != 7 {
			t.Errorf("the work of 7 tasks gave %d (%v)", len(capped.course), err)
		}
		return run.Search("rest", new(guesser))
	})
	request := engine.Request{Limits: engine.Limits{Time: limit, Workers: 1}}
	_, outcome, err := new(engine.Run).Solve(testkit.SteppingClock(t.Context(), step), request, numbers{Method: phases, finishing: limit / 5})
	if err != nil || outcome.Stop != solve.Budget || outcome.Warnings != nil {
		t.Errorf("got %+v, %v", outcome, err)
	}
	expect("the search", outcome.Elapsed, limit-limit/5)
}

func TestOutcomes(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, got, err := search(ended, engine.Limits{}, new(guesser)); err != nil || got.Stop != solve.Interrupted || !slices.Contains(got.Warnings, engine.Unsearched) {
		t.Errorf("interrupted at once: %+v, %v", got, err)
	}
	if _, _, err := search(t.Context(), engine.Limits{Workers: 3}, &guesser{panicsAt: 5}); err == nil || !strings.Contains(err.Error(), "a fault") {
		t.Errorf("a panic gave %v", err)
	}
	failure := errors.New("failure")
	if _, _, err := search(t.Context(), engine.Limits{}, engine.MethodFunc(func(*engine.Run) (engine.Stop, error) { return engine.Budget, failure })); !errors.Is(err, failure) {
		t.Errorf("an error became %v", err)
	}
	var g guesser
	_, got, err := search(t.Context(), engine.Limits{Effort: 1e9}, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		run.Raise(engine.Exact(qap.Int(0)))
		return g.Search(run)
	}))
	if err != nil || got.Stop != solve.Optimal || slices.Index(g.course, 0) != len(g.course)-1 {
		t.Errorf("with a bound that can be met: %+v, %v", got, err)
	}
}

func TestProgressIsInTheUsersTerms(t *testing.T) {
	var seen []string
	note := func(p engine.Progress) {
		seen = append(seen, p.Objective.String())
		if p.Bound != nil {
			seen[len(seen)-1] += "<=" + p.Bound.String()
		}
	}
	steps := engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		run.Raise(engine.Exact(qap.Int(10)))
		run.Raise(engine.Exact(qap.Int(5)))
		run.Offer([]int{1060}, qap.Int(1060))
		run.Offer([]int{30}, qap.Int(30))
		run.Raise(engine.Exact(qap.Int(30)))
		if run.Going() {
			t.Error("the run goes on after its proof")
		}
		return engine.Budget, nil
	})
	request := engine.Request{Observer: engine.Observer{Improved: note, Proved: note}}
	_, _, err := new(engine.Run).Solve(t.Context(), request, numbers{Method: steps, maximize: true})
	if want := []string{"100", "100<=1090", "1070<=1090", "1070<=1070"}; !slices.Equal(seen, want) || err != nil {
		t.Errorf("got %v (%v), want %v", seen, err, want)
	}
}

func TestLoopVisitsEachIndexOnce(t *testing.T) {
	for _, limits := range []engine.Limits{{Workers: 4}, {Workers: 4, Time: time.Hour}} {
		var visits [1000]atomic.Int32
		loop := engine.Loop{MostWorkers: 3}
		_, _, err := search(t.Context(), limits, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
			return engine.Converged, loop.Each(run, len(visits), func(member, index int) { visits[index].Add(int32(1 + member/3)) })
		}))
		for index := range visits {
			if got := visits[index].Load(); got != 1 || err != nil {
				t.Fatalf("index %d counted %d (%v)", index, got, err)
			}
		}
	}
}
