package batch

import (
	"context"
	"encoding/json"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/objective"
	"github.com/permopt/permopt/internal/system/release"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/solve"
)

// search is the one adapter between jobs and solvers: it poses the problem, has its search followed as the job and
// the batch ask, and turns the outcome into a result.
func (w *worker) search(ctx context.Context, t task, r *Result) error {
	job, spec := &t.job, t.job.spec()
	posed, err := spec.pose(t.instance)
	if err != nil {
		return err
	}
	if err := w.settle(ctx, spec, posed, t.instance.size); err != nil {
		return err
	}
	w.follow(t, r)
	w.digestMeanwhile(t, posed)
	outcome, err := posed.solve(ctx, w.workspace, &w.settings, r)
	if err != nil {
		return err
	}
	r.take(outcome)
	if outcome.Bound != nil && (proves(&w.settings) || !job.kindOf().boundOnRequest) {
		r.SetBound(*outcome.Bound)
	}
	if !proves(&w.settings) {
		r.Nodes = 0
	}
	r.Problem, r.Version = t.digest(posed), release.Version()
	limits := w.settings.Limits
	r.Time, r.Effort = seconds(limits.Time), limits.Effort
	if limits.Time == 0 && job.uses().effort {
		r.Effort = effortOf(&w.settings)
	}
	if best, ok := w.bestKnown(job); ok {
		r.BestKnown = json.Number(best.String())
		r.Gap = finite(objective.Gap(outcome.Objective, best, r.Maximize))
	}
	return nil
}

// proves reports whether the settings ask for a bound.
func proves(settings *permopt.Settings) bool {
	return settings.Bound || settings.Method == permopt.Exact
}

func (r *Result) take(outcome solve.Outcome) {
	r.Objective = json.Number(outcome.Objective.String())
	r.Stop, r.Iterations = outcome.Stop, outcome.Iterations
	r.Seconds, r.Kernel = seconds(outcome.Elapsed), outcome.Kernel.String()
	r.Warnings = append(r.Warnings, outcome.Warnings...)
}

// follow adds callbacks to the worker's settings: for the batch's progress, and for the job's history and rounds.
func (w *worker) follow(t task, r *Result) {
	const worthWatching = 1e8 // nanoseconds
	job, settings := &t.job, &w.settings
	observer := &settings.Observer
	if w.Progress != nil && (proves(settings) || job.spec().work(t.instance.size, settings) > worthWatching) {
		show := func(p solve.Progress) { w.Progress(r.ID, r.Seed, p) }
		observer.Improved = before(show, observer.Improved)
		observer.Proved = before(show, observer.Proved)
	}
	if job.history {
		observer.Improved = before(r.noteImprovement, observer.Improved)
	}
	if job.rounds {
		settings.Round = before(r.noteRound, settings.Round)
	}
}

// before returns a callback that calls the first, and then the next if there is one.
func before[T any](first, next func(T)) func(T) {
	if next == nil {
		return first
	}
	return func(event T) {
		first(event)
		next(event)
	}
}

func (r *Result) noteImprovement(p solve.Progress) {
	r.History = append(r.History, Improvement{Seconds: seconds(p.Elapsed), Objective: p.Objective.Float64()})
}

func (r *Result) noteRound(round lp.Round) {
	r.Rounds = append(r.Rounds, Round{
		Path: round.Path, Sigma: round.Sigma, Epsilon: round.Epsilon, Objective: finite(round.Objective),
		Nonzeros: round.Nonzeros, Iterations: round.Iterations, Best: finite(round.Best),
	})
}

// digestMeanwhile digests a large problem on a spare core, which a solver's preparation leaves idle.
func (w *worker) digestMeanwhile(t task, posed problem) {
	const manyEntries = 1 << 18 // whose digest takes milliseconds
	if t.instance.size.entries > manyEntries && t.job.given == nil && w.spare.TryAcquire(1) {
		go func(p *plan) {
			defer w.spare.Release(1)
			p.digest(posed)
		}(t.plan)
	}
}
