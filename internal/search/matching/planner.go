package matching

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/internal/engine"
)

// planner shares the work between the operators, by what each has lately gained for it.
type planner struct {
	*search
	records [len(operators)]record
	// improved is the work that had been spent at the last gain, and patience how much more may bring none.
	improved, patience float64
	open               float64 // the expected work of the open tasks
	converged          bool
}

// record is what is known of an operator.
type record struct {
	// gain and work fade with each task. last is the work of the last one.
	gain, work, last float64
	// clock runs faster the less an operator deserves. The one that is furthest behind goes next.
	clock float64
}

// improve runs tasks until the budget is spent or, without a time limit, until they stop gaining.
func (s *search) improve() (engine.Stop, error) {
	p := &planner{search: s, improved: s.run.Spent(), patience: math.Inf(1)}
	if !s.run.Timed() {
		p.patience = s.run.WorkLeft() / 3
	}
	for i, o := range operators {
		p.records[i].last = o.passes * float64(s.m.arcs()*s.lead.slowness/16)
	}
	scheduler := engine.Scheduler[task]{LookAhead: lookAhead, MostWorkers: len(s.team.workers)}
	// The members perform tasks meanwhile, so fusing needs a workspace of its own.
	s.lead.team, s.lead = nil, newWorker(s.m)
	s.lead.ctx, s.charged = s.run.Context(), 0
	s.lead.meter.Watch(s.lead.ctx)
	if err := cmp.Or(scheduler.Run(s.run, p), s.err); err != nil || !p.converged {
		return engine.Budget, err
	}
	return engine.Converged, nil
}

func (p *planner) Worker(member int) engine.Worker[task] { return p.team.worker(member, p.m) }

func (p *planner) Plan(t *task, open int) bool {
	left, spent := p.run.WorkLeft(), p.run.Spent()
	if !p.run.Timed() {
		left -= p.open
	}
	if p.converged = spent-p.improved > p.patience; p.converged || left <= 0 || p.err != nil {
		return false
	}
	// Tasks get longer as the search goes on.
	shortest := 1e5 + 100*float64(min(p.m.arcs(), 200_000))
	length := p.random.LogUniform(shortest, shortest+max(shortest, spent/40))
	if p.run.Timed() {
		left /= float64(p.run.Limits().Cores()) // a task has one core
	}
	length = min(length, max(shortest, left/4))

	var topRate float64
	for _, r := range p.records {
		topRate = max(topRate, r.rate())
	}
	chosen := none
	for i := range operators {
		o, r := &operators[i], &p.records[i]
		if kOnly >= 0 && kOnly>>i&1 == 0 {
			continue
		}
		if o.suits(p.m) && (o.passes == 0 || r.last < left/3) && (chosen == none || r.clock < p.records[chosen].clock) {
			chosen = i
		}
	}
	if chosen == none {
		return false
	}
	o, r := &operators[chosen], &p.records[chosen]
	t.operator, t.seed, t.length, t.seeds, t.expected = o, p.random.Uint64(), length, p.seeds, length
	if o.passes > 0 {
		t.expected = r.last
	}
	share := 1.0
	if topRate > 0 {
		share = 0.08 + r.rate()/topRate
	}
	r.clock += t.expected / (o.prior * share)
	p.open += t.expected
	t.state.copyFrom(&p.best)
	return true
}

func (r *record) rate() float64 { return r.gain / max(r.work, 1) }

func (p *planner) Learn(t *task) {
	const fade = 0.9
	p.open -= t.expected
	p.run.Spend(t.work)
	p.run.Count(t.steps)
	if p.err = cmp.Or(p.err, t.err); !t.finished && t.operator.passes > 0 {
		return // its state may be half made
	}
	if t.finished && t.operator.independent(p.m) {
		p.vote(&t.state)
	}
	own := t.state.score
	gain := p.adopt(&t.state)
	if gain > 0 {
		p.improved = p.run.Spent()
	}
	for i := range operators {
		if r := &p.records[i]; &operators[i] == t.operator {
			r.gain, r.work, r.last = fade*r.gain+gain, fade*r.work+t.work, t.work
			note(i, t.work, gain*p.m.scale)
		}
	}
	trace(2, "%8.3f %-8s work %6.1fms own %.0f gain %.0f best %.0f", p.run.Elapsed().Seconds(), t.operator.name, t.work/1e6, own*p.m.scale, gain*p.m.scale, p.best.score*p.m.scale)
}
