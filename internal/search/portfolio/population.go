package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// elite is an answer in the population.
type elite struct {
	p       []int
	classAt []int32 // by location, so that twins count as equal
	cost    qap.Value
}

// population keeps the best answers that differ enough from each other, best first.
type population struct {
	model      *twoopt.Model
	symmetries []int
	elites     []elite
	radius     int // answers that differ at fewer locations compete for one place
	arrival    elite
}

const populationSize = 16 // a larger one converges too slowly for runs of a second

func (p *population) reset(m *twoopt.Model, symmetries []int, radius float64) {
	p.symmetries = symmetries
	p.model, p.elites = m, p.elites[:0]
	p.radius = max(3, int(radius*float64(m.Instance().N)))
}

// align returns the symmetry of the locations that brings b nearest to a, and the number of locations at
// which they then differ.
func (p *population) align(a, b *elite) (best []int, least int) {
	least = math.MaxInt
	for symmetry := range slices.Chunk(p.symmetries, len(a.p)) {
		differing := 0
		for k, image := range symmetry {
			if b.classAt[k] != a.classAt[image] {
				differing++
			}
		}
		if differing < least {
			best, least = symmetry, differing
		}
	}
	return best, least
}

func (p *population) near(a, b *elite) bool {
	_, distance := p.align(a, b)
	return distance < p.radius
}

// offer admits an answer if it deserves a place. The reward is its merit, less most of that of a similar
// answer that it replaces, and 0 if it is not admitted.
func (p *population) offer(answer []int, cost qap.Value) (reward float64) {
	a := p.receive(answer, cost)
	place, merit := 0, p.merit(cost)
	for ; place < len(p.elites) && !cost.Less(p.elites[place].cost); place++ {
		// An equal cost most often means a copy under a symmetry that is not known.
		if e := &p.elites[place]; cost == e.cost || p.near(a, e) {
			return 0
		}
	}
	if place == populationSize {
		return 0
	}
	reward = merit
	for e := len(p.elites) - 1; e >= place; e-- {
		if p.near(a, &p.elites[e]) {
			reward = min(reward, merit-0.7*p.merit(p.elites[e].cost))
			p.move(e, len(p.elites)-1)
			p.elites = p.elites[:len(p.elites)-1]
		}
	}
	if len(p.elites) < populationSize {
		p.elites = grow.ByOne(p.elites)
	}
	last := len(p.elites) - 1
	p.elites[last], *a = *a, p.elites[last]
	p.move(last, place)
	return reward
}

// merit is 1 at the population's best cost and exp(-1.5) at its median, and at most 2.
func (p *population) merit(cost qap.Value) float64 {
	if len(p.elites) < 3 {
		return 0.3
	}
	best, middle := p.elites[0].cost.Float64(), p.median().Float64()
	if !(middle > best) {
		return 0
	}
	return math.Exp(min(0.7, 1.5*(best-cost.Float64())/(middle-best)))
}

func (p *population) median() qap.Value { return p.elites[len(p.elites)/2].cost }

// move shifts an elite to another place, and keeps the order of the others.
func (p *population) move(from, to int) {
	moved := p.elites[from]
	p.elites = slices.Insert(slices.Delete(p.elites, from, from+1), to, moved)
}

// draw returns a random elite, more often a good one.
func (p *population) draw(source *random.Source) *elite {
	return &p.elites[min(source.IntN(len(p.elites)), source.IntN(len(p.elites)))]
}

// mate writes another elite to dst, turned to face the first. It prefers one that resembles the first.
func (p *population) mate(dst []int, first *elite, source *random.Source) []int {
	nearest := math.MaxInt
	for tries := 0; tries < 2 || nearest == math.MaxInt; tries++ {
		e := &p.elites[source.IntN(len(p.elites))]
		if e == first && len(p.elites) > 1 {
			continue
		}
		if symmetry, distance := p.align(first, e); distance < nearest {
			dst, nearest = grow.To(dst, len(e.p)), distance
			for item, location := range e.p {
				dst[item] = symmetry[location]
			}
		}
	}
	return dst
}

func (p *population) receive(answer []int, cost qap.Value) *elite {
	a := &p.arrival
	a.p, a.classAt, a.cost = append(a.p[:0], answer...), grow.To(a.classAt, len(answer)), cost
	for item, location := range answer {
		a.classAt[location] = int32(p.model.Class(item))
	}
	return a
}

// shadows reports whether an answer lies in the wider basin of an elite that is at least as good.
func (p *population) shadows(answer []int, cost qap.Value) bool {
	a := p.receive(answer, cost)
	for e := 0; e < len(p.elites) && !cost.Less(p.elites[e].cost); e++ {
		if _, distance := p.align(a, &p.elites[e]); 5*distance < 3*len(answer) {
			return true
		}
	}
	return false
}
