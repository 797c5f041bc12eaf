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
	sign, n := -1.0, len(in.free)
	if in.Minimize {
		sign = 1
	}
	m.Linear = make([]float64, n)
	if in.Linear != nil {
		for v, i := range in.free {
			m.Linear[v] = sign * in.Linear[i]
		}
	}
	if in.matrix == nil {
		return in.modelPoints(m, sign, meter)
	}
	number := make([]int32, len(in.roles))
	for v, i := range in.free {
		number[i] = int32(v)
	}
	edges := graph.Edges{Vertices: n, Weight: []float64{}}
	join := func(v, u int32, weight float64) {
		edges.From, edges.To, edges.Weight = append(edges.From, v), append(edges.To, u), append(edges.Weight, weight)
	}
	if float64(in.matrix.Count) >= denseShare*float64(n)*float64(n) {
		table := subset.NewTable(n)
		m.Pairs, join = table, func(v, u int32, weight float64) { table.Row(int(v))[u], table.Row(int(u))[v] = weight, weight }
	}
	allowed := func(j int) bool { return in.roles[j] != excluded }
	for i, role := range in.roles {
		if role == excluded {
			continue
		}
		work := 1
		in.pairs(i, allowed, func(j int, worth float64) {
			switch work++; {
			case worth == 0:
			case role == free && in.roles[j] == free:
				join(number[i], number[j], sign*worth)
			case role == free:
				m.Linear[number[i]] += sign * worth
			case in.roles[j] == free:
				m.Linear[number[j]] += sign * worth
			}
		})
		if !meter.Spend(20 * work) {
			return false
		}
	}
	if m.Pairs != nil {
		return true
	}
	sparse := new(subset.Sparse)
	m.Pairs = sparse
	return sparse.Gather(meter.Context(), edges) == nil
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
			m.Linear[v] += sign * in.points.Distance(i, j)
		}
		if !meter.Spend((5 + dimensions) * (1 + len(in.included))) {
			return false
		}
	}
	if m.Pairs = points; n > mostStored {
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
	return shared + int64(settings.limits().Cores())*(160*n+1<<20)
}
