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
	// improved is the work that had been spent at the last gain, which reached a score, and patience how much more may
	// bring none.
	improved, reached, patience float64
	open                        float64 // the expected work of the open tasks
	converged                   bool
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
	p := &planner{search: s, improved: s.run.Spent(), reached: s.best.score, patience: math.Inf(1)}
	if !s.run.Timed() {
		p.patience = min(s.run.WorkLeft()/3, cmp.Or(s.run.Limits().Effort, 1)*longestStall)
	}
	for i, o := range operators {
		if !o.regional() {
			p.records[i].last = o.guess(s.m) * float64(s.lead.slowness) / 16
		}
	}
	scheduler := engine.Scheduler[task]{LookAhead: lookAhead, MostWorkers: len(s.team.workers)}
	// The members perform tasks meanwhile, so fusing needs a workspace of its own.
	s.lead.team, s.lead, s.charged = nil, newWorker(s.team.ctx, s.m), 0
	if err := cmp.Or(scheduler.Run(s.run, p), s.err); err != nil || !p.converged {
		return engine.Budget, err
	}
	return engine.Converged, nil
}

func (p *planner) Worker(member int) engine.Worker[task] { return p.team.worker(member, p.m) }

func (p *planner) Plan(t *task, _ int) bool {
	left, spent := p.run.WorkLeft(), p.run.Spent()
	if !p.run.Timed() {
		left -= p.open
	}
	p.converged = spent-p.improved > p.patience
	if p.converged || left <= 0 || p.err != nil {
		return false
	}
	// Tasks get longer as the search goes on.
	shortest := 1e5 + 100*float64(min(p.m.arcs(), 200_000))
	length := p.random.LogUniform(shortest, shortest+max(shortest, spent/40))
	if p.run.Timed() {
		left /= float64(p.run.Cores()) // a task has one core
	}
	length = min(length, max(shortest, left/4))

	chosen, clock := p.choose(length, left)
	if chosen == none {
		return false
	}
	t.operator = chosen
	t.seed = p.random.Uint64()
	t.length = length
	t.seeds = p.seeds
	t.expected, p.records[chosen].clock = p.expected(chosen, length), clock
	p.open += t.expected
	t.state.copyFrom(&p.best)
	return true
}

// choose returns the operator whose clock would be furthest behind after a task, and that time.
func (p *planner) choose(length, left float64) (chosen int, clock float64) {
	const leastShare = 0.08 // lets an operator recover
	var topRate float64
	for _, r := range p.records {
		topRate = max(topRate, r.rate())
	}
	chosen, clock = none, math.Inf(1)
	for i, o := range operators {
		expected, share := p.expected(i, length), 1.0
		if !o.suits(p.m) || !o.regional() && expected > left/3 {
			continue
		}
		if r := &p.records[i]; topRate > 0 && r.work > 0 {
			share = leastShare + r.rate()/topRate
		}
		if after := p.records[i].clock + expected/(o.prior*share); after < clock {
			chosen, clock = i, after
		}
	}
	return chosen, clock
}

// expected returns the likely work of a task.
func (p *planner) expected(operator int, length float64) float64 {
	if last := p.records[operator].last; !operators[operator].regional() {
		return last
	}
	return length
}

func (r *record) rate() float64 { return r.gain / max(r.work, 1) }

func (p *planner) Learn(t *task) {
	const fade = 0.9
	o, r := &operators[t.operator], &p.records[t.operator]
	p.open -= t.expected
	p.run.Spend(t.work)
	p.run.Count(t.steps)
	p.err = cmp.Or(p.err, t.err)
	if !t.finished && !o.regional() {
		return // its state may be half made
	}
	if t.finished && o.independent(p.m) {
		p.vote(&t.state)
	}
	gain := p.adopt(&t.state)
	// A few edges more are nothing to a large graph.
	if score := p.best.score; gain > 0 && score > p.reached+2e-5*math.Abs(score) {
		p.improved, p.reached = p.run.Spent(), score
	}
	r.gain, r.work, r.last = fade*r.gain+gain, fade*r.work+t.work, t.work
}
