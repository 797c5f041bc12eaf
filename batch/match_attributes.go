package batch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/match"
)

const unusedAttributes = "%s: the attributes leave out %s; they take numbers only, and only the coordinates if there are some. " +
	"Give a class as columns of 0 and 1 or as a vertex label, or name the column in --skip-columns"

// loadAttributes reads the features of both graphs' vertices. Named columns are lined up by their names.
func (s matchSpec) loadAttributes(in *Instance, read *inputs) (tables [2]match.Attributes, err error) {
	var columns []string // of a
	for i, graph := range [2]*side{&in.a, &in.b} {
		m, err := featureTable(read, s.attributes[i])
		if err != nil { // which names the file
			return tables, fmt.Errorf("attributes_%s: %w", graph.Title, err)
		}
		if tables[i], err = attributesOf(m, graph, columns); err != nil {
			return tables, fmt.Errorf("%s: %w", placeOf("attributes_"+graph.Title, s.attributes[i]), err)
		}
		columns = m.ColLabels
	}
	return tables, nil
}

// featureTable reads a table of points, or a matrix that may be sparse.
func featureTable(read *inputs, s source) (m *format.Matrix, err error) {
	if s.matrix == nil && text.Ext(s.path) == ".mtx" {
		m, err = read.files.matrix(s, format.Options{})
	} else {
		m, err = read.files.points(s, format.Options{Labels: read.options.Labels, SkipColumns: read.options.SkipColumns})
	}
	if err != nil {
		return nil, err
	}
	read.note(s.path, m)
	for _, role := range m.Reading.Roles {
		if role.Name == "not used" || role.Name == "remarks" {
			read.warn(fmt.Sprintf(unusedAttributes, cmp.Or(s.path, "attributes"), role.Value))
		}
	}
	return m, nil
}

// attributesOf puts a table's rows in the order of a graph's vertices, and its columns in that of the given names.
func attributesOf(m *format.Matrix, graph *side, columns []string) (match.Attributes, error) {
	table := match.Attributes{Rows: graph.Size, Columns: m.Cols}
	vertexOf, err := verticesOfRows(m, graph)
	if err != nil {
		return table, err
	}
	columnOf := make([]int, len(m.ColLabels))
	for column, name := range m.ColLabels {
		columnOf[column] = column
		if columns != nil && !slices.Equal(columns[min(column, len(columns)):min(column+1, len(columns))], []string{name}) {
			columnOf[column] = slices.Index(columns, name)
		}
		if columnOf[column] < 0 {
			return table, fmt.Errorf("the column %s is not among those of a, which are %s", text.Quote(name), text.List(columns))
		}
	}
	for e := range m.All() {
		if len(columnOf) > 0 {
			e.Col = columnOf[e.Col]
		}
		if vertex := vertexOf[e.Row]; vertex >= 0 && e.Value != 0 {
			table.Entries = append(table.Entries, match.Edge{From: vertex, To: e.Col, Weight: e.Value})
		}
	}
	return table, m.CheckReal()
}

// verticesOfRows returns the vertex of each row, or -1 for one that the graph lacks, as a list of edges lacks those that
// have none. Rows without names count from 0, or from 1 if the vertices do.
func verticesOfRows(m *format.Matrix, graph *side) ([]int, error) {
	names := m.RowLabels
	if names == nil {
		first := 0
		if graph.Labels != nil && !graph.Has("0") && graph.Has(fmt.Sprint(m.Rows)) {
			first = 1
		}
		for row := range m.Rows {
			names = append(names, fmt.Sprint(first+row))
		}
	}
	vertexOf, described := make([]int, m.Rows), make([]bool, graph.Size)
	byPosition := m.Rows == graph.Size && (graph.Labels == nil || m.RowLabels == nil && !graph.Has(names[0]) && graph.layers[0].Format != format.EdgeList)
	for row, name := range names {
		vertex := row
		switch {
		case byPosition:
		case graph.Labels == nil:
			return nil, fmt.Errorf("the table has %d rows, but the graph has %d vertices", m.Rows, graph.Size)
		case graph.Has(name):
			vertex, _ = graph.Find(labels.Name{Text: name}) // which it has
		default:
			vertexOf[row] = -1
			continue
		}
		if described[vertex] {
			return nil, fmt.Errorf("the vertex %s has two rows", text.Quote(name))
		}
		vertexOf[row], described[vertex] = vertex, true
	}
	if missing := slices.Index(described, false); missing >= 0 {
		return nil, fmt.Errorf("the vertex %v has no row; the first column should name the vertices", graph.Label(missing))
	}
	return vertexOf, nil
}
