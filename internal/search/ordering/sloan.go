package ordering

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// sloanNumbering numbers a connected graph by Sloan's method. The front is the vertices that have no number but a neighbour
// with one. Of those in it or next to it, the next is the one that widens it least, and comes early in a guide.
type sloanNumbering struct {
	queue    multilevel.Queue
	state    []frontState
	priority []float64

	guide          []float64
	position, best []int32
	cost           float64 // of best
}

type frontState uint8

const (
	beyond frontState = iota
	inFront
	numbered
)

// number gives each vertex a position. Its priority is -(growth of the front) - pull*guide. It begins where the guide does.
func (s *sloanNumbering) number(g *graph.Graph, pull float64, meter *clock.Meter) bool {
	n, start := g.Size(), int32(0)
	s.state, s.priority, s.position = grow.Zeroed(s.state, n), grow.To(s.priority, n), grow.To(s.position, n)
	for v := range int32(n) {
		s.priority[v] = -float64(g.Degree(v)) - pull*s.guide[v]
		if pull*s.guide[v] < pull*s.guide[start] {
			start = v
		}
	}
	raise := func(v int32) {
		if s.state[v] != numbered {
			s.priority[v]++
			s.queue.Set(v, s.priority[v])
		}
	}
	enter := func(v int32) {
		if s.state[v] == beyond {
			s.state[v] = inFront
			raise(v)
			for _, u := range g.Neighbours(v) {
				raise(u)
			}
		}
	}
	s.queue.Reset(n)
	s.queue.Set(start, 0)
	for next := int32(0); s.queue.Len() > 0; next++ {
		v := s.queue.Pop()
		outside := s.state[v] == beyond
		s.state[v], s.position[v] = numbered, next
		for _, u := range g.Neighbours(v) {
			if outside {
				raise(u)
			}
			enter(u)
		}
		if !meter.Spend(80 + 25*int(g.Degree(v))) {
			return false
		}
	}
	return true
}

// try numbers the graph from both ends of the guide, and keeps the best order.
func (s *sloanNumbering) try(g *graph.Graph, c *Criterion, pull float64, meter *clock.Meter) {
	for _, pull := range [2]float64{pull, -pull} {
		if !s.number(g, pull, meter) {
			return
		}
		if cost := c.cost(g, s.position); cost < s.cost {
			s.cost = cost
			s.best, s.position = s.position, s.best
		}
	}
}

// sloan leaves in the line the best of Sloan's orders between two far ends, with his weights and with those that
// Reid and Scott add.
func (w *worker) sloan(p *component) bool {
	s, walk, g := &w.sloanNumbering, &w.walk, &p.graph
	end, ok := walk.Peripheral(g, &w.meter, int32(w.line.rng.IntN(g.Size())))
	if !ok {
		return false
	}
	s.guide, s.cost = grow.To(s.guide, g.Size()), unbounded
	for v, distance := range walk.Distance {
		s.guide[v] = float64(distance)
	}
	other := slices.MinFunc(walk.Last(), levels.ByDegree(g))
	if !walk.Walk(g, &w.meter, other) {
		return false
	}
	// Half the difference of the two distances runs from one end to the other, and serves both directions.
	for v, distance := range walk.Distance {
		s.guide[v] = (s.guide[v] - float64(distance)) / 2
	}
	const tieBreak = 1e-3 // makes the two ends the first and the last
	s.guide[end] -= tieBreak
	s.guide[other] += tieBreak
	for _, pull := range sloanWeights {
		s.try(g, w.criterion, pull, &w.meter)
	}
	return w.adoptSloan(p)
}

// sloanAlongLine replaces the line's order with the best of some of Sloan's orders that it guides, as Kumfert and
// Pothen guide them by the spectral order.
func (w *worker) sloanAlongLine(p *component, tries int) bool {
	s, l := &w.sloanNumbering, &w.line
	// A guide that cut steps by one for each width of the front is like a distance.
	width := max(profileOf(&p.graph, l.position)/float64(len(l.position)), 1)
	s.guide, s.cost = grow.To(s.guide, len(l.position)), unbounded
	for v, at := range l.position {
		s.guide[v] = float64(at) / width
	}
	for range tries {
		s.try(&p.graph, w.criterion, l.rng.LogUniform(leastGuideWeight, mostGuideWeight), &w.meter)
	}
	return w.adoptSloan(p)
}

func (w *worker) adoptSloan(p *component) bool {
	if w.sloanNumbering.cost == unbounded {
		return false
	}
	w.load(p).adopt(w.sloanNumbering.best)
	return true
}
