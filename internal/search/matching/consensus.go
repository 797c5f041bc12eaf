package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
)

// ballot is a pair that some placements hold.
type ballot struct {
	vertex, location int32
	// rank is that of the best of those placements, and share their share of all.
	rank  int32
	share float32
	// support counts the edges that the pair is expected to keep.
	support float32
}

func (b *ballot) weight() float32 { return b.share * b.share * (b.support + leastSupport) }

// Consensus returns a placement that many of the given ones back. Where those are taken for samples of the plausible
// matchings, it seeks the most pairs that are expected to be true. It takes the pairs by falling
//
//	share of the votes * sqrt(support)
//
// as a few votes alone say little, and among equals those of the better placement first.
func (p *Problem) Consensus(placements [][]int) []int {
	byVertex := p.countVotes(placements)
	for layer := 0; layer < len(p.A) && !p.Minimize && !p.signed; layer++ {
		addSupport(byVertex, &p.A[layer], &p.B[layer])
	}
	ballots := slices.Concat(byVertex...)
	slices.SortFunc(ballots, func(x, y ballot) int {
		return cmp.Or(cmp.Compare(y.weight(), x.weight()), cmp.Compare(x.rank, y.rank), cmp.Compare(x.vertex, y.vertex))
	})
	m, n := p.Sizes()
	placement, taken := slices.Repeat([]int{none}, m), make([]bool, n)
	for _, b := range ballots {
		if placement[b.vertex] == none && !taken[b.location] {
			placement[b.vertex], taken[b.location] = int(b.location), true
		}
	}
	p.complete(placement) // which succeeds, as the placements show
	return placement
}

// countVotes returns the ballots of each vertex.
func (p *Problem) countVotes(placements [][]int) [][]ballot {
	costs, byCost := make([]float64, len(placements)), make([]int, len(placements))
	for index, placement := range placements {
		costs[index], byCost[index] = p.Cost(placement).Float64(), index
	}
	slices.SortStableFunc(byCost, func(x, y int) int { return cmp.Compare(costs[x], costs[y]) })
	m, _ := p.Sizes()
	byVertex := make([][]ballot, m)
	for vertex, ballots := range byVertex {
		for rank, index := range byCost {
			location := int32(placements[index][vertex])
			at := slices.IndexFunc(ballots, func(b ballot) bool { return b.location == location })
			if at < 0 {
				at = len(ballots)
				ballots = append(ballots, ballot{vertex: int32(vertex), location: location, rank: int32(rank)})
			}
			ballots[at].share += 1 / float32(len(placements))
		}
		byVertex[vertex] = ballots
	}
	return byVertex
}

// addSupport adds to each ballot the shares of the ballots that pair a neighbour of its vertex with one of its location.
// A shared hub says little, so each is divided by the logarithm of the degree, as in the index of Adamic and Adar.
func addSupport(byVertex [][]ballot, a, b *graph.Graph) {
	rarities := func(g *graph.Graph) []float32 {
		rarity := make([]float32, g.Size())
		for v := range rarity {
			rarity[v] = float32(1 / math.Sqrt(math.Log(float64(2+g.Degree(int32(v))))))
		}
		return rarity
	}
	inA, inB := rarities(a), rarities(b)
	witness := make([]float32, b.Size()) // by location: how surely it holds a neighbour of the vertex
	for vertex, ballots := range byVertex {
		for _, x := range a.Neighbours(int32(vertex)) {
			for _, other := range byVertex[x] {
				witness[other.location] += float32(other.share * inA[x] * inB[other.location])
			}
		}
		for i := range ballots {
			for _, y := range b.Neighbours(ballots[i].location) {
				ballots[i].support += witness[y]
			}
		}
		for _, x := range a.Neighbours(int32(vertex)) {
			for _, other := range byVertex[x] {
				witness[other.location] = 0
			}
		}
	}
}
