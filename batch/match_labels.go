package batch

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/match"
)

// editCosts is the value of the key vertex_costs or edge_costs. The tables overrule the three numbers.
type editCosts struct {
	remove, insert, relabel float64
	removeOf, insertOf      map[string]float64
	relabelOf               map[[2]string]float64
}

var asCost = parsed(func(s string) (float64, error) {
	cost, err := text.ParseNumber([]byte(s))
	if err == nil && cost < 0 {
		return 0, fmt.Errorf("the cost %s is negative", s)
	}
	return cost, err
})

// asEditCosts reads X,Y, the same as an array, or an object with numbers or tables for delete, insert and relabel.
func asEditCosts(v *jsonlist.Value) (*editCosts, error) {
	if v.Kind == jsonlist.Object {
		return asCostTables(v)
	}
	list, err := asColumns(v)
	either, relabel, found := strings.Cut(list, ",")
	if err != nil || !found || strings.Contains(relabel, ",") {
		return nil, errors.New("expected two costs, to insert or delete and to relabel, as in 1,1")
	}
	x, errX := asCost(&jsonlist.Value{Kind: jsonlist.String, Text: either})
	y, errY := asCost(&jsonlist.Value{Kind: jsonlist.String, Text: relabel})
	return &editCosts{remove: x, insert: x, relabel: y}, cmp.Or(errX, errY)
}

func asCostTables(v *jsonlist.Value) (*editCosts, error) {
	c := &editCosts{remove: 1, insert: 1, relabel: 1, relabelOf: map[[2]string]float64{}}
	for i := range v.Items {
		var err error
		switch member := &v.Items[i]; {
		case member.Key == string(match.Delete):
			c.removeOf, err = asCostByLabel(member, &c.remove)
		case member.Key == string(match.Insert):
			c.insertOf, err = asCostByLabel(member, &c.insert)
		case member.Key != string(match.Relabel):
			err = errors.New("the costs are those to delete, insert and relabel")
		case member.Kind != jsonlist.Object:
			c.relabel, err = asCost(member)
		default:
			err = c.addRelabellings(member)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Quote(v.Items[i].Key), err)
		}
	}
	return c, nil
}

// asCostByLabel reads an object from labels to costs, or one number for all.
func asCostByLabel(v *jsonlist.Value, all *float64) (costs map[string]float64, err error) {
	if v.Kind != jsonlist.Object {
		*all, err = asCost(v)
		return nil, err
	}
	costs = make(map[string]float64, len(v.Items))
	for i := range v.Items {
		if costs[v.Items[i].Key], err = asCost(&v.Items[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", text.Quote(v.Items[i].Key), err)
		}
	}
	return costs, nil
}

func (c *editCosts) addRelabellings(table *jsonlist.Value) error {
	for i := range table.Items {
		row := &table.Items[i]
		costs, err := asCostByLabel(row, new(float64))
		if err = cmp.Or(row.Expect(jsonlist.Object), err); err != nil {
			return fmt.Errorf("%s: %w", text.Quote(row.Key), err)
		}
		for to, cost := range costs {
			c.relabelOf[[2]string{row.Key, to}] = cost
		}
	}
	return nil
}

// costs returns the functions of the tables. c may be nil.
func (c *editCosts) costs() match.Costs {
	if c == nil {
		return match.Costs{}
	}
	uniform := match.UniformCosts(0, c.relabel)
	return match.Costs{
		Delete: func(label string) float64 { return costIn(c.removeOf, label, c.remove) },
		Insert: func(label string) float64 { return costIn(c.insertOf, label, c.insert) },
		Relabel: func(from, to string) float64 {
			return costIn(c.relabelOf, [2]string{from, to}, uniform.Relabel(from, to))
		},
	}
}

func costIn[Key comparable](table map[Key]float64, key Key, otherwise float64) float64 {
	if cost, found := table[key]; found {
		return cost
	}
	return otherwise
}

// costs adds what the costs are for the labels that the graphs have, however they were stated.
func (d *digest) costs(name string, costs match.Costs, inA, inB []string) {
	const mostPairs = 1 << 22 // beyond which the solver refuses the problem
	distinct := func(labels []string) []string {
		if len(labels) == 0 {
			return []string{""}
		}
		return slices.Compact(slices.Sorted(slices.Values(labels)))
	}
	inA, inB = distinct(inA), distinct(inB)
	standard := match.UniformCosts(1, 1)
	var values []float64
	add := func(labels []string, cost func(string) float64) {
		if cost == nil {
			cost = standard.Delete
		}
		for _, label := range labels {
			values = append(values, cost(label))
		}
	}
	add(inA, costs.Delete)
	add(inB, costs.Insert)
	if costs.Relabel == nil {
		costs.Relabel = standard.Relabel
	}
	for i := 0; i < len(inA) && len(values) <= mostPairs; i++ {
		add(inB, func(to string) float64 { return costs.Relabel(inA[i], to) })
	}
	addBlock(d, name, values)
}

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

// editsOutput writes a table of the edits, with the vertices by their names.
var editsOutput = output{key: "write_edits", write: func(w io.Writer, _ string, in *Instance, r *Result) error {
	posed, err := in.posed()
	if err != nil {
		return err
	}
	p, _ := posed.(*matchProblem)
	changes, err := p.Edits(r.Permutation)
	if err != nil {
		return err
	}
	names := func(graph *side, vertices []int) []string {
		cells := make([]string, 2)
		for i, v := range vertices {
			cells[i] = inert.Cell(fmt.Sprint(graph.Label(v)))
		}
		return cells
	}
	rows := [][]string{{"operation", "element", "a", "a_to", "b", "b_to", "a_label", "b_label", "cost"}}
	for _, c := range changes {
		element := "vertex"
		if max(len(c.A), len(c.B)) == 2 {
			element = "edge"
		}
		rest := []string{inert.Cell(c.From), inert.Cell(c.To), strconv.FormatFloat(c.Cost, 'g', -1, 64)}
		rows = append(rows, slices.Concat([]string{string(c.Operation), element}, names(&in.a, c.A), names(&in.b, c.B), rest))
	}
	return csv.NewWriter(w).WriteAll(rows)
}}
