package choose

import (
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/search/spread"
	"github.com/permopt/permopt/internal/search/subset"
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
		return in.modelPoints(m, meter)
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

func (in *instance) modelPoints(m *subset.Model, meter *clock.Meter) bool {
	n, points := len(in.free), &subset.Points{Items: in.free, Sign: in.sign()}
	if !points.Block.Load(in.points, in.free, m.Kernel, meter.Spend) {
		return false
	}
	ticks, row := points.Block.Ticks(), make([]float64, metric.Padded(n))
	for _, i := range in.included {
		points.Block.Distances(row, i)
		for v, d := range row[:n] {
			m.AddLinear(v, points.Sign*d)
		}
		if !meter.Spend(ticks + 4*n) {
			return false
		}
	}
	m.Pairs = points
	if n <= mostStored {
		m.Pairs = points.Tabulate(meter)
	}
	return !meter.Stopped()
}

// Memory estimates the bytes that solving takes under either criterion, the problem's own entries included. entries
// counts those of the table, the arcs of the graph or the coordinates of the points.
func Memory(items, entries int, settings Settings) int64 {
	n, cores := int64(items), settings.request().Limits.Cores()
	shared, table := 60*n+48*int64(entries), int64(0)
	if n <= mostStored || float64(entries) >= denseShare*float64(n)*float64(n) {
		shared, table = 60*n+12*int64(entries), 8*n*n
	}
	enumeration := min(16*n*n, 1<<22) // its rows of 128-bit integers
	return shared + max(table+enumeration+int64(cores)*(160*n+1<<20), spread.Memory(items, cores))
}
