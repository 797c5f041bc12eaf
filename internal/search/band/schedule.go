package band

import (
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

// strategy decides what a search does. Its methods are never called concurrently.
type strategy interface {
	// plan fills in the next task, or reports that the budget is spent.
	plan(t *task) bool
	// absorb takes in a task's outcome.
	absorb(t *task)
}

// Pool is the reusable memory of a search's workers. The zero value is ready to use.
type Pool struct {
	workers   []*worker
	scheduler engine.Scheduler[task]
}

// planner puts a strategy on the engine, and keeps the record.
type planner struct {
	strategy
	pool            *Pool
	record          *Record
	seed            uint64
	planned, learnt int
}

func (p *Pool) search(record *Record, s strategy, seed uint64) error {
	p.scheduler.LookAhead, p.scheduler.MostWorkers = lastLookAhead, MostWorkers(len(record.Place), record.Arcs())
	return p.scheduler.Run(record.run, &planner{strategy: s, pool: p, record: record, seed: seed})
}

func (p *planner) Plan(t *task, open int) bool {
	if !p.record.run.Timed() && open >= firstLookAhead+p.learnt/lookAheadGrowth {
		return false
	}
	*t = task{goal: p.record.Goal(), rng: random.New(p.seed, uint64(p.planned))}
	if !p.plan(t) {
		return false
	}
	p.planned++
	return true
}

func (p *planner) Learn(t *task) {
	p.learnt++
	p.record.run.Count(t.moves)
	p.record.Prove(t.bound)
	if t.layout.Position != nil {
		p.record.Offer(t.component, t.layout)
	}
	p.absorb(t)
}

func (p *planner) Worker(member int) engine.Worker[task] {
	for len(p.pool.workers) <= member {
		p.pool.workers = append(p.pool.workers, new(worker))
	}
	w := p.pool.workers[member]
	w.begin(p.record)
	return w
}

// WorkerMemory estimates the bytes that one worker needs for a graph.
func WorkerMemory(vertices, arcs int) int64 {
	return vertexBytes*int64(vertices) + arcBytes*int64(arcs) + workerBytes
}

// MostWorkers limits the workers on a huge graph, so that together they need about a gigabyte.
func MostWorkers(vertices, arcs int) int {
	return int(max(2, allWorkersBytes/WorkerMemory(vertices, arcs)))
}
