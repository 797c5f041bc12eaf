package placement

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/portfolio"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// denseSolver states a small part of the problem as a QAP, and solves it with the portfolio.
type denseSolver struct {
	*tools
	problem   qap.Problem
	linear    blas64.General
	reduction qap.Reduction
	run       engine.Run
	portfolio portfolio.Portfolio
	start     []int
	identity  []int32
}

func zeroMatrix(m blas64.General, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: grow.Zeroed(m.Data, rows*cols)}
}

// pose begins a problem without flows.
func (d *denseSolver) pose(groups, places int, distance func(k, l int) float64) {
	p := &d.problem
	*p = qap.Problem{A: zeroMatrix(p.A, groups, groups), B: zeroMatrix(p.B, places, places), Forbidden: p.Forbidden[:0]}
	d.linear = zeroMatrix(d.linear, groups, places)
	for k := range places {
		for l := range k {
			between := distance(k, l)
			p.B.Data[k*places+l], p.B.Data[l*places+k] = between, between
		}
	}
	d.meter.Spend(20 * places * places)
}

// addFlows adds up the flows between the groups that move as one. Those to vertices in no group become linear costs,
// which count twice, as the others do.
func (d *denseSolver) addFlows(flows *graph.Graph, groupOf []int32, distance func(place int, v int32) float64) {
	a := d.problem.A
	for v, group := range groupOf {
		if group == none {
			continue
		}
		weights := flows.Weights(int32(v))
		for k, u := range flows.Neighbours(int32(v)) {
			if int(u) < len(groupOf) && groupOf[u] != none {
				if groupOf[u] != group {
					a.Data[int(group)*a.Stride+int(groupOf[u])] += weights[k]
				}
				continue
			}
			row := d.linear.Data[int(group)*d.linear.Stride:][:d.linear.Cols]
			for place := range row {
				row[place] += 2 * weights[k] * distance(place, u)
			}
			d.problem.Linear = d.linear
			d.meter.Spend(10 * len(row))
		}
		d.meter.Spend(3 * len(weights))
	}
}

func (d *denseSolver) forbid(group, place int) {
	d.problem.Forbidden = append(d.problem.Forbidden, qap.Pair{Item: group, Location: place})
}

// solve returns a place for each group, no worse than the start, after about so much work. The step is optional, so a
// problem that the dense solver refuses, for the size of its numbers, keeps its start.
func (d *denseSolver) solve(start []int, work float64) []int {
	d.problem.Start = start
	in, err := d.reduction.Load(&d.problem)
	if err != nil || in.N < 2 {
		return start
	}
	d.run.Start(d.meter.Context(), engine.Limits{Workers: 1}, engine.Observer{})
	defer d.run.Close()
	d.run.Begin(engine.Direct{}, in.Start, in.Cost(in.Start))
	_, err = d.run.Phase("window", 1, work, engine.MethodFunc(func(run *engine.Run) (engine.Stop, error) {
		return d.portfolio.Search(run, in, portfolio.Options{Seed: d.source.Uint64(), Kernel: d.kernel})
	}))
	if d.meter.Spend(int(d.run.Spent()) + 100*in.N*in.N); err != nil {
		return start
	}
	best, _ := d.run.Best()
	return d.reduction.Expand(start, best)
}

// window improves a small region.
func (d *denseSolver) window(s *space.Space, r *region, slots []int32, work float64) {
	d.identity, d.start = counting(d.identity, r.size()), d.start[:0]
	d.pose(r.size(), len(r.places), func(k, l int) float64 { return s.Distance(int(r.places[k]), int(r.places[l])) })
	d.addFlows(&r.flows, d.identity, func(k int, v int32) float64 { return s.Distance(int(r.places[k]), r.location(slots, v)) })
	for item, slot := range slots {
		if d.start = append(d.start, int(slot)); r.restricted() {
			for _, barred := range r.barred.Neighbours(int32(item)) {
				d.forbid(item, int(barred))
			}
		}
	}
	for item, slot := range d.solve(d.start, work) {
		slots[item] = int32(slot)
	}
}
