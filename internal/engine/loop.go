package engine

// Loop is a parallel loop on the scheduler, for the passes of a search whose parts are independent.
// The zero value is ready to use.
type Loop struct {
	// MostWorkers, if positive, bounds the cores.
	MostWorkers int

	scheduler  Scheduler[int]
	next, size int
	body       func(member, index int)
}

// Each calls body for the indices 0 to size-1 on the run's cores, and returns early when the run's context ends.
// member tells the goroutines apart, counting from 0; which one gets an index varies. Each call should take at
// least some tens of microseconds.
func (l *Loop) Each(run *Run, size int, body func(member, index int)) error {
	const lookAhead = 256 // nothing is learnt, so only a slow part can hold up the others
	l.next, l.size, l.body = 0, size, body
	l.scheduler.LookAhead, l.scheduler.MostWorkers = lookAhead, max(size, 1)
	l.scheduler.Finite = true
	if l.MostWorkers > 0 {
		l.scheduler.MostWorkers = min(l.scheduler.MostWorkers, l.MostWorkers)
	}
	return l.scheduler.Run(run, loopPlanner{l})
}

type loopPlanner struct{ *Loop }

func (p loopPlanner) Plan(index *int, _ int) bool {
	*index = p.next
	p.next++
	return *index < p.size
}

func (loopPlanner) Learn(*int) {}

func (p loopPlanner) Worker(member int) Worker[int] { return loopWorker{p.body, member} }

type loopWorker struct {
	body   func(member, index int)
	member int
}

func (w loopWorker) Perform(index *int) { w.body(w.member, *index) }
