package choose

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/search/subset"
	"github.com/permopt/permopt/space"
)

// Distances between up to mostStored points are stored. A graph is made dense if it has a share of all pairs.
const mostStored, denseShare = 2048, 1.0 / 16

// model states the problem over the free items as one to minimise, with the pairs of the included items in its linear
// term. It reports false if the meter stopped it.
func (in *instance) model(m *subset.Model, meter *clock.Meter) bool {
	m.Linear = make([]float64, len(in.free))
	if in.Linear != nil {
		for v, i := range in.free {
			m.Linear[v] = in.sign() * in.Linear[i]
		}
	}
	if in.matrix == nil {
		return in.modelPoints(m, in.sign(), meter)
	}
	n := float64(len(in.free))
	if float64(in.matrix.Count) >= denseShare*n*n {
		table := subset.NewTable(len(in.free))
		m.Pairs = table
		return in.freePairs(m, meter, func(v, u int32, cost float64) {
			table.Row(int(v))[u] = cost
			table.Row(int(u))[v] = cost
		})
	}
	edges := graph.Edges{Vertices: len(in.free), Weight: []float64{}}
	finished := in.freePairs(m, meter, func(v, u int32, cost float64) {
		edges.From = append(edges.From, v)
		edges.To = append(edges.To, u)
		edges.Weight = append(edges.Weight, cost)
	})
	sparse := new(subset.Sparse)
	m.Pairs = sparse
	return finished && sparse.Gather(meter.Context(), edges) == nil
}

// freePairs gives join the cost of each pair of free items, and adds the pairs with included items to the linear term.
func (in *instance) freePairs(m *subset.Model, meter *clock.Meter, join func(v, u int32, cost float64)) bool {
	const pairTicks = 20
	number := make([]int32, len(in.roles))
	for v, i := range in.free {
		number[i] = int32(v)
	}
	sign := in.sign()
	allowed := func(j int) bool { return in.roles[j] != excluded }
	for i, role := range in.roles {
		if role == excluded {
			continue
		}
		pairs := 1
		in.pairs(i, allowed, func(j int, worth float64) {
			pairs++
			switch {
			case worth == 0:
			case role == free && in.roles[j] == free:
				join(number[i], number[j], sign*worth)
			case role == free:
				m.AddLinear(int(number[i]), sign*worth)
			case in.roles[j] == free:
				m.AddLinear(int(number[j]), sign*worth)
			}
		})
		if !meter.Spend(pairTicks * pairs) {
			return false
		}
	}
	return true
}

func (in *instance) modelPoints(m *subset.Model, sign float64, meter *clock.Meter) bool {
	n, dimensions := len(in.free), in.Points.Cols
	points := &subset.Points{Axes: make([][]float64, dimensions), Manhattan: in.points.Metric() == space.Manhattan, Sign: sign}
	for k := range points.Axes {
		points.Axes[k] = make([]float64, n)
	}
	for v, i := range in.free {
		for k, x := range in.point(i) {
			points.Axes[k][v] = x
		}
		for _, j := range in.included {
			m.AddLinear(v, sign*in.points.Distance(i, j))
		}
		if !meter.Spend((5 + dimensions) * (1 + len(in.included))) {
			return false
		}
	}
	m.Pairs = points
	if n > mostStored {
		return true
	}
	table := subset.NewTable(n)
	for v := 0; v < n && meter.Spend(n*(3+dimensions)); v++ {
		points.FillRow(table, v)
	}
	m.Pairs = table
	return !meter.Stopped()
}

// Memory estimates the bytes that solving takes, the problem's own entries included. entries counts those of the
// table, the arcs of the graph or the coordinates of the points.
func Memory(items, entries int, settings Settings) int64 {
	n := int64(items)
	shared := 60*n + 48*int64(entries)
	if n <= mostStored || float64(entries) >= denseShare*float64(n)*float64(n) {
		shared = 60*n + 12*int64(entries) + 8*n*n
	}
	enumeration := 16 * n * min(n, 512) // its rows of 128-bit integers
	return shared + min(enumeration, 1<<22) + int64(settings.request().Limits.Cores())*(160*n+1<<20)
}
