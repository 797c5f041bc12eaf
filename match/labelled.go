package match

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/search/edit"
)

// absent is the label of an edge or a loop that is not there.
const absent = -1

// numbering gives values the numbers 0, 1, ... in the order in which they appear.
type numbering[T comparable] struct {
	values []T
	index  map[T]int32
}

func (n *numbering[T]) of(value T) int32 {
	number, known := n.index[value]
	if known {
		return number
	}
	if n.index == nil {
		n.index = map[T]int32{}
	}
	number = int32(len(n.values))
	n.index[value] = number
	n.values = append(n.values, value)
	return number
}

// vertexKind is the labels of a vertex and its loop. arcKind is those of the edges to a neighbour and from it, and an
// undirected edge has only the first.
type (
	vertexKind struct{ label, loop int32 }
	arcKind    struct{ out, in int32 }
)

// labelled is a graph in the form of the search for edits, with what its kinds stand for.
type labelled struct {
	edit.Graph
	vertices                 int // without the padding
	vertexLabels, edgeLabels numbering[string]
	vertexKinds              numbering[vertexKind]
	arcKinds                 numbering[arcKind]
}

// halfArc is one label of the arc from a vertex to a neighbour.
type halfArc struct {
	from, to int32
	arcKind
}

// newLabelled takes a valid graph of one layer.
func newLabelled(g *Graph, directed bool) (*labelled, error) {
	l := &labelled{vertices: g.Vertices}
	l.vertexKinds.of(vertexKind{absent, absent})
	l.arcKinds.of(arcKind{absent, absent})
	list := g.layer(0)
	halves := make([]halfArc, 0, 2*len(list.From))
	for k, from := range list.From {
		to, label := list.To[k], l.edgeLabels.of(labelAt(g.EdgeLabels, k))
		forth, back := arcKind{label, absent}, arcKind{absent, label}
		switch {
		case !directed || from == to:
			back = forth
		case !g.Directed: // an arc each way
			forth, back = arcKind{label, label}, arcKind{label, label}
		}
		halves = append(halves, halfArc{from, to, forth}, halfArc{to, from, back})
	}
	arcs, err := l.merge(halves)
	if err != nil {
		return nil, err
	}
	loops := slices.Repeat([]int32{absent}, g.Vertices)
	l.Start = make([]int32, g.Vertices+1)
	for _, arc := range arcs {
		if arc.from == arc.to {
			loops[arc.from] = arc.out
			continue
		}
		l.Start[arc.from+1]++
		l.Adjacent = append(l.Adjacent, arc.to)
		l.ArcKind = append(l.ArcKind, l.arcKinds.of(arc.arcKind))
	}
	for v, loop := range loops {
		l.Start[v+1] += l.Start[v]
		label := l.vertexLabels.of(labelAt(g.VertexLabels, v))
		l.VertexKind = append(l.VertexKind, l.vertexKinds.of(vertexKind{label, loop}))
	}
	return l, nil
}

func labelAt(labels []string, index int) string {
	if len(labels) == 0 {
		return ""
	}
	return labels[index]
}

// merge returns one arc for each pair of neighbours, in ascending order and in the memory of halves.
func (l *labelled) merge(halves []halfArc) ([]halfArc, error) {
	slices.SortFunc(halves, func(a, b halfArc) int { return cmp.Or(cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to)) })
	arcs := halves[:0]
	for _, half := range halves {
		if len(arcs) == 0 || arcs[len(arcs)-1].from != half.from || arcs[len(arcs)-1].to != half.to {
			arcs = append(arcs, half)
			continue
		}
		arc := &arcs[len(arcs)-1]
		if arc.out != absent && half.out != absent && arc.out != half.out {
			const twoLabels = "the edge from vertex %d to %d is listed with the labels %q and %q; the edit distance takes no parallel edges"
			return nil, fmt.Errorf(twoLabels, arc.from, arc.to, l.edgeLabels.values[arc.out], l.edgeLabels.values[half.out])
		}
		arc.out, arc.in = max(arc.out, half.out), max(arc.in, half.in)
	}
	return arcs, nil
}

// pad adds vertices of kind 0.
func (l *labelled) pad(size int) {
	for len(l.VertexKind) < size {
		l.VertexKind = append(l.VertexKind, 0)
		l.Start = append(l.Start, int32(len(l.Adjacent)))
	}
}

func (l *labelled) vertex(v int) vertexKind { return l.vertexKinds.values[l.VertexKind[v]] }

// edge returns the label of the edge from one vertex to another. Either may be unmatched.
func (l *labelled) edge(from, to int) int32 {
	switch {
	case from == unmatched || to == unmatched:
		return absent
	case from == to:
		return l.vertex(from).loop
	}
	return l.arcKinds.values[l.Between(int32(from), int32(to))].out
}

// eachEdge visits each arc of a directed graph, and each edge of an undirected one once.
func (l *labelled) eachEdge(directed bool, visit func(from, to int, label int32)) {
	for from := range l.vertices {
		if loop := l.vertex(from).loop; loop != absent {
			visit(from, from, loop)
		}
		for arc := l.Start[from]; arc < l.Start[from+1]; arc++ {
			to, label := int(l.Adjacent[arc]), l.arcKinds.values[l.ArcKind[arc]].out
			if label != absent && (directed || from < to) {
				visit(from, to, label)
			}
		}
	}
}
