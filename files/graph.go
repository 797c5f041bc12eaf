package files

import (
	"context"
	"io"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// Direction says whether a graph is directed.
type Direction uint8

const (
	// AsFileShows obeys a file that states its direction. Otherwise a graph is
	// directed if it differs from its transpose, except that an edge list which
	// names each pair in one order only is undirected.
	AsFileShows Direction = iota
	// Directed makes each edge an arc, or an arc each way if the file calls it undirected.
	Directed
	// Undirected makes each arc an edge. Opposite arcs become one, and must have one weight.
	Undirected
)

// Graph is a sparse graph from a file.
type Graph struct {
	graph.Graph
	// Labels names the vertices. It is nil if the file only numbers them.
	Labels []string
	Reading
}

// ReadGraph reads the file at path as a graph, in memory proportional to the
// entries that it stores. The edges of a dense matrix are its non-zero entries.
// The weights of repeated edges add up.
func ReadGraph(path string, o Options) (*Graph, error) { return fromPath(path, o.graph) }

// DecodeGraph is ReadGraph for a stream. Errors call it name, and name's
// extension helps to recognise it.
func DecodeGraph(name string, src io.Reader, o Options) (*Graph, error) {
	return fromStream(name, src, o.graph)
}

func (o Options) graph(r *text.Reader) (*Graph, error) {
	m, err := o.read(r, true)
	if err != nil {
		return nil, err
	}
	result := &Graph{Labels: m.Labels(), Reading: readingOf(m)}
	directed := o.Direction == Directed || o.Direction == AsFileShows && m.ShowsDirection()
	if !directed || m.Unordered {
		if m, err = m.Undirected(); err != nil {
			return nil, placed(r, err)
		}
	}
	if result.Graph, err = countingRepeats(edgesOf(m, directed)); err != nil {
		return nil, placed(r, err)
	}
	return result, nil
}

// countingRepeats is graph.New, but an edge without a weight that is given k
// times gets the weight k.
func countingRepeats(edges graph.Edges) (graph.Graph, error) {
	g, err := graph.New(context.Background(), edges)
	if err != nil || edges.Weight != nil {
		return g, err
	}
	arcs := len(edges.From)
	for k, from := range edges.From {
		if !edges.Directed && from != edges.To[k] {
			arcs++
		}
	}
	if arcs == len(g.Adjacent) {
		return g, nil
	}
	edges.Weight = slices.Repeat([]float64{1}, len(edges.From))
	return graph.New(context.Background(), edges)
}

// edgesOf lists the arcs of m, or the edges of a symmetric m once each.
func edgesOf(m *format.Matrix, directed bool) graph.Edges {
	edges := graph.Edges{Vertices: m.Rows, Directed: directed}
	if m.Sparse && (!directed || m.Symmetry == format.General) {
		edges.From, edges.To, edges.Weight = m.Row, m.Col, m.Values
		return edges
	}
	for e := range m.All() {
		edges.From, edges.To = append(edges.From, int32(e.Row)), append(edges.To, int32(e.Col))
		if m.Field != format.Pattern {
			edges.Weight = append(edges.Weight, e.Value)
		}
	}
	return edges
}
