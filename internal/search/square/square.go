// Package square gives one view of a square matrix that a user has stated as a dense table or as a graph. The
// diagonal plays no part in it.
package square

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/dense"
)

// Largest bounds the size of an entry, so that no sum overflows.
const Largest = 1e100

// Matrix is a checked matrix. It shares its data with the user's, unless a graph's rows were out of order.
type Matrix struct {
	N int
	// Symmetric says that the matrix equals its transpose. Mirrored also allows for rounding, as in the correlations
	// that NumPy computes. OneSided says that no pair has two entries that are not zero.
	Symmetric, Mirrored, OneSided bool
	// Count is the number of [Matrix.Entries].
	Count int
	// Least and Most bound the entries. Both are 0 if there are none.
	Least, Most float64

	table blas64.General
	graph *graph.Graph // with ascending rows
}

// Entry is a stored entry off the diagonal.
type Entry struct {
	Row, Col int32
	Value    float64
}

// New checks the graph, if that is not nil, or else the table.
func New(table blas64.General, g *graph.Graph) (*Matrix, error) {
	m := &Matrix{N: table.Rows, table: table}
	var err error
	switch {
	case g == nil:
		err = checkTable(table)
	case table.Rows != 0 || table.Data != nil:
		err = errors.New("the problem has both a table and a graph; give one")
	default:
		m.N = g.Size()
		m.graph, err = sorted(g)
	}
	if err != nil {
		return nil, err
	}
	var imbalance uint64 // mirrored entries cancel, and others have a chance of 2^-64
	for e := range m.Entries() {
		if !(math.Abs(e.Value) <= Largest) {
			return nil, fmt.Errorf("entry (%d, %d) is %v; it must be finite and at most %v in size", e.Row, e.Col, e.Value, Largest)
		}
		m.Count++
		if m.Count == 1 || e.Value < m.Least {
			m.Least = e.Value
		}
		if m.Count == 1 || e.Value > m.Most {
			m.Most = e.Value
		}
		hash := random.Mix(random.Mix(uint64(min(e.Row, e.Col))<<32|uint64(max(e.Row, e.Col))) + math.Float64bits(e.Value))
		if e.Row < e.Col {
			hash = -hash
		}
		imbalance += hash
	}
	m.Symmetric = imbalance == 0

	if m.Count > graph.MaxEdges {
		return nil, fmt.Errorf("the matrix has %d entries; the most is %d", m.Count, graph.MaxEdges)
	}
	m.compareSides()
	return m, nil
}

func (m *Matrix) compareSides() {
	// Mirrored entries may differ by these shares of their own size, and of the largest entry.
	const ofEntry, ofLargest = 1e-6, 1e-12
	floor := ofLargest * max(m.Most, -m.Least)
	m.Mirrored, m.OneSided = true, true
	for e := range m.Entries() {
		back := m.At(e.Col, e.Row)
		whole := e.Value == math.Trunc(e.Value) && back == math.Trunc(back)
		m.Mirrored = m.Mirrored && (e.Value == back || !whole && math.Abs(e.Value-back) <= ofEntry*math.Abs(back)+floor)
		m.OneSided = m.OneSided && (e.Value == 0 || back == 0)
		if !m.OneSided && (m.Symmetric || !m.Mirrored) {
			return
		}
	}
}

func checkTable(t blas64.General) error {
	switch {
	case t.Rows != t.Cols || t.Rows < 0:
		return fmt.Errorf("the table is %d by %d; it must be square", t.Rows, t.Cols)
	case t.Rows > 0 && !dense.Holds(t):
		return fmt.Errorf("the table is %d by %d, which %d entries with a stride of %d do not fill", t.Rows, t.Cols, len(t.Data), t.Stride)
	}
	return nil
}

// sorted checks a graph, and returns one whose rows ascend without repeats.
func sorted(g *graph.Graph) (*graph.Graph, error) {
	n, ascending := g.Size(), true
	if err := g.Validate(); err != nil {
		return nil, err
	}
	for v := range int32(n) {
		row := g.Neighbours(v)
		for i := 1; i < len(row); i++ {
			ascending = ascending && row[i-1] < row[i]
		}
	}
	if ascending {
		return g, nil
	}
	arcs := *g
	arcs.Directed = true
	merged, err := graph.New(context.Background(), arcs.Edges())
	return &merged, err
}

// Dense reports whether the matrix is a table.
func (m *Matrix) Dense() bool { return m.graph == nil }

// Pattern reports whether the matrix is a graph without weights.
func (m *Matrix) Pattern() bool { return m.graph != nil && m.graph.Weight == nil }

// Full reports whether every pair has an entry in both directions.
func (m *Matrix) Full() bool { return m.Count == m.N*(m.N-1) }

// At returns an entry, or 0.
func (m *Matrix) At(i, j int32) float64 {
	value, _ := m.Find(i, j)
	return value
}

// Find is At, and also reports whether the entry is stored, in the sense of [Matrix.Row].
func (m *Matrix) Find(i, j int32) (float64, bool) {
	if m.graph == nil {
		value := m.table.Data[int(i)*m.table.Stride+int(j)]
		return value, value != 0
	}
	if k, found := slices.BinarySearch(m.graph.Neighbours(i), j); found {
		return m.graph.ArcWeight(m.graph.Start[i] + int32(k)), true
	}
	return 0, false
}

// Row yields a graph's arcs from i, zeros included, or the entries of a table's row that are not zero.
func (m *Matrix) Row(i int32) iter.Seq[Entry] {
	return func(yield func(Entry) bool) { m.row(i, yield) }
}

func (m *Matrix) row(i int32, yield func(Entry) bool) bool {
	if g := m.graph; g != nil {
		for arc := g.Start[i]; arc < g.Start[i+1]; arc++ {
			if j := g.Adjacent[arc]; j != i && !yield(Entry{i, j, g.ArcWeight(arc)}) {
				return false
			}
		}
		return true
	}
	for j, value := range m.table.Data[int(i)*m.table.Stride:][:m.N] {
		if value != 0 && int32(j) != i && !yield(Entry{i, int32(j), value}) {
			return false
		}
	}
	return true
}

// Entries yields every [Matrix.Row].
func (m *Matrix) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for i := int32(0); int(i) < m.N && m.row(i, yield); {
			i++
		}
	}
}

// Fold returns the graph with an arc each way for each pair that has an entry, in ascending order. The arc from i to
// j weighs weigh(a[i][j], a[j][i]), and is left out if that is zero. If everyPair is set, pairs without entries
// are weighed too. Fold reports false if the meter stopped it.
func (m *Matrix) Fold(everyPair bool, weigh func(out, in float64) float64, meter *clock.Meter) (graph.Graph, bool) {
	const rowTicks, entryTicks = 10, 8
	most := m.Count
	if !m.Symmetric {
		most = min(2*m.Count, m.N*(m.N-1))
	}
	if everyPair {
		most = m.N * (m.N - 1)
	}
	folded := graph.Graph{Start: make([]int32, m.N+1), Adjacent: make([]int32, 0, most), Weight: make([]float64, 0, most)}
	add := func(i, j int32, out, in float64) {
		if i == j {
			return
		}
		if weight := weigh(out, in); weight != 0 {
			folded.Adjacent = append(folded.Adjacent, j)
			folded.Weight = append(folded.Weight, weight)
		}
	}
	g, back := m.graph, m.graph
	if g != nil && !m.Symmetric {
		back = new(g.Transpose())
	}
	for i := range int32(m.N) {
		work := m.N
		if g == nil || everyPair {
			for j := range int32(m.N) {
				out := m.At(i, j)
				in := out
				if !m.Symmetric {
					in = m.At(j, i)
				}
				if everyPair || out != 0 || in != 0 {
					add(i, j, out, in)
				}
			}
		} else {
			work = int(g.Degree(i) + back.Degree(i))
			mergeRows(g, back, i, add)
		}
		folded.Start[i+1] = int32(len(folded.Adjacent))
		if !meter.Spend(rowTicks + entryTicks*work) {
			return graph.Graph{}, false
		}
	}
	return folded, true
}

// mergeRows visits the neighbours that i has in g or in its transpose.
func mergeRows(g, back *graph.Graph, i int32, visit func(i, j int32, out, in float64)) {
	head := func(g *graph.Graph, arc int32) int32 {
		if arc < g.Start[i+1] {
			return g.Adjacent[arc]
		}
		return math.MaxInt32
	}
	for a, b := g.Start[i], back.Start[i]; a < g.Start[i+1] || b < back.Start[i+1]; {
		var out, in float64
		j := min(head(g, a), head(back, b))
		if head(g, a) == j {
			out = g.ArcWeight(a)
			a++
		}
		if head(back, b) == j {
			in = back.ArcWeight(b)
			b++
		}
		visit(i, j, out, in)
	}
}
