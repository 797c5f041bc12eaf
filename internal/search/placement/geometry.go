package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/space"
)

// geometry holds the coordinates of a region's slots, and then those of its terminals. For a table, see table.go.
type geometry struct {
	space       *space.Space
	dimensions  int
	slots       int
	coordinates []float64
	// low, high and mean describe the slots that measure saw last.
	low, high, mean []float64
	later           []int32
	sites           []site
	samples         []sample
	tabled          bool
}

func (g *geometry) load(s *space.Space, r *region) {
	g.space, g.dimensions, g.slots = s, s.Dimensions(), len(r.locations)
	g.tabled = s.Kind() == space.KindTable
	if g.tabled {
		g.dimensions, g.samples = 1, g.samples[:0]
	}
	g.coordinates = grow.To(g.coordinates, (len(r.locations)+len(r.terminals))*g.dimensions)[:0]
	for _, list := range [2][]int32{r.locations, r.terminals} {
		for _, k := range list {
			if g.tabled {
				g.coordinates = append(g.coordinates, float64(k))
			} else {
				g.coordinates = s.AppendCoordinates(g.coordinates, int(k))
			}
		}
	}
	if s.Kind() == space.KindTorus {
		g.unroll(int(r.centre))
	}
}

// unroll shifts the coordinates on a torus by whole turns, to within half a turn of a centre.
func (g *geometry) unroll(centre int) {
	g.mean = g.space.AppendCoordinates(g.mean[:0], centre)
	for axis, side := range g.space.Sides() {
		first := g.mean[axis] - float64(side/2)
		for i := axis; i < len(g.coordinates); i += g.dimensions {
			if x := &g.coordinates[i]; *x < first {
				*x += float64(side)
			} else if *x >= first+float64(side) {
				*x -= float64(side)
			}
		}
	}
}

func (g *geometry) at(slot int32) []float64 {
	return g.coordinates[int(slot)*g.dimensions:][:g.dimensions]
}

// between returns the distance between two positions.
func (g *geometry) between(x, y []float64) float64 {
	if g.tabled {
		return g.meanDistance(x[0], y[0])
	}
	return g.space.Between(x, y)
}

// terminals returns the coordinates of all the terminals.
func (g *geometry) terminals() []float64 { return g.coordinates[g.slots*g.dimensions:] }

// measure finds the box round some slots, and their mean.
func (g *geometry) measure(slots []int32) {
	g.low, g.high, g.mean = grow.To(g.low, g.dimensions), grow.To(g.high, g.dimensions), grow.To(g.mean, g.dimensions)
	if g.tabled {
		g.low[0], g.high[0], g.mean[0] = 0, 0, g.sampleOf(slots)
		return
	}
	for axis := range g.dimensions {
		low, high, sum := math.Inf(1), math.Inf(-1), 0.0
		for _, slot := range slots {
			x := g.coordinates[int(slot)*g.dimensions+axis]
			sum += x
			if x < low {
				low = x
			}
			if x > high {
				high = x
			}
		}
		g.low[axis], g.high[axis], g.mean[axis] = low, high, sum/float64(len(slots))
	}
}

// split divides slots at their mean along their longest axis, which keeps a grid's boxes and follows the gaps between
// clusters. It returns how many now come first, or 0 if they all coincide.
func (g *geometry) split(slots []int32) (first, axis int, threshold float64) {
	g.measure(slots)
	for other := range g.dimensions {
		if g.high[other]-g.low[other] > g.high[axis]-g.low[axis] {
			axis = other
		}
	}
	threshold = g.mean[axis]
	if !(g.low[axis] < threshold && threshold <= g.high[axis]) {
		threshold = g.high[axis]
	}
	g.later = g.later[:0]
	for _, slot := range slots {
		if g.coordinates[int(slot)*g.dimensions+axis] < threshold {
			slots[first] = slot
			first++
		} else {
			g.later = append(g.later, slot)
		}
	}
	copy(slots[first:], g.later)
	return first, axis, threshold
}

// box keeps, of the slots, the smallest box of the given proportions that holds count of them. It lies round the
// terminals, or else in the middle.
func (g *geometry) box(slots []int32, count int, proportions []float64) []int32 {
	g.measure(slots)
	centre := slices.Clone(g.mean)
	terminals := g.terminals()
	if g.tabled {
		centre[0] = float64(g.medoid(slots))
		copy(centre, terminals) // the first, if there is one
	} else if len(terminals) > 0 {
		clear(centre)
		for i, x := range terminals {
			centre[i%g.dimensions] += x * float64(g.dimensions) / float64(len(terminals))
		}
	}
	if g.space.Sides() != nil {
		for axis := range centre {
			centre[axis] = math.Floor(centre[axis]) + boxOffset + boxSkew*float64(axis)/float64(g.dimensions)
		}
	}
	reach := func(slot int32) (most float64) {
		if g.tabled {
			return g.between(g.at(slot), centre)
		}
		for axis, x := range g.at(slot) {
			most = max(most, math.Abs(x-centre[axis])/proportions[axis])
		}
		return most
	}
	reaches := make([]float64, len(slots))
	for i, slot := range slots {
		reaches[i] = reach(slot)
	}
	slices.Sort(reaches)
	return slices.DeleteFunc(slots, func(slot int32) bool { return reach(slot) > reaches[count-1] })
}
