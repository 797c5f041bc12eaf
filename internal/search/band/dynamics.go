package band

import (
	"math"
	"time"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/levels"
)

// dynamics moves all vertices at once by position-based dynamics (Müller and others, 2007). Vertices are particles with
// momentum, and each edge is a constraint on their distance. A round projects the particles onto each violated
// constraint in turn, then sorts them and spreads them back to one per position. The permitted distance starts short,
// which untangles the layout, and grows towards the bandwidth. An edge that stays too long has its own shortened further,
// by a multiplier as in an augmented Lagrangian.
type dynamics struct {
	graph       *graph.Graph
	constraints []constraint
	particles   []particle
	at, next    []int32
	count       []int32
	pressure    []int64
	shift       uint // lengths are fixed-point numbers, with this many bits after the point
}

// constraint keeps the ends of an edge within the permitted distance less its multiplier.
type constraint struct{ u, v, multiplier int32 }

// particle is a vertex at position, on its way to x.
type particle struct{ x, position int32 }

// schedule describes one run of the dynamics.
type schedule struct {
	rounds int
	// goal is the width at which to stop, and reference the best so far.
	goal, reference int
	// At first, the permitted distance is less than the reference by the share slack, random kicks reach the share noise
	// of it, and a particle keeps the share momentum of its speed from one round to the next.
	slack, noise, momentum float64
	// Unless pinned is negative, that vertex is drawn to the position pinnedAt in every round.
	pinned, pinnedAt int32
	// Unless deadline is zero, the run hurries so as to finish before it.
	deadline time.Time
}

// roundTicks is the work of one round.
func roundTicks(g *graph.Graph) int64 {
	return int64(roundBaseTicks + constraintTicks*len(g.Adjacent)/2 + particleTicks*g.Size())
}

// bind prepares for a graph. It reports false if the meter stopped it.
func (d *dynamics) bind(g *graph.Graph, meter *clock.Meter) bool {
	n := g.Size()
	d.particles, d.at, d.next = grow.To(d.particles, n), grow.To(d.at, n), grow.To(d.next, n)
	d.count = grow.To(d.count, bucketsPerVertex*n+1)
	d.graph, d.constraints = g, grow.To(d.constraints, len(g.Adjacent)/2)[:0]
	d.shift = lengthBits
	for int64(n)<<d.shift > 2*MaxVertices {
		d.shift--
	}
	rng := random.New(0, 0)
	for v := range int32(n) {
		for _, u := range g.Neighbours(v) {
			if u < v {
				last := len(d.constraints)
				d.constraints = append(d.constraints, constraint{u: u, v: v})
				other := last - rng.IntN(min(last+1, shuffleReach))
				d.constraints[last], d.constraints[other] = d.constraints[other], d.constraints[last]
			}
		}
		if !meter.Spend(vertexTicks + bindArcTicks*int(g.Degree(v))) {
			return false
		}
	}
	return true
}

// run follows a schedule from l, and replaces l with the narrowest layout of its second half,
// or with an earlier one that beats the reference.
func (d *dynamics) run(l *Layout, c schedule, rng *random.Source, meter *clock.Meter) {
	levels.Invert(d.at, l.Position)
	for v, p := range l.Position {
		d.particles[v] = particle{p << d.shift, p << d.shift}
	}
	for i := range d.constraints {
		d.constraints[i].multiplier = 0
	}
	now := clock.Source(meter.Context())
	began, unit := now(), float64(int(1)<<d.shift)
	for round, narrowest := 0, math.MaxInt; narrowest > c.goal; round++ {
		done := float64(round) / float64(c.rounds)
		if !c.deadline.IsZero() {
			done = max(done, haste*float64(now().Sub(began))/float64(max(1, c.deadline.Sub(began))))
		}
		if done >= 1 {
			return
		}
		left, reference := 1-done, float64(min(c.reference, narrowest))
		slack := lastSlack + (c.slack-lastSlack)*left*left
		length := int32(unit * max(0, reference*(1-slack)-0.5))

		jumped := round%jumpEvery == jumpEvery-1 && done < lastJump
		if jumped && !d.jump(length>>d.shift, rng, meter) {
			return
		}
		width, ok := d.projectAll(length, meter)
		if !ok {
			return
		}
		// After a jump the positions are no layout.
		if !jumped && width < narrowest && (done > 0.5 || width < c.reference) {
			narrowest, l.Width = width, width
			for v, p := range d.particles {
				l.Position[v] = p.position >> d.shift
			}
		}
		if c.pinned >= 0 {
			d.particles[c.pinned].x = c.pinnedAt << d.shift
		}
		noise := unit * reference * (lastNoise + c.noise*left)
		momentum := c.momentum + (lastMomentum-c.momentum)*done*done*done*done
		d.spread(int64(noise), int64(momentum*(1<<momentumBits)), rng)
		if !meter.Spend(roundBaseTicks + particleTicks*len(d.at)) {
			return
		}
	}
}

// projectAll projects onto all constraints, and returns the layout's width. It reports false if the meter stopped it.
func (d *dynamics) projectAll(length int32, meter *clock.Meter) (width int, ok bool) {
	var longest int32
	for from := 0; from < len(d.constraints); from += constraintChunk {
		constraints := d.constraints[from:min(from+constraintChunk, len(d.constraints))]
		longest = max(longest, project(constraints, d.particles, length))
		if !meter.Spend(constraintTicks * len(constraints)) {
			return 0, false
		}
	}
	return int(longest >> d.shift), true
}

// project draws the ends of each edge in turn to within length - multiplier, and returns the length of the longest edge.
// It is free of branches, which would be taken at random: x &^ (x >> 31) is max(x, 0), and (x ^ sign) - sign is x or -x.
func project(constraints []constraint, particles []particle, length int32) (longest int32) {
	for i := range constraints {
		r := &constraints[i]
		u, v := &particles[r.u], &particles[r.v]
		edge := u.position - v.position
		edge = max(edge, -edge)
		longest = max(longest, edge)
		multiplier := r.multiplier + (edge-length)>>multiplierGain - r.multiplier>>multiplierDecay
		multiplier &^= multiplier >> 31
		r.multiplier = multiplier

		gap := u.x - v.x
		sign := gap >> 31
		excess := (gap ^ sign) - sign + min(multiplier-length, 0)
		excess &^= excess >> 31
		move := (excess>>1 ^ sign) - sign
		u.x -= move
		v.x += move
	}
	return longest
}

// The buckets of the counting sort are half a position wide, and reach n/2 past both ends.
const bucketsPerVertex = 4

// spread kicks the particles, sorts them by counting, gives them their ranks as positions and sends them on.
// momentum has momentumBits bits after the point.
func (d *dynamics) spread(noise, momentum int64, rng *random.Source) {
	particles, count, shift := d.particles, d.count, d.shift&31
	n := int32(len(particles))
	clear(count)
	bits := rng.Uint64()
	for v := range particles {
		p := &particles[v]
		bits = random.Next(bits)
		x := p.x + int32(noise*(int64(bits)>>32)>>31)
		p.x = min(max(x>>((shift-1)&31)+n, 0), bucketsPerVertex*n-1) // its bucket
		count[p.x+1]++
	}
	var sum int32
	for i, c := range count {
		sum += c
		count[i] = sum
	}
	next := d.next
	for _, v := range d.at {
		p := &particles[v]
		rank := count[p.x]
		count[p.x], next[rank] = rank+1, v
		position := rank << shift
		*p = particle{x: position + int32(int64(position-p.position)*momentum>>momentumBits), position: position}
	}
	d.at, d.next = next, d.at
}

// jump sends half of the particles to the far end of the range that their constraints allow, unless it is more crowded
// there. Pressure alone would never carry them across the crowd in between. The pressure at a position is
// the sum of the multipliers of the edges that span it. It reports false if the meter stopped it.
func (d *dynamics) jump(length int32, rng *random.Source, meter *clock.Meter) bool {
	particles, shift, n := d.particles, d.shift&31, int32(len(d.at))
	d.pressure = grow.Zeroed(d.pressure, int(n))
	pressure := d.pressure
	for _, r := range d.constraints {
		if r.multiplier > 0 {
			a, b := particles[r.u].position>>shift, particles[r.v].position>>shift
			pressure[min(a, b)] += int64(r.multiplier)
			pressure[max(a, b)] -= int64(r.multiplier)
		}
	}
	var sum int64
	for p, change := range pressure {
		sum += change
		pressure[p] = sum
	}
	meter.Spend(pressureTicks * len(d.constraints))
	for v := int32(rng.IntN(2)); v < n; v += 1 + int32(rng.IntN(jumpGap)) {
		neighbours := d.graph.Neighbours(v)
		lowest, highest := int32(math.MaxInt32), int32(0)
		for _, u := range neighbours {
			p := particles[u].position
			lowest, highest = min(lowest, p), max(highest, p)
		}
		first, last := max(highest>>shift-length, 0), min(lowest>>shift+length, n-1)
		s := particles[v].position >> shift
		t := first
		if s-first < last-s {
			t = last
		}
		if first < last && stayPressure*pressure[t] < jumpPressure*pressure[s] {
			particles[v] = particle{t << shift, t << shift}
		}
		if !meter.Spend(jumpTicks + len(neighbours)) {
			return false
		}
	}
	return true
}
