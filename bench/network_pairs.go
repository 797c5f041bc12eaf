package main

import (
	"bufio"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
)

// networkPair is two graphs, and what is known of their true pairs.
type networkPair struct {
	a, b         graph.Edges
	truth, seeds []qap.Pair
	// common counts the edges that the true match keeps, if that is known for every vertex.
	common     int
	attributes [2]match.Attributes
	consensus  bool
}

// A source makes a graph, or a pair, from random numbers.
type (
	networkSource func(b *bench, r *rand.Rand) (graph.Edges, error)
	pairSource    func(b *bench, r *rand.Rand) (networkPair, error)
)

// problem numbers the vertices of both graphs at random, and returns the true pairs in those numbers.
func (p networkPair) problem(r *rand.Rand) (match.Problem, []qap.Pair) {
	inA, inB := r.Perm(p.a.Vertices), r.Perm(p.b.Vertices)
	renumbered := func(g graph.Edges, attributes match.Attributes, number []int) match.Graph {
		attributes.Entries = slices.Clone(attributes.Entries)
		for k, entry := range attributes.Entries {
			attributes.Entries[k].From = number[entry.From]
		}
		g.From, g.To = slices.Clone(g.From), slices.Clone(g.To)
		for k := range g.From {
			g.From[k], g.To[k] = int32(number[g.From[k]]), int32(number[g.To[k]])
		}
		return match.Graph{Vertices: g.Vertices, Directed: g.Directed, Lists: []graph.Edges{g}, Attributes: attributes}
	}
	pairs := func(list []qap.Pair) []qap.Pair {
		list = slices.Clone(list)
		for i, pair := range list {
			list[i] = qap.Pair{Item: inA[pair.Item], Location: inB[pair.Location]}
		}
		return list
	}
	a, b := renumbered(p.a, p.attributes[0], inA), renumbered(p.b, p.attributes[1], inB)
	return match.Problem{A: a, B: b, Fixed: pairs(p.seeds), Consensus: p.consensus}, pairs(p.truth)
}

func addEdge(g *graph.Edges, from, to int) {
	g.From, g.To = append(g.From, int32(from)), append(g.To, int32(to))
}

// simple lists each edge of an unweighted, undirected graph once, and no loops.
func simple(g graph.Edges) graph.Edges {
	keys := make([]int64, 0, len(g.From))
	for k, from := range g.From {
		if to := g.To[k]; from != to {
			keys = append(keys, int64(min(from, to))<<32|int64(max(from, to)))
		}
	}
	slices.Sort(keys)
	g = graph.Edges{Vertices: g.Vertices, From: g.From[:0], To: g.To[:0]}
	for _, key := range slices.Compact(keys) {
		addEdge(&g, int(key>>32), int(int32(key)))
	}
	return g
}

// copies drops each edge from each of two copies with a chance in percent.
func copies(source networkSource, percent float64) pairSource {
	return func(b *bench, r *rand.Rand) (p networkPair, err error) {
		g, err := source(b, r)
		p.a.Vertices, p.b.Vertices = g.Vertices, g.Vertices
		for k, from := range g.From {
			inBoth := true
			for _, side := range [2]*graph.Edges{&p.a, &p.b} {
				if 100*r.Float64() < percent {
					inBoth = false
					continue
				}
				addEdge(side, int(from), int(g.To[k]))
				if g.Weight != nil {
					side.Weight = append(side.Weight, g.Weight[k])
				}
			}
			if inBoth {
				p.common++
			}
		}
		for v := range g.Vertices {
			p.truth = append(p.truth, qap.Pair{Item: v, Location: v})
		}
		return p, err
	}
}

// moved gives each edge of the second copy two new ends, with a chance in percent.
func moved(source networkSource, percent float64) pairSource {
	return func(b *bench, r *rand.Rand) (networkPair, error) {
		p, err := copies(source, 0)(b, r)
		for k := range p.b.From {
			if 100*r.Float64() < percent {
				p.b.From[k], p.b.To[k] = r.Int32N(int32(p.b.Vertices)), r.Int32N(int32(p.b.Vertices))
				p.common--
			}
		}
		p.b = simple(p.b)
		return p, err
	}
}

// voted asks for a consensus.
func voted(source pairSource) pairSource {
	return func(b *bench, r *rand.Rand) (networkPair, error) {
		p, err := source(b, r)
		p.consensus = true
		return p, err
	}
}

// douban is that pair with its attributes.
func douban(seeded bool) pairSource {
	const folder = "douban"
	return func(b *bench, r *rand.Rand) (networkPair, error) {
		p, err := differing(folder, seeded)(b, r)
		if err != nil {
			return p, err
		}
		for side, name := range []string{"a-attributes.mtx.gz", "b-attributes.mtx.gz"} {
			m, err := format.LoadMatrix(filepath.Join(b.Data, "graphs", folder, name), format.Options{})
			if err != nil {
				return p, err
			}
			table := &p.attributes[side]
			table.Rows, table.Columns = m.Rows, m.Cols
			for e := range m.All() {
				table.Entries = append(table.Entries, match.Edge{From: e.Row, To: e.Col, Weight: e.Value})
			}
		}
		return p, nil
	}
}

// network reads a graph with its labels. A directed one keeps its weights and its loops.
func (b *bench) network(name string, directed bool) (graph.Edges, []string, error) {
	options := format.Options{Format: format.EdgeList, Graph: true}
	if strings.Contains(name, ".mtx") {
		options.Format = format.MatrixMarket
	}
	m, err := format.LoadMatrix(filepath.Join(b.Data, "graphs", name), options)
	if err != nil {
		return graph.Edges{}, nil, err
	}
	g := graph.Edges{Vertices: m.Rows, From: m.Row, To: m.Col, Weight: m.Values, Directed: directed}
	if !directed {
		g = simple(g)
	}
	return g, m.Labels(), nil
}

func stored(name string) networkSource {
	return func(b *bench, _ *rand.Rand) (graph.Edges, error) {
		g, _, err := b.network(name, false)
		return g, err
	}
}

// storedPair reads two graphs. truth and seeds name files of pairs of labels, or are empty.
func storedPair(first, second string, directed bool, truth, seeds string) pairSource {
	return func(b *bench, _ *rand.Rand) (p networkPair, err error) {
		var labels [2][]string
		var errs [4]error
		p.a, labels[0], errs[0] = b.network(first, directed)
		p.b, labels[1], errs[1] = b.network(second, directed)
		var index [2]map[string]int
		for side, g := range [2]graph.Edges{p.a, p.b} {
			index[side] = map[string]int{}
			for v := range g.Vertices {
				if strings.Contains(first, ".mtx") {
					index[side][fmt.Sprint(v)] = v
				} else {
					index[side][labels[side][v]] = v
				}
			}
		}
		p.truth, errs[2] = b.pairsIn(truth, index)
		p.seeds, errs[3] = b.pairsIn(seeds, index)
		return p, errors.Join(errs[:]...)
	}
}

func (b *bench) pairsIn(name string, index [2]map[string]int) (pairs []qap.Pair, err error) {
	if name == "" {
		return nil, nil
	}
	file, err := os.Open(filepath.Join(b.Data, "graphs", name))
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	lines := bufio.NewScanner(file)
	for lines.Scan() {
		first, second, _ := strings.Cut(strings.TrimSpace(lines.Text()), ",")
		inA, foundA := index[0][first]
		if inB, foundB := index[1][second]; foundA && foundB {
			pairs = append(pairs, qap.Pair{Item: inA, Location: inB})
		}
	}
	return pairs, lines.Err()
}

// listed is the pair of that name in [bench.graphPairs].
func listed(name string) pairSource {
	return func(b *bench, _ *rand.Rand) (p networkPair, err error) {
		pairs, err := b.graphPairs()
		if err != nil {
			return p, err
		}
		found := pairs[slices.IndexFunc(pairs, func(p pair) bool { return p.name == name })]
		for side, g := range [2]match.Graph{found.a, found.b} {
			list := [2]*graph.Edges{&p.a, &p.b}[side]
			list.Vertices, list.Directed = g.Vertices, g.Directed
			for _, e := range g.Layers[0] {
				addEdge(list, e.From, e.To)
				list.Weight = append(list.Weight, e.Weight)
			}
		}
		for v := range p.a.Vertices {
			p.truth = append(p.truth, qap.Pair{Item: v, Location: v})
		}
		return p, nil
	}
}

// powerLaw draws both ends of each edge by weights that fall as a power of the rank (Chung and Lu), so that degrees
// follow a power law with the given exponent. +Inf gives a uniform random graph.
func powerLaw(vertices, meanDegree int, exponent float64) networkSource {
	return func(_ *bench, r *rand.Rand) (graph.Edges, error) {
		g, power := graph.Edges{Vertices: vertices}, 1/(1-1/(exponent-1))
		end := func() int { return int(float64(vertices) * math.Pow(r.Float64(), power)) }
		for range vertices * meanDegree / 2 {
			addEdge(&g, end(), end())
		}
		return simple(g), nil
	}
}

// regular joins the ends of the edges at random (the configuration model), and starts again after a loop or a repeated
// edge that no other pair of the remaining ends avoids.
func regular(vertices, degree int) networkSource {
	var draw networkSource
	draw = func(b *bench, r *rand.Rand) (graph.Edges, error) {
		g, joined := graph.Edges{Vertices: vertices}, map[[2]int]bool{}
		for ends := r.Perm(vertices * degree); len(ends) > 0; ends = ends[2:] {
			from := ends[0] % vertices
			at := slices.IndexFunc(ends, func(end int) bool { return end%vertices != from && !joined[[2]int{from, end % vertices}] })
			if at < 0 {
				return draw(b, r)
			}
			to := ends[at] % vertices
			ends[at] = ends[1]
			joined[[2]int{from, to}], joined[[2]int{to, from}] = true, true
			addEdge(&g, from, to)
		}
		return g, nil
	}
	return draw
}

// attached grows a graph by preferential attachment (Barabási and Albert).
func attached(vertices, meanDegree int) networkSource {
	return func(_ *bench, r *rand.Rand) (graph.Edges, error) {
		g := graph.Edges{Vertices: vertices}
		addEdge(&g, 1, 0)
		for v := 2; v < vertices; v++ {
			earlier := len(g.From)
			for range meanDegree / 2 {
				addEdge(&g, v, int([2][]int32{g.From, g.To}[r.IntN(2)][r.IntN(earlier)]))
			}
		}
		return simple(g), nil
	}
}

// weightedRing has the weights 1 to its length.
func weightedRing(vertices int) networkSource {
	return func(*bench, *rand.Rand) (graph.Edges, error) {
		g := graph.Edges{Vertices: vertices}
		for v := range vertices {
			addEdge(&g, v, (v+1)%vertices)
			g.Weight = append(g.Weight, float64(v+1))
		}
		return g, nil
	}
}

// lattice is a square grid, with one random diagonal in each cell if it is triangulated.
func lattice(width, height int, triangulated bool) networkSource {
	return func(_ *bench, r *rand.Rand) (graph.Edges, error) {
		g := graph.Edges{Vertices: width * height}
		for v := range g.Vertices {
			right, down := v%width < width-1, v+width < g.Vertices
			if right {
				addEdge(&g, v, v+1)
			}
			if down {
				addEdge(&g, v, v+width)
			}
			if turn := r.IntN(2); triangulated && right && down {
				addEdge(&g, v+turn, v+width+1-turn)
			}
		}
		return g, nil
	}
}
