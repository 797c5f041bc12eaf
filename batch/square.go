package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/picture"
)

// What the kinds share whose data is one square matrix or graph.

var errNoSquare = errors.New(`the job needs one matrix: give "file", "generate" or "a"`)

func readSquare(in *text.Reader, options format.Options) ([]*format.Matrix, error) {
	options.Graph = true
	return readMatrix(in, options)
}

var orderOutput = output{key: "write_order", write: func(w io.Writer, _ string, in *Instance, r *Result) error {
	return format.WriteOrder(w, r.Order, in.a.Labels)
}}

func checkPicturePath(path string) error {
	_, err := picture.EncodingOf(path)
	return err
}

// hasSquare reports whether the job has one matrix.
func (j *Job) hasSquare() (bool, error) {
	if j.generate != nil && !j.generate.IsGraph() {
		return false, fmt.Errorf("generate: %s is a QAP instance, not a graph", j.generate.Name)
	}
	return j.file != "" || j.generate != nil || j.given != nil || len(j.a) == 1, nil
}

func (in *Instance) loadSquare(read *inputs) error {
	j := in.job
	whole, err := j.whole(read)
	switch {
	case err != nil:
	case whole != nil:
		in.a, err = read.held("a", j.file, whole[0])
	default:
		in.a, _, err = read.graphs(j.a, nil)
	}
	in.size.entries = countEntries(in.a.layers)
	return err
}

// refusePoints recognises a table of coordinates that was read as a list of edges, unless the job named the columns.
func (in *Instance) refusePoints(advice string) error {
	named := func(column string, names ...string) bool {
		return slices.Contains(append(names, "lat", "latitude", "lon", "lng", "longitude"), strings.ToLower(strings.Trim(column, `"`)))
	}
	if r := in.a.layers[0].Reading; in.job.reading.Columns == "" && named(r.To, "x") && named(r.Weight, "y") {
		return fmt.Errorf("the columns %s and %s look like coordinates, not like an edge and its weight; %s", r.To, r.Weight, advice)
	}
	return nil
}

// checkMeasure warns of a table of similarities, where distances are expected.
func (in *Instance) checkMeasure(read *inputs, advice string) {
	if m := in.a.layers[0]; m.Reading.Layout != "" && m.PeaksOnDiagonal() {
		read.warn("each row is largest on the diagonal, so the table holds similarities, not distances: " + advice)
	}
}

// checkComplete warns of a gap in values that are called distances.
func (in *Instance) checkComplete(read *inputs) {
	m := in.a.layers[0]
	if m.Quantity(in.job.file) != format.Distance || m.Field == format.Pattern {
		return
	}
	if _, err := m.Distances(); err != nil {
		read.warn(err.Error() + ", and counts as 0 like any other that is")
	}
}

// tableOrGraph gives a matrix in one of the two forms that the solvers take.
func tableOrGraph(m *format.Matrix, directed bool) (blas64.General, *graph.Graph, error) {
	if !m.Sparse {
		table, err := m.Dense()
		return table, nil, err
	}
	list, err := edgeList(m, directed)
	if err != nil {
		return blas64.General{}, nil, err
	}
	g, err := graph.New(context.Background(), list)
	return blas64.General{}, &g, err
}

// matrixOf is the inverse, for a problem that its solver has accepted.
func matrixOf(table blas64.General, g *graph.Graph) *format.Matrix {
	if g == nil {
		return format.FromDense(table)
	}
	arcs := *g
	arcs.Directed = true
	list := arcs.Edges()
	m := &format.Matrix{Rows: g.Size(), Cols: g.Size(), Sparse: true, Row: list.From, Col: list.To, Values: list.Weight}
	if g.Weight == nil {
		m.Field = format.Pattern
	}
	return m
}

// givenSquare describes a problem in memory.
func givenSquare(table blas64.General, g *graph.Graph) given {
	n, entries := table.Rows, len(table.Data)
	if g != nil {
		n, entries = g.Size(), len(g.Adjacent)
	}
	return given{n: n, size: size{rows: n, layers: 1, entries: entries}, bytes: 8 * int64(entries)}
}

// square adds a table or a graph, which may not have passed the solver's checks yet.
func (d *digest) square(table blas64.General, g *graph.Graph) {
	d.dense("a", table)
	if g != nil {
		addBlock(d, "rows", g.Start)
		addBlock(d, "heads", g.Adjacent)
		addBlock(d, "weights", g.Weight)
	}
}

// arcsOf counts the entries that a solver sees of the job's matrix.
func (in *Instance) arcsOf() int {
	if m := in.a.layers[0]; m.Sparse {
		return 2 * len(m.Row)
	}
	return in.size.entries
}
