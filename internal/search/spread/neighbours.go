package spread

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/metric"
)

// neighbours is the graph that joins the items within a threshold, which only rises. It computes an item's list when
// that is first needed, and a little beyond the threshold, so that the list outlasts some rises.
type neighbours struct {
	*Problem
	meter     *clock.Meter
	threshold float64
	lists     []list
	cached    int
	// margin is how far beyond the threshold the last list reached.
	margin float64
	row    []float64
}

// list holds the items up to a radius from one item, itself included. The first within of them are those up to threshold.
type list struct {
	items             []int32
	distances         []float64
	within            int
	threshold, radius float64
}

func newNeighbours(p *Problem, meter *clock.Meter) neighbours {
	return neighbours{Problem: p, meter: meter, lists: make([]list, p.N), row: make([]float64, metric.Padded(p.N))}
}

// of returns i's list, which is up to date and has a radius above the threshold.
func (g *neighbours) of(i int32) *list {
	l := &g.lists[i]
	if l.items == nil || l.threshold != g.threshold {
		g.update(i)
	}
	return l
}

// within returns i and the items that are too near to it.
func (g *neighbours) within(i int32) []int32 {
	l := g.of(i)
	g.meter.Ticks += int64(10 + l.within)
	return l.items[:l.within]
}

func (g *neighbours) update(i int32) {
	l := &g.lists[i]
	if l.items == nil || l.radius <= g.threshold {
		g.compute(i)
	}
	g.meter.Spend(2 * (len(l.items) - l.within))
	for k := l.within; k < len(l.items); k++ {
		if l.distances[k] <= g.threshold {
			l.items[k], l.items[l.within] = l.items[l.within], l.items[k]
			l.distances[k], l.distances[l.within] = l.distances[l.within], l.distances[k]
			l.within++
		}
	}
	l.threshold = g.threshold
}

func (g *neighbours) compute(i int32) {
	g.cached -= len(g.lists[i].items)
	if g.cached > cachedForAnItem*g.N+leastCached {
		clear(g.lists)
		g.cached = 0
	}
	g.Row(g.row, int(i))
	g.row[i] = math.Inf(-1)
	g.meter.Spend(g.RowTicks + g.N)
	radius, count := g.chooseRadius()
	l := list{items: make([]int32, 0, count), distances: make([]float64, 0, count), radius: radius}
	for j, d := range g.row[:g.N] {
		if d <= radius {
			l.items, l.distances = append(l.items, int32(j)), append(l.distances, d)
		}
	}
	g.lists[i] = l
	g.cached += count
}

// chooseRadius returns a radius for the row that takes in at least one distance above the threshold, if there is any,
// and the number of distances up to it.
func (g *neighbours) chooseRadius() (radius float64, count int) {
	row, within, next := g.row[:g.N], 0, math.Inf(1)
	for _, d := range row {
		if d <= g.threshold {
			within++
		} else if d < next {
			next = d
		}
	}
	if math.IsInf(next, 1) {
		return next, g.N
	}
	for {
		radius, count = max(g.threshold+g.margin, next), 0
		for _, d := range row {
			if d <= radius {
				count++
			}
		}
		g.meter.Spend(g.N)
		if radius == next || float64(count) <= mostExcess*float64(within)+2*spareEntries {
			break
		}
		g.margin /= 2
	}
	if float64(count) < leastExcess*float64(within)+spareEntries && count < g.N {
		g.margin = 1.5 * (radius - g.threshold)
	}
	return radius, count
}
