package matching

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/bandit"
)

// planner shares the work between the operators, by what each has lately gained for it.
type planner struct {
	*search
	shares bandit.Bandit
	// lastWork is the work of each operator's last task, or a guess at its first.
	lastWork [len(operators)]float64
	// improvedAt is the work that had been spent at the last gain, which reached the score improvedTo. The search has
	// converged when patience more has brought none.
	improvedAt, improvedTo, patience float64
	openWork                         float64 // expected of the open tasks
	converged                        bool
}

// improve runs tasks until the budget is spent or, without a time limit, until they stop gaining.
func (s *search) improve() (engine.Stop, error) {
	p := &planner{search: s, improvedAt: s.run.Spent(), improvedTo: s.best.score, patience: math.Inf(1)}
	if !s.run.Timed() {
		p.patience = min(stallShare*s.run.WorkLeft(), s.run.Effort()*longestStall)
	}
	for i, o := range operators {
		p.shares.Add(o.prior)
		if !o.regional() {
			p.lastWork[i] = s.lead.slowed(o.guess(s.m))
		}
	}
	// The members perform tasks meanwhile, so fusing needs a workspace of its own.
	s.lead.team = nil
	s.lead = newWorker(s.team.ctx, s.m)
	s.charged = 0
	scheduler := engine.Scheduler[task]{LookAhead: lookAhead, MostWorkers: len(s.team.workers)}
	err := scheduler.Run(s.run, p)
	if p.converged {
		return engine.Converged, cmp.Or(err, s.err)
	}
	return engine.Budget, cmp.Or(err, s.err)
}

func (p *planner) Worker(member int) engine.Worker[task] { return p.team.worker(member, p.m) }

func (p *planner) Plan(t *task, _ int) bool {
	left, spent := p.run.WorkLeft(), p.run.Spent()
	if !p.run.Timed() {
		left -= p.openWork
	}
	p.converged = spent-p.improvedAt > p.patience
	if p.converged || left <= 0 || p.err != nil {
		return false
	}
	if p.run.Timed() {
		left /= float64(p.run.Cores()) // a task has one core
	}
	shortest := shortestTask + taskWorkPerArc*float64(min(p.m.arcs(), mostTaskArcs))
	length := p.random.LogUniform(shortest, shortest+max(shortest, taskGrowth*spent))
	length = min(length, max(shortest, taskShare*left))

	expected := func(index int) float64 {
		o := &operators[index]
		switch {
		case !o.suits(p.m):
		case o.regional():
			return length
		case fixedTaskRoom*p.lastWork[index] <= left:
			return p.lastWork[index]
		}
		return math.Inf(1)
	}
	t.operator = p.shares.Next(expected)
	if t.operator == bandit.None {
		return false
	}
	t.seed = p.random.Uint64()
	t.length, t.seeds = length, p.seeds
	t.expected = expected(t.operator)
	t.state.copyFrom(&p.best)
	p.shares.Charge(t.operator, t.expected)
	p.openWork += t.expected
	return true
}

func (p *planner) Learn(t *task) {
	o := &operators[t.operator]
	p.openWork -= t.expected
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
	if score := p.best.score; gain > 0 && score > p.improvedTo+leastGain*math.Abs(score) {
		p.improvedAt, p.improvedTo = p.run.Spent(), score
	}
	p.shares.FadeArm(t.operator, rewardMemory)
	p.shares.Learn(t.operator, gain, t.work)
	p.lastWork[t.operator] = t.work
}
