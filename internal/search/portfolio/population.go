package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
)

// elite is an answer in a population.
type elite struct {
	point
	cost qap.Value
}

// population keeps the best answers that differ enough from each other, best first.
type population struct {
	geometry *geometry
	elites   []elite
	size     int
	radius   float32 // answers that are nearer than this compete for one niche
	arrival  elite
}

// One cost may fill a sixth of a population, and one place more.
const mostTiesDivisor = 6

// leastRadius keeps out the answers that are one swap from a better one.
const leastRadius = 2.5

func (p *population) reset(g *geometry, size int) {
	p.geometry, p.elites, p.size, p.radius = g, p.elites[:0], size, leastRadius
}

// shrink drops the worst elites, for good.
func (p *population) shrink(size int) { p.size, p.elites = size, p.elites[:min(size, len(p.elites))] }

// offer admits an answer if it deserves a place. The reward is its merit, less most of that of a similar
// answer that it replaces, and 0 if it is not admitted.
func (p *population) offer(answer []int, cost qap.Value) (reward float64) {
	const inherited = 0.7 // the share of a replaced answer's merit that earns nothing again
	first, _ := slices.BinarySearchFunc(p.elites, cost, func(e elite, cost qap.Value) int { return e.cost.Compare(cost) })
	place := first
	for place < len(p.elites) && p.elites[place].cost == cost {
		place++
	}
	// Equal costs are common on coarse data, but may also be copies under a symmetry that is not known.
	if place == p.size || place-first > p.size/mostTiesDivisor {
		return 0
	}
	a, g := &p.arrival, p.geometry
	if a.cost = cost; len(p.elites) == 0 {
		g.set(&a.point, answer)
	} else {
		g.setFacing(&a.point, answer, &p.elites[0].point)
	}
	for e := range place {
		if g.within(&a.point, &p.elites[e].point, p.radius) {
			return 0
		}
	}
	merit := p.merit(cost)
	reward = merit
	for e := len(p.elites) - 1; e >= place; e-- {
		if g.within(&a.point, &p.elites[e].point, p.radius) {
			reward = min(reward, merit-inherited*p.merit(p.elites[e].cost))
			p.move(e, len(p.elites)-1)
			p.elites = p.elites[:len(p.elites)-1]
		}
	}
	if len(p.elites) < p.size {
		p.elites = grow.ByOne(p.elites)
	}
	last := len(p.elites) - 1
	p.elites[last], *a = *a, p.elites[last]
	p.move(last, place)
	return reward
}

// merit falls exponentially with the cost, from 1 at the population's best.
func (p *population) merit(cost qap.Value) float64 {
	const (
		unranked = 0.3 // while there is nothing to compare with
		fall     = 1.5 // of its logarithm, from the best cost to the median
		most     = 2   // so that one lucky record does not sway the bandits
	)
	if len(p.elites) < 3 {
		return unranked
	}
	best, middle := p.elites[0].cost.Float64(), p.median().Float64()
	if !(middle > best) {
		return 0
	}
	return min(most, math.Exp(fall*(best-cost.Float64())/(middle-best)))
}

func (p *population) median() qap.Value { return p.elites[len(p.elites)/2].cost }

// spread returns the mean distance between elites of neighbouring ranks.
func (p *population) spread() (mean float32) {
	for e := 1; e < len(p.elites); e++ {
		mean += p.geometry.distance(&p.elites[e-1].point, &p.elites[e].point, math.MaxFloat32) / float32(len(p.elites)-1)
	}
	return mean
}

// move shifts an elite to another place, and keeps the order of the others.
func (p *population) move(from, to int) {
	moved := p.elites[from]
	p.elites = slices.Insert(slices.Delete(p.elites, from, from+1), to, moved)
}

// draw returns the winner of a binary tournament.
func (p *population) draw(source *random.Source) *elite {
	return &p.elites[min(source.IntN(len(p.elites)), source.IntN(len(p.elites)))]
}

// mate writes another elite to dst, turned to face the first. Of two it takes the one that is most like the first,
// because the offspring of distant parents are no better than random.
func (p *population) mate(dst []int, first *elite, source *random.Source) {
	const candidates = 2
	nearest := float32(math.MaxFloat32)
	for tries := 0; tries < candidates || nearest == math.MaxFloat32; tries++ {
		e := &p.elites[source.IntN(len(p.elites))]
		if e == first && len(p.elites) > 1 {
			continue
		}
		if distance := p.geometry.setFacing(&p.arrival.point, e.p, &first.point); distance < nearest {
			copy(dst, p.arrival.p)
			nearest = distance
		}
	}
}
