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
	metric  *metric
	elites  []elite
	size    int
	radius  float32 // answers that are nearer than this compete for one niche
	arrival elite   // scratch
}

func (p *population) reset(m *metric, size int) {
	*p = population{metric: m, elites: p.elites[:0], size: size, radius: leastRadius, arrival: p.arrival}
}

// shrink drops the worst elites, for good.
func (p *population) shrink(size int) {
	p.size = size
	p.elites = p.elites[:min(size, len(p.elites))]
}

// offer admits an answer if it deserves a place. The reward is its merit, less most of that of a similar
// answer that it replaces, and 0 if it is not admitted.
func (p *population) offer(answer []int, cost qap.Value) (reward float64) {
	first, _ := slices.BinarySearchFunc(p.elites, cost, func(e elite, cost qap.Value) int { return e.cost.Compare(cost) })
	place := first
	for place < len(p.elites) && p.elites[place].cost == cost {
		place++
	}
	if place == p.size || place-first > p.size/mostTiesDivisor {
		return 0
	}
	a := &p.arrival
	a.cost = cost
	if len(p.elites) == 0 {
		p.metric.set(&a.point, answer)
	} else {
		p.metric.align(&a.point, answer, &p.elites[0].point)
	}
	for e := range place {
		if p.metric.within(&a.point, &p.elites[e].point, p.radius) {
			return 0
		}
	}
	merit := p.merit(cost)
	reward = merit
	for e := len(p.elites) - 1; e >= place; e-- {
		if p.metric.within(&a.point, &p.elites[e].point, p.radius) {
			reward = min(reward, merit-replacedMerit*p.merit(p.elites[e].cost))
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
	median, ok := p.median()
	if !ok {
		return unrankedMerit
	}
	best, middle := p.elites[0].cost.Float64(), median.Float64()
	if !(middle > best) {
		return 0
	}
	return min(mostMerit, math.Exp(meritFall*(best-cost.Float64())/(middle-best)))
}

// median returns the median cost, once there are three elites.
func (p *population) median() (cost qap.Value, ok bool) {
	if len(p.elites) < 3 {
		return cost, false
	}
	return p.elites[len(p.elites)/2].cost, true
}

// spread returns the mean distance between elites of neighbouring ranks.
func (p *population) spread() (mean float32) {
	for e := 1; e < len(p.elites); e++ {
		mean += p.metric.distance(&p.elites[e-1].point, &p.elites[e].point, math.MaxFloat32) / float32(len(p.elites)-1)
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

// mate writes a second parent to dst, aligned with the first.
func (p *population) mate(dst []int, first *elite, source *random.Source) {
	nearest := float32(math.MaxFloat32)
	for tries := 0; tries < mateCandidates || nearest == math.MaxFloat32; tries++ {
		e := &p.elites[source.IntN(len(p.elites))]
		if e == first && len(p.elites) > 1 {
			continue
		}
		distance := p.metric.align(&p.arrival.point, e.p, &first.point)
		if distance < nearest {
			copy(dst, p.arrival.p)
			nearest = distance
		}
	}
}
