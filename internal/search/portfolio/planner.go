package portfolio

import (
	"context"
	"math"
	"time"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// planner chooses tasks and learns from their results. It works in seasons: each sows a pool with independent
// answers and breeds from them until that stops paying. A season's winners go to the hall of fame, and some
// seasons breed from the hall instead.
type planner struct {
	in      *qap.Instance
	options Options
	random  random.Source

	pool, hall       pool
	symmetries       symmetries
	sowing, breeding bandit
	season           season
	detours          int // seasons that were wild or avoiding
	rise, concavity  float64
	bestSown         qap.Value

	steps             int64
	work, budget      float64
	started, deadline time.Time // if the budget is infinite
}

func (p *planner) reset(ctx context.Context, m *twoopt.Model, options Options, budget float64) {
	p.in, p.options, p.random = m.Instance(), options, random.New(options.Seed, 3)
	p.steps, p.work, p.detours, p.budget, p.season, p.started = 0, 0, 0, budget, season{kind: ordinary}, time.Now()
	p.deadline, _ = ctx.Deadline()
	found := p.symmetries.find(p.in)
	p.pool.reset(m, found, radii[0])
	p.hall.reset(m, found, hallRadius)
	p.sowing.reset(m, true)
	p.breeding.reset(m, false)
	if p.in.Given {
		p.pool.offer(p.in.Start, p.in.Cost(p.in.Start))
	}
}

// budgeted reports whether the run is bounded by work, and not by a deadline.
func (p *planner) budgeted() bool { return !math.IsInf(p.budget, 1) }

// remaining estimates the work that is left.
func (p *planner) remaining() float64 {
	if p.budgeted() {
		return p.budget - p.work
	}
	return float64(time.Until(p.deadline)) * max(0.5, p.work/float64(time.Since(p.started)+1))
}

// sows reports whether the season needs more independent answers. It leaves some of the work for breeding.
func (p *planner) sows() bool {
	s := &p.season
	return s.kind != fromHall && s.seeds < seedsPerSeason && (s.seeds == 0 || s.sown < 0.6*(p.remaining()+p.work-s.began))
}

// ready reports whether a task can be planned without waiting for another to finish.
func (p *planner) ready() bool {
	return p.sows() || len(p.pool.elites) > 0 && 2*p.season.reaped >= p.season.seeds
}

func (p *planner) plan(t *task) {
	left := p.remaining()
	// Long tasks are tried as the run grows, and never where they would use up its end.
	longest := min(max(0.15*p.work, left/40), left/8)
	if p.sows() || len(p.pool.elites) == 0 {
		switch {
		case p.season.index == 0 && p.season.seeds == 0:
			p.sowing.choosePlainly(t, restartArm)
		case p.season.kind == wild:
			p.sowing.choosePlainly(t, annealArm)
			t.fit(t.expectedWork / 3)
		default:
			p.sowing.choose(t, &p.random, longest)
		}
		t.fit(left / 2)
		p.season.seeds++
		p.season.sown += t.expectedWork
	} else {
		p.breeding.choose(t, &p.random, min(longest, (p.work-p.season.began)/4+p.work/100))
		first := p.pool.draw(&p.random)
		t.parents[0], t.parents[1] = append(t.parents[0][:0], first.p...), p.pool.mate(t.parents[1], first, &p.random)
	}
	if t.hasHurdle = len(p.pool.elites) > 2; t.hasHurdle {
		t.hurdle = p.pool.elites[len(p.pool.elites)/2].cost
	}
	t.seed, t.season, t.rise, t.concavity = p.random.Uint64(), p.season.index, p.rise, p.concavity
	t.p, t.done = grow.To(t.p, p.in.N), false
}

func (p *planner) learn(t *task) {
	s, work := &p.season, float64(t.work)
	p.steps, p.work = p.steps+t.steps, p.work+work
	p.options.Improved(t.p, t.cost)
	sown := arms[t.arm].parents == 0
	if !sown && t.season != s.index {
		p.hall.offer(t.p, t.cost) // in the pool it would lead the new season back to the old one
		return
	}
	s.sinceImproved++
	var reward float64
	if empty := len(p.pool.elites) == 0; empty || s.kind != avoiding || !p.hall.shadows(t.p, t.cost) {
		if empty || t.cost.Less(p.pool.elites[0].cost) {
			s.improved, s.sinceImproved = p.work, 0
		}
		reward = p.pool.offer(t.p, t.cost)
	}
	if s.sinceChanged++; reward > 0 {
		s.sinceChanged = 0
	}
	if sown {
		p.learnSown(t)
		return
	}
	p.breeding.timed(t)
	// What a task earned fades with the cube of the run's growth since then.
	kept := 1 - work/(p.work+1)
	p.breeding.fade(kept * kept * kept)
	p.breeding.credit(t.choice, reward, work)
	if s.over(p.work) {
		p.nextSeason()
	}
}

func (p *planner) learnSown(t *task) {
	if len(p.sowing.trials) == 0 || t.cost.Less(p.bestSown) {
		if p.bestSown = t.cost; t.rise > 0 {
			p.rise = t.rise
		}
	}
	p.sowing.timed(t)
	if p.season.kind != wild { // its seeds are not the bandit's choice
		p.sowing.rank(t)
	}
	p.season.improved, p.season.sinceImproved, p.season.sinceChanged = p.work, 0, 0
	if p.season.reaped++; p.options.Restarted != nil && t.arm == restartArm && !t.cutShort {
		p.options.Restarted(t.p, t.cost)
	}
}
