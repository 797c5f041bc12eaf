package cycles

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// packing gives each known cycle an amount y >= 0. An arc's load is the sum of y over its cycles. Every feedback arc set
// hits each cycle, so it weighs at least
//
//	sum y - sum max(0, load - weight)
//
// The best y is the dual of the linear programme that gives the arcs lengths of the least total weight, such that no
// cycle is shorter than 1. The method of multipliers solves that, by coordinate ascent on y with
//
//	length = max(0, centre + stiffness * (load/weight - 1))
//
// and Dijkstra's method finds the cycles that are still too short. A cut is treated like a cycle that counts twice.
type packing struct {
	g     *Digraph
	meter *clock.Meter
	going func() bool

	pool
	// demand is the number of its arcs that must be removed: 1 for a cycle, and 2 for a cut.
	amount, demand []float64
	known          map[uint64]bool
	// unclipped is each arc's length before the max, and slope its rise for a unit of load.
	unclipped, slope, load []float64

	queue           multilevel.Queue
	distance        []float64
	via, closingAt  []int32
	reached, traced []int32
}

// Pack returns a lower bound on the weight of a feedback arc set, with its rounding allowed for. position is a good order.
// Pack goes on while going says so, and until it has converged or passed the target.
func Pack(g *Digraph, position []int32, target float64, meter *clock.Meter, going func() bool) (bound float64) {
	n, m := g.Size(), len(g.Adjacent)
	p := &packing{g: g, meter: meter, going: going, known: map[uint64]bool{}}
	p.unclipped, p.slope, p.load = grow.Filled(p.unclipped, m, -stiffness), make([]float64, m), make([]float64, m)
	p.distance, p.via, p.closingAt = grow.Filled(p.distance, n, math.Inf(1)), make([]int32, n), grow.Filled(p.closingAt, n, unreached)
	p.queue.Reset(n)
	// Every cycle has an arc that points backwards.
	backward := make([][]int32, n)
	for arc, head := range g.Adjacent {
		p.slope[arc] = stiffness / g.Weight[arc]
		if position[g.tail[arc]] > position[head] {
			backward[head] = append(backward[head], int32(arc))
		}
	}
	for stalled := 0; stalled < patience && bound <= target && going(); {
		for v, arcs := range backward {
			if len(arcs) > 0 && !p.full(g) && going() {
				p.addShortCycles(int32(v), arcs)
			}
		}
		if stalled > 0 {
			p.addTriangles()
		}
		for sweep := 1; sweep <= centresInARound*sweepsForACentre && going(); sweep++ {
			for cycle := range int32(p.len()) {
				p.ascend(cycle)
			}
			if sweep%sweepsForACentre == 0 {
				p.recentre()
			}
		}
		value := p.value()
		stalled++
		if value > bound*(1+leastGain) {
			stalled = 0
		}
		bound = max(bound, value)
		p.dropUnused()
	}
	return bound
}

// ascend sets a cycle's amount so that its length is its demand, or to 0 if it is longer even then.
func (p *packing) ascend(cycle int32) {
	arcs, change := p.cycle(cycle), 0.0
	for range newtonSteps {
		length, slope, allSlopes := 0.0, 0.0, 0.0
		for _, arc := range arcs {
			allSlopes += p.slope[arc]
			if own := p.unclipped[arc] + change*p.slope[arc]; own > 0 {
				length += own
				slope += p.slope[arc]
			}
		}
		p.meter.Spend(10 + entryTicks*len(arcs))
		if slope == 0 {
			slope = allSlopes
		}
		next := max(change+(p.demand[cycle]-length)/slope, -p.amount[cycle])
		if math.Abs(next-change)*slope < violation/100 {
			break
		}
		change = next
	}
	if change == 0 {
		return
	}
	p.amount[cycle] += change
	for _, arc := range arcs {
		p.unclipped[arc] += change * p.slope[arc]
		p.load[arc] += change
	}
}

// recentre makes the present lengths the centre.
func (p *packing) recentre() {
	for arc, length := range p.unclipped {
		p.unclipped[arc] = max(length, 0) + p.load[arc]*p.slope[arc] - stiffness
	}
	p.meter.Spend(entryTicks * len(p.load))
}

// value returns the bound of a copy of the amounts in which the cycles give way where an arc is overloaded, and then
// take up any room that is left.
func (p *packing) value() float64 {
	amount, room := slices.Clone(p.amount), slices.Clone(p.g.Weight)
	for cycle := range int32(p.len()) {
		share := 1.0
		for _, arc := range p.cycle(cycle) {
			if p.load[arc]*share > p.g.Weight[arc] {
				share = p.g.Weight[arc] / p.load[arc]
			}
		}
		amount[cycle] *= share
		for _, arc := range p.cycle(cycle) {
			room[arc] -= amount[cycle]
		}
	}
	for cycle := range int32(p.len()) {
		extra := math.Inf(1)
		for _, arc := range p.cycle(cycle) {
			extra = min(extra, room[arc])
		}
		extra = max(extra, 0)
		amount[cycle] += extra
		for _, arc := range p.cycle(cycle) {
			room[arc] -= extra
		}
	}
	return p.certify(amount)
}

// certify evaluates the bound for any amounts that are not negative. No sum has more terms than the pool has entries, and
// none of those is negative, so each is right to 2^-53 of itself for each term.
func (p *packing) certify(amount []float64) float64 {
	load, total, excess := make([]float64, len(p.load)), 0.0, 0.0
	for cycle, y := range amount {
		total += y * p.demand[cycle]
		for _, arc := range p.cycle(int32(cycle)) {
			load[arc] += y
		}
	}
	rounding := 0x1p-51 * float64(len(p.arcs)+2)
	for arc, weight := range p.g.Weight {
		excess += max(load[arc]*(1+rounding)-weight, 0)
	}
	p.meter.Spend(5*entryTicks*len(p.arcs) + arcTicks*len(load))
	if bound := total*(1-rounding) - excess*(1+rounding); bound > 0 { // and not NaN
		return bound
	}
	return 0
}

// dropUnused forgets the cycles that have no amount, once the pool is half full.
func (p *packing) dropUnused() {
	if 2*len(p.arcs) < poolForAnArc*len(p.g.Adjacent)+leastPool {
		return
	}
	old, amounts, demands := p.pool, p.amount, p.demand
	p.pool, p.amount, p.demand = pool{}, nil, nil
	clear(p.known)
	for cycle, amount := range amounts {
		if amount > 0 {
			p.addRow(old.cycle(int32(cycle)), demands[cycle], amount)
		}
	}
}

func (p *packing) length(arc int32) float64 { return max(p.unclipped[arc], 0) + hopLength }

// addShortCycles adds the shortest cycle through each of some arcs into a vertex, if that is shorter than 1.
func (p *packing) addShortCycles(source int32, closing []int32) {
	g, wanted, limit := p.g, 0, 0.0
	for _, arc := range closing {
		if room := 1 - violation - p.length(arc); room > 0 {
			p.closingAt[g.tail[arc]] = arc
			limit = max(limit, room)
			wanted++
		}
	}
	var found []int32
	p.distance[source], p.reached = 0, append(p.reached[:0], source)
	p.queue.Set(source, 0)
	for settled := 0; p.queue.Len() > 0; settled++ {
		v := p.queue.Pop()
		if arc := p.closingAt[v]; arc != unreached && wanted > 0 {
			wanted--
			if p.distance[v]+p.length(arc) < 1-violation {
				found = append(found, arc)
			}
		}
		if wanted == 0 || settled >= mostSettled {
			wanted = 0
			continue // empties the queue
		}
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			head, distance := g.Adjacent[arc], p.distance[v]+p.length(arc)
			if distance < limit && distance < p.distance[head] {
				p.reached = append(p.reached, head)
				p.distance[head], p.via[head] = distance, arc
				p.queue.Set(head, -distance)
			}
		}
		p.meter.Spend(dijkstraTicks + arcTicks*int(g.Degree(v)))
	}
	for _, v := range p.reached {
		p.distance[v] = math.Inf(1)
	}
	p.meter.Spend(dijkstraTicks * len(p.reached))
	for _, arc := range closing {
		p.closingAt[g.tail[arc]] = unreached
	}
	for _, arc := range found {
		p.traced = g.trace(p.traced[:0], arc, p.via)
		p.addRow(p.traced, 1, 0)
	}
}

// addRow adds a cycle or a cut, unless it is known.
func (p *packing) addRow(arcs []int32, demand, amount float64) {
	key := uint64(demand)
	for _, arc := range arcs {
		key += random.Mix(uint64(arc) + 1)
	}
	if p.known[key] {
		return
	}
	p.known[key] = true
	p.amount, p.demand = append(p.amount, amount), append(p.demand, demand)
	if row := p.add(arcs); amount == 0 {
		p.ascend(row)
	}
}
