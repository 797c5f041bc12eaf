package matching

import (
	"cmp"
	"slices"
)

// Consensus returns a placement whose pairs are in as many of the given ones as it can find. It takes the pairs by
// falling number of votes, and among equals those of the better placement first. Where the searches are taken for
// samples of the plausible matchings, that seeks the most pairs that are expected to be true.
func (p *Problem) Consensus(placements [][]int) []int {
	type ballot struct {
		vertex, location int32
		votes, rank      int16
	}
	costs, byCost := make([]float64, len(placements)), make([]int, len(placements))
	for index, placement := range placements {
		costs[index], byCost[index] = p.Cost(placement).Float64(), index
	}
	slices.SortStableFunc(byCost, func(x, y int) int { return cmp.Compare(costs[x], costs[y]) })
	m, n := p.Sizes()
	var ballots []ballot
	for vertex := range m {
		first := len(ballots)
		for rank, index := range byCost {
			location := int32(placements[index][vertex])
			at := slices.IndexFunc(ballots[first:], func(b ballot) bool { return b.location == location })
			if at < 0 {
				ballots = append(ballots, ballot{int32(vertex), location, 1, int16(rank)})
			} else {
				ballots[first+at].votes++
			}
		}
	}
	slices.SortFunc(ballots, func(x, y ballot) int {
		return cmp.Or(cmp.Compare(y.votes, x.votes), cmp.Compare(x.rank, y.rank), cmp.Compare(x.vertex, y.vertex))
	})
	placement, taken := slices.Repeat([]int{none}, m), make([]bool, n)
	for _, b := range ballots {
		if placement[b.vertex] == none && !taken[b.location] {
			placement[b.vertex], taken[b.location] = int(b.location), true
		}
	}
	p.complete(placement) // which succeeds, as the placements show
	return placement
}
