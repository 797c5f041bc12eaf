package placement

import (
	"cmp"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/window"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/space"
)

// windowSolver states a small part of the problem as a dense QAP, whose items are groups of items that move as one.
type windowSolver struct {
	*taskState
	solver window.Solver
	kernel kernels.Level
	// failure is the first error of any window.
	failure error

	linear   blas64.General
	start    []int
	identity []int32
}

// begin states a window without flows.
func (w *windowSolver) begin(groups, places int, distance func(k, l int) float64) {
	w.solver.Reset()
	p := &w.solver.Problem
	p.A, p.B = w.solver.Matrix(groups, groups), w.solver.Matrix(places, places)
	w.linear = w.solver.Matrix(groups, places)
	for k := range places {
		for l := range k {
			between := distance(k, l)
			p.B.Data[k*places+l], p.B.Data[l*places+k] = between, between
		}
	}
	w.meter.Spend(distanceWork.of(places*places, 0))
}

// addFlows adds up the flows between the groups. Those to vertices in no group become linear costs, which count twice,
// as the others do.
func (w *windowSolver) addFlows(flows *graph.Graph, groupOf []int32, distance func(place int, v int32) float64) {
	p := &w.solver.Problem
	for v, group := range groupOf {
		if group == none {
			continue
		}
		weights := flows.Weights(int32(v))
		for k, u := range flows.Neighbours(int32(v)) {
			if int(u) < len(groupOf) && groupOf[u] != none {
				if groupOf[u] != group {
					p.A.Data[int(group)*p.A.Stride+int(groupOf[u])] += weights[k]
				}
				continue
			}
			p.Linear = w.linear
			row := w.linear.Data[int(group)*w.linear.Stride:][:w.linear.Cols]
			for place := range row {
				row[place] += 2 * weights[k] * distance(place, u)
			}
			if !w.meter.Spend(windowFlowWork.of(len(row), 0)) {
				return
			}
		}
		w.meter.Spend(windowFlowWork.of(0, len(weights)))
	}
}

// solve returns a place for each group, no worse than the start, after about so much work.
func (w *windowSolver) solve(start []int, work float64) []int {
	if w.meter.Stopped() {
		return start
	}
	w.solver.Problem.Start = start
	answer, err := w.solver.Solve(window.Options{Work: work, Seed: w.source.Uint64(), Kernel: w.kernel}, &w.meter)
	w.failure = cmp.Or(w.failure, err)
	if answer == nil {
		return start
	}
	return answer
}

// improve solves a small region.
func (w *windowSolver) improve(s *space.Space, r *region, slots []int32, work float64) {
	w.begin(r.size(), len(r.locations), func(k, l int) float64 {
		return s.Distance(int(r.locations[k]), int(r.locations[l]))
	})
	w.identity = counting(w.identity, r.size())
	w.addFlows(&r.flows, w.identity, func(k int, v int32) float64 {
		return s.Distance(int(r.locations[k]), r.location(slots, v))
	})
	w.start = grow.To(w.start, len(slots))
	for item, slot := range slots {
		w.start[item] = int(slot)
	}
	for item := range r.forbidden.Size() {
		for _, slot := range r.forbidden.Neighbours(int32(item)) {
			w.solver.Forbid(item, int(slot))
		}
	}
	for item, slot := range w.solve(w.start, work) {
		slots[item] = int32(slot)
	}
}

// arrangeBlocks moves whole blocks of a tree. It takes the grandchildren of the root, which are the largest blocks whose
// order matters. Those with fewer slots than the largest stay.
func (w *windowSolver) arrangeBlocks(m *model, slots []int32, work float64) {
	grandchildren := len(m.tree.levels) - 3
	if grandchildren < 1 || m.restricted() {
		return
	}
	blocks := m.tree.levels[grandchildren]
	var firsts []int32 // the first slot of each block that moves
	numberOf := map[int32]int32{}
	groupOf := grow.Filled([]int32(nil), len(slots), none)
	for item, slot := range slots {
		block := blocks.blockAt(m.locations[slot])
		own := slotsBetween(m.locations, block.from, block.to)
		if own.size() < blocks.slots {
			continue
		}
		if _, known := numberOf[own.from]; !known {
			numberOf[own.from] = int32(len(firsts))
			firsts = append(firsts, own.from)
		}
		if len(firsts) > mostMovedBlocks {
			return
		}
		groupOf[item] = numberOf[own.from]
	}
	at := func(k int) int { return int(m.locations[firsts[k]]) }
	w.begin(len(firsts), len(firsts), func(k, l int) float64 { return m.space.Distance(at(k), at(l)) })
	w.addFlows(&m.flows, groupOf, func(k int, v int32) float64 { return m.space.Distance(at(k), m.location(slots, v)) })
	targets := w.solve(grow.Identity(nil, len(firsts)), work)
	for item, k := range groupOf {
		if k != none {
			slots[item] += firsts[targets[k]] - firsts[k]
		}
	}
}
