package batch

import (
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/data/format"
)

// edgeList returns the arcs of m, or each undirected edge once. It shares m's memory where it can.
func edgeList(m *format.Matrix, directed bool) (list graph.Edges, err error) {
	if !m.Sparse && (directed && !m.Unordered || !directed && m.IsSymmetric()) {
		return denseEdges(m, directed), m.CheckReal()
	}
	if !directed || m.Unordered {
		if m, err = m.Undirected(); err != nil {
			return list, err
		}
	}
	list = graph.Edges{Vertices: m.Rows, Directed: directed, From: m.Row, To: m.Col, Weight: m.Values}
	if directed && m.Symmetry != format.General {
		list.From, list.To, list.Weight = nil, nil, nil
		for e := range m.All() {
			list.From, list.To, list.Weight = append(list.From, int32(e.Row)), append(list.To, int32(e.Col)), append(list.Weight, e.Value)
		}
	}
	if list.Weight == nil && repeats(list) { // They add up in a matrix, and in a list only if it has weights.
		list.Weight = slices.Repeat([]float64{1}, len(list.From))
	}
	return list, m.CheckReal()
}

// denseEdges lists the entries that are not 0: all of them, or one triangle of a symmetric matrix.
func denseEdges(m *format.Matrix, directed bool) graph.Edges {
	room := nonzeros(m.Values)
	if !directed {
		room = (room + m.Rows) / 2
	}
	from, to, weights, count := make([]int32, room), make([]int32, room), make([]float64, room), 0
	for i := range m.Rows {
		row, first := m.Values[i*m.Cols:][:m.Cols], i
		if directed {
			first = 0
		}
		for j := first; j < len(row); j++ {
			if row[j] != 0 {
				from[count], to[count], weights[count] = int32(i), int32(j), row[j]
				count++
			}
		}
	}
	if !directed {
		from, to = to, from // as Undirected lists them
	}
	return graph.Edges{Vertices: m.Rows, Directed: directed, From: from[:count], To: to[:count], Weight: weights[:count]}
}

func nonzeros(values []float64) (count int) {
	for _, v := range values {
		if v != 0 {
			count++
		}
	}
	return count
}

func repeats(list graph.Edges) bool {
	distinct := 0
	eachDistinct(list, func(int32, int32) { distinct++ })
	return distinct < len(list.From)
}

// sumOfPattern digests which vertices are joined, however often the list says so.
func sumOfPattern(list graph.Edges) (sum entrySum) {
	if list.Validate() == nil {
		eachDistinct(list, func(from, to int32) {
			if from != to {
				sum.add(int(from), int(to), 1)
			}
		})
	}
	return sum
}

// eachDistinct visits each edge of a valid list once. It gathers the edges by their first ends.
func eachDistinct(list graph.Edges, visit func(from, to int32)) {
	ends := func(k int) (int32, int32) {
		if i, j := list.From[k], list.To[k]; !list.Directed {
			return min(i, j), max(i, j)
		}
		return list.From[k], list.To[k]
	}
	next := make([]int32, list.Vertices+1)
	for k := range list.From {
		i, _ := ends(k)
		next[i+1]++
	}
	for i := range list.Vertices {
		next[i+1] += next[i]
	}
	others := make([]int32, len(list.From))
	for k := range list.From {
		i, j := ends(k)
		others[next[i]] = j
		next[i]++
	}
	start := int32(0)
	for i, end := range next[:list.Vertices] {
		row := others[start:end]
		slices.Sort(row)
		for _, j := range slices.Compact(row) {
			visit(int32(i), j)
		}
		start = end
	}
}

// sumOfList digests a graph, whose list may not have passed a solver's checks yet.
func sumOfList(list graph.Edges) (sum entrySum) {
	for k := range min(len(list.From), len(list.To)) {
		weight := 1.0
		if k < len(list.Weight) {
			weight = list.Weight[k]
		}
		sum.addEdge(int(list.From[k]), int(list.To[k]), weight, list.Directed)
	}
	return sum
}
