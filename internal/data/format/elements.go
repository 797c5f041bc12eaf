package format

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

// A list of elements has the nodes of one triangle, tetrahedron or other element of a mesh in each row.
// Its graph joins every two nodes that share an element, as the pattern of a stiffness matrix does.

// mostNodes is above the nodes of any element in use; a hexahedron of the third order has 64.
const mostNodes = 128

var nodeWords = []string{"node", "n", "nd", "vertex", "vert", "v", "point", "p", "corner", "knoten"}

// nodeColumns returns the columns that are called node1, node2, node3 and so on, or nil if there are fewer than three.
func (f *facts) nodeColumns() []int {
	columns := f.open(func(c int) bool {
		return c < len(f.names) && len(f.names[c]) == 2 && slices.Contains(nodeWords, f.names[c][0]) && f.header.cells[c][0] != 'V' ||
			c < len(f.names) && len(f.names[c]) == 2 && f.names[c][0] == "vertex"
	})
	for k, c := range columns {
		first, _ := strconv.Atoi(f.names[columns[0]][1])
		isNext := f.names[c][1] == strconv.Itoa(first+k) || f.names[c][1] == string(rune('a'+k))
		if !isNext || f.names[c][0] != f.names[columns[0]][0] || f.columns[c].fractions > 0 {
			return nil
		}
	}
	if len(columns) < 3 {
		return nil
	}
	return columns
}

func fitElements(f *facts) verdict {
	columns := f.nodeColumns()
	if columns == nil || !f.o.Graph || f.grid.labelled {
		return verdict{}
	}
	// The items of a matrix may have such names too, but no element has a node twice.
	for _, r := range f.body {
		var nodes column
		for _, c := range columns {
			nodes.cells = append(nodes.cells, r.cell(c))
		}
		nodes.cells = slices.DeleteFunc(nodes.cells, isGap)
		if !nodes.isDistinct() {
			return because(impossible, "line %d has a node twice", r.line)
		}
	}
	if f.grid.shaped && (len(columns) > narrow || isHollow(f.body, columns)) && len(columns) == len(f.grid.values) {
		return because(possible, "%s name the nodes", f.titles(columns, "and"))
	}
	return because(stated, "%s name the nodes", f.titles(columns, "and"))
}

func readElements(f *facts) (*Matrix, error) {
	columns, err := f.findAll(f.o.Columns)
	if err != nil {
		return nil, err
	}
	if columns == nil {
		columns = f.nodeColumns()
	}
	if columns == nil {
		columns = f.open(func(c int) bool { return !f.hasHeader() || f.plainRole(c) != indexRole })
		if len(columns) > narrow && len(f.body) > 2 && f.columns[columns[0]].counts() {
			f.warn("%s counts the rows, and is taken as a node; if it numbers the elements, give %s",
				f.title(columns[0]), f.flag("skip-columns", columns[0]))
		}
	}
	if len(columns) < 2 || len(columns) > mostNodes {
		return nil, fmt.Errorf("an element has from 2 to %d nodes, not %d", mostNodes, len(columns))
	}
	f.assign(nodeRole, columns...)
	f.given = f.o.Columns != ""

	m := &Matrix{Sparse: true, Format: EdgeList, Field: Pattern, Symmetry: Symmetric, Reading: Reading{From: f.titles(columns, "and")}}
	var vertices vertexTable
	var nodes []int
	err = f.eachRow(func(r row) error {
		if len(r.cells) > len(f.columns) {
			return fmt.Errorf("the element has %d cells, but the others have up to %d", len(r.cells), len(f.columns))
		}
		nodes = nodes[:0]
		for _, c := range columns {
			if cell := r.cell(c); !isGap(cell) {
				nodes = append(nodes, vertices.index(cell))
			}
		}
		for k, i := range nodes {
			for _, j := range nodes[:k] {
				m.add(Entry{Row: i, Col: j})
			}
		}
		return checkGraphSize(len(vertices.names), len(m.Row))
	})
	if err != nil {
		return nil, err
	}
	if len(m.Row) == 0 {
		return nil, fmt.Errorf("the list has no elements")
	}
	vertices.label(m, vertices.wholeNumbers(), nil)
	once := *m
	once.Row, once.Col = nil, nil
	for l := range m.links() {
		if l.low != l.high {
			once.add(Entry{Row: l.high, Col: l.low})
		}
	}
	once.assume("every two nodes of an element are joined")
	return &once, nil
}

func checkGraphSize(vertices, edges int) error {
	if vertices > text.MaxSparse || edges > text.MaxEntries {
		return fmt.Errorf("the graph is over the limit of %d vertices or %d edges", text.MaxSparse, text.MaxEntries)
	}
	return nil
}
