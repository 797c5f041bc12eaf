package band

import (
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/levels"
)

const (
	// samples is the most partners that one step weighs.
	samples = 12
	// tenure is the number of steps for which a vertex that has moved is nobody's partner.
	tenure = 4
	// overshoot is how far a vertex may go past the last position that suits all of its edges.
	overshoot = 2
	// A partner with more than hubFactor times the mean degree is weighed less often, in proportion.
	hubFactor = 4
)

// repair lowers a width one unit at a time, by local search with edge weights. An edge that is longer than
// the limit costs weight * (length - allowance). Each step picks such an edge, and swaps one of its ends towards
// the other if that lowers the cost. If no swap does, the edge gets heavier, until it can pass its trouble on.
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

	limit, allowance int32
	strain           int // the number of edges that are too long
	position, at     []int32
	burden           []int32  // the cost of a vertex's edges
	moved            []uint32 // the step of a vertex's last move
	step             uint32
	bumps, memory    int // all weights halve after memory bumps
	moves            int64
	rng              random.Source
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
	behind := float64(max(0, width-p.rival)) / (1 + float64(p.rival)/200)
	return int64(4 * float64(p.ticks) / (1 + behind*behind))
}

// bind prepares for a graph. It reports false if the meter stopped it.
func (r *repair) bind(g *graph.Graph, meter *clock.Meter) bool {
	n, m := g.Size(), len(g.Adjacent)
	r.start, r.arcs, r.twin, r.listed = g.Start, grow.To(r.arcs, m), grow.To(r.twin, m), grow.Zeroed(r.listed, m)
	r.position, r.at, r.burden, r.moved = grow.To(r.position, n), grow.To(r.at, n), grow.To(r.burden, n), grow.To(r.moved, n)
	r.long, r.heavy, r.hub = r.long[:0], r.heavy[:0], hubFactor*uint64(m)/uint64(n)
	next := r.at
	copy(next, g.Start)
	for v := range int32(n) {
		for _, u := range g.Neighbours(v) {
			if u > v {
				a, b := next[v], next[u]
				r.arcs[a], r.arcs[b], r.twin[a], r.twin[b] = arc{u, 1}, arc{v, 1}, b, a
				next[v]++
				next[u]++
			}
		}
		if !meter.Spend(20 + 4*int(g.Degree(v))) {
			return false
		}
	}
	return true
}

// run narrows l. It returns the fewest edges that it left too long for a width of one less, and its swaps.
func (r *repair) run(l *Layout, p patience, rng random.Source, meter *clock.Meter) (strain int, moves int64) {
	r.reset(l, rng)
	last := meter.Ticks + 8*p.ticks
	for r.aim(int32(l.Width-1), meter) {
		strain = r.strain
		for end := min(last, meter.Ticks+p.at(l.Width)); r.strain > 0; {
			if meter.Ticks >= end || !meter.Spend(r.mend()) {
				return strain, r.moves
			}
			strain = min(strain, r.strain)
		}
		copy(l.Position, r.position)
		// The layout may be narrower still than the limit.
		if l.Width = r.width(); l.Width <= p.goal {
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
	// Meshes do best with a short memory, and random graphs with a long one.
	r.memory = int(rng.LogUniform(1, 16) * float64(len(r.at)))
	r.rng, r.step, r.bumps, r.moves = rng, tenure, 0, 0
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

// aim sets the limit, and finds the edges that are longer. It reports false if the meter stopped it.
func (r *repair) aim(limit int32, meter *clock.Meter) bool {
	// So an edge costs much for being too long at all, and a little more for each further position.
	r.limit, r.allowance, r.strain = limit, limit-10-limit/8, 0
	clear(r.burden)
	for v, s := range r.position {
		own := r.arcsOf(int32(v))
		for i, a := range own {
			if length := r.position[a.to] - s; length > limit {
				r.burden[v] += a.weight * r.charge(length)
				r.burden[a.to] += a.weight * r.charge(length)
				r.list(r.start[v] + int32(i))
				r.strain++
			}
		}
		if !meter.Spend(20 + 2*len(own)) {
			return false
		}
	}
	return true
}

func (r *repair) list(a int32) {
	if a = min(a, r.twin[a]); !r.listed[a] {
		r.listed[a], r.long = true, append(r.long, a)
	}
}

// charge returns the cost of an edge of weight 1 between positions that differ by d.
func (r *repair) charge(d int32) int32 {
	length := max(d, -d)
	return (length - r.allowance) & ((r.limit - length) >> 31)
}

// weigh returns the cost of a vertex's arcs when it stands at s. It may stop short on reaching enough.
func (r *repair) weigh(arcs []arc, s, enough int32) (cost int32) {
	position, first, span := r.position, s-r.limit, uint32(2*r.limit)
	for _, a := range arcs {
		if p := position[a.to]; uint32(p-first) > span {
			if cost += a.weight * (max(p-s, s-p) - r.allowance); cost >= enough {
				break
			}
		}
	}
	return cost
}

// mend takes one step, and returns its work.
func (r *repair) mend() (work int) {
	bits := r.rng.Uint64()
	i := uint64(uint32(bits)) * uint64(len(r.long)) >> 32
	e := r.long[i]
	v, other := r.arcs[e].to, r.arcs[r.twin[e]].to
	if r.charge(r.position[v]-r.position[other]) == 0 {
		r.listed[e], r.long[i] = false, r.long[len(r.long)-1]
		r.long = r.long[:len(r.long)-1]
		return 20
	}
	r.step++
	// The end with fewer edges moves more often, so that hubs do not take all the time.
	degree, otherDegree := uint64(len(r.arcsOf(v))), uint64(len(r.arcsOf(other)))
	if (bits>>32)*(degree+otherDegree)>>32 < degree {
		v, other = other, v
	}
	target, work := r.choose(v, r.position[other])
	if target < 0 {
		return work + r.bump(e)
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
	phase, largest := uint32(bits), int(r.hub<<16/(bits>>48+1))
	least, target, work := r.burden[v], int32(-1), 60+2*len(own)
	for offset := range min(count, samples) {
		if count > samples {
			// Golden-ratio steps spread the samples, and squaring favours the near ones.
			phase += 0x9e3779b9
			offset = int32((uint64(phase) * uint64(phase) >> 32) * uint64(count) >> 32)
		}
		t := nearest + direction*offset
		partner := r.at[t]
		theirs := r.arcsOf(partner)
		if r.step-r.moved[partner] < tenure || len(theirs) > largest {
			continue
		}
		relief := r.burden[partner]
		cost := r.weigh(theirs, s, least+relief) - relief
		work += 30 + len(theirs)
		if cost < least && (t < firstFree || t > lastFree) {
			cost += r.weigh(own, t, least-cost)
			work += 20 + len(own)
		}
		if cost < least {
			if least, target = cost, t; cost <= 0 {
				break
			}
		}
	}
	return target, work
}

// bump makes an edge heavier, and now and then all edges lighter.
func (r *repair) bump(e int32) (work int) {
	if r.arcs[e].weight == 1 {
		r.heavy = append(r.heavy, e)
	}
	r.reweigh(e, 1)
	if r.bumps++; r.bumps < r.memory {
		return 10
	}
	kept := r.heavy[:0]
	for _, e := range r.heavy {
		if r.reweigh(e, -r.arcs[e].weight/2); r.arcs[e].weight > 1 {
			kept = append(kept, e)
		}
	}
	work, r.heavy, r.bumps = 15*len(r.heavy), kept, 0
	return work
}

func (r *repair) reweigh(e, change int32) {
	a, b := &r.arcs[e], &r.arcs[r.twin[e]]
	a.weight += change
	b.weight += change
	change *= r.charge(r.position[a.to] - r.position[b.to])
	r.burden[a.to] += change
	r.burden[b.to] += change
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
			r.strain--
		}
		if is {
			r.strain++
			r.list(r.start[v] + int32(i))
		}
		change := a.weight * (r.charge(p-t) - r.charge(p-s))
		r.burden[v] += change
		r.burden[a.to] += change
	}
	position[v], r.at[t], r.moved[v] = t, v, r.step
	return 40 + 2*len(own)
}
