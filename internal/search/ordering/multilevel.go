package ordering

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// vCycle contracts a component level by level, and anneals each level from the order of the one above.
//
// The coarsest level of a plain hierarchy starts at random. A guided one starts from its guide, contracts the edges
// that are short in it, and stops at a random level. The guide is a splice of the parents, or a spectral order.
func (w *worker) vCycle(m neighbourhood, t *task) bool {
	p, l, h := t.component, &w.line, &w.hierarchy
	n := p.graph.Size()
	if p.table != nil || t.quick && t.index == 1 && n > fewestForSpectral {
		return w.annealWhole(m, t)
	}
	initial, coarsest := t.rng.LogUniform(freshCoolest, warmest), float64(fewestCoarse)
	h.Guide = nil
	switch {
	case t.parents[0] != nil:
		w.splice(&w.arrangementMoves, t)
		w.guideByLine()
		// Half the offspring also keep apart what the second parent does.
		for v := 0; v < n && t.index%2 == 1; v++ {
			h.Guide[v][1] = float64(t.parents[1][v])
		}
		initial = t.rng.LogUniform(coolest, warmest)
		coarsest = t.rng.LogUniform(fewestCoarse, 2*float64(n))
	case !t.quick && t.index%2 == 0 && n > fewestForSpectral:
		if !w.fiedler(p, quickPasses, mixedVectors) {
			return false
		}
		w.guideByLine()
		coarsest = t.rng.LogUniform(fewestCoarse, fewestForSpectral)
	}
	h.Lean = len(p.graph.Adjacent) > leanArcs
	return h.Build(&p.graph, nil, int(coarsest), &l.rng, &w.meter) && w.refine(m, t.deadline, initial)
}

func (w *worker) guideByLine() {
	w.guide = grow.To(w.guide, len(w.line.x))
	for v, x := range w.line.x {
		w.guide[v] = [2]float64{x}
	}
	w.hierarchy.Guide = w.guide
}

// refine anneals the hierarchy from its coarsest level to its finest. Coarser levels get more sweeps, and stay warm.
func (w *worker) refine(m neighbourhood, p deadline, initial float64) bool {
	l, h := &w.line, &w.hierarchy
	weight := func(level *multilevel.Level) float64 {
		return math.Pow(w.criterion.sweepTicks(&level.Graph), levelExponent)
	}
	left := 0.0
	for depth := range h.Levels {
		left += weight(&h.Levels[depth])
	}
	for depth := len(h.Levels) - 1; depth >= 0; depth-- {
		level, from := &h.Levels[depth], initial
		switch {
		case w.meter.Stopped():
			return false
		case depth < len(h.Levels)-1:
			l.interpolate(level)
		default:
			l.bind(&level.Graph, level.Mass, nil)
			for v := range l.x {
				if h.Guide != nil {
					l.x[v] = level.Guide[v][0]
				} else {
					l.x[v] = l.rng.Float64()
					from = melted
				}
			}
			l.sort()
		}
		if level.Size() > 1 {
			w.anneal(m, p.part(w, weight(level)/left), from, coarseFinal*initial*float64(min(depth, 1)))
		}
		left -= weight(level)
	}
	return true
}

// annealWhole anneals a splice of the parents, or the spectral order, without coarser levels.
func (w *worker) annealWhole(m neighbourhood, t *task) bool {
	initial := t.rng.LogUniform(coolest, warmest)
	switch {
	case t.parents[0] != nil:
		w.splice(&w.arrangementMoves, t)
	case t.quick && t.index == 0:
		return false // one spectral order is enough
	case !w.fiedler(t.component, quickPasses, min(1+t.index/2, mixedVectors)):
		return false
	default:
		initial *= spectralHeating
	}
	w.anneal(m, t.deadline, initial, 0)
	return true
}

// interpolate moves the line to the next finer level. Each vertex starts at its parent, and leans towards its neighbours.
func (l *line) interpolate(level *multilevel.Level) {
	coarse := l.x
	l.x, l.spare = l.spare, coarse
	l.bind(&level.Graph, level.Mass, nil)
	for v, parent := range level.Parent {
		l.x[v] = coarse[parent]
	}
	l.smooth()
	l.smooth()
	l.sort()
}
