package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/space"
)

// atlas holds the coordinates of a region's places, and then those of its anchors.
type atlas struct {
	space       *space.Space
	dimensions  int
	places      int
	coordinates []float64
	// low, high and mean describe the slots that survey saw last.
	low, high, mean []float64
	later           []int32
}

func (a *atlas) load(s *space.Space, r *region) {
	a.space, a.dimensions, a.places = s, s.Dimensions(), len(r.places)
	a.coordinates = grow.To(a.coordinates, (len(r.places)+len(r.anchors))*a.dimensions)[:0]
	for _, list := range [2][]int32{r.places, r.anchors} {
		for _, k := range list {
			a.coordinates = s.AppendCoordinates(a.coordinates, int(k))
		}
	}
	if s.Kind() != space.KindTorus {
		return
	}
	a.mean = s.AppendCoordinates(a.mean[:0], int(r.centre))
	for axis, side := range s.Sides() {
		first := a.mean[axis] - float64(side/2)
		for i := axis; i < len(a.coordinates); i += a.dimensions {
			if x := &a.coordinates[i]; *x < first {
				*x += float64(side)
			} else if *x >= first+float64(side) {
				*x -= float64(side)
			}
		}
	}
}

func (a *atlas) at(slot int32) []float64 {
	return a.coordinates[int(slot)*a.dimensions:][:a.dimensions]
}

// anchors returns the coordinates of all the anchors.
func (a *atlas) anchors() []float64 { return a.coordinates[a.places*a.dimensions:] }

// survey finds the box round some slots, and their mean.
func (a *atlas) survey(slots []int32) {
	a.low, a.high, a.mean = grow.To(a.low, a.dimensions), grow.To(a.high, a.dimensions), grow.To(a.mean, a.dimensions)
	for axis := range a.dimensions {
		low, high, sum := math.Inf(1), math.Inf(-1), 0.0
		for _, slot := range slots {
			x := a.coordinates[int(slot)*a.dimensions+axis]
			if sum += x; x < low {
				low = x
			}
			if x > high {
				high = x
			}
		}
		a.low[axis], a.high[axis], a.mean[axis] = low, high, sum/float64(len(slots))
	}
}

// cleave divides slots at their mean along their longest axis, which keeps a grid's boxes and follows the gaps between
// clusters. It returns how many now come first, or 0 if they all coincide.
func (a *atlas) cleave(slots []int32) (first, axis int, threshold float64) {
	a.survey(slots)
	for other := range a.dimensions {
		if a.high[other]-a.low[other] > a.high[axis]-a.low[axis] {
			axis = other
		}
	}
	if threshold = a.mean[axis]; !(a.low[axis] < threshold && threshold <= a.high[axis]) {
		threshold = a.high[axis]
	}
	a.later = a.later[:0]
	for _, slot := range slots {
		if a.coordinates[int(slot)*a.dimensions+axis] < threshold {
			slots[first] = slot
			first++
		} else {
			a.later = append(a.later, slot)
		}
	}
	copy(slots[first:], a.later)
	return first, axis, threshold
}

// box keeps, of the slots, the smallest box of the given proportions that holds count of them. It lies round the
// anchors, or else in the middle.
func (a *atlas) box(slots []int32, count int, proportions []float64) []int32 {
	a.survey(slots)
	centre := slices.Clone(a.mean)
	if anchors := a.anchors(); len(anchors) > 0 {
		clear(centre)
		for i, x := range anchors {
			centre[i%a.dimensions] += x * float64(a.dimensions) / float64(len(anchors))
		}
	}
	if a.space.Kind() != space.KindPoints { // off the lattice, so that the box grows by one face at a time
		for axis := range centre {
			centre[axis] = math.Floor(centre[axis]) + 0.25 + 0.01*float64(axis)/float64(a.dimensions)
		}
	}
	reach := func(slot int32) (most float64) {
		for axis, x := range a.at(slot) {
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
