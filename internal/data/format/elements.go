package format

import (
	"errors"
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

// nodeColumns returns the columns that are called node1, node2, node3 and so on, in any order, or nil if there are fewer than three.
func (f *facts) nodeColumns() []int {
	columns := f.open(func(c int) bool {
		if c >= len(f.names) || len(f.names[c]) != 2 {
			return false
		}
		isOfR := f.names[c][0] == "v" && f.header.cells[c][0] == 'V' // R calls any columns V1, V2, V3.
		return slices.Contains(nodeWords, f.names[c][0]) && !isOfR
	})
	if len(columns) < 3 {
		return nil
	}
	var suffixes []string
	for _, c := range columns {
		if f.names[c][0] != f.names[columns[0]][0] || f.columns[c].fractions > 0 {
			return nil
		}
		suffixes = append(suffixes, f.names[c][1])
	}
	first := oneIf(!slices.Contains(suffixes, "0"))
	for k := range columns {
		if !slices.Contains(suffixes, strconv.Itoa(first+k)) && !slices.Contains(suffixes, string(rune('a'+k))) {
			return nil
		}
	}
	return columns
}

func fitElements(f *facts) verdict {
	columns := f.nodeColumns()
	if columns == nil || !f.o.Graph || f.o.Ranking && f.o.Format == Auto || f.grid.labelled {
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
	if f.grid.shaped && (len(columns) > narrow || diagonalOf(f.body, columns).isZero()) && len(columns) == len(f.grid.values) {
		return because(possible, "%s name the nodes", f.titles(columns, "and"))
	}
	return because(stated, "%s name the nodes", f.titles(columns, "and"))
}

func readElements(f *facts) error {
	columns, err := f.givenColumns()
	if err != nil {
		return err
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
		return fmt.Errorf("an element has from 2 to %d nodes, not %d", mostNodes, len(columns))
	}
	f.given = f.o.Columns != ""
	m := &f.m
	m.Field, m.Symmetry = Pattern, Symmetric
	m.assume("every two nodes of an element are joined")
	return f.joinEachRow(columns, func(l link) {
		m.add(Entry{Row: l.high, Col: l.low})
	})
}

// joinEachRow makes an arc from each vertex of a row to each later one, and calls add once for each two vertices with such arcs.
func (f *facts) joinEachRow(columns []int, add func(link)) error {
	f.assign(nodeRole, columns...)
	arcs := &Matrix{Sparse: true, Field: Pattern}
	var vertices vertexTable
	var earlier []int
	err := f.eachRow(func(r row) error {
		if len(r.cells) > len(f.columns) {
			return fmt.Errorf("the row has %d cells, but the others have up to %d", len(r.cells), len(f.columns))
		}
		earlier = earlier[:0]
		for _, c := range columns {
			if isGap(r.cell(c)) {
				continue
			}
			if j := vertices.index(r.cell(c)); !slices.Contains(earlier, j) {
				for _, i := range earlier {
					arcs.add(Entry{Row: i, Col: j})
				}
				earlier = append(earlier, j)
			}
		}
		return checkGraphSize(len(vertices.names), len(arcs.Row))
	})
	if err != nil {
		return err
	}
	if len(arcs.Row) == 0 {
		return errors.New("no row has two vertices")
	}
	vertices.label(arcs, vertices.wholeNumbers(), nil)
	m := &f.m
	m.Sparse, m.Format, m.Reading.From = true, EdgeList, f.titles(columns, "and")
	m.Rows, m.Cols, m.RowLabels, m.ColLabels = arcs.Rows, arcs.Cols, arcs.RowLabels, arcs.ColLabels
	m.warnOfNearlyEqual(f.r, m.RowLabels)
	for l := range arcs.links() {
		add(l)
	}
	return nil
}

func checkGraphSize(vertices, edges int) error {
	if vertices > text.MaxSparse || edges > text.MaxEntries {
		return fmt.Errorf("the graph is over the limit of %d vertices or %d edges", text.MaxSparse, text.MaxEntries)
	}
	return nil
}
