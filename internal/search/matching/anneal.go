package matching

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// annealing is the workspace of simulated annealing.
type annealing struct {
	// alternative estimates, for each vertex, its contribution plus the gain of its best swap. A vertex whose present
	// contribution is far above that is passed over, as with the don't-look bits of local search.
	alternative []float32
	due         []int32
	proposals   []proposal
}

// cooling is a schedule. Temperatures are in each vertex's temperatureUnit.
type cooling struct {
	hot, cold float64
	// fresh says that the start is random. The schedule then hurries through the high temperatures, at which only the
	// dense parts settle.
	fresh bool
	// done says how far the schedule has got, from 0 to 1, after a number of sweeps.
	done func(sweeps float64) float64
}

// heat falls linearly, or for a fresh start as (1 - done)^2.5.
func (c *cooling) temperature(done float64) float64 {
	left := 1 - done
	if c.fresh {
		left *= left * math.Sqrt(left)
	}
	return c.cold + (c.hot-c.cold)*left
}

// overSweeps returns a schedule of a fixed length.
func overSweeps(hot, cold, length float64) cooling {
	return cooling{hot: hot, cold: cold, done: func(sweeps float64) float64 { return sweeps / max(length, tiny) }}
}

// anneal sweeps over the given vertices while it cools, and then descends.
func (w *worker) anneal(s *state, vertices []int32, schedule cooling) {
	m, a := w.m, &w.annealing
	a.alternative = grow.To(a.alternative, int(m.size))
	for _, u := range vertices {
		// Elsewhere, a vertex can keep the edges that it now loses, and seldom more than a few of the others.
		contribution := s.leaveCost[s.place[u]]
		a.alternative[u] = m.potential[u] - contribution + contribution/2
		if !m.attracts || m.hasInduced || m.scoresPairs() {
			a.alternative[u] = contribution
		}
	}
	random.Shuffle(&w.random, vertices)
	batch := w.batch(len(vertices))
	descents := 0
	for sweep := 0.0; descents < mostDescents && len(vertices) > 0 && !w.stopped(); sweep++ {
		before, cooled := s.score, true
		for from := 0; from < len(vertices) && !w.stopped(); from += batch {
			temperature := quench
			if done := schedule.done(sweep + float64(from)/float64(len(vertices))); done < 1 && descents == 0 {
				temperature, cooled = schedule.temperature(done), false
			}
			w.visit(s, vertices[from:min(from+batch, len(vertices))], float32(temperature))
		}
		if cooled {
			descents++
			if s.score-before <= settledGain*math.Abs(s.score) {
				break
			}
		}
	}
}

// batch returns how many of some vertices are visited at once.
func (w *worker) batch(vertices int) int {
	if w.team == nil {
		return max(vertices, 1)
	}
	return min(max(vertices/2, smallestBatch), largestBatch)
}

// visit gives each vertex that is due one heat-bath step. A team draws all their swaps first, in parallel, and then
// makes those that are still as good.
func (w *worker) visit(s *state, vertices []int32, temperature float32) {
	m := w.m
	a := &w.annealing
	seed := w.random.Uint64()
	due := func(u int32) bool {
		contribution := s.leaveCost[s.place[u]]
		if lead := contribution - a.alternative[u]; lead > alertLead*temperature*m.temperatureUnit[u] {
			a.alternative[u] += leadFade*lead + leadDrift*temperature*m.temperatureUnit[u]
			return false
		}
		w.steps++
		return true
	}
	propose := func(helper *worker, u int32) proposal {
		p := helper.propose(s, u, temperature*m.temperatureUnit[u], random.New(seed, uint64(u)))
		a.alternative[u] = p.alternative
		return p
	}
	w.spend(branchTicks * len(vertices))
	if w.team == nil {
		for _, u := range vertices {
			if w.stopped() {
				return
			}
			if !due(u) {
				continue
			}
			p := propose(w, u)
			if p.v != none {
				w.swap(s, u, p.v)
			}
		}
		return
	}
	a.due = a.due[:0]
	for _, u := range vertices {
		if due(u) {
			a.due = append(a.due, u)
		}
	}
	a.proposals = grow.To(a.proposals, len(a.due))
	part := max(smallestDrawPart, len(a.due)/(partsPerWorker*len(w.team.workers)))
	w.spread(len(a.due), part, func(helper *worker, from, to int) {
		for i := from; i < to && !helper.stopped(); i++ {
			a.proposals[i] = propose(helper, a.due[i])
		}
	})
	if w.stopped() {
		return
	}
	for i, u := range a.due {
		p := a.proposals[i]
		if p.v != none && p.v != s.place[u] && w.gain(s, u, p.v) >= float64(min(p.gain, 0)-temperature*m.temperatureUnit[u]/2) {
			w.swap(s, u, p.v)
		}
	}
}

// freeVertices lists the vertices that annealing visits. Others only move when one of those takes their place.
func (m *model) freeVertices(list []int32) []int32 {
	list = grow.To(list, int(m.real))[:0]
	for u := range m.real {
		if m.fixed[u] == none && (u < m.a.connected || m.hasPairScores(u) || m.hasInduced) {
			list = append(list, u)
		}
	}
	return list
}
