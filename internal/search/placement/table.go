package placement

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
)

// A table of distances has no coordinates. Its geometry has one dimension, in which a position is the number of a
// location, or else -1 less the index of a sample that stands for a cell.

// sample is a few locations that are spread over a cell.
type sample struct {
	locations [cellSample]int32
	count     int
}

func (g *geometry) locationAt(slot int32) int { return int(g.coordinates[slot]) }

// medoid returns the location with the least sum of distances to some slots, judged from samples.
func (g *geometry) medoid(slots []int32) (best int) {
	least := math.Inf(1)
	for i := 0; i < len(slots); i += 1 + len(slots)/medoidSamples {
		candidate, sum := g.locationAt(slots[i]), 0.0
		for j := 0; j < len(slots); j += 1 + len(slots)/medoidSamples {
			sum += g.space.Distance(candidate, g.locationAt(slots[j]))
		}
		if sum < least {
			best, least = candidate, sum
		}
	}
	return best
}

// sampleOf returns the position of a cell. A larger one is sampled at equal steps through its slots.
func (g *geometry) sampleOf(slots []int32) float64 {
	var s sample
	s.count = min(len(slots), cellSample)
	for i := range s.count {
		s.locations[i] = int32(g.locationAt(slots[(2*i+1)*len(slots)/(2*s.count)]))
	}
	g.samples = append(g.samples, s)
	return -float64(len(g.samples))
}

// meanDistance returns the mean distance between the locations of two positions.
func (g *geometry) meanDistance(x, y float64) (sum float64) {
	at := func(position float64) sample {
		if position < 0 {
			return g.samples[-1-int(position)]
		}
		return sample{[cellSample]int32{int32(position)}, 1}
	}
	from, to := at(x), at(y)
	for _, k := range from.locations[:from.count] {
		for _, l := range to.locations[:to.count] {
			sum += g.space.Distance(int(k), int(l))
		}
	}
	return sum / float64(from.count*to.count)
}

// sortTable puts slots in the order of a recursive bisection, whose cuts it records. The slots of one location must come
// together, and stay so.
func (g *geometry) sortTable(slots []int32, cuts map[span]int, from int32, meter *clock.Meter) {
	if meter.Stopped() {
		return
	}
	first, ticks := g.splitTable(slots)
	meter.Spend(ticks)
	if first > 0 {
		cuts[span{from, from + int32(len(slots))}] = first
		g.sortTable(slots[:first], cuts, from, meter)
		g.sortTable(slots[first:], cuts, from+int32(first), meter)
	}
}

// splitTable divides slots into two compact halves. It grows one greedily from the most remote location, by the least
// mean distance, and improves the cut as k-means would. It returns how many slots now come first, or 0 if they are all
// at one location, and its work.
func (g *geometry) splitTable(slots []int32) (first, ticks int) {
	g.sites = g.sites[:0]
	for i, slot := range slots {
		if last := len(g.sites) - 1; last < 0 || g.sites[last].location != g.locationAt(slot) {
			g.sites = append(g.sites, site{location: g.locationAt(slot), slots: span{int32(i), int32(i)}})
		}
		g.sites[len(g.sites)-1].slots.to++
	}
	sites := g.sites
	if len(sites) == 1 {
		return 0, 0
	}
	taken := g.growHalf(len(slots))
	lookUps := taken*len(sites) + g.improveHalves(taken)
	g.later = append(g.later[:0], slots...)
	slots = slots[:0]
	for i, s := range sites {
		if i == taken {
			first = len(slots)
		}
		slots = append(slots, s.slots.of(g.later)...)
	}
	return first, growingWork.of(1, lookUps)
}

// growHalf moves sites to the front until they have about half of the slots, and returns their number.
func (g *geometry) growHalf(slots int) (taken int) {
	sites := g.sites
	next, first := g.farthestSite(sites[g.farthestSite(sites[0].location)].location), 0
	for taken < len(sites)-1 && (taken == 0 || 2*first+sites[next].slots.size() <= slots) {
		sites[taken], sites[next] = sites[next], sites[taken]
		from := sites[taken].location
		first += sites[taken].slots.size()
		taken++
		next = taken
		for i := taken; i < len(sites); i++ {
			sites[i].key += g.space.Distance(from, sites[i].location)
			if sites[i].key < sites[next].key {
				next = i
			}
		}
	}
	return taken
}

// improveHalves sorts the sites by their mean distance to the first half less that to the second, until the halves stay
// the same. It returns the distances that it looked up.
func (g *geometry) improveHalves(taken int) (lookUps int) {
	sites := g.sites
	for i := range sites {
		sites[i].key, sites[i].share = 0, 0
	}
	for range mostCutRounds {
		before := lookUps
		for i := range sites {
			share := 1 / float64(taken)
			if i >= taken {
				share = -1 / float64(len(sites)-taken)
			}
			if change := share - sites[i].share; change != 0 {
				sites[i].share = share
				for j := range sites {
					sites[j].key += change * g.space.Distance(sites[i].location, sites[j].location)
				}
				lookUps += len(sites)
			}
		}
		if lookUps == before {
			break
		}
		slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(a.key, b.key) })
	}
	return lookUps
}

// site is a location in a cell that is being split.
type site struct {
	location int
	slots    span
	// key is the sum of the distances to the other sites, each times its share.
	key, share float64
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
