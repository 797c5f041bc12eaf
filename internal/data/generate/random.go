package generate

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/data/format"
)

func relabelling(source *random.Source, n int) []int {
	label := make([]int, n)
	for i := range label {
		label[i] = i
	}
	random.Shuffle(source, label)
	return label
}

// sortEdges orders the edges by their new labels, so that their order gives
// nothing away, and drops repeated ones.
func sortEdges(g *format.Matrix) {
	keys := make([]uint64, len(g.Row))
	for k := range keys {
		keys[k] = uint64(g.Col[k])<<32 | uint64(g.Row[k])
	}
	slices.Sort(keys)
	g.Row, g.Col = g.Row[:0], g.Col[:0]
	for _, key := range slices.Compact(keys) {
		join(g, int(uint32(key)), int(key>>32))
	}
}

// band is the random matrix of Jiang, Liu and Wen, section 7: an entry within
// K of the diagonal is kept if either of two draws passes 0.4.
func band(numbers []int, seed uint64) (Instance, error) {
	n, k := numbers[0], numbers[1]
	if k >= n {
		return Instance{}, errors.New("the bandwidth K must be less than N")
	}
	return newGraph(float64(n), float64(n*k-k*(k+1)/2), func(g *format.Matrix) {
		const kept = 1 - 0.4*0.4
		source := stream(seed, n)
		label := relabelling(source, n)
		for i := range n {
			for j := i + 1; j <= min(i+k, n-1); j++ {
				if source.Float64() < kept {
					join(g, label[i], label[j])
				}
			}
		}
		sortEdges(g)
	})
}

// mesh is a grid with one diagonal in each cell, which way by chance. Given
// only N it is square, apart from a short last row.
func mesh(numbers []int, seed uint64) (Instance, error) {
	n, width := numbers[0], squareSide(numbers[0])
	if len(numbers) == 2 {
		n, width = numbers[0]*numbers[1], numbers[0]
	}
	return newGraph(float64(n), 3*float64(n), func(g *format.Matrix) {
		source := stream(seed, n)
		label := relabelling(source, n)
		link := func(u, v int) {
			if v < n {
				join(g, label[u], label[v])
			}
		}
		for u := range n {
			link(u, u+width)
			if u%width == width-1 {
				continue
			}
			link(u, u+1)
			if source.IntN(2) == 0 {
				link(u, u+width+1)
			} else {
				link(u+1, u+width)
			}
		}
		sortEdges(g)
	})
}

// plantedOriginal is a random graph with N*D/2 edges, less the few drawn twice.
func plantedOriginal(numbers []int, seed uint64) (Instance, error) {
	n, degree := numbers[0], numbers[1]
	if degree >= n {
		return Instance{}, errors.New("the mean degree D must be less than N")
	}
	return newGraph(float64(n), float64(n*degree/2), func(g *format.Matrix) {
		source := stream(seed, n)
		for range n * degree / 2 {
			u := source.IntN(n)
			join(g, u, (u+1+source.IntN(n-1))%n)
		}
		sortEdges(g)
	})
}

// PlantedMatch returns the partner in planted-b of each vertex of planted-a,
// for their size and seed. It is for judging answers.
func PlantedMatch(n int, seed uint64) []int { return relabelling(stream(^seed, n), n) }

// plantedCopy relabels the original, and drops each edge with a chance of P percent.
func plantedCopy(numbers []int, seed uint64) (Instance, error) {
	percent := 0
	if len(numbers) == 3 {
		percent = numbers[2]
	}
	if percent > 100 {
		return Instance{}, errors.New("the percentage P must be at most 100")
	}
	original, err := plantedOriginal(numbers, seed)
	if err != nil {
		return Instance{}, err
	}
	return newGraph(float64(original.N), float64(original.Edges), func(g *format.Matrix) {
		label, source := PlantedMatch(g.Rows, seed), stream(random.Mix(seed), g.Rows)
		for e := range original.Graph().Stored() {
			if source.IntN(100) >= percent {
				join(g, label[e.Row], label[e.Col])
			}
		}
		sortEdges(g)
	})
}
