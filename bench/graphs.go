package main

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
)

// pair is two graphs of one size, and the partner in b that each vertex of a was planted with.
type pair struct {
	name  string
	a, b  match.Graph
	truth []int
}

// graphOf keeps the edges between the named vertices, which it numbers in that order.
func graphOf(m *format.Matrix, vertices []string, directed bool) match.Graph {
	index, labels := map[string]int{}, m.Labels()
	for i, name := range vertices {
		index[name] = i
	}
	g := match.Graph{Vertices: len(vertices), Layers: make([][]match.Edge, 1), Directed: directed}
	seen := map[[2]int]bool{} // the undirected lists give some edges both ways
	for e := range m.Stored() {
		from, hasFrom := index[labels[e.Row]]
		to, hasTo := index[labels[e.Col]]
		if hasFrom && hasTo && (directed || !seen[[2]int{to, from}] && !seen[[2]int{from, to}]) {
			seen[[2]int{from, to}] = true
			g.Layers[0] = append(g.Layers[0], match.Edge{From: from, To: to, Weight: e.Value})
		}
	}
	return g
}

func (b *bench) edgeList(parts ...string) (*format.Matrix, error) {
	return format.LoadMatrix(filepath.Join(b.Data, "graphs", filepath.Join(parts...)), format.Options{Format: format.EdgeList, Graph: true})
}

// graphPairs lists each network against its noisy versions, and each connectome's left half against its right.
func (b *bench) graphPairs() (pairs []pair, err error) {
	for _, animal := range []string{"herm", "male"} {
		halves, err := b.connectome(animal)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, halves)
	}
	for _, family := range []struct {
		folder, file string
		versions     []int
	}{
		{"voles", "mammalia-voles-plj-trapping_%d.txt", []int{100, 99, 95, 90, 80}},
		{"yeast", "yeast%d_Y2H1.txt", []int{0, 5, 10, 15, 20, 25}},
	} {
		for _, version := range family.versions[1:] {
			first, errFirst := b.edgeList(family.folder, fmt.Sprintf(family.file, family.versions[0]))
			second, errSecond := b.edgeList(family.folder, fmt.Sprintf(family.file, version))
			if err := errors.Join(errFirst, errSecond); err != nil {
				return nil, err
			}
			vertices := slices.Compact(slices.Sorted(slices.Values(slices.Concat(first.Labels(), second.Labels()))))
			name := fmt.Sprintf("%s-%d-%d", family.folder, family.versions[0], version)
			pairs = append(pairs, pair{name: name, a: graphOf(first, vertices, false), b: graphOf(second, vertices, false)})
		}
	}
	return pairs, nil
}

func (b *bench) connectome(animal string) (pair, error) {
	nodes, errNodes := b.records("graphs", "celegans", animal+"_chem_nodes.csv")
	edges, errEdges := b.edgeList("celegans", animal+"_chem_edgelist.csv")
	if err := errors.Join(errNodes, errEdges); err != nil {
		return pair{}, err
	}
	var left, right []string
	for _, l := range nodes {
		for _, r := range nodes {
			if l["hemisphere"] == "L" && r["hemisphere"] == "R" && l["pair"] == r["pair"] {
				left, right = append(left, l["node_id"]), append(right, r["node_id"])
			}
		}
	}
	return pair{name: "celegans-" + animal, a: graphOf(edges, left, true), b: graphOf(edges, right, true)}, nil
}

// relabelled numbers b's vertices at random, in a pair whose true match is the identity.
func (p pair) relabelled(seed int) pair {
	p.truth = rand.New(rand.NewPCG(uint64(seed), 78)).Perm(p.b.Vertices)
	edges := slices.Clone(p.b.Layers[0])
	for i, e := range edges {
		edges[i].From, edges[i].To = p.truth[e.From], p.truth[e.To]
	}
	p.b.Layers = [][]match.Edge{edges}
	return p
}

// writeGraph saves a graph for SciPy, as Matrix Market.
func (b *bench) writeGraph(g match.Graph) (path string, err error) {
	file, err := os.CreateTemp(b.Scratch, "*.mtx")
	if err != nil {
		return "", err
	}
	out, symmetry := bufio.NewWriter(file), "symmetric"
	if g.Directed {
		symmetry = "general"
	}
	fmt.Fprintf(out, "%%%%MatrixMarket matrix coordinate real %s\n%d %[2]d %d\n", symmetry, g.Vertices, len(g.Layers[0]))
	for _, e := range g.Layers[0] {
		if !g.Directed && e.From < e.To {
			e.From, e.To = e.To, e.From
		}
		fmt.Fprintln(out, e.From+1, e.To+1, e.Weight)
	}
	return file.Name(), errors.Join(out.Flush(), file.Close())
}
