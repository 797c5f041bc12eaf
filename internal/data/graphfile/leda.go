package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

// ledaReader reads LEDA.GRAPH, the types of the vertices' and the edges' data,
// -1 (directed) or -2 (undirected), n, a line "|{data}|" for each vertex, m,
// and a line "from to reversal |{data}|" for each edge.
type ledaReader struct {
	builder
	isArc   bool
	weighed bool // the edges' type is one of numbers
}

// ReadLEDA reads a graph in LEDA's native format.
func ReadLEDA(r *text.Reader, _ Options) (*Graph, error) {
	l := &ledaReader{builder: builder{r: r}}
	stated, err := l.readHeader()
	if err != nil {
		return nil, err
	}
	var names []string
	named := false
	err = l.readLines(l.N, "vertices", func(line []byte) error {
		name, err := ledaData(line)
		names, named = append(names, string(name)), named || len(name) > 0
		return err
	})
	if err != nil {
		return nil, err
	}
	if named {
		l.Labels = l.uniqueLabels(names, fromOne)
	}
	if err := l.readEdges(); err != nil {
		return nil, err
	}
	if !stated {
		return l.finishUnstated()
	}
	return l.finish()
}

// readHeader reads up to n, and reports whether the file states a direction.
// Older files do not.
func (l *ledaReader) readHeader() (stated bool, err error) {
	var lines []string
	for len(lines) < 4 || len(lines) == 4 && (lines[3] == "-1" || lines[3] == "-2") {
		line, err := dataLine(l.r, "#")
		if err != nil {
			return false, l.r.OrEarlyEnd(err, "the file ends inside its LEDA header")
		}
		lines = append(lines, string(line))
		if lines[0] != "LEDA.GRAPH" {
			return false, l.r.Errorf("a LEDA graph starts with LEDA.GRAPH, not %s", text.Quote(line))
		}
	}
	switch lines[2] {
	case "int", "short", "long", "float", "double", "integer", "real":
		l.weighed = true
	}
	l.isArc = lines[3] == "-1"
	if err := l.setSize([]byte(lines[len(lines)-1])); err != nil {
		return false, l.r.Errorf("%w", err)
	}
	return len(lines) == 5, nil
}

func (l *ledaReader) readLines(count int, what string, use func(line []byte) error) error {
	for k := range count {
		line, err := dataLine(l.r, "#")
		if err != nil {
			return l.r.OrEarlyEnd(err, "the LEDA graph ends after %d of its %d %s", k, count, what)
		}
		if err := use(line); err != nil {
			return l.r.Errorf("%w", err)
		}
	}
	return nil
}

func (l *ledaReader) readEdges() error {
	line, err := dataLine(l.r, "#")
	if err != nil {
		return l.r.OrEarlyEnd(err, "the LEDA graph ends before its number of edges")
	}
	count, err := parseCount(line, "edges", 0, text.MaxEntries)
	if err != nil {
		return l.r.Errorf("%w", err)
	}
	blank, zero := 0, 0
	err = l.readLines(count, "edges", func(line []byte) error {
		from, rest := spaces.Next(line)
		to, rest := spaces.Next(rest)
		data, err := ledaData(rest)
		if err != nil {
			return err
		}
		if !l.weighed && !text.IsNumeric(data) {
			data = nil
		}
		if len(data) == 0 {
			blank++
		} else if string(data) == "0" {
			zero++
		}
		return l.addNumbered(from, to, data, l.isArc)
	})
	if err != nil {
		return err
	}
	switch {
	case l.Weights == nil:
	case zero+blank == count: // what LEDA writes for data that was never set
		l.Weights = nil
		l.warn(0, "the data of every edge is 0, so the edges were read without weights")
	case blank > 0:
		l.warn(0, "%s no number, and got the weight 1", text.Count(blank, "edge has", "edges have"))
	}
	if _, err := dataLine(l.r, "#"); err == nil {
		return l.r.Errorf("more follows the %d edges that the LEDA graph promises", count)
	} else if !errors.Is(err, io.EOF) {
		return err
	}
	return nil
}

// ledaData returns what stands between "|{" and the "}|" that ends line.
func ledaData(line []byte) ([]byte, error) {
	_, data, opened := bytes.Cut(line, []byte("|{"))
	data, closed := bytes.CutSuffix(data, []byte("}|"))
	if !opened || !closed {
		return nil, fmt.Errorf("expected LEDA's data between |{ and }|, found %s", text.Quote(line))
	}
	return bytes.TrimSpace(data), nil
}
