package format

import (
	"bytes"

	"github.com/permopt/permopt/internal/base/text"
)

// counts is a line above the edges that may say how many there are: "n", "n m" or "n n m".
type counts struct {
	line            int
	vertices, edges int  // edges is -1 if the line does not say
	isEdge          bool // the line has the shape of an edge, and was read as the first
}

// isCountLine reports whether r is "n", "n m" or "n n m", and too short or long for an edge of that width.
func isCountLine(r row, width int) bool {
	_, ok := parseCounts(r)
	return ok && len(r.cells) != width && (len(r.cells) < 3 || width == 2)
}

func parseCounts(r row) (counts, bool) {
	numbers := column{cells: r.cells}.integers()
	if len(numbers) == 0 || len(numbers) > 3 || numbers[0] < 1 || numbers[len(numbers)-1] < 0 || len(numbers) == 3 && numbers[0] != numbers[1] {
		return counts{}, false
	}
	c := counts{line: r.line, vertices: numbers[0], edges: -1}
	if len(numbers) > 1 {
		c.edges = numbers[len(numbers)-1]
	}
	return c, true
}

// findCounts returns the line above the edges, or else the first edge, if it could hold counts.
func (l *edgeLayout) findCounts(s *sheet) (c counts, ok bool) {
	if l.firstRow > 0 && s.sample[l.firstRow-1].line != l.header.line {
		if c, ok = parseCounts(s.sample[l.firstRow-1]); ok {
			return c, true
		}
	}
	c, ok = parseCounts(s.sample[l.firstRow])
	c.isEdge = true
	return c, ok && l.header.cells == nil && l.source == 0 && l.target == 1 && c.edges > 0
}

// apply checks the counts against m, whose vertices have these numbers or, if nil, names. It returns all the
// numbers that the line states, in ascending order, or nil to keep those that the edges name.
func (c counts) apply(m *Matrix, numbers []int, r *text.Reader) (all []int, err error) {
	first := 0
	if c.isEdge {
		first = 1
	}
	edges := len(m.Row) - first
	base, used, fits := c.cover(m, numbers, first)
	n := c.vertices
	switch {
	case c.isEdge && (!fits || 2*used < n):
		return nil, nil
	case c.isEdge && c.edges != edges:
		if c.edges > n && len(m.Row) > 2 && used+1 >= n {
			m.warn(r, c.line, "this line is read as an edge; if it counts the vertices and edges, it promises %d edges, but %d follow", c.edges, edges)
		}
		return nil, nil
	case c.isEdge:
		m.Row, m.Col = m.Row[1:], m.Col[1:]
		if m.Field != Pattern {
			m.Values = m.Values[1:]
		}
		if edges < maxTitleLines { // so few may match by chance
			m.warn(r, c.line, "this line is taken as the numbers of vertices and edges; if it is an edge, add the header source,target")
		}
	case c.edges < 0 && n == edges && (!fits || used < n):
		m.assume("line %d counts the edges", c.line)
		return nil, nil
	case c.edges < 0 && !fits:
		if numbers != nil || n != used {
			m.warn(r, c.line, "%d is the number of neither the vertices nor the edges, and is skipped", n)
		}
		return nil, nil
	case c.edges > 0 && c.edges != edges && fits && edges == n*(n-1)/2 && c.edges <= n:
		m.Subset = c.edges // MDPLIB writes "n k" above all pairs.
	case c.edges >= 0 && c.edges != edges && (2*c.edges != edges || !m.HasOppositeEdges()): // Some give each edge both ways.
		return nil, r.ErrorAt(c.line, "this line promises %d edges, but %d follow", c.edges, edges)
	case !fits:
		return nil, nil
	}
	m.assume("line %d says that there are %s, counted from %d", c.line, text.Count(n, "vertex", "vertices"), base)
	if n > min(text.MaxSparse, 1<<20+16*edges) {
		return nil, r.ErrorAt(c.line, "this line promises %d vertices for only %s: use Matrix Market for such a graph", n, text.Count(edges, "edge", "edges"))
	}
	all = make([]int, n)
	for k := range all {
		all[k] = base + k
	}
	return all, nil
}

// cover counts the vertices of the edges from first on, and reports whether they lie among the stated ones.
func (c counts) cover(m *Matrix, numbers []int, first int) (base, used int, fits bool) {
	seen := make([]bool, m.Rows)
	for k := first; k < len(m.Row); k++ {
		seen[m.Row[k]], seen[m.Col[k]] = true, true
	}
	least, most := 1, 0
	for vertex, isUsed := range seen {
		if isUsed {
			if used++; numbers != nil {
				least, most = min(least, numbers[vertex]), max(most, numbers[vertex])
			}
		}
	}
	return least, used, numbers != nil && used > 0 && least >= 0 && most < least+c.vertices
}

// warnOfFirstRow says so if the first edge, or a word above it, may be something else.
func (l *edgeLayout) warnOfFirstRow(m *Matrix, s *sheet) {
	if l.header.cells != nil {
		return
	}
	r := s.sample[l.firstRow]
	if l.firstRow > 0 {
		if above := s.sample[l.firstRow-1]; len(above.cells) == 1 && above.line == r.line-1 && len(wordsOf(string(above.cells[0]))) <= 2 && !text.IsNumeric(above.cells[0]) {
			m.warn(s.r, above.line, "%s is skipped as a title; if it is a vertex without edges, use a format that lists vertices", text.Quote(above.cells[0]))
		}
	}
	source, target := r.cell(l.source), r.cell(l.target)
	isPandas := s.separator == ',' && isPandasHeader(r)
	if !isPandas && (countNumeric(r.cells) > 0 || l.attributes || l.isLikeLaterVertex(source, s)) || len(m.Row) < 2 {
		return
	}
	for k := 1; k < len(m.Row); k++ {
		for _, end := range [...]int32{m.Row[k], m.Col[k]} {
			if end == m.Row[0] || end == m.Col[0] && !(isPandas && len(r.cells) > 2) {
				return
			}
		}
	}
	m.warn(s.r, r.line, "%s and %s are read as an edge, though no other edge has them; if they are a header, put # in front or rename them source and target",
		text.Quote(source), text.Quote(target))
}

// isLikeLaterVertex reports whether name differs from a later vertex only in its digits, or both are one letter of one case.
func (l *edgeLayout) isLikeLaterVertex(name []byte, s *sheet) bool {
	const digits = "0123456789"
	stem := bytes.TrimRight(name, digits)
	return l.anyEnd(s.sample[l.firstRow+1:], func(other []byte) bool {
		return bytes.Equal(bytes.TrimRight(other, digits), stem) || len(name) == 1 && len(other) == 1 && (name[0] >= 'a') == (other[0] >= 'a')
	})
}
