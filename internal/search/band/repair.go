package band

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/levels"
)

// repair lowers a width one unit at a time, by local search with edge weights, as in the breakout method
// (Morris, 1993). An edge that is longer than
// the limit costs weight * (length - allowance). Each step picks such an edge, and swaps one of its ends towards
// the other if that lowers the cost. If no swap does, the edge's weight rises, until a swap pays that lengthens other edges.
//
// Costs only steer the search. Whether the limit is met is counted apart from them, and exactly.
type repair struct {
	start  []int32
	arcs   []arc
	twin   []int32 // the opposite arc
	listed []bool  // whether an arc is in long
	long   []int32 // one arc of every edge that is too long, and of some that no longer are
	heavy  []int32 // one arc of every edge whose weight is above 1
	hub    uint64  // hubFactor times the mean degree

	limit, allowance  int32
	violations        int // the number of edges that are too long
	position, at      []int32
	penalty           []int32  // the cost of a vertex's edges
	moved             []uint32 // the step of a vertex's last move
	step              uint32
	increases, memory int // all weights halve after memory increases
	moves             int64
	rng               random.Source
}

// arc is one direction of a weighted edge.
type arc struct{ to, weight int32 }

// patience says how long a repair goes on.
type patience struct {
	// goal is the width at which to stop, and rival the one to beat.
	goal, rival int
	ticks       int64
}

// at returns the work to spend on getting below a width. It is little when the rival is far ahead.
func (p patience) at(width int) int64 {
	behind := float64(max(0, width-p.rival)) / (1 + float64(p.rival)/rivalWidths)
	return int64(patiencePerWidth * float64(p.ticks) / (1 + behind*behind))
}

// bind prepares for a graph. It reports false if the meter stopped it.
func (r *repair) bind(g *graph.Graph, meter *clock.Meter) bool {
	n, m := g.Size(), len(g.Adjacent)
	r.start = g.Start
	r.arcs, r.twin, r.listed = grow.To(r.arcs, m), grow.To(r.twin, m), grow.Zeroed(r.listed, m)
	r.position, r.at = grow.To(r.position, n), grow.To(r.at, n)
	r.penalty, r.moved = grow.To(r.penalty, n), grow.To(r.moved, n)
	r.long, r.heavy = r.long[:0], r.heavy[:0]
	r.hub = hubFactor * uint64(m) / uint64(n)
	next := r.at
	copy(next, g.Start)
	for v := range int32(n) {
		for _, u := range g.Neighbours(v) {
			if u > v {
				a, b := next[v], next[u]
				r.arcs[a], r.arcs[b] = arc{u, 1}, arc{v, 1}
				r.twin[a], r.twin[b] = b, a
				next[v]++
				next[u]++
			}
		}
		if !meter.Spend(vertexTicks + bindArcTicks*int(g.Degree(v))) {
			return false
		}
	}
	return true
}

// run narrows l. It returns the fewest edges that it left too long for a width of one less, and its swaps.
func (r *repair) run(l *Layout, p patience, rng random.Source, meter *clock.Meter) (violations int, moves int64) {
	r.reset(l, rng)
	last := meter.Ticks + patienceInAll*p.ticks
	for r.setLimit(int32(l.Width-1), meter) {
		violations = r.violations
		end := min(last, meter.Ticks+p.at(l.Width))
		for r.violations > 0 {
			if meter.Ticks >= end || !meter.Spend(r.takeStep()) {
				return violations, r.moves
			}
			violations = min(violations, r.violations)
		}
		copy(l.Position, r.position)
		// The layout may be narrower still than the limit.
		l.Width = r.width()
		if l.Width <= p.goal {
			break
		}
	}
	return len(r.arcs), r.moves
}

func (r *repair) reset(l *Layout, rng random.Source) {
	for _, a := range r.heavy {
		r.arcs[a].weight, r.arcs[r.twin[a]].weight = 1, 1
	}
	for _, a := range r.long {
		r.listed[a] = false
	}
	r.heavy, r.long = r.heavy[:0], r.long[:0]
	clear(r.moved)
	copy(r.position, l.Position)
	levels.Invert(r.at, r.position)
	r.memory = int(rng.LogUniform(1, longestMemory) * float64(len(r.at)))
	r.rng, r.step, r.increases, r.moves = rng, tenure, 0, 0
}

func (r *repair) arcsOf(v int32) []arc { return r.arcs[r.start[v]:r.start[v+1]] }

func (r *repair) width() int {
	var width int32
	for v, s := range r.position {
		for _, a := range r.arcsOf(int32(v)) {
			width = max(width, r.position[a.to]-s)
		}
	}
	return int(width)
}

// setLimit sets the limit, and finds the edges that are longer. It reports false if the meter stopped it.
func (r *repair) setLimit(limit int32, meter *clock.Meter) bool {
	r.limit, r.violations = limit, 0
	r.allowance = limit - fixedPenalty - limit/penaltyWidths
	clear(r.penalty)
	for v, s := range r.position {
		own := r.arcsOf(int32(v))
		for i, a := range own {
			if length := r.position[a.to] - s; length > limit {
				r.penalty[v] += a.weight * r.edgePenalty(length)
				r.penalty[a.to] += a.weight * r.edgePenalty(length)
				r.list(r.start[v] + int32(i))
				r.violations++
			}
		}
		if !meter.Spend(vertexTicks + scanArcTicks*len(own)) {
			return false
		}
	}
	return true
}

func (r *repair) list(a int32) {
	a = min(a, r.twin[a])
	if !r.listed[a] {
		r.listed[a] = true
		r.long = append(r.long, a)
	}
}

// edgePenalty returns the cost of an edge of weight 1 between positions that differ by d.
func (r *repair) edgePenalty(d int32) int32 {
	length := max(d, -d)
	return (length - r.allowance) & ((r.limit - length) >> 31)
}

// weigh returns the cost of a vertex's arcs when it stands at s. It may stop short on reaching enough.
func (r *repair) weigh(arcs []arc, s, enough int32) (cost int32) {
	position, first, span := r.position, s-r.limit, uint32(2*r.limit)
	for _, a := range arcs {
		if p := position[a.to]; uint32(p-first) > span {
			cost += a.weight * (max(p-s, s-p) - r.allowance)
			if cost >= enough {
				break
			}
		}
	}
	return cost
}

// takeStep takes one step, and returns its work.
func (r *repair) takeStep() (work int) {
	bits := r.rng.Uint64()
	i := uint64(uint32(bits)) * uint64(len(r.long)) >> 32
	e := r.long[i]
	v, other := r.arcs[e].to, r.arcs[r.twin[e]].to
	if r.edgePenalty(r.position[v]-r.position[other]) == 0 {
		r.listed[e], r.long[i] = false, r.long[len(r.long)-1]
		r.long = r.long[:len(r.long)-1]
		return unlistTicks
	}
	r.step++
	// The end with fewer edges moves more often, so that hubs do not take all the time.
	degree, otherDegree := uint64(len(r.arcsOf(v))), uint64(len(r.arcsOf(other)))
	if (bits>>32)*(degree+otherDegree)>>32 < degree {
		v, other = other, v
	}
	target, work := r.choose(v, r.position[other])
	if target < 0 {
		return work + r.increase(e)
	}
	r.moves++
	partner, s := r.at[target], r.position[v]
	return work + r.place(v, target) + r.place(partner, s)
}

// choose returns the best of some positions within the limit of toward for v to swap into,
// or -1 if none lowers the cost.
func (r *repair) choose(v, toward int32) (target int32, work int) {
	position, s, own := r.position, r.position[v], r.arcsOf(v)
	lowest, highest := int32(math.MaxInt32), int32(0)
	for _, a := range own {
		p := position[a.to]
		lowest, highest = min(lowest, p), max(highest, p)
	}
	// All of v's edges are short from firstFree to lastFree. The candidates run from nearest, in direction.
	firstFree, lastFree := highest-r.limit, lowest+r.limit
	nearest, direction := toward-r.limit, int32(1)
	count := min(max(nearest, lastFree)+overshoot, int32(len(position)-1)) - nearest + 1
	if toward < s {
		nearest, direction = toward+r.limit, -1
		count = nearest - max(min(nearest, firstFree)-overshoot, 0) + 1
	}

	bits := r.rng.Uint64()
	phase := uint32(bits)
	largest := int(r.hub << 16 / (bits>>48 + 1)) // hub over a uniform number from 0 to 1
	least, target, work := r.penalty[v], int32(-1), searchTicks+scanArcTicks*len(own)
	for offset := range min(count, samples) {
		if count > samples {
			// Golden-ratio steps spread the samples, and squaring favours the near ones.
			const goldenStep = 0x9e3779b9
			phase += goldenStep
			offset = int32((uint64(phase) * uint64(phase) >> 32) * uint64(count) >> 32)
		}
		t := nearest + direction*offset
		partner := r.at[t]
		theirs := r.arcsOf(partner)
		if r.step-r.moved[partner] < tenure || len(theirs) > largest {
			continue
		}
		relief := r.penalty[partner]
		cost := r.weigh(theirs, s, least+relief) - relief
		work += partnerTicks + len(theirs)
		if cost < least && (t < firstFree || t > lastFree) {
			cost += r.weigh(own, t, least-cost)
			work += weighTicks + len(own)
		}
		if cost < least {
			least, target = cost, t
			if cost <= 0 {
				break
			}
		}
	}
	return target, work
}

// increase makes an edge heavier, and now and then all edges lighter.
func (r *repair) increase(e int32) (work int) {
	if r.arcs[e].weight == 1 {
		r.heavy = append(r.heavy, e)
	}
	r.reweigh(e, 1)
	r.increases++
	if r.increases < r.memory {
		return increaseTicks
	}
	kept := r.heavy[:0]
	for _, e := range r.heavy {
		r.reweigh(e, -r.arcs[e].weight/2)
		if r.arcs[e].weight > 1 {
			kept = append(kept, e)
		}
	}
	work = halveTicks * len(r.heavy)
	r.heavy, r.increases = kept, 0
	return work
}

func (r *repair) reweigh(e, change int32) {
	a, b := &r.arcs[e], &r.arcs[r.twin[e]]
	a.weight += change
	b.weight += change
	change *= r.edgePenalty(r.position[a.to] - r.position[b.to])
	r.penalty[a.to] += change
	r.penalty[b.to] += change
}

// place puts v at t.
func (r *repair) place(v, t int32) (work int) {
	position, s, span := r.position, r.position[v], uint32(2*r.limit)
	oldFirst, newFirst := s-r.limit, t-r.limit
	own := r.arcsOf(v)
	for i, a := range own {
		p := position[a.to]
		was, is := uint32(p-oldFirst) > span, uint32(p-newFirst) > span
		if !was && !is {
			continue
		}
		if was {
			r.violations--
		}
		if is {
			r.violations++
			r.list(r.start[v] + int32(i))
		}
		change := a.weight * (r.edgePenalty(p-t) - r.edgePenalty(p-s))
		r.penalty[v] += change
		r.penalty[a.to] += change
	}
	position[v], r.at[t], r.moved[v] = t, v, r.step
	return placeTicks + scanArcTicks*len(own)
}
