package ordering

import (
	"cmp"
	"sync"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
)

// Construction is a method that makes one order of a connected component.
type Construction struct {
	make func(w *worker, p *component) (bool, error)
}

// The classical constructions, which take undirected graphs.
var (
	Sloan    = Construction{func(w *worker, p *component) (bool, error) { return w.sloan(p), nil }}
	Spectral = Construction{func(w *worker, p *component) (bool, error) { return w.fiedler(p, fullPasses, 1), nil }}
	RCM      = Construction{func(w *worker, p *component) (bool, error) {
		if !w.walk.ReverseCuthillMcKee(&p.graph, &w.meter) {
			return false, nil
		}
		l := w.load(p)
		copy(l.order, w.walk.Order)
		l.place()
		return true, nil
	}}
)

// Polished is the construction that takes positions from solve, and then makes the moves that improve them.
// solve also returns the steps that it made. Several goroutines may call it.
func Polished(solve func(g *graph.Graph) (position []int, steps int64, err error)) Construction {
	return Construction{func(w *worker, p *component) (bool, error) {
		position, steps, err := solve(&p.graph)
		if err != nil {
			return false, err
		}
		l := w.load(p)
		for v, at := range position {
			l.order[at] = int32(v)
		}
		l.place()
		l.steps += steps
		w.criterion.polish(w)
		return true, nil
	}}
}

// Construct orders each component by a construction or by its reverse, unless the component's order is better already.
func (s *Search) Construct(run *engine.Run, construction Construction) (engine.Stop, error) {
	var failure error
	var once sync.Once
	build := func(w *worker, t *task) bool {
		found, err := construction.make(w, t.component)
		if err != nil {
			once.Do(func() { failure = err })
		}
		if c, l := w.criterion, &w.line; found && !c.mirrored {
			forward := c.cost(l.g, l.position)
			l.reverse()
			if forward <= c.cost(l.g, l.position) {
				l.reverse()
			}
		}
		return found
	}
	s.run = run
	err := s.generation(s.unsolved(), 1, func(t *task) { t.make = build })
	return engine.Converged, cmp.Or(err, failure)
}
