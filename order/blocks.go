package order

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/multilevel"
	"github.com/permopt/permopt/internal/search/nearest"
	"github.com/permopt/permopt/internal/search/square"
)

// These numbers define the objective of Blocks. Row i gives each of its blockNeighbours nearest rows j the weight
//
//	1 + floor(fullWeight * exp(-2 * d(i, j)^2 / (s[i] * s[j])))
//
// where s[i] is the distance to its scaleRank-th nearest: Zelnik-Manor and Perona's local scaling.
const (
	blockNeighbours, scaleRank, fullWeight = 10, 3, 999
	// Among more points than this, each is compared with only about so many others.
	blockBreadth = 4096
)

// linkNeighbours replaces the problem's data with the graph whose arrangement is the criterion Blocks. The objective
// needs the whole graph, so nothing cuts this short.
func (in *instance) linkNeighbours(cores engine.Limits) error {
	var run engine.Run
	run.Start(context.Background(), engine.Limits{Workers: cores.Workers, Spare: cores.Spare}, engine.Observer{})
	defer run.Close()
	lists, err := nearest.Find(&run, in.between, grow.Identity(nil, in.N), blockNeighbours, blockBreadth)
	if err != nil {
		return err
	}
	if in.Matrix != nil && !in.distances {
		shiftSimilarities(lists, in.N)
	}
	links, err := graph.New(run.Context(), weighNeighbours(lists, in.N))
	if err != nil {
		return err
	}
	in.Matrix, err = square.New(blas64.General{}, &links)
	in.distances, in.whole = false, true
	return err
}

const lateOrder = "finding the nearest neighbours cannot be cut short and took most of the time, " +
	"so the order is only a first one; allow more time"

// constructLate makes a first order whatever the time limit, when the neighbours have left too little of that. It takes
// a fraction of their time, and without it all of that would buy the input's order.
func (c *call) constructLate(run *engine.Run) (engine.Stop, error) {
	limits := run.Limits()
	limits.Time, limits.Target, limits.Effort = 0, nil, math.SmallestNonzeroFloat64
	var late engine.Run
	late.Start(c.ctx, limits, engine.Observer{})
	defer late.Close()
	late.Begin(nil, c.bestCost())
	_, err := late.Search(string(Auto), engine.MethodFunc(c.searchGraph))
	run.Count(late.Steps())
	run.Offer(nil, c.bestCost())
	run.Warn(lateOrder)
	return engine.Budget, err
}

// shiftSimilarities turns the negated similarities into distances: (m[i] + m[j])/2 - a[i][j], where m[i] is the largest
// similarity of row i.
func shiftSimilarities(lists *nearest.Lists, n int) {
	least := make([]float64, n)
	for i := range least {
		_, distances := lists.Of(i)
		least[i] = distances[0]
	}
	for i := range least {
		neighbours, distances := lists.Of(i)
		for k, j := range neighbours {
			if j != nearest.None {
				distances[k] -= (least[i] + least[j]) / 2
			}
		}
	}
}

// weighNeighbours lists an edge for each row and neighbour. The weights of mutual neighbours add up.
func weighNeighbours(lists *nearest.Lists, n int) graph.Edges {
	scales := make([]float64, n)
	for i := range scales {
		neighbours, distances := lists.Of(i)
		// A row with copies takes the first distance that is not zero.
		for k := 0; k < len(neighbours) && neighbours[k] != nearest.None && (k < scaleRank || scales[i] <= 0); k++ {
			scales[i] = max(scales[i], distances[k])
		}
	}
	most := n * blockNeighbours
	edges := graph.Edges{Vertices: n, From: make([]int32, 0, most), To: make([]int32, 0, most), Weight: make([]float64, 0, most)}
	for i := range n {
		neighbours, distances := lists.Of(i)
		for k, j := range neighbours {
			if j == nearest.None {
				break
			}
			exponent := 0.0
			if d := distances[k]; d > 0 {
				exponent = -2 * (d / scales[i]) * (d / scales[j])
			}
			edges.From = append(edges.From, int32(i))
			edges.To = append(edges.To, j)
			edges.Weight = append(edges.Weight, 1+math.Floor(fullWeight*math.Exp(exponent)))
		}
	}
	return edges
}

// chainBlocks rearranges the components of the graph of neighbours, each of which a permutation keeps in one piece.
// That changes no cost. After each comes the one that has the nearest end, so that alike blocks lie side by side.
func (in *instance) chainBlocks(links *graph.Graph, permutation []int) {
	const mostWork = 2e7 // ticks
	_, ends := multilevel.Components(links)
	if count := float64(len(ends)); count < 2 || count*count*float64(in.between.Ticks()) > mostWork+float64(in.Count) {
		return
	}
	order, blocks, first := inverse(permutation), make([][]int, len(ends)), 0
	for k, end := range ends {
		blocks[k] = order[first:end]
		first = end
	}
	for k := 1; k < len(blocks); k++ {
		last := blocks[k-1][len(blocks[k-1])-1]
		next, least, reversed := k, math.Inf(1), false
		for l, block := range blocks[k:] {
			for side, row := range [2]int{block[0], block[len(block)-1]} {
				if d := in.between.Distance(last, row); d < least {
					next, least, reversed = k+l, d, side == 1
				}
			}
		}
		blocks[k], blocks[next] = blocks[next], blocks[k]
		if reversed {
			slices.Reverse(blocks[k])
		}
	}
	for position, row := range slices.Concat(blocks...) {
		permutation[row] = position
	}
}
