package ordering

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// Profile is the sum over the vertices of how far each stands behind the first of itself and its neighbours.
// Its graphs have weights of 1.
var Profile = &Criterion{
	split: multilevel.Components,
	cost:  profileOf,
	bound: func(g *graph.Graph) float64 { return float64(len(g.Adjacent) / 2) },
	step: func(sums *rowSums, v int, before set) wide.Int {
		placed := before | 1<<v
		front := sums.reach(placed) &^ placed
		return wide.Of(int64(front.size()))
	},
	generate:    generateProfile,
	vertexTicks: 40, arcTicks: 3,
}

// Bandwidth is the length of the longest edge, summed over the components. It only judges the orders of [Search.Construct].
var Bandwidth = &Criterion{
	split:    multilevel.Components,
	cost:     func(g *graph.Graph, position []int32) float64 { return float64(levels.Width(g, position)) },
	bound:    func(*graph.Graph) float64 { return 1 },
	mirrored: true,
}

func profileOf(g *graph.Graph, position []int32) float64 {
	var sum int64
	for v, at := range position {
		first := at
		for _, u := range g.Neighbours(int32(v)) {
			first = min(first, position[u])
		}
		sum += int64(at - first)
	}
	return float64(sum)
}

// generateProfile anneals a splice of the parents, or Sloan's numbering along a guide: that splice, a short
// arrangement, the Fiedler vector, or the distances from one end.
func generateProfile(w *worker, t *task) bool {
	p, tries := t.component, guideTries
	if t.quick || w.hierarchy.Leaner {
		tries = 1
	}
	initial := t.rng.LogUniform(profileCoolest, warmest)
	rareWay := t.rng.IntN(rareWayOdds) == 0
	var ok bool
	switch {
	case t.quick && t.index == 0:
		ok = w.sloan(p)
	case t.parents[0] != nil:
		w.splice(&w.profileMoves, t)
		initial = t.rng.LogUniform(coolest, warmest)
		ok = !rareWay || w.sloanAlongLine(p, 1)
	case rareWay && !t.quick && p.graph.Size() > fewestForSpectral:
		ok = w.fiedler(p, quickPasses, mixedVectors) && w.sloanAlongLine(p, tries)
	default:
		guide := *t
		guide.deadline = t.deadline.part(w, guideShare)
		ok = w.vCycle(&w.arrangementMoves, &guide) && w.sloanAlongLine(p, tries)
	}
	if !ok {
		return false
	}
	// A short annealing could not mend what a high temperature and long moves undo.
	ticks := max(float64(t.deadline.end-t.deadline.now(w)), 0)
	w.profileMoves.reach = int32(min(shortestReach+ticks/float64(reachTicks*p.graph.Size()), math.MaxInt32/2))
	initial *= min(1, ticks/w.criterion.sweepTicks(&p.graph)/ampleSweeps)
	w.anneal(&w.profileMoves, t.deadline, initial, 0)
	return true
}

// profileMoves inserts vertices elsewhere. Each vertex spans the gaps back to its first neighbour, and a cut counts
// the spans over a gap. A move costs the difference of two cuts, and a correction for each span that ends at the vertex.
type profileMoves struct {
	*line
	first []int32 // of each vertex and its neighbours
	reach int32   // bounds a move's length, which is also its work
}

func (p *profileMoves) load() {
	p.first, p.cutStep = grow.To(p.first, len(p.order)), grow.Filled(p.cutStep, len(p.order), -1)
	for v := range int32(len(p.order)) {
		p.first[v] = p.order[min(p.position[v], p.earliest(v, v))]
		p.cutStep[p.first[v]]++
	}
	p.sumCuts()
	p.meter.Spend(8*len(p.order) + 2*len(p.g.Adjacent))
}

// earliest returns the least position among u and its neighbours, without v.
func (p *profileMoves) earliest(u, v int32) int32 {
	at := int32(math.MaxInt32)
	if u != v {
		at = p.position[u]
	}
	for _, t := range p.g.Neighbours(u) {
		if t != v {
			at = min(at, p.position[t])
		}
	}
	return at
}

// scale is the mean span, within reach.
func (p *profileMoves) scale() (sum float64) {
	for _, cut := range p.cut {
		sum += cut
	}
	return min(sum/float64(len(p.order)), float64(p.reach))
}

func (p *profileMoves) sweep(temperature float64, _ bool) {
	n, thresholds := int32(len(p.order)), exponentials()
	accepted, work := 0, 0
	for v := range n {
		if work > batchTicks {
			if !p.meter.Spend(work) {
				break
			}
			work = 0
		}
		bits, from, neighbours := draw(p.rng.Uint64()), p.position[v], p.g.Neighbours(v)
		to := from + (p.propose(from, neighbours, bits)-from)%p.reach
		work += 30 + 3*len(neighbours)
		if uint32(to) >= uint32(n) || to == from {
			continue
		}
		allowed := temperature * thresholds[bits.quantile()]
		switch {
		case to > from && p.costLater(v, from, to+1) <= allowed:
			p.moveLater(v, from, to)
		case to < from && p.costEarlier(v, from, to) <= allowed:
			p.moveEarlier(v, from, to)
		default:
			continue
		}
		accepted++
		work += 25 + 2*len(neighbours) + int(max(to-from, from-to))
	}
	p.meter.Spend(work)
	p.adapt(accepted)
}

// costLater is the cost of moving v to the gap before a later position.
func (p *profileMoves) costLater(v, from, gap int32) float64 {
	change, nearest := 0, gap
	for _, u := range p.g.Neighbours(v) {
		nearest = min(nearest, p.position[u])
		if p.first[u] == v {
			change += int(from - min(p.earliest(u, v), gap))
		}
	}
	return p.cut[gap] - p.cut[from] + float64(change+int(gap-max(nearest, from)))
}

// costEarlier is the cost of moving v to the gap before an earlier position.
func (p *profileMoves) costEarlier(v, from, gap int32) float64 {
	change := int(max(p.position[p.first[v]]+1, gap) - from)
	if p.first[v] == v {
		change = 0
	}
	for _, u := range p.g.Neighbours(v) {
		change += int(max(min(p.position[p.first[u]]+1, from)-gap, 0))
	}
	return p.cut[gap] - p.cut[from] + float64(change)
}

func (p *profileMoves) setFirst(u, first int32) {
	p.cutStep[p.first[u]]--
	p.cutStep[first]++
	p.first[u] = first
}

func (p *profileMoves) moveLater(v, from, to int32) {
	handOver := func(u int32) {
		if p.first[u] != v {
			return
		}
		if next := p.earliest(u, v); next <= to {
			p.setFirst(u, p.order[next])
		}
	}
	handOver(v)
	for _, u := range p.g.Neighbours(v) {
		handOver(u)
	}
	p.move(from, to)
}

func (p *profileMoves) moveEarlier(v, from, to int32) {
	takeOver := func(u int32) {
		if p.position[p.first[u]] >= to {
			p.setFirst(u, v)
		}
	}
	takeOver(v)
	for _, u := range p.g.Neighbours(v) {
		takeOver(u)
	}
	p.move(from, to)
}
