package format

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/graphfile"
)

// readGraph reads one of the formats of package graphfile.
func readGraph(r *text.Reader, f Format, o Options) (*Matrix, error) {
	choice := graphfile.Options{PatternOnly: o.PatternOnly, Timeless: o.AsSecondRelease}
	if f == GraphML || f == GML || f == GXL {
		choice.VertexLabel, choice.EdgeLabel, choice.LacksLabels = o.VertexLabel, o.EdgeLabel, o.LacksLabels
	}
	if o.Columns != "" {
		columns := strings.Split(o.Columns, ",")
		choice.Unweighted = len(columns) < 3
		if !choice.Unweighted {
			choice.Weight = strings.TrimSpace(columns[2])
		}
		if f != KONECT && text.IsNumeric([]byte(choice.Weight)) { // Attributes have no order, so it is meant for another file.
			choice.Weight = ""
		}
	}
	g, err := formats[f].readGraph(r, choice)
	if err != nil {
		return nil, err
	}
	m := &Matrix{
		Rows: g.N, Cols: g.N, Sparse: true, Row: g.From, Col: g.To, Values: g.Weights, RowLabels: g.Labels, ColLabels: g.Labels, IDs: g.IDs,
		Format: f, Directed: g.Direction == graphfile.Directed, Warnings: g.Warnings, Reading: Reading{Weight: g.WeightName, Assumptions: g.Assumptions},
	}
	m.Reading.Revised = g.IsSummed
	m.VertexLabels, m.EdgeLabels = g.VertexLabels, g.EdgeLabels
	if g.Weights == nil {
		m.Field = Pattern
	}
	// These are edge lists in all but their syntax.
	if f == KONECT || g.Direction == graphfile.Unstated {
		m.Format, m.Unordered = EdgeList, g.Direction == graphfile.Undirected
		m.assume("the edges are in the %s format", f.Title())
	}
	bothWays := m.noteRepeats(r, g.Direction == graphfile.Undirected, o)
	if g.Direction != graphfile.Undirected || m.Unordered {
		return m, nil
	}
	if bothWays && (m.VertexLabels != nil || m.EdgeLabels != nil) { // merging would lose them
		m.Unordered = true
		return m, nil
	}
	if bothWays {
		once, err := m.Undirected()
		if err == nil {
			return once, nil
		}
		if !o.PatternOnly {
			return nil, r.ErrorAt(0, "the file calls its edges undirected, but %w", err)
		}
	}
	m.Symmetry = Symmetric
	for k, i := range m.Row {
		m.Row[k], m.Col[k] = max(i, m.Col[k]), min(i, m.Col[k])
	}
	return m, nil
}

// noteRepeats warns of edges that are given more than once, and reports whether
// an undirected one is given both ways.
func (m *Matrix) noteRepeats(r *text.Reader, undirected bool, o Options) bool {
	var repeated, bothWays, oneWay int
	var first link
	for l := range m.links() {
		if l.ups > 1 || l.downs > 1 {
			repeated++
			if repeated == 1 {
				first = l
			}
		}
		if l.ups > 0 && l.downs > 0 {
			bothWays++
		} else if l.low != l.high {
			oneWay++
		}
	}
	m.inOneOrder = bothWays == 0
	if repeated > 0 && !o.PatternOnly {
		m.warn(r, 0, "%s given more than once, first between %s and %s; the weights were added up",
			text.Count(repeated, "edge is", "edges are"), m.vertexName(first.low), m.vertexName(first.high))
		m.repeats = m.Warnings[len(m.Warnings)-1]
	}
	switch {
	case !undirected || bothWays == 0:
		return false
	case oneWay == 0 || o.PatternOnly:
		m.assume("an undirected edge that is given both ways counts once")
	default:
		m.warn(r, 0, "%s given both ways, unlike the others, and counted once", text.Count(bothWays, "undirected edge is", "undirected edges are"))
	}
	return true
}

// vertexName names a vertex as a graph's file does: by its label, or from 1.
func (m *Matrix) vertexName(v int) string {
	if labels := m.Labels(); labels != nil {
		return text.Quote(labels[v])
	}
	return fmt.Sprint(v + 1)
}

// errCouldBeList is matched by the error for a file that has METIS's extension,
// is no METIS graph, and has the even rows of an edge list.
var errCouldBeList = errors.New("so it was read as a plain list or table")

// tryMETIS returns the graph if r is a sound METIS file. It returns an error
// only if r's extension calls it one.
func tryMETIS(r *text.Reader, o Options) (*Matrix, error) {
	const wide = 5
	named := byExtension(r.Name()) == METIS
	rows := headRows(r.Head(headBytes), wide)
	if len(rows) == 0 || len(rows[0]) < 2 || len(rows[0]) == wide || !allWhole(rows[0]) || byExtension(r.Name()) == Table {
		return nil, nil
	}
	even := len(rows) > 1 && len(rows[1]) > 1 && len(rows[1]) <= 3 && !slices.ContainsFunc(rows[1:], func(row [][]byte) bool { return len(row) != len(rows[1]) })
	m, err := readGraph(r.Lookahead(), METIS, o)
	switch {
	case err != nil && named && even:
		return nil, fmt.Errorf("%w: despite its extension the file is no METIS graph, %w", err, errCouldBeList)
	case err != nil && named:
		return nil, err
	case err != nil, !named && !m.isSimpleGraph():
		return nil, nil //nolint:nilerr // It is some other kind of file.
	case !named && even && len(rows[1]) == 2 && len(rows[0]) == 2:
		m.warn(r, 0, "the file was read as a METIS graph, though it could be an edge list; settle it with --matrix-format metis or edges")
	}
	return m, nil
}

// isSimpleGraph reports whether m has edges, and neither loops nor repeats.
func (m *Matrix) isSimpleGraph() bool {
	return len(m.Row) > 0 && !m.anyLink(func(l link) bool { return l.low == l.high || l.ups+l.downs > 1 })
}
