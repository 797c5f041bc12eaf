package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// annealing is the workspace of simulated annealing.
type annealing struct {
	// rival estimates the most that a vertex would own after a swap, less what the other would lose. A vertex that
	// owns much more is passed over.
	rival     []float32
	due       []int32
	proposals []proposal
}

// cooling is a schedule. Temperatures are in units of a vertex's grain.
type cooling struct {
	hot, cold float64
	// fresh says that the start is random. The schedule then hurries through the high temperatures, at which only the
	// dense parts settle.
	fresh bool
	// done says how far the schedule has got, from 0 to 1, after a number of sweeps.
	done func(sweeps float64) float64
}

// frozen is the temperature at which most schedules end: an edge is then given up about once in 4000 tries.
const frozen = 0.12

func (c *cooling) heat(done float64) float64 {
	left := 1 - done
	if c.fresh {
		left *= left * math.Sqrt(left)
	}
	return c.cold + (c.hot-c.cold)*left
}

// overSweeps returns a schedule of a fixed length.
func overSweeps(hot, cold, length float64) cooling {
	return cooling{hot: hot, cold: cold, done: func(sweeps float64) float64 { return sweeps / max(length, 1e-9) }}
}

// anneal sweeps over the given vertices while it cools, and then descends.
func (w *worker) anneal(s *state, vertices []int32, schedule cooling) {
	const quench, mostDescents = 0.02, 4
	m, a := w.m, &w.annealing
	a.rival = grow.To(a.rival, int(m.size))
	for _, u := range vertices {
		// Elsewhere, a vertex can keep the edges that it now loses, and seldom more than a few of the others.
		own := s.hold[s.place[u]]
		if a.rival[u] = m.potential[u] - own + own/2; !m.attracts || m.crowded || m.byVertex.start != nil {
			a.rival[u] = own
		}
	}
	random.Shuffle(&w.random, vertices)
	batch := w.batch(len(vertices))
	descents := 0
	for sweep := 0.0; descents < mostDescents && len(vertices) > 0 && !w.stopped(); sweep++ {
		before, cooled := s.score, true
		for from := 0; from < len(vertices) && !w.stopped(); from += batch {
			heat := quench
			if done := schedule.done(sweep + float64(from)/float64(len(vertices))); done < 1 && descents == 0 {
				heat, cooled = schedule.heat(done), false
			}
			w.visit(s, vertices[from:min(from+batch, len(vertices))], float32(heat))
		}
		if cooled {
			if descents++; s.score-before <= 1e-4*math.Abs(s.score) {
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
	return min(max(vertices/2, 64), 1<<14)
}

// stir gives each of the vertices one step.
func (w *worker) stir(s *state, vertices []int32, heat float32) {
	w.annealing.rival = grow.Filled(w.annealing.rival, int(w.m.size), math.MaxFloat32)
	random.Shuffle(&w.random, vertices)
	for batch := range slices.Chunk(vertices, w.batch(len(vertices))) {
		if !w.stopped() {
			w.visit(s, batch, heat)
		}
	}
}

// visit gives each vertex that is due one heat-bath step. A team draws all their swaps first, in parallel, and then
// makes those that are still as good.
func (w *worker) visit(s *state, vertices []int32, heat float32) {
	// A vertex is due if it leads its rival by at most alert temperatures. Each time that it is not, its lead fades.
	const alert, fade = 1.5, 0.15
	m, a, seed := w.m, &w.annealing, w.random.Uint64()
	due := func(u int32) bool {
		own := s.hold[s.place[u]]
		if lead := own - a.rival[u]; lead > alert*heat*m.grain[u] {
			a.rival[u] += fade*lead + 0.1*heat*m.grain[u]
			return false
		}
		w.steps++
		return true
	}
	propose := func(helper *worker, u int32) proposal {
		p := helper.propose(s, u, heat*m.grain[u], random.New(seed, uint64(u)))
		a.rival[u] = p.rival
		return p
	}
	w.spend(5 * len(vertices))
	if w.team == nil {
		for _, u := range vertices {
			if w.stopped() {
				return
			} else if due(u) {
				if p := propose(w, u); p.v != none {
					w.swap(s, u, p.v)
				}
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
	w.spread(len(a.due), max(16, len(a.due)/(8*len(w.team.workers))), func(helper *worker, from, to int) {
		for i := from; i < to && !helper.stopped(); i++ {
			a.proposals[i] = propose(helper, a.due[i])
		}
	})
	if w.stopped() {
		return
	}
	for i, u := range a.due {
		p := a.proposals[i]
		if p.v != none && p.v != s.place[u] && w.gain(s, u, p.v) >= float64(min(p.gain, 0)-heat*m.grain[u]/2) {
			w.swap(s, u, p.v)
		}
	}
}

// freeVertices lists the vertices that annealing visits. Others only move when one of those takes their place.
func (m *model) freeVertices(list []int32) []int32 {
	list = grow.To(list, int(m.real))[:0]
	for u := range m.real {
		if row, _ := m.byVertex.row(u); m.fixed[u] == none && (u < m.a.connected || len(row) > 0 || m.crowded) {
			list = append(list, u)
		}
	}
	return list
}
