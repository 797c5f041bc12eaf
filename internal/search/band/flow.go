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

// Where every course ends; see course.
const lastSlack, lastNoise, lastMomentum = 0.012, 0.001, 0.5

// leapEvery is the number of rounds between leaps.
const leapEvery = 5

// flow moves all vertices at once, as particles with momentum that are joined by ropes. Each round lets every
// taut rope pull its ends together, then sorts the particles and spreads them back to one per position.
// The ropes start short, which untangles the layout, and are paid out towards the bandwidth. A rope whose edge
// stays too long is wound in further, as the multiplier of an augmented Lagrangian would grow.
type flow struct {
	graph     *graph.Graph
	ropes     []rope
	particles []particle
	at, next  []int32
	count     []int32
	pressure  []int64
	shift     uint // lengths are fixed-point numbers, with this many bits after the point
}

type rope struct{ u, v, wound int32 }

// particle is a vertex at position, on its way to x.
type particle struct{ x, position int32 }

// course is the schedule of one run of a flow.
type course struct {
	rounds int
	// goal is the width at which to stop, and reference the best so far.
	goal, reference int
	// At first, ropes are shorter than the reference by the share slack, random kicks reach the share noise of it,
	// and a particle keeps the share momentum of its speed from one round to the next.
	slack, noise, momentum float64
	// Unless anchor is negative, that vertex is drawn to the position berth in every round.
	anchor, berth int32
	// Unless deadline is zero, the run hurries so as to finish before it.
	deadline time.Time
}

// roundTicks is the work of one round.
func roundTicks(g *graph.Graph) int64 { return int64(200 + 3*len(g.Adjacent) + 16*g.Size()) }

// bind prepares for a graph. It reports false if the meter stopped it.
func (f *flow) bind(g *graph.Graph, meter *clock.Meter) bool {
	n := g.Size()
	f.particles, f.at, f.next, f.count = grow.To(f.particles, n), grow.To(f.at, n), grow.To(f.next, n), grow.To(f.count, 4*n+1)
	f.graph, f.ropes = g, grow.To(f.ropes, len(g.Adjacent)/2)[:0]
	for f.shift = 8; int64(n)<<f.shift > 2*MaxVertices; {
		f.shift--
	}
	// Shuffling lets the processor overlap consecutive ropes, and doing it locally keeps them in the cache.
	const reach = 4096
	rng := random.New(0, 0)
	for v := range int32(n) {
		for _, u := range g.Neighbours(v) {
			if u < v {
				last := len(f.ropes)
				f.ropes = append(f.ropes, rope{u: u, v: v})
				other := last - rng.IntN(min(last+1, reach))
				f.ropes[last], f.ropes[other] = f.ropes[other], f.ropes[last]
			}
		}
		if !meter.Spend(20 + 4*int(g.Degree(v))) {
			return false
		}
	}
	return true
}

// run follows a course from l, and replaces l with the narrowest layout of its second half,
// or with an earlier one that beats the reference.
func (f *flow) run(l *Layout, c course, rng *random.Source, meter *clock.Meter) {
	levels.Invert(f.at, l.Position)
	for v, p := range l.Position {
		f.particles[v] = particle{p << f.shift, p << f.shift}
	}
	for i := range f.ropes {
		f.ropes[i].wound = 0
	}
	now := clock.Source(meter.Context())
	began, unit := now(), float64(int(1)<<f.shift)
	for round, narrowest := 0, math.MaxInt; narrowest > c.goal; round++ {
		done := float64(round) / float64(c.rounds)
		if !c.deadline.IsZero() {
			done = max(done, 1.1*float64(now().Sub(began))/float64(max(1, c.deadline.Sub(began))))
		}
		if done >= 1 {
			return
		}
		left, reference := 1-done, float64(min(c.reference, narrowest))
		slack := lastSlack + (c.slack-lastSlack)*left*left
		length := int32(unit * max(0, reference*(1-slack)-0.5))

		leapt := round%leapEvery == leapEvery-1 && done < 0.98
		if leapt && !f.leap(length>>f.shift, rng, meter) {
			return
		}
		width, ok := f.tighten(length, meter)
		if !ok {
			return
		}
		// After a leap the positions are no layout.
		if !leapt && width < narrowest && (done > 0.5 || width < c.reference) {
			narrowest, l.Width = width, width
			for v, p := range f.particles {
				l.Position[v] = p.position >> f.shift
			}
		}
		if c.anchor >= 0 {
			f.particles[c.anchor].x = c.berth << f.shift
		}
		noise := unit * reference * (lastNoise + c.noise*left)
		momentum := c.momentum + (lastMomentum-c.momentum)*done*done*done*done
		f.spread(int64(noise), int64(256*momentum), rng)
		if !meter.Spend(200 + 16*len(f.at)) {
			return
		}
	}
}

// tighten pulls all ropes, and returns the layout's width. It reports false if the meter stopped it.
func (f *flow) tighten(length int32, meter *clock.Meter) (width int, ok bool) {
	const chunk = 1 << 14
	var longest int32
	for from := 0; from < len(f.ropes); from += chunk {
		ropes := f.ropes[from:min(from+chunk, len(f.ropes))]
		longest = max(longest, pull(ropes, f.particles, length))
		if !meter.Spend(6 * len(ropes)) {
			return 0, false
		}
	}
	return int(longest >> f.shift), true
}

// pull lets each rope in turn draw its ends to length - wound, and returns the length of the longest edge.
// It is free of branches, which would be taken at random.
func pull(ropes []rope, particles []particle, length int32) (longest int32) {
	for i := range ropes {
		r := &ropes[i]
		u, v := &particles[r.u], &particles[r.v]
		edge := u.position - v.position
		edge = max(edge, -edge)
		longest = max(longest, edge)
		// Half of the excess is wound in, and a sixteenth of the whole slips out again.
		wound := r.wound + (edge-length)>>1 - r.wound>>4
		wound &^= wound >> 31
		r.wound = wound

		gap := u.x - v.x
		sign := gap >> 31
		excess := (gap ^ sign) - sign + min(wound-length, 0)
		excess &^= excess >> 31
		move := (excess>>1 ^ sign) - sign
		u.x -= move
		v.x += move
	}
	return longest
}

// spread kicks the particles, sorts them by counting, gives them their ranks as positions and sends them on.
// momentum is in 256ths.
func (f *flow) spread(noise, momentum int64, rng *random.Source) {
	particles, count, shift := f.particles, f.count, f.shift&31
	n := int32(len(particles))
	clear(count)
	bits := rng.Uint64()
	for v := range particles {
		p := &particles[v]
		bits = bits*6364136223846793005 + 1442695040888963407 // Knuth's congruential generator
		x := p.x + int32(noise*(int64(bits)>>32)>>31)
		// The buckets are half a position wide, and reach n/2 past both ends.
		p.x = min(max(x>>((shift-1)&31)+n, 0), 4*n-1)
		count[p.x+1]++
	}
	var sum int32
	for i, c := range count {
		sum += c
		count[i] = sum
	}
	next := f.next
	for _, v := range f.at {
		p := &particles[v]
		rank := count[p.x]
		count[p.x], next[rank] = rank+1, v
		position := rank << shift
		*p = particle{x: position + int32(int64(position-p.position)*momentum>>8), position: position}
	}
	f.at, f.next = next, f.at
}

// leap sends half of the particles to the far end of the range that their ropes allow, unless it is more crowded
// there. Pressure alone would never carry them across the crowd in between. The pressure at a position is
// the tension of the ropes that span it. It reports false if the meter stopped it.
func (f *flow) leap(length int32, rng *random.Source, meter *clock.Meter) bool {
	particles, shift, n := f.particles, f.shift&31, int32(len(f.at))
	f.pressure = grow.Zeroed(f.pressure, int(n))
	pressure := f.pressure
	for _, r := range f.ropes {
		if r.wound > 0 {
			a, b := particles[r.u].position>>shift, particles[r.v].position>>shift
			pressure[min(a, b)] += int64(r.wound)
			pressure[max(a, b)] -= int64(r.wound)
		}
	}
	var sum int64
	for p, change := range pressure {
		sum += change
		pressure[p] = sum
	}
	meter.Spend(3 * len(f.ropes))
	for v := int32(rng.IntN(2)); v < n; v += 1 + int32(rng.IntN(3)) {
		neighbours := f.graph.Neighbours(v)
		lowest, highest := int32(math.MaxInt32), int32(0)
		for _, u := range neighbours {
			p := particles[u].position
			lowest, highest = min(lowest, p), max(highest, p)
		}
		first, last, s := max(highest>>shift-length, 0), min(lowest>>shift+length, n-1), particles[v].position>>shift
		t := first
		if s-first < last-s {
			t = last
		}
		if first < last && 5*pressure[t] < 6*pressure[s] {
			particles[v] = particle{t << shift, t << shift}
		}
		if !meter.Spend(25 + len(neighbours)) {
			return false
		}
	}
	return true
}
