package portfolio

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/qap"
)

// epoch is the life of one population, from one restart to the next. Its times are in work.
//
// Its niches start wide and shrink to nothing as its work is spent (Segura et al., 2017), so that a narrow funnel has
// the time to show its depth before a wide one takes over the population.
type epoch struct {
	index, size    int // the latter of its population
	began, planned float64
	last           bool // it takes all the work that is left, and in time the earlier epochs' winners
	inherited      bool
	// annealed epochs are founded by annealing alone. Continuations favour certain basins, so their agreement proves little.
	annealed bool

	founders, foundersLearnt int
	foundingWork             float64
	firstRadius              float32 // 0 until the founders are in
}

// tally counts the epochs that ended at the best cost.
type tally struct {
	best qap.Value
	hits int
}

// The sizes of epochs, in the work of a typical offspring.
const (
	firstSpan = 200 // lets the smallest population converge
	mostSpan  = 2e5 // is more than the largest needs
	growth    = 0.3 // each epoch takes this share of all the work before it, so that hard problems soon get long ones
)

// The shares of the run that go to short, independent epochs before one takes the rest.
const (
	timedPrelude    = 0.06 // finds what is easy early, and little else
	budgetedPrelude = 0.5  // gives the epochs the chance to agree, which ends the run
)

// A population has sizeFactor times the square root of its epoch's offspring, so that it converges as the epoch ends.
const sizeFactor, leastSize, mostSize = 1.5, 8, 256

// The course of an epoch, in shares of its work.
const (
	inheritance = 0.6 // the earlier winners arrive when the epoch's own answers can stand up to them
	narrowing   = 0.8 // from here on the population shrinks, so that its best answer is finished
	nichesEnd   = 0.9 // leaves a last stretch in which only the cost counts
)

// agreement is the number of epochs that must end at the best cost, at effort 1. With half as many, one run in
// fifty on small problems stopped short of the optimum.
const agreement = 8

func (p *planner) beginEpoch(index int) {
	spent, left, unit := p.run.Spent(), p.run.WorkLeft(), p.offspringWork/p.offspring
	e, prelude := epoch{index: index, began: spent, planned: max(firstSpan*unit, growth*spent)}, timedPrelude
	if p.run.Budgeted() {
		prelude = budgetedPrelude
	}
	if spent+e.planned <= prelude*(spent+left) {
		e.annealed = index%2 == 1
	} else if e.planned = max(mostSpan*unit, spent); 2*e.planned > left {
		e.planned, e.last = max(left, 0), true
	}
	// With two kinds of item, annealing has a state so cheap that no continuation keeps up.
	e.annealed = e.annealed || p.geometry.model.Classes() == 2
	e.size = int(min(max(sizeFactor*math.Sqrt(e.planned/unit), leastSize), mostSize))
	p.epoch = e
	p.population.reset(&p.geometry, e.size)
}

// foundingShare returns the share of the epoch's work that its founders get. Long continuations are the best use of
// a short run, and a long one gains more from breeding.
func (e *epoch) foundingShare() float64 { return min(0.6, 2.5/math.Sqrt(float64(e.size))) }

// firstRadiusShare returns the niches' first radius, as a share of the founders' distances. A little under half keeps
// different funnels apart and still lets each improve; a short epoch has no time for that many.
func (e *epoch) firstRadiusShare() float32 {
	return float32(min(0.45, 0.1*math.Sqrt(float64(e.size))))
}

// span returns the work of the whole epoch.
func (p *planner) span() float64 {
	if e := &p.epoch; e.last {
		return max(1, p.run.Spent()-e.began+p.run.WorkLeft())
	}
	return p.epoch.planned
}

// openNiches gives the niches their first radius, once.
func (p *planner) openNiches() {
	if e := &p.epoch; e.firstRadius == 0 {
		p.geometry.weigh(p.run.Context(), p.span()/50) // it holds up every worker
		e.firstRadius = max(leastRadius, e.firstRadiusShare()*p.population.spread())
		p.population.radius = e.firstRadius
	}
}

// age narrows the niches after an offspring, and begins the next epoch when this one is over.
func (p *planner) age() {
	e := &p.epoch
	share := (p.run.Spent() - e.began) / p.span()
	p.openNiches()
	p.population.radius = max(leastRadius, e.firstRadius*float32(1-share/nichesEnd))
	if share > narrowing {
		p.population.shrink(max(leastSize, int(float64(e.size)*(1-share)/(1-narrowing))))
	}
	if e.last && !e.inherited && share > inheritance {
		e.inherited = true
		for _, winner := range p.archive.elites {
			p.population.offer(winner.p, winner.cost)
		}
	}
	if e.last || share < 1 {
		return
	}
	winner := &p.population.elites[0]
	if p.tally.hits == 0 || winner.cost.Less(p.tally.best) {
		p.tally = tally{best: winner.cost}
	}
	if winner.cost == p.tally.best {
		p.tally.hits++
	}
	p.archive.offer(winner.p, winner.cost)
	p.beginEpoch(e.index + 1)
}

// agreed reports whether so many independent epochs have ended at the best cost that a better one is unlikely.
func (p *planner) agreed() bool {
	return p.run.Budgeted() && float64(p.tally.hits) >= agreement*cmp.Or(p.run.Limits().Effort, 1)
}
