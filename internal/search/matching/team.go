package matching

import (
	"cmp"
	"context"
	"runtime"

	"github.com/permopt/permopt/internal/engine"
)

// team is the run's cores, and a workspace for each.
type team struct {
	run     *engine.Run
	ctx     context.Context // of the whole search
	loop    engine.Loop
	workers []*worker // by member, made on first use
	err     error
}

func newTeam(run *engine.Run) *team {
	most := mostWorkers(run.Limits())
	return &team{run: run, ctx: run.Context(), loop: engine.Loop{MostWorkers: most}, workers: make([]*worker, most)}
}

// mostWorkers bounds the cores that a run borrows, as each needs memory.
func mostWorkers(limits engine.Limits) int {
	if limits.Spare == nil {
		return limits.Cores()
	}
	return max(limits.Cores(), min(mostBorrowed*limits.Cores(), runtime.GOMAXPROCS(0)))
}

// each calls body for every index, on all cores, and reports whether the run goes on.
func (t *team) each(size int, body func(member, index int)) bool {
	t.err = cmp.Or(t.err, t.loop.Each(t.run, size, body))
	return t.err == nil && t.run.Context().Err() == nil
}

// worker returns a member's workspace.
func (t *team) worker(member int, m *model) *worker {
	if t.workers[member] == nil {
		t.workers[member] = newWorker(t.ctx, m)
	}
	return t.workers[member]
}

// spread calls body for parts of the range from 0 to size. A worker that leads a team shares them out, and counts the
// work of all; any other does them itself. body may change only its helper's accumulator and what belongs to its part.
func (w *worker) spread(size, part int, body func(helper *worker, from, to int)) {
	t := w.team
	if t == nil || size <= part || len(t.workers) == 1 {
		for from := 0; from < size && !w.stopped(); from += part {
			body(w, from, min(from+part, size))
		}
		return
	}
	done := make([]bool, (size+part-1)/part)
	do := func(helper *worker, index int) {
		body(helper, index*part, min((index+1)*part, size))
		done[index] = true
	}
	if !t.each(len(done), func(member, index int) { do(t.worker(member, w.m), index) }) {
		// The loop also ends with a phase of the run, which the search outlasts.
		w.failed = t.err != nil
		w.meter.Poll()
		for index := 0; index < len(done) && !w.stopped(); index++ {
			if !done[index] {
				do(w, index)
			}
		}
	}
	for _, helper := range t.workers {
		if helper != nil && helper != w {
			w.meter.Ticks += helper.meter.Ticks
			helper.resetMeter(0)
		}
	}
	w.meter.Poll() // a helper may have stopped early
}
