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

// site is a location in a cell that is being split.
type site struct {
	location int
	slots    span
	// pivot is the index of the nearest pivot, and weight counts the slots that a pivot is the nearest to.
	pivot, weight int
	// key sorts the sites. For the cut, it is the sum of the distances to the pivots, each times its share.
	key, share float64
}

// splitTable divides slots into two compact halves. It halves some pivots that are spread over the cell, and each location
// then joins the half that is nearer on average. It returns how many slots now come first, or 0 if they are all at one
// location, and its work.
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
	pivots := g.spreadPivots(sites)
	taken := g.growHalf(pivots, len(slots))
	lookUps := len(pivots)*len(sites) + g.improveHalves(pivots, taken)
	if len(pivots) < len(sites) {
		clearKeys(sites)
		for _, pivot := range pivots {
			g.addDistances(sites, pivot.location, pivot.share)
		}
		lookUps += len(pivots) * len(sites)
		sortSites(sites)
		taken = middleGap(sites, len(slots))
	}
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

// spreadPivots moves up to mostPivots sites to the front, and returns them with their weights. The first is a remote
// one, and each further one is the farthest from those before.
func (g *geometry) spreadPivots(sites []site) []site {
	clearKeys(sites)
	g.addDistances(sites, sites[0].location, 1)
	count := min(len(sites), mostPivots)
	for k := range count {
		farthest := k
		for i := k; i < len(sites); i++ {
			if sites[i].key > sites[farthest].key {
				farthest = i
			}
		}
		sites[k], sites[farthest] = sites[farthest], sites[k]
		sites[k].pivot = k
		for i := k + 1; i < len(sites); i++ {
			if distance := g.space.Distance(sites[k].location, sites[i].location); k == 0 || distance < sites[i].key {
				sites[i].key, sites[i].pivot = distance, k
			}
		}
	}
	for _, s := range sites {
		sites[s.pivot].weight += s.slots.size()
	}
	return sites[:count]
}

// growHalf starts from the first site, and adds the one of least mean distance until they weigh about half of the slots.
// It moves them to the front, and returns their number.
func (g *geometry) growHalf(sites []site, slots int) (taken int) {
	clearKeys(sites)
	for next, weight := 0, 0; taken < len(sites)-1 && (taken == 0 || 2*weight+sites[next].weight <= slots); {
		sites[taken], sites[next] = sites[next], sites[taken]
		weight += sites[taken].weight
		g.addDistances(sites[taken+1:], sites[taken].location, 1)
		taken++
		next = taken
		for i := taken; i < len(sites); i++ {
			if sites[i].key < sites[next].key {
				next = i
			}
		}
	}
	return taken
}

// improveHalves sorts the sites by their mean distance to the first half less that to the second, until the halves stay
// the same, as k-means would. It returns the distances that it looked up.
func (g *geometry) improveHalves(sites []site, taken int) (lookUps int) {
	clearKeys(sites)
	for range mostCutRounds {
		before := lookUps
		for i := range sites {
			share := 1 / float64(taken)
			if i >= taken {
				share = -1 / float64(len(sites)-taken)
			}
			if change := share - sites[i].share; change != 0 {
				sites[i].share = share
				g.addDistances(sites, sites[i].location, change)
				lookUps += len(sites)
			}
		}
		if lookUps == before {
			break
		}
		sortSites(sites)
	}
	return lookUps
}

// middleGap returns the number of sorted sites that comes nearest to half of the slots. It parts equal keys only if all
// are equal, since a rack or other group that has no pivot shows in nothing else.
func middleGap(sites []site, slots int) (taken int) {
	taken, leastExcess, before := len(sites)/2, slots, 0
	for i := 1; i < len(sites); i++ {
		before += sites[i-1].slots.size()
		if excess := max(2*before-slots, slots-2*before); excess < leastExcess && sites[i].key != sites[i-1].key {
			taken, leastExcess = i, excess
		}
	}
	return taken
}

// addDistances adds to the key of each site its distance from a location, times a weight.
func (g *geometry) addDistances(sites []site, from int, weight float64) {
	for i := range sites {
		sites[i].key += weight * g.space.Distance(from, sites[i].location)
	}
}

func clearKeys(sites []site) {
	for i := range sites {
		sites[i].key = 0
	}
}

func sortSites(sites []site) {
	slices.SortStableFunc(sites, func(a, b site) int { return cmp.Compare(a.key, b.key) })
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
