package format

import "github.com/permopt/permopt/internal/base/text"

// counts is a line above the edges that may say how many there are: "n", "n m" or "n n m".
type counts struct {
	line            int
	vertices, edges int // edges is -1 if the line does not say
}

func parseCounts(r row) (c counts, ok bool) {
	numbers := column{cells: r.cells[:min(len(r.cells), 4)]}.integers()
	switch {
	case len(numbers) == 1:
		return counts{r.line, numbers[0], -1}, numbers[0] > 0
	case len(numbers) == 2, len(numbers) == 3 && numbers[0] == numbers[1]:
		c = counts{r.line, numbers[0], numbers[len(numbers)-1]}
	}
	return c, c.vertices > 0 && c.edges >= 0
}

// applyCounts checks a line of counts against the edges, whose vertices have these numbers or, if nil, names.
// It returns all the numbers that the line states, in ascending order, or nil to keep those that the edges name.
func (e *edgeReader) applyCounts(numbers []int) (all []int, err error) {
	m := &e.m
	c, ok := parseCounts(e.size)
	if !ok && !e.hasHeader() {
		e.warnOfFirstRow()
		c, ok = e.takeCountsFromFirstEdge(numbers)
	}
	if !ok {
		return nil, nil
	}
	n, edges := c.vertices, len(m.Row)
	base, used, fits := c.cover(m, numbers, 0)
	switch {
	case c.edges < 0 && n == edges && (!fits || used < n):
		e.m.assume("line %d counts the edges", c.line)
		return nil, nil
	case c.edges < 0 && !fits && (numbers != nil || n != used):
		e.warnAt(c.line, "%d is the number of neither the vertices nor the edges, and is skipped", n)
	case c.edges < 0 || c.edges == edges:
	case c.edges > 0 && fits && edges == n*(n-1)/2 && c.edges <= n:
		m.Subset = c.edges // MDPLIB writes "n k" above all pairs.
	case 2*c.edges != edges || !m.HasOppositeEdges(): // Some give each edge both ways.
		return nil, e.r.ErrorAt(c.line, "this line promises %d edges, but %d follow", c.edges, edges)
	}
	if !fits {
		return nil, nil
	}
	if n > min(text.MaxSparse, 1<<20+16*edges) {
		return nil, e.r.ErrorAt(c.line, "this line promises %d vertices, for only %d edges: use Matrix Market for such a graph", n, edges)
	}
	e.m.assume("line %d says that there are %s, counted from %d", c.line, text.Count(n, "vertex", "vertices"), base)
	all = upTo(n)
	for k := range all {
		all[k] += base
	}
	return all, nil
}

// takeCountsFromFirstEdge removes the first edge if it counts the others and their vertices.
func (e *edgeReader) takeCountsFromFirstEdge(numbers []int) (counts, bool) {
	m := &e.m
	c, ok := parseCounts(e.body[0])
	if !ok || e.ends.source != 0 || e.ends.target != 1 || c.edges < 1 || e.results != nil || e.label >= 0 {
		return c, false
	}
	edges := len(m.Row) - 1
	_, used, fits := c.cover(m, numbers, 1)
	mayBeEdge := c.edges <= c.vertices+1 // It names a vertex that the others have, or the next one.
	switch {
	case fits && c.edges != edges && c.edges > c.vertices && edges > 1 && used+1 >= c.vertices:
		e.warnAt(c.line, "this line is read as an edge; if it counts the vertices and edges, it promises %d edges, but %d follow", c.edges, edges)
		return c, false
	case !fits || 2*used < c.vertices || c.edges != edges || mayBeEdge && e.given:
		return c, false
	case mayBeEdge && e.columns[0].step() != 0 && edges > 2:
		e.warnAt(c.line, "this line is read as an edge, as the others go on from it; if it counts the vertices and edges, remove it")
		return c, false
	case mayBeEdge || edges < maxTitleLines: // so few may match by chance
		e.warnAt(c.line, "this line is taken as the numbers of vertices and edges; if it is an edge, give --columns 1,2")
	}
	m.Row, m.Col, m.Values = m.Row[1:], m.Col[1:], m.Values[oneIf(m.Field != Pattern):]
	return c, true
}

// cover counts the vertices of the edges from first on, and reports whether they lie among the stated ones.
func (c counts) cover(m *Matrix, numbers []int, first int) (base, used int, fits bool) {
	seen := make([]bool, m.Rows)
	for k := first; k < len(m.Row); k++ {
		seen[m.Row[k]], seen[m.Col[k]] = true, true
	}
	least, most := 1, 0
	for vertex, isUsed := range seen {
		used += oneIf(isUsed)
		if isUsed && numbers != nil {
			least, most = min(least, numbers[vertex]), max(most, numbers[vertex])
		}
	}
	return least, used, numbers != nil && used > 0 && least >= 0 && most < least+c.vertices
}
