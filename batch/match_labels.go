package batch

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/match"
)

// labels adds a graph's labels and attributes, if it has any. The order of the edges plays no part.
func (d *digest) labels(name string, g *match.Graph) {
	for _, label := range g.VertexLabels {
		d.text(name+" vertex", strconv.Quote(label))
	}
	if len(g.EdgeLabels) > 0 {
		sums := map[string]entrySum{}
		for k, ends := range firstLayer(g) {
			if k < len(g.EdgeLabels) {
				sum := sums[g.EdgeLabels[k]]
				sum.addEdge(ends.From, ends.To, 1, g.Directed)
				sums[g.EdgeLabels[k]] = sum
			}
		}
		for _, label := range slices.Sorted(maps.Keys(sums)) {
			d.number(name+" edge "+label, uint64(sums[label]))
		}
	}
	if g.Attributes.Rows > 0 {
		d.number(name+" attributes", uint64(sumOf(g.Attributes.Entries, true)))
	}
}

func firstLayer(g *match.Graph) (edges []match.Edge) {
	var list graph.Edges
	switch {
	case len(g.Layers) > 0:
		return g.Layers[0]
	case len(g.Lists) > 0:
		list = g.Lists[0]
	}
	for k := range min(len(list.From), len(list.To)) {
		edges = append(edges, match.Edge{From: int(list.From[k]), To: int(list.To[k])})
	}
	return edges
}

// labelOptions has the readers keep the labels that a job names. Two names for the vertices are columns of a list.
func (s matchSpec) labelOptions(options *format.Options) {
	options.EdgeLabel, options.PatternOnly = s.edgeLabel, s.score == match.Edit
	options.LacksLabels = s.score == match.Edit && s.vertexLabel+s.edgeLabel == ""
	if strings.Contains(s.vertexLabel, ",") {
		options.SkipColumns = strings.Trim(options.SkipColumns+","+s.vertexLabel, ",")
	} else {
		options.VertexLabel = s.vertexLabel
	}
}

// loadLabels returns the labels of a graph's vertices, and makes sure that it has those of its edges.
func (s matchSpec) loadLabels(read *inputs, from source, graph *side) ([]string, error) {
	m := graph.layers[0]
	switch {
	case len(graph.layers) > 1 && s.vertexLabel+s.edgeLabel != "":
		return nil, errors.New("a graph with labels has one layer")
	case s.edgeLabel != "" && m.EdgeLabels == nil && (!m.Sparse || len(m.Row) > 0):
		const none = "the edges have no label %s; labels are attributes in GraphML, GML or GXL, or a column of a list"
		return nil, fmt.Errorf(none, text.Quote(s.edgeLabel))
	case strings.Contains(s.vertexLabel, ","):
		return s.labelsOfEnds(read, from, graph)
	case s.vertexLabel != "" && m.VertexLabels == nil:
		const none = "the vertices have no label %s; labels are attributes in GraphML, GML or GXL, " +
			"or two columns of a list, one for each end, as in FROM_TYPE,TO_TYPE"
		return nil, fmt.Errorf(none, text.Quote(s.vertexLabel))
	}
	return m.VertexLabels, nil
}

// labelsOfEnds reads the vertices' labels from two columns of a list, each in turn as if it labelled the edges.
func (s matchSpec) labelsOfEnds(read *inputs, from source, graph *side) ([]string, error) {
	columns := format.SplitNames(s.vertexLabel)
	if len(columns) != 2 {
		return nil, fmt.Errorf("the vertex label %s is neither one attribute nor two columns", text.Quote(s.vertexLabel))
	}
	labels, known := make([]string, graph.Size), make([]bool, graph.Size)
	for end, column := range columns {
		options := read.options
		skipped := append(format.SplitNames(options.SkipColumns), s.edgeLabel)
		skipped = slices.DeleteFunc(skipped, func(name string) bool { return name == column || name == "" })
		options.Graph, options.Square = true, true
		options.EdgeLabel, options.SkipColumns = column, strings.Join(skipped, ",")
		m, err := read.files.matrix(from, options)
		if err != nil {
			return nil, err
		}
		if m.EdgeLabels == nil || m.Rows != graph.Size {
			return nil, fmt.Errorf("the graph is no list with the column %s", text.Quote(column))
		}
		for k, v := range [2][]int32{m.Row, m.Col}[end] {
			if known[v] && labels[v] != m.EdgeLabels[k] {
				return nil, fmt.Errorf("the vertex %v has both the labels %s and %s", graph.Label(int(v)), text.Quote(labels[v]), text.Quote(m.EdgeLabels[k]))
			}
			labels[v], known[v] = m.EdgeLabels[k], true
		}
	}
	return labels, nil
}

// labelledGraph returns the graph of a sparse matrix whose entries have labels. An undirected edge that is given both
// ways with one label counts once.
func labelledGraph(m *format.Matrix, directed bool) (match.Graph, error) {
	type entry struct {
		row, col int32
		label    string
	}
	g := match.Graph{Vertices: m.Rows, Directed: directed && m.Symmetry == format.General && !m.Unordered}
	var list graph.Edges
	listed := map[entry]bool{}
	for k, label := range m.EdgeLabels {
		row, col := m.Row[k], m.Col[k]
		if !g.Directed && row != col {
			if listed[entry{col, row, label}] {
				continue
			}
			listed[entry{row, col, label}] = true
		}
		list.From = append(list.From, row)
		list.To = append(list.To, col)
		g.EdgeLabels = append(g.EdgeLabels, label)
		if m.Values != nil {
			list.Weight = append(list.Weight, m.Values[k])
		}
	}
	g.Lists = []graph.Edges{list}
	return g, m.CheckReal()
}

// completeByLabel pairs the vertices that a start leaves out with free ones of their label.
func completeByLabel(start []int, inA, inB []string) {
	free := map[string][]int{}
	taken := make(map[int]bool, len(start))
	for _, partner := range start {
		taken[partner] = true
	}
	for partner, label := range inB {
		if !taken[partner] {
			free[label] = append(free[label], partner)
		}
	}
	for vertex := range min(len(start), len(inA)) {
		if partners := free[inA[vertex]]; start[vertex] < 0 && len(partners) > 0 {
			start[vertex], free[inA[vertex]] = partners[0], partners[1:]
		}
	}
}
