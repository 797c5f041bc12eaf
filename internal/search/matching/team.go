package matching

import (
	"cmp"
	"runtime"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/engine"
)

// team is the run's cores, and a workspace for each.
type team struct {
	run     *engine.Run
	loop    engine.Loop
	workers []*worker // by member, made on first use
	err     error
}

func newTeam(run *engine.Run) *team {
	most := mostWorkers(run.Limits())
	return &team{run: run, loop: engine.Loop{MostWorkers: most}, workers: make([]*worker, most)}
}

// mostWorkers bounds the cores that a run borrows, as each needs memory.
func mostWorkers(limits engine.Limits) int {
	if limits.Spare == nil {
		return limits.Cores()
	}
	return max(limits.Cores(), min(4*limits.Cores(), runtime.GOMAXPROCS(0)))
}

// each calls body for every index, on all cores, and reports whether the run goes on.
func (t *team) each(size int, body func(member, index int)) bool {
	t.err = cmp.Or(t.err, t.loop.Each(t.run, size, body))
	return t.err == nil && t.run.Context().Err() == nil
}

// worker returns a member's workspace, which watches the run's present context.
func (t *team) worker(member int, m *model) *worker {
	if t.workers[member] == nil {
		t.workers[member] = newWorker(m)
	}
	w := t.workers[member]
	if ctx := t.run.Context(); w.ctx != ctx {
		w.ctx = ctx
		w.meter.Watch(ctx)
	}
	return w
}

// spread calls body for parts of the range from 0 to size. A worker that leads a team shares them out, and counts the
// work of all; any other does them itself. body may change only its helper's tally and what belongs to its part.
func (w *worker) spread(size, part int, body func(helper *worker, from, to int)) {
	t := w.team
	if t == nil || size <= part || len(t.workers) == 1 {
		for from := 0; from < size && !w.stopped(); from += part {
			body(w, from, min(from+part, size))
		}
		return
	}
	going := t.each((size+part-1)/part, func(member, index int) {
		body(t.worker(member, w.m), index*part, min((index+1)*part, size))
	})
	for _, helper := range t.workers {
		if helper != nil && helper != w {
			w.meter.Ticks, helper.meter = w.meter.Ticks+helper.meter.Ticks, clock.Meter{}
			helper.meter.Watch(helper.ctx)
		}
	}
	w.failed = w.failed || t.err != nil
	if !going {
		w.meter.Poll()
	}
}
