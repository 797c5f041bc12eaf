package portfolio

import (
	"math"

	"github.com/permopt/permopt/qap"
)

// epoch is the life of one population, from one restart to the next. Its times are in the work of the memetic search.
//
// Its niches start wide and shrink to nothing as its work is spent (Segura et al., 2017), so that a narrow funnel has
// the time to show its depth before a wide one takes over the population.
type epoch struct {
	index          int
	size           int // of its population
	began, planned float64
	last           bool // it takes all the work that is left
	inherited      bool // the last epoch has been given the archive
	// An annealed epoch constructs by annealing alone. Continuations favour certain basins, so their agreement proves little.
	annealed bool

	constructions, constructionsLearnt int
	constructionWork                   float64
	firstRadius                        float32 // 0 until the initial population is there
}

// consensus counts the independent searches that ended at the best cost.
type consensus struct {
	best qap.Value
	hits int
}

func (c *consensus) add(cost qap.Value) {
	if c.hits == 0 || cost.Less(c.best) {
		*c = consensus{best: cost}
	}
	if cost == c.best {
		c.hits++
	}
}

func (p *planner) beginEpoch(index int) {
	spent, left := p.memeticSpent(), p.memeticLeft()
	offspring := p.offspringWork / p.offspring
	shortShare := shortEpochsTimed
	if p.run.Budgeted() {
		shortShare = shortEpochsBudgeted
	} else if p.tempers() {
		shortShare = shortEpochsTempered
	}

	e := epoch{index: index, began: spent}
	short, long := max(firstSpan*offspring, epochGrowth*spent), max(mostSpan*offspring, spent)
	switch {
	case spent+short <= shortShare*(spent+left):
		e.planned = short
		e.annealed = index%2 == 1
	case 2*long <= left:
		e.planned = long
	default:
		e.planned = left
		e.last = true
	}
	// With two kinds of item, annealing has a state so cheap that no continuation keeps up.
	e.annealed = e.annealed || p.metric.model.Classes() == 2
	e.size = int(min(max(sizeFactor*math.Sqrt(e.planned/offspring), leastSize), mostSize))
	p.epoch = e
	p.population.reset(&p.metric, e.size)
}

// constructionShare returns the share of the epoch's work that goes to its initial population.
func (e *epoch) constructionShare() float64 {
	return min(mostConstruction, constructionFactor/math.Sqrt(float64(e.size)))
}

// span returns the work of the whole epoch.
func (p *planner) span() float64 {
	if p.epoch.last {
		return max(1, p.memeticSpent()-p.epoch.began+p.memeticLeft())
	}
	return p.epoch.planned
}

// openNiches gives the niches their first radius, once.
func (p *planner) openNiches() {
	e := &p.epoch
	if e.firstRadius > 0 {
		return
	}
	p.metric.weighMoves(p.run.Context(), weighingShare*p.span())
	share := min(mostRadius, radiusFactor*math.Sqrt(float64(e.size)))
	e.firstRadius = max(leastRadius, float32(share)*p.population.spread())
	p.population.radius = e.firstRadius
}

// age narrows the niches after an offspring, and begins the next epoch when this one is over.
func (p *planner) age() {
	e := &p.epoch
	share := (p.memeticSpent() - e.began) / p.span()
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
	p.consensus.add(winner.cost)
	p.archive.offer(winner.p, winner.cost)
	p.beginEpoch(e.index + 1)
}

// agreed reports whether so many independent searches have ended at the best cost that a better one is unlikely.
func (p *planner) agreed() bool {
	effort := p.run.Effort()
	needed := max(leastAgreement, agreement*max(effort, math.Sqrt(effort)))
	_, best := p.run.Best()
	return p.run.Budgeted() && float64(p.consensus.hits) >= needed && !best.Less(p.consensus.best)
}
