package batch

import (
	"bufio"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"unsafe"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/system/machine"
)

// A request is the line that announces one job to Serve. The entries of its matrices follow it.
type request struct {
	Job      json.RawMessage // nil to end a batch without another job
	Folder   string          // that paths are relative to, with its final separator
	Matrices []attachment
	Last     bool // of its batch

	// The first request of a batch gives its options.
	Workers   int
	Memory    string
	Overwrite bool
	Progress  bool // whether the heartbeat reports on the search

	// Either makes the request no batch: see server.sketch and server.minimize.
	Sketch   bool
	Minimize int // the number of items

	number, results int // its place in its batch, and the results that it has had
}

// An attachment is a matrix that a job names in the place of a path.
type attachment struct {
	Name       string
	Layout     layout
	Rows, Cols int
	Entries    int           // unless the layout is dense
	Pattern    bool          // no values follow, and each is 1
	Directed   bool          // of a graph
	RowLabels  []string      `json:"row_labels"`
	ColLabels  []string      `json:"col_labels"`
	Frame      *format.Frame // of that layout

	// What the vertices and the entries of a graph are, such as atoms and bonds.
	VertexLabels []string `json:"vertex_labels"`
	EdgeLabels   []string `json:"edge_labels"`

	matrix *format.Matrix
}

// A layout says which kind of file a matrix is treated as.
type layout string

// A dense matrix or a frame is float64 values, row after row. The others are int32 rows, int32 columns and float64 values.
const (
	denseLayout  layout = "dense"  // NumPy
	sparseLayout layout = "sparse" // Matrix Market: what is left out is 0
	graphLayout  layout = "graph"  // GraphML: it states its direction, and an undirected edge is listed once
	frameLayout  layout = "frame"  // the cells of a table or a list, as in CSV
	edgesLayout  layout = "edges"  // an edge list
)

var formatOfLayout = map[layout]format.Format{
	denseLayout: format.NumPy, sparseLayout: format.MatrixMarket, graphLayout: format.GraphML, edgesLayout: format.EdgeList,
	frameLayout: format.Table,
}

func (l layout) isDense() bool { return l == denseLayout || l == frameLayout }

// matrix returns the attachment of that name, or nil. The request may be nil.
func (q *request) matrix(name string) *format.Matrix {
	if q != nil {
		for i := range q.Matrices {
			if q.Matrices[i].Name == name {
				return q.Matrices[i].matrix
			}
		}
	}
	return nil
}

func (q *request) options() (o Options, err error) {
	o.Workers, o.Overwrite = q.Workers, q.Overwrite
	if q.Memory != "" {
		if o.Memory, err = machine.ParseBytes(q.Memory); err != nil {
			return o, fmt.Errorf("memory: %w", err)
		}
	}
	return o, o.Validate()
}

// requestReader turns a stream of requests into jobs.
type requestReader struct {
	in     *bufio.Reader
	budget int64 // the bytes that a job's matrices may take
	reader reader
}

// next returns an error only if the stream cannot be followed any further. Other faults are the job's.
func (r *requestReader) next() (*Job, error) {
	line, err := r.in.ReadBytes('\n')
	if err != nil {
		return nil, err
	}
	q := new(request)
	if err := json.Unmarshal(line, q); err != nil {
		return nil, fmt.Errorf("a request is malformed: %w", err)
	}
	job, room := &Job{request: q, folder: q.Folder}, r.budget
	for i := range q.Matrices {
		a := &q.Matrices[i]
		if err := a.checkHeader(); err != nil {
			return nil, fmt.Errorf("a request is malformed: matrix %d: %w", i, err)
		}
		room -= a.bytes()
		if room < 0 {
			job.origin.Err = fmt.Errorf("the matrices take more memory than the limit of %s", machine.FormatBytes(r.budget))
			_, err = io.CopyN(io.Discard, r.in, a.bytes())
		} else if err = a.read(r.in); err == nil {
			job.origin.Err = cmp.Or(job.origin.Err, a.check())
		}
		if err != nil {
			return nil, err
		}
	}
	if q.Job != nil {
		err := r.reader.decode(job, jsonlist.Record{Line: 1, Data: q.Job})
		if located, ok := errors.AsType[*text.Error](err); ok && located.File == "" {
			err = located.Err // The caller never saw this JSON.
		}
		job.origin.Err = cmp.Or(job.origin.Err, err)
	}
	return job, nil
}

func (a *attachment) checkHeader() error {
	const mostEntries = 1 << 56 // so that their bytes can be counted
	if _, known := formatOfLayout[a.Layout]; !known {
		return fmt.Errorf("unknown layout %q", a.Layout)
	}
	if min(a.Rows, a.Cols, a.Entries) < 0 || a.Entries > mostEntries || a.Layout.isDense() && float64(a.Rows)*float64(a.Cols) > mostEntries {
		return errors.New("its size is out of range")
	}
	return nil
}

func (a *attachment) bytes() int64 {
	switch {
	case a.Layout.isDense():
		return 8 * int64(a.Rows) * int64(a.Cols)
	case a.Pattern:
		return 8 * int64(a.Entries)
	}
	return 16 * int64(a.Entries)
}

func (a *attachment) read(in io.Reader) (err error) {
	m := &format.Matrix{Rows: a.Rows, Cols: a.Cols, Format: formatOfLayout[a.Layout], RowLabels: a.RowLabels, ColLabels: a.ColLabels}
	a.matrix = m
	if a.Layout.isDense() {
		if a.Layout == frameLayout {
			m.Frame = cmp.Or(a.Frame, &format.Frame{})
		}
		m.Values, err = readBlock[float64](in, a.Rows*a.Cols)
		return err
	}
	m.Sparse, m.Directed = true, a.Directed
	m.VertexLabels, m.EdgeLabels = a.VertexLabels, a.EdgeLabels
	if a.Layout == graphLayout && !a.Directed {
		m.Symmetry = format.Symmetric
	}
	if m.Row, err = readBlock[int32](in, a.Entries); err == nil {
		m.Col, err = readBlock[int32](in, a.Entries)
	}
	if a.Pattern {
		m.Field = format.Pattern
	} else if err == nil {
		m.Values, err = readBlock[float64](in, a.Entries)
	}
	return err
}

// readBlock reads straight into a slice's memory, which is little-endian on every supported CPU.
func readBlock[T float64 | int32](in io.Reader, count int) ([]T, error) {
	values := make([]T, count)
	_, err := io.ReadFull(in, unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), count*int(unsafe.Sizeof(T(0)))))
	return values, err
}

// check makes sure of the shape that the readers of files guarantee. The solvers check the values.
func (a *attachment) check() error {
	m := a.matrix
	outside := func(indices []int32, size int) bool {
		return len(indices) > 0 && (slices.Min(indices) < 0 || int(slices.Max(indices)) >= size)
	}
	var fault string
	switch {
	case min(m.Rows, m.Cols) == 0:
		fault = "is empty"
	case max(m.Rows, m.Cols) > text.MaxSparse:
		fault = fmt.Sprintf("is over the limit of %d rows and columns", text.MaxSparse)
	case len(m.Row) > text.MaxEntries:
		fault = fmt.Sprintf("is over the limit of %d entries", text.MaxEntries)
	case m.Symmetry != format.General && m.Rows != m.Cols:
		fault = "is a graph, and must be square"
	case m.RowLabels != nil && len(m.RowLabels) != m.Rows, m.ColLabels != nil && len(m.ColLabels) != m.Cols,
		m.VertexLabels != nil && len(m.VertexLabels) != m.Rows, m.EdgeLabels != nil && len(m.EdgeLabels) != len(m.Row):
		fault = "has the wrong number of labels"
	case outside(m.Row, m.Rows), outside(m.Col, m.Cols):
		fault = "has an entry outside its shape"
	default:
		return nil
	}
	return fmt.Errorf("a %d by %d matrix %s", m.Rows, m.Cols, fault)
}
