package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
)

// A table of distances has no coordinates. Its geometry has one dimension, in which a position is the number of a
// location, and the centre of a cell is one of its own locations.

func (g *geometry) locationAt(slot int32) int { return int(g.coordinates[slot]) }

// medoid returns the location with the least sum of squared distances to some slots, judged from samples.
func (g *geometry) medoid(slots []int32) (best int) {
	least := math.Inf(1)
	for i := 0; i < len(slots); i += 1 + len(slots)/medoidCandidates {
		candidate, sum := g.locationAt(slots[i]), 0.0
		for j := 0; j < len(slots); j += 1 + len(slots)/medoidSamples {
			distance := g.space.Distance(candidate, g.locationAt(slots[j])) / max(g.space.Diameter(), tiny)
			sum += distance * distance
		}
		if sum < least {
			best, least = candidate, sum
		}
	}
	return best
}

// splitTable divides slots into two compact halves by greedy growing: from the most remote location, it adds the one
// with the least mean distance to those that it has. The slots of one location must come together, and stay so. It returns
// how many now come first, or 0 if they are all at one location, and its work.
func (g *geometry) splitTable(slots []int32) (first, ticks int) {
	g.sites = g.sites[:0]
	for _, slot := range slots {
		if last := len(g.sites) - 1; last < 0 || g.sites[last].location != g.locationAt(slot) {
			g.sites = append(g.sites, site{location: g.locationAt(slot)})
		}
		g.sites[len(g.sites)-1].slots++
	}
	sites := g.sites
	if len(sites) == 1 {
		return 0, 0
	}
	next, taken := g.farthestSite(sites[g.farthestSite(sites[0].location)].location), 0
	for taken < len(sites)-1 && (first == 0 || 2*first+sites[next].slots <= len(slots)) {
		sites[next].taken = true
		first += sites[next].slots
		taken++
		from := sites[next].location
		next = none
		for i := range sites {
			sites[i].distance += g.space.Distance(from, sites[i].location)
			if !sites[i].taken && (next == none || sites[i].distance < sites[next].distance) {
				next = i
			}
		}
	}
	g.later = grow.To(g.later, len(slots))[:0]
	kept, rest := slots[:0], slots
	for _, s := range sites {
		if s.taken {
			kept = append(kept, rest[:s.slots]...)
		} else {
			g.later = append(g.later, rest[:s.slots]...)
		}
		rest = rest[s.slots:]
	}
	copy(slots[first:], g.later)
	return first, growingWork.of(1, taken*len(sites))
}

// site is a location in a cell that is being split.
type site struct {
	location, slots int
	// distance is the sum of those to the sites that are taken.
	distance float64
	taken    bool
}

func (g *geometry) farthestSite(from int) (farthest int) {
	for i, s := range g.sites {
		if g.space.Distance(from, s.location) > g.space.Distance(from, g.sites[farthest].location) {
			farthest = i
		}
	}
	return farthest
}

// nearestInTable returns the [nearFinder] of a table, given the first slot of each location. Among equals each location
// prefers those that follow it, so that not all have the same.
func (m *model) nearestInTable(firstSeats []int32) nearFinder {
	return func(slot int32, list []int32) {
		nearest := newNearestList(list)
		own, _ := slices.BinarySearch(firstSeats, slot)
		for step := 1; step < len(firstSeats); step++ {
			other := firstSeats[(own+step)%len(firstSeats)]
			nearest.add(other, m.space.Distance(int(m.locations[slot]), int(m.locations[other])))
		}
	}
}
