package generate

import (
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// newGraph checks a graph's size, which is in floats so that it cannot overflow.
func newGraph(vertices, edges float64, build func(g *format.Matrix)) (Instance, error) {
	switch {
	case vertices < 1:
		return Instance{}, errors.New("the graph would have no vertices")
	case vertices > text.MaxSparse || edges > MaxEdges:
		return Instance{}, fmt.Errorf("the graph would be over the limit of %d vertices or %d edges", text.MaxSparse, MaxEdges)
	}
	return Instance{N: int(vertices), Edges: int(edges), graph: build}, nil
}

// join adds an edge to the lower triangle.
func join(g *format.Matrix, u, v int) {
	g.Row, g.Col = append(g.Row, int32(max(u, v))), append(g.Col, int32(min(u, v)))
}

// hamming joins the words of D letters from Q that differ in one place.
func hamming(numbers []int, seed uint64) (Instance, error) {
	const longest = 32
	if numbers[0] < 1 || numbers[0] > longest {
		return Instance{}, fmt.Errorf("the word length D must be from 1 to %d", longest)
	}
	return generalHamming(slices.Repeat(numbers[1:], numbers[0]), seed)
}

// generalHamming has an alphabet for each place.
func generalHamming(alphabets []int, _ uint64) (Instance, error) {
	vertices, degree := 1.0, 0.0
	for _, q := range alphabets {
		vertices, degree = vertices*float64(q), degree+float64(q-1)
	}
	return newGraph(vertices, vertices*degree/2, func(g *format.Matrix) {
		for u := range g.Rows {
			place := 1
			for _, q := range slices.Backward(alphabets) {
				for step := 1; u/place%q+step < q; step++ {
					join(g, u, u+step*place)
				}
				place *= q
			}
		}
	})
}

// johnson joins the K-subsets of V elements that share all but one.
func johnson(numbers []int, _ uint64) (Instance, error) {
	return subsetGraph(numbers[0], numbers[1], numbers[1]-1)
}

// kneser joins the K-subsets of V elements that are disjoint.
func kneser(numbers []int, _ uint64) (Instance, error) {
	return subsetGraph(numbers[0], numbers[1], 0)
}

// subsetGraph joins the k-subsets of v elements that have so many in common.
// The vertices are in lexicographic order.
func subsetGraph(v, k, common int) (Instance, error) {
	const mostElements, mostSubsets = 64, 50_000 // a subset is one word, and every pair is tried
	if k < 1 || k > v || v > mostElements {
		return Instance{}, fmt.Errorf("it needs 1 <= K <= V <= %d", mostElements)
	}
	vertices := binomial(v, k)
	if vertices > mostSubsets {
		return Instance{}, fmt.Errorf("the graph would be over the limit of %d vertices for its family", mostSubsets)
	}
	return newGraph(vertices, vertices*binomial(k, common)*binomial(v-k, k-common)/2, func(g *format.Matrix) {
		sets := appendSubsets(nil, 0, 0, v, k)
		for i, p := range sets {
			for j := i + 1; j < len(sets); j++ {
				if bits.OnesCount64(p&sets[j]) == common {
					join(g, i, j)
				}
			}
		}
	})
}

// appendSubsets appends every way to add k of the elements from first to v-1 to chosen.
func appendSubsets(sets []uint64, chosen uint64, first, v, k int) []uint64 {
	if k == 0 {
		return append(sets, chosen)
	}
	for element := first; element+k <= v; element++ {
		sets = appendSubsets(sets, chosen|1<<element, element+1, v, k-1)
	}
	return sets
}

func binomial(n, k int) float64 {
	if k > n {
		return 0
	}
	count := 1.0
	for i := range k {
		count = count * float64(n-i) / float64(i+1)
	}
	return math.Round(count)
}
