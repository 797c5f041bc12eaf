package edit

import "slices"

// model is a problem with the tables that the search looks things up in. Workers share it and only read it.
type model struct {
	*Problem
	unit float64
	free []int32 // the vertices that are neither padding nor fixed
	// kinds pairs the vertices by their kinds alone.
	kinds transport
	// suits says, by kinds, whether a good answer may put such a vertex on such a location.
	suits []bool
	// locations lists, for each kind of A, the locations of the kind that it gains most from. vertices is the same for B.
	locations, vertices [][]int32
	// vertexRow and arcRow say where the row of each vertex and each arc of A begins in its table of gains.
	vertexRow, arcRow []int32
	constrained       bool // by fixed or forbidden pairs
	// arcsA and arcsB hold the kind of the arc between each two vertices, or are nil if the graphs are too large.
	arcsA, arcsB []uint16

	// The relaxation adds these. preference ranks the pairs of arcs, and candidates has candidateCount locations for
	// each vertex, the likely ones several times.
	preference []int32
	candidates []int32
}

func newModel(p *Problem) *model {
	m := &model{Problem: p, unit: p.unit(), kinds: newTransport(&p.VertexGain, p.A.VertexKind, p.B.VertexKind)}
	for u, kind := range p.A.VertexKind {
		if kind != 0 && p.Fixed[u] == none {
			m.free = append(m.free, int32(u))
		}
	}
	m.constrained = len(p.Forbidden.Adjacent) > 0 || slices.ContainsFunc(p.Fixed, func(v int32) bool { return v != none })
	m.vertexRow, m.arcRow = p.VertexGain.rowStarts(p.A.VertexKind), p.EdgeGain.rowStarts(p.A.ArcKind)
	m.compareKinds()
	if p.Size() <= largestTable && max(p.EdgeGain.Rows, p.EdgeGain.Columns) <= 1<<16 {
		m.arcsA, m.arcsB = p.A.table(), p.B.table()
	}
	return m
}

// compareKinds fills in suits, locations and vertices.
func (m *model) compareKinds() {
	gains := &m.VertexGain
	ofKindA, ofKindB := groupByKind(m.A.VertexKind, gains.Rows), groupByKind(m.B.VertexKind, gains.Columns)
	m.vertices = slices.Repeat(ofKindA[:1], gains.Columns)
	highest := make([]float64, gains.Columns)
	for inA := range gains.Rows {
		row := gains.Values[inA*gains.Columns:][:gains.Columns]
		m.locations = append(m.locations, ofKindB[slices.Index(row, slices.Max(row))])
		for inB, gain := range row {
			m.suits = append(m.suits, gain >= max(m.kinds.leastA[inA], m.kinds.leastB[inB])-toleratedLoss*m.unit)
			if gain > highest[inB] {
				highest[inB], m.vertices[inB] = gain, ofKindA[inA]
			}
		}
	}
}

func groupByKind(kinds []int32, count int) [][]int32 {
	groups := make([][]int32, count)
	for v, kind := range kinds {
		groups[kind] = append(groups[kind], int32(v))
	}
	return groups
}

func (g *Gains) rowStarts(kinds []int32) []int32 {
	starts := make([]int32, len(kinds))
	for i, kind := range kinds {
		starts[i] = kind * int32(g.Columns)
	}
	return starts
}

func (g *Graph) table() []uint16 {
	n := g.Size()
	table := make([]uint16, n*n)
	for v := range n {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			table[v*n+int(g.Adjacent[arc])] = uint16(g.ArcKind[arc])
		}
	}
	return table
}

func (m *model) joinedInA(u, x int32) bool {
	if m.arcsA == nil {
		return m.A.Between(u, x) != 0
	}
	return m.arcsA[u*m.Size()+x] != 0
}

func (m *model) joinedInB(v, y int32) bool {
	if m.arcsB == nil {
		return m.B.Between(v, y) != 0
	}
	return m.arcsB[v*m.Size()+y] != 0
}

func (m *model) suited(u, v int32) bool { return m.suits[m.vertexRow[u]+m.B.VertexKind[v]] }

// edgeGain returns the gain of the edges of u if it stood at v, with all others where they are.
func (m *model) edgeGain(place []int32, u, v int32) (total float64) {
	for arc := m.A.Start[u]; arc < m.A.Start[u+1]; arc++ {
		total += m.EdgeGain.At(m.A.ArcKind[arc], m.B.Between(v, place[m.A.Adjacent[arc]]))
	}
	return total
}

// gain returns that of a whole answer.
func (m *model) gain(place []int32) (total float64) {
	for u, v := range place {
		total += m.vertexGain(int32(u), v) + m.edgeGain(place, int32(u), v)/2
	}
	return total
}

// edgeChange returns what the edges gain if two vertices trade places. Moving either alone would lose the edge between
// them, so its gains before and after are added.
func (m *model) edgeChange(place []int32, u, x int32) (change float64) {
	home, v := place[u], place[x]
	if m.arcsB == nil {
		between := m.A.Between(u, x)
		change = m.edgeGain(place, u, v) - m.edgeGain(place, u, home) + m.edgeGain(place, x, home) - m.edgeGain(place, x, v)
		return change + m.EdgeGain.At(between, m.B.Between(home, v)) + m.EdgeGain.At(between, m.B.Between(v, home))
	}
	n, gains, heads, rows := m.Size(), m.EdgeGain.Values, m.A.Adjacent, m.arcRow
	here, there := m.arcsB[home*n:], m.arcsB[v*n:]
	for arc, end := m.A.Start[u], m.A.Start[u+1]; arc < end; arc++ {
		y := place[heads[arc]]
		change += gains[rows[arc]+int32(there[y])] - gains[rows[arc]+int32(here[y])]
	}
	for arc, end := m.A.Start[x], m.A.Start[x+1]; arc < end; arc++ {
		y := place[heads[arc]]
		change += gains[rows[arc]+int32(here[y])] - gains[rows[arc]+int32(there[y])]
	}
	between := int32(m.arcsA[u*n+x])
	return change + m.EdgeGain.At(between, int32(here[v])) + m.EdgeGain.At(between, int32(there[home]))
}
