package graphfile

import (
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// dimacsReader reads "p TYPE n m", then edges "e u v [w]" or arcs "a u v [w]".
// The PACE challenges write "u v" without a letter.
type dimacsReader struct {
	builder
	edges       int // promised
	problemLine int // 0 until there is one
	fields      [][]byte
}

// ReadDIMACS reads a graph in the formats of the DIMACS challenges.
func ReadDIMACS(r *text.Reader, _ Options) (*Graph, error) {
	d := &dimacsReader{builder: builder{r: r, Graph: Graph{N: text.MaxSparse}}}
	if err := eachLine(r, "cC%#", d.parseLine); err != nil {
		return nil, err
	}
	switch found := len(d.From); {
	case d.problemLine == 0 && found == 0:
		return nil, r.Errorf("expected a DIMACS problem line such as %q", "p edge 5 4")
	case d.problemLine == 0:
		d.N = 1 + int(max(slices.Max(d.From), slices.Max(d.To)))
		d.warn(0, "the DIMACS graph lacks its line %q; the vertices were taken to be 1 to %d", "p edge VERTICES EDGES", d.N)
	case 2*found == d.edges && found > 0:
		d.warn(d.problemLine, "this line promises %d edges and %d follow: either it counts each edge twice, or the file is cut short", d.edges, found)
	case found != d.edges && found != 2*d.edges:
		return nil, r.ErrorAt(d.problemLine, "the DIMACS graph promises %d edges, but has %d", d.edges, found)
	}
	return d.finish()
}

func (d *dimacsReader) parseLine(line []byte) error {
	d.fields = spaces.Split(d.fields[:0], line, 6)
	kind, rest := d.fields[0], d.fields[1:]
	switch string(kind) {
	case "p":
		return d.parseProblem(rest)
	case "e", "a":
		return d.parseEdge(rest, kind[0] == 'a')
	case "n", "v", "d", "x":
		d.assume("the lines about single vertices and parameters are not used")
		return nil
	}
	switch {
	case !text.IsNumeric(kind):
		return fmt.Errorf("a DIMACS line starts with c, p, e, a or n, not %s", text.Quote(kind))
	case d.problemLine == 0 && len(d.From) == 0 && d.r.LineNumber() <= mostStrayLines:
		d.warn(d.r.LineNumber(), "the line %s is not DIMACS, and was skipped", text.Quote(line))
		return nil
	}
	return d.parseEdge(d.fields, false)
}

// mostStrayLines is how many lines of bare numbers may stand for the problem line.
const mostStrayLines = 3

func (d *dimacsReader) parseProblem(fields [][]byte) (err error) {
	switch {
	case d.problemLine != 0 || len(d.From) > 0:
		return errors.New("a DIMACS graph has one problem line, above its edges")
	case len(fields) > 0 && (string(fields[0]) == "cnf" || string(fields[0]) == "wcnf"):
		return errors.New("the file is a DIMACS formula, not a graph")
	case len(fields) != 3:
		return fmt.Errorf("expected a DIMACS problem line such as %q", "p edge 5 4")
	}
	d.problemLine = d.r.LineNumber()
	if err := d.setSize(fields[1]); err != nil {
		return err
	}
	d.edges, err = parseCount(fields[2], "edges", 0, text.MaxEntries)
	return err
}

func (d *dimacsReader) parseEdge(fields [][]byte, isArc bool) error {
	switch len(fields) {
	case 0, 1:
		return errors.New("a DIMACS edge needs two vertices")
	case 2:
		if d.Weights != nil {
			return errors.New("the weight is missing, though other edges have one")
		}
		return d.addNumbered(fields[0], fields[1], nil, isArc)
	case 3:
		if d.Weights == nil && len(d.From) > 0 {
			return errors.New("the edge has a weight, though the others have none")
		}
		return d.addNumbered(fields[0], fields[1], fields[2], isArc)
	}
	return errors.New("the DIMACS edge has several numbers, as in a minimum-cost flow: save the one that is its weight in an edge list")
}
