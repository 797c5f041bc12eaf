package edit

import "slices"

// model is a problem with the tables that the search looks things up in. Workers share it and only read it.
type model struct {
	*Problem
	unit float64
	free []int32 // the vertices that are neither padding nor fixed
	// kinds pairs the vertices by their kinds alone.
	kinds transport
	// suits says, by kinds, whether a good answer may put such a vertex on such a location. locations lists, for each kind
	// of A, the locations of the kind that it gains most from.
	suits     []bool
	locations [][]int32
	// arcsA and arcsB hold the kind of the arc between each two vertices, or are nil if the graphs are too large.
	arcsA, arcsB []uint16

	// The relaxation adds these. preference ranks the pairs of arcs, and candidates has candidateCount locations for
	// each vertex, the likely ones several times.
	preference []float32
	candidates []int32
}

func newModel(p *Problem) *model {
	m := &model{Problem: p, unit: p.unit(), kinds: newTransport(&p.VertexGain, p.A.VertexKind, p.B.VertexKind)}
	for u, kind := range p.A.VertexKind {
		if kind != 0 && p.Fixed[u] == none {
			m.free = append(m.free, int32(u))
		}
	}
	ofKind := make([][]int32, p.VertexGain.Columns)
	for v, kind := range p.B.VertexKind {
		ofKind[kind] = append(ofKind[kind], int32(v))
	}
	for inA := range p.VertexGain.Rows {
		row := p.VertexGain.Values[inA*len(ofKind):][:len(ofKind)]
		m.locations = append(m.locations, ofKind[slices.Index(row, slices.Max(row))])
		for inB, gain := range row {
			m.suits = append(m.suits, gain >= max(m.kinds.leastA[inA], m.kinds.leastB[inB])-toleratedLoss*m.unit)
		}
	}
	if p.Size() <= largestTable && max(p.EdgeGain.Rows, p.EdgeGain.Columns) <= 1<<16 {
		m.arcsA, m.arcsB = p.A.table(), p.B.table()
	}
	return m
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

func (m *model) suited(u, v int32) bool {
	return m.suits[int(m.A.VertexKind[u])*m.VertexGain.Columns+int(m.B.VertexKind[v])]
}

// gainAt returns the gain of u and its edges if it stood at v, with all others where they are.
func (m *model) gainAt(place []int32, u, v int32) float64 {
	total := m.vertexGain(u, v)
	first, end := m.A.Start[u], m.A.Start[u+1]
	heads, kinds := m.A.Adjacent[first:end], m.A.ArcKind[first:end]
	if m.arcsB == nil {
		for i, x := range heads {
			total += m.EdgeGain.At(kinds[i], m.B.Between(v, place[x]))
		}
		return total
	}
	row := m.arcsB[v*m.Size():]
	for i, x := range heads {
		total += m.EdgeGain.At(kinds[i], int32(row[place[x]]))
	}
	return total
}

// gain returns that of a whole answer.
func (m *model) gain(place []int32) (total float64) {
	for u, v := range place {
		total += m.gainAt(place, int32(u), v) + m.vertexGain(int32(u), v)
	}
	return total / 2
}
