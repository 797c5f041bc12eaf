package matching

import (
	"math"
	"slices"
)

// nearlyRegular reports whether most vertices of both sides have one degree, so that degrees tell nothing.
func (m *model) nearlyRegular() bool {
	regular := func(s *side) bool {
		outliers := int32(irregularShare / 2 * float64(s.connected))
		return s.connected > 0 && s.degree(outliers) == s.degree(s.connected-1-2*outliers) && s.degree(outliers) > 2
	}
	return len(m.relations) == 1 && m.a.weight == nil && regular(&m.a) && regular(&m.b)
}

// growFromCycles describes the vertices of nearly regular graphs by the short cycles near them, and grows a matching
// from those signatures. It keeps them if that finds a copy.
func (s *search) growFromCycles() {
	m, w := s.m, s.lead
	if !m.attracts || s.copied() || !m.nearlyRegular() || !s.run.Going() {
		return
	}
	byDegrees := m.signatures
	w.computeSignatures(w.cycleRanks())
	var unmatched state
	m.clearMatching(&unmatched)
	if !w.stopped() {
		seeds := slices.Clone(w.findSeeds(&unmatched, firstSeeds))
		s.growFrom(seeds[:len(seeds)/2])
	}
	if !s.copied() { // as in a grid, where all cycles are alike
		m.signatures = byDegrees
		s.charge()
		s.allow(m.standardWork())
	}
}

// cycleRanks returns, for each side, the rank from 0 to 1 of each connected vertex's weight of cycles among those of both.
func (w *worker) cycleRanks() (ranks [2][]float32) {
	m := w.m
	// A ball of about sqrt(n) vertices is the smallest in which a random graph has cycles.
	branching := float64(m.b.degree(m.b.connected/2) - 1)
	radius := max(1, int(math.Round(math.Log(min(cycleBall*math.Sqrt(float64(m.size)), largestBall))/math.Log(branching))))
	for i, s := range [2]*side{&m.a, &m.b} {
		ranks[i] = make([]float32, s.connected)
		w.spread(int(s.connected), seedPart, func(helper *worker, from, to int) {
			for v := from; v < to; v++ {
				ranks[i][v] = helper.cycleWeight(s, int32(v), radius, branching)
			}
		})
	}
	sorted := slices.Sorted(slices.Values(slices.Concat(ranks[0], ranks[1])))
	for _, weights := range ranks {
		for v, weight := range weights {
			rank, _ := slices.BinarySearch(sorted, weight)
			weights[v] = float32(rank) / float32(len(sorted))
		}
	}
	return ranks
}

// cycleWeight searches breadth first from a vertex, and adds up the arcs that close a cycle within the radius. There are
// about branching^k closed walks of length k, so each weighs branching^(-k/2) and every length varies alike.
func (w *worker) cycleWeight(s *side, centre int32, radius int, branching float64) float32 {
	w.marks.reset(w.m.size)
	w.marks.add(centre)
	w.region = append(w.region[:0], centre)
	depth := w.accumulator.at // which is left as it was found, all 0
	total, weight := 0.0, 1.0
	for level, next := 0, 0; level <= radius; level++ {
		// An arc within this level is seen from both ends, and closes a walk one shorter than an arc to the next.
		within, across := 0, 0
		for end := len(w.region); next < end && next < 4*largestBall; next++ {
			neighbours := s.neighbours(w.region[next])
			for _, x := range neighbours[:min(len(neighbours), largestBall)] {
				switch {
				case level < radius && w.marks.add(x):
					depth[x] = float32(level + 1)
					w.region = append(w.region, x)
				case !w.marks.has(x):
				case depth[x] == float32(level):
					within++
				case depth[x] > float32(level):
					across++
				}
			}
			w.spend(visitTicks + branchTicks*len(neighbours))
		}
		total += weight * (float64(within)/2 + float64(across)/math.Sqrt(branching))
		weight /= branching
	}
	for _, v := range w.region {
		depth[v] = 0
	}
	return float32(total)
}
