package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// cutter makes starts for rectilinear distances. Those are a sum of a few cuts, one for each gap between two coordinates,
// and the cost is the flow across them. So an ideal answer puts the items' lightest cuts on the locations' cuts. The former can
// be found one axis at a time, free of the other's noise, which reaches basins that are too narrow for any search by swaps.
//
// In that ideal answer both kinds of cut span one subspace, so each item has the same leverage in it as its location.
type cutter struct {
	beam      beam
	flows     blas64.General   // symmetric, with a mean of zero
	lines     [lineCount][]int // orders of the items, along the two axes in turn
	cuts      []cut
	subspace  subspace
	vector    []float64
	locations []int // by rising leverage
}

// lineCount is the number of beam searches, since each misses some light cuts.
const lineCount = 8

// cut parts the first items of a line from the others.
type cut struct {
	line, size int
	density    float64 // the mean flow between the two sides
}

// suitsCuts wants locations that their leverages tell apart, which those of a full grid are not.
func suitsCuts(g *geometry) bool {
	const smallest, largest = 40, 400 // below, swaps find any basin; above, a beam is too narrow
	in := g.model.Instance()
	if in.N < smallest || in.N > largest || len(in.Terms) > 1 {
		return false
	}
	for _, distances := range [...]blas64.General{in.Terms[0].B, in.Terms[0].A} {
		if Rectilinear(distances) {
			g.subspace.spanRows(distances, g.level)
			return 2*g.subspace.rank < in.N && 4*g.subspace.distinctLeverages() > 3*in.N
		}
	}
	return false
}

// Rectilinear reports whether a sample of triangles obeys the triangle inequality, and often with equality. In a plane,
// one point in nine lies in the rectangle of two others.
func Rectilinear(d blas64.General) bool {
	const samples, tolerance = 500, 1e-9
	source, between := random.New(0, 0), 0
	for range samples {
		a, b, c := source.IntN(d.Rows), source.IntN(d.Rows), source.IntN(d.Rows)
		first, second, direct := row(d, a)[b], row(d, b)[c], row(d, a)[c]
		if detour := first + second - direct; detour < -tolerance*direct {
			return false
		} else if detour <= tolerance*direct && first > 0 && second > 0 {
			between++
		}
	}
	return 20*between > samples
}

// matchCuts pairs items and locations in the order of their leverages.
func (w *worker) matchCuts(t *task) {
	in, c := w.swapModel.Instance(), &w.cutter
	flows, distances, exchanged := in.Terms[0].A, in.Terms[0].B, !Rectilinear(in.Terms[0].B)
	if exchanged {
		flows, distances = distances, flows
	}
	var meter clock.Meter
	meter.Watch(w.continuations)
	c.subspace.spanRows(distances, w.level)
	c.subspace.sortByLeverage()
	c.locations = append(c.locations[:0], c.subspace.order...)

	c.cuts = c.cuts[:0]
	width := int(t.values[length] * w.random.LogUniform(0.8, 1.25)) // or the first line would always be the same
	for index := 0; index < lineCount && meter.Spend(10*in.N*in.N); index++ {
		if c.load(flows); index > 0 {
			c.loosen(c.lines[index-1], w.random.LogUniform(0.1, 0.45))
		}
		c.lines[index] = grow.Identity(c.lines[index], in.N)
		c.beam.arrange(c.lines[index], c.flows, width, w.level, &w.random, &meter)
		c.weigh(index, flows)
	}
	rank := c.subspace.rank
	c.subspace.reset(in.N, w.level)
	c.spanLightest(rank, &meter)
	c.subspace.sortByLeverage()

	for place, item := range c.subspace.order {
		if exchanged {
			t.p[c.locations[place]] = item
		} else {
			t.p[item] = c.locations[place]
		}
	}
	w.matcher.Repair(t.p, in.Forbidden)
	t.work += meter.Ticks + int64(in.N*in.N*rank)
	w.polish(t, 2, shortTenure)
}

// load makes the flows symmetric, and takes away their mean, which costs the same in every layout.
func (c *cutter) load(flows blas64.General) {
	n := flows.Rows
	var mean float64
	for i := range n {
		for j := range i {
			mean += (row(flows, i)[j] + row(flows, j)[i]) / float64(n*(n-1)/2)
		}
	}
	c.flows = square(n, c.flows.Data)
	for i := range n {
		for j := range i {
			flow := row(flows, i)[j] + row(flows, j)[i] - mean
			row(c.flows, i)[j], row(c.flows, j)[i] = flow, flow
		}
	}
}

// loosen takes a share off the flows between neighbours on a line, so that the next beam finds another axis.
func (c *cutter) loosen(line []int, share float64) {
	var mean float64
	for place, i := range line[1:] {
		mean += row(c.flows, i)[line[place]] / float64(len(line)-1)
	}
	reach := math.Sqrt(float64(len(line))) // about the number of items with one coordinate
	for place, i := range line {
		for lag := 1; lag <= min(place, int(reach)); lag++ {
			j := line[place-lag]
			row(c.flows, i)[j] -= share * mean * (1 - float64(lag-1)/reach)
			row(c.flows, j)[i] = row(c.flows, i)[j]
		}
	}
}

// weigh adds the cuts of a line.
func (c *cutter) weigh(index int, flows blas64.General) {
	line, across := c.lines[index], 0.0
	for place, i := range line[:len(line)-1] {
		for other, j := range line {
			across += float64(cmp.Compare(other, place)) * (row(flows, i)[j] + row(flows, j)[i])
		}
		c.cuts = append(c.cuts, cut{index, place + 1, across / float64((place+1)*(len(line)-place-1))})
	}
}

// spanLightest includes cuts in the subspace until it has the given rank.
func (c *cutter) spanLightest(rank int, meter *clock.Meter) {
	slices.SortStableFunc(c.cuts, func(a, b cut) int { return cmp.Compare(a.density, b.density) })
	for _, lightest := range c.cuts {
		if c.subspace.rank >= rank || !meter.Spend(c.subspace.n*c.subspace.rank) {
			return
		}
		c.vector = grow.Zeroed(c.vector, c.subspace.n)
		for _, item := range c.lines[lightest.line][:lightest.size] {
			c.vector[item] = 1
		}
		c.subspace.include(c.vector)
	}
}
