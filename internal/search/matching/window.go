package matching

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/window"
	"github.com/permopt/permopt/qap"
)

// subproblem hands some vertices and their locations to the dense solver, with all the others as a linear term.
type subproblem struct {
	vertices, locations []int32
	// row and column give a vertex's and a location's index in the window, or none.
	row, column []int32
	fillers     []int32
	solver      window.Solver
}

// windowSize returns the most locations that a window of the model may have.
func (m *model) windowSize() int {
	if m.dense() {
		return int(m.size)
	}
	// A window has two matrices for each relation.
	return min(int(m.size), int(widestWindow/math.Sqrt(float64(1+len(m.relations)/relationsPerMatrix))))
}

func (m *model) dense() bool {
	return Dense(int(m.size), (len(m.a.head)+len(m.b.head))/max(len(m.relations), 1))
}

// Dense reports whether matrices of a size take memory in proportion to the arcs that two graphs have in a layer.
func Dense(vertices, arcs int) bool {
	return float64(vertices)*float64(vertices) <= densePairsPerArc*float64(arcs)
}

// openWindow chooses up to size locations whose holders fit badly, or all if they are no more than that. It spreads
// from one along the lost edges of both graphs.
func (w *worker) openWindow(s *state, size int) {
	m, n := w.m, &w.window
	n.locations = n.locations[:0]
	w.marks.reset(m.size)
	add := func(v int32) {
		if len(n.locations) < size && s.movable(v) && w.marks.add(v) {
			n.locations = append(n.locations, v)
		}
	}
	if size >= int(m.size) {
		for v := range m.size {
			add(v)
		}
		return
	}
	for next, starts := 0, 0; len(n.locations) < size && starts < windowStarts*size; next++ {
		for ; next == len(n.locations) && starts < windowStarts*size; starts++ {
			add(s.place[w.misfit(s)])
		}
		if next == len(n.locations) {
			break
		}
		v := n.locations[next]
		u := s.holder[v]
		for _, x := range m.a.neighbours(u) {
			if len(n.locations) < size && w.fit(s, x) < windowFit {
				add(s.place[x])
			}
		}
		for _, y := range m.b.neighbours(v) {
			if len(n.locations) < size && w.fit(s, s.holder[y]) < windowFit && (!m.filler(s.holder[y]) || w.below(vacantRarity) == 0) {
				add(y)
			}
		}
		w.spend(visitTicks * int(m.a.degree(u)+m.b.degree(v)))
	}
}

// fit returns about the share of its potential that a vertex scores.
func (w *worker) fit(s *state, u int32) float32 {
	return float32(s.contribution[s.place[u]]) / max(w.m.potential[u], tiny)
}

// misfit draws a vertex, with a preference for those that fit badly.
func (w *worker) misfit(s *state) int32 {
	among := max(w.m.a.connected, 1)
	worst := w.below(among)
	for range tournament {
		if u := w.below(among); w.fit(s, u) < w.fit(s, worst) {
			worst = u
		}
	}
	return worst
}

// solveWindow places the window's vertices anew, whether that is better or not, with some work. limits and improved
// may be nil. The latter sees the permutation whenever the solver finds a better one. The state is garbage if the
// meter stops.
func (w *worker) solveWindow(s *state, limits *engine.Limits, work float64, improved func()) error {
	n := &w.window
	w.stateWindow(s)
	if len(n.vertices) == 0 {
		return nil
	}
	options := window.Options{Work: work, Seed: w.random.Uint64(), Kernel: w.m.kernel, Limits: limits}
	if improved != nil {
		options.Improved = func(answer []int) {
			w.placeWindow(s, answer)
			improved()
		}
	}
	answer, err := n.solver.Solve(options, &w.meter)
	w.steps += n.solver.Steps
	if answer == nil || w.stopped() {
		return err
	}
	// Swaps on the way could pass through forbidden pairs, so the scores are made afresh.
	w.placeWindow(s, answer)
	w.rescore(s)
	return nil
}

// placeWindow writes an answer of the dense solver into the permutation.
func (w *worker) placeWindow(s *state, answer []int) {
	n := &w.window
	n.fillers = n.fillers[:0]
	for _, v := range n.locations {
		if u := s.holder[v]; w.m.filler(u) {
			n.fillers = append(n.fillers, u)
		}
		s.holder[v] = none
	}
	for row, column := range answer {
		s.pair(n.vertices[row], n.locations[column])
	}
	slices.Sort(n.fillers) // whatever earlier answers did with them
	fillers := n.fillers
	for _, v := range n.locations {
		if s.holder[v] == none {
			s.pair(fillers[0], v)
			fillers = fillers[1:]
		}
	}
}

// stateWindow writes the window as a QAP, in the problem's own units so that integers stay integers. The overlap of
// unequal weights has no such form, and the product of their roots stands in for it.
func (w *worker) stateWindow(s *state) {
	m, n := w.m, &w.window
	n.row = grow.Filled(n.row, int(m.size), none)
	n.column = grow.Filled(n.column, int(m.size), none)
	n.vertices = n.vertices[:0]
	n.solver.Reset()
	for column, v := range n.locations {
		n.column[v] = int32(column)
		if !m.filler(s.holder[v]) {
			n.row[s.holder[v]] = 0
			n.vertices = append(n.vertices, s.holder[v])
		}
	}
	random.Shuffle(&w.random, n.vertices) // the solver's start is to owe nothing to the present places
	for row, u := range n.vertices {
		n.row[u] = int32(row)
	}
	rows, columns := len(n.vertices), len(n.locations)
	terms := n.solver.Problem.Layers[:0]
	for r, relation := range m.relations {
		if relation.reverse < int32(r) {
			continue
		}
		gain := relation.gain * m.scale / float64(1+one(relation.reverse == int32(r)))
		scaleB := relation.scale[1]
		if m.overlap {
			scaleB = 1
		}
		a := n.matrix(&m.a, int32(r), n.vertices, n.row, gain/scaleB, m.overlap)
		if b := n.matrix(&m.b, int32(r), n.locations, n.column, scaleB, m.overlap); slices.ContainsFunc(b.Data, nonzero) {
			terms = append(terms, qap.Term{A: a, B: b})
		}
	}
	terms = append(terms, qap.Term{A: n.solver.Matrix(rows, rows), B: n.solver.Matrix(columns, columns)})
	n.solver.Problem = qap.Problem{A: terms[0].A, B: terms[0].B, Layers: terms[1:max(1, len(terms)-1)], Maximize: true}
	linear := n.solver.Matrix(rows, columns)
	for row, u := range n.vertices {
		w.linearRow(s, u, linear.Data[row*columns:][:columns])
	}
	if slices.ContainsFunc(linear.Data, nonzero) {
		n.solver.Problem.Linear = linear
	}
}

func nonzero(x float64) bool { return x != 0 }

// linearRow adds what u scores at each of the window's locations, by itself and with the vertices outside.
func (w *worker) linearRow(s *state, u int32, scores []float64) {
	m, n := w.m, &w.window
	for r, relation := range m.relations {
		first, end := m.a.row(u, int32(r))
		for arc := first; arc < end; arc++ {
			x := m.a.head[arc]
			from, to := m.b.row(s.place[x], relation.reverse)
			if n.row[x] != none {
				continue
			}
			if int(to-from) > searchSteps*len(scores) {
				for column, v := range n.locations {
					if image := m.b.find(v, int32(r), s.place[x]); image != none {
						scores[column] += m.scale * relation.gain * m.arcScore(arc, image)
					}
				}
				to = from
				w.spend(lookupTicks * len(scores))
			}
			for image := from; image < to; image++ {
				if column := n.column[m.b.head[image]]; column != none {
					scores[column] += m.scale * relation.gain * m.arcScore(arc, image)
				}
			}
			w.spend(2 * int(to-from))
		}
	}
	for column, v := range n.locations {
		if m.mislabelled(u, v) {
			n.solver.Forbid(int(n.row[u]), column)
		}
		scores[column] += m.scale * m.classes.At(u, v)
	}
	locations, pairs := m.byVertex.row(u)
	for i, v := range locations {
		switch column := n.column[v]; {
		case column == none:
		case math.IsInf(float64(pairs[i]), -1):
			n.solver.Forbid(int(n.row[u]), int(column))
		default:
			scores[column] += m.scale * float64(pairs[i])
		}
	}
}

// matrix returns the weights of a relation among some vertices, or their roots, times a factor.
func (n *subproblem) matrix(s *side, r int32, vertices, index []int32, factor float64, roots bool) blas64.General {
	matrix := n.solver.Matrix(len(vertices), len(vertices))
	for row, v := range vertices {
		first, end := s.row(v, r)
		for arc := first; arc < end; arc++ {
			if column, weight := index[s.head[arc]], float64(s.weightOf(arc)); column != none {
				if roots {
					weight = math.Sqrt(weight)
				}
				matrix.Data[row*matrix.Stride+int(column)] = factor * weight
			}
		}
	}
	return matrix
}
