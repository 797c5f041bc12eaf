package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// pajekReader reads sections that each start with a line such as "*Vertices 4".
type pajekReader struct {
	builder
	section   func(line []byte) error
	names     []string
	firstMode int  // the vertices of a two-mode network's first side, else 0
	cells     int  // of *Matrix that are still to come
	skipping  bool // a project's partition or vector, whose *Vertices is its own
	relation  string
	fields    [][]byte
}

// ReadPajek reads a Pajek network, or a project file with one network.
func ReadPajek(r *text.Reader, _ Options) (*Graph, error) {
	p := &pajekReader{builder: builder{r: r}}
	p.section = p.skipTitle
	err := eachLine(r, "%#", func(line []byte) error {
		if line[0] == '*' {
			return p.startSection(line)
		}
		return p.section(line)
	})
	if err != nil {
		return nil, err
	}
	if err := p.endSection(); err != nil {
		return nil, r.Errorf("%w", err)
	}
	if p.N-len(p.names) <= mostUnlisted {
		p.Labels = p.uniqueLabels(p.names, fromOne)
	} else if len(p.names) > 0 {
		p.warn(0, "more than %d vertices have no line, so the vertices' names are not used", mostUnlisted)
	}
	return p.finish()
}

// mostUnlisted bounds the labels that are made up for vertices which a file
// only counts, so that a small file cannot ask for much memory.
const mostUnlisted = 1 << 20

func (*pajekReader) skipTitle([]byte) error { return nil }

func (p *pajekReader) endSection() error {
	if p.cells > 0 {
		return fmt.Errorf("the Pajek *Matrix lacks its last %s", text.Count(p.cells, "entry", "entries"))
	}
	return nil
}

func (p *pajekReader) startSection(line []byte) error {
	if err := p.endSection(); err != nil {
		return err
	}
	fields := spaces.Split(nil, line, 3)
	name := strings.ToLower(string(fields[0]))
	isArc := strings.HasPrefix(name, "*arcs")
	switch name {
	case "*network":
		p.section, p.skipping = p.skipTitle, false
		return nil
	case "*partition", "*vector", "*permutation", "*cluster", "*hierarchy":
		p.section, p.skipping = p.skipTitle, true
		return nil
	case "*vertices":
		if p.skipping {
			return nil
		}
		p.section = p.parseVertex
		return p.parseSizes(fields[1:])
	case "*arcs", "*edges":
		p.section = func(line []byte) error { return p.parseEdge(line, isArc) }
	case "*arcslist", "*edgeslist":
		p.section = func(line []byte) error { return p.parseList(line, isArc) }
	case "*matrix":
		p.section, p.cells = p.parseMatrix, p.N*p.N
		if p.firstMode > 0 {
			p.cells = p.firstMode * (p.N - p.firstMode)
		}
	default:
		return fmt.Errorf("the Pajek section %s is not known", text.Quote(fields[0]))
	}
	if p.N == 0 {
		return errors.New("a Pajek network starts with *Vertices and their number")
	}
	if len(fields) > 1 && fields[1][0] == ':' {
		p.noteRelation(fields[1])
	}
	return nil
}

// noteRelation warns once if the edges belong to several numbered relations.
func (p *pajekReader) noteRelation(number []byte) {
	const several = "several"
	switch p.relation {
	case "":
		p.relation = string(number)
	case string(number), several:
	default:
		p.relation = several
		p.warn(p.r.LineNumber(), "the network has several relations, whose edges were put together")
	}
}

func (p *pajekReader) parseSizes(fields [][]byte) (err error) {
	switch {
	case p.N > 0:
		return errors.New("the Pajek file holds a second network: save each in a file of its own")
	case len(fields) == 0:
		return errors.New("the number of vertices is missing behind *Vertices")
	}
	if err = p.setSize(fields[0]); err == nil && len(fields) > 1 && text.IsNumeric(fields[1]) {
		p.firstMode, err = parseCount(fields[1], "vertices of the first mode", 0, p.N)
	}
	return err
}

// parseVertex reads `number "label"`, before coordinates and the like.
func (p *pajekReader) parseVertex(line []byte) error {
	number, rest := spaces.Next(line)
	v, err := text.ParseIndex(number, "vertex", p.N)
	if err != nil {
		return err
	}
	name, _, err := cutQuoted(rest)
	switch {
	case err != nil || len(name) == 0:
		return err
	case v < len(p.names) && p.names[v] != "":
		return fmt.Errorf("vertex %d is listed twice", v+1)
	case v > mostUnlisted+p.r.LineNumber():
		return fmt.Errorf("vertex %d has a name, but more than %d before it have no line", v+1, mostUnlisted)
	}
	p.names = append(p.names, make([]string, max(0, v+1-len(p.names)))...)
	p.names[v] = string(name)
	return nil
}

// parseEdge reads "[relation:] from to [weight]", before drawing attributes.
func (p *pajekReader) parseEdge(line []byte, isArc bool) error {
	p.fields = spaces.Split(p.fields[:0], line, 4)
	fields := p.fields
	if relation, ok := bytes.CutSuffix(fields[0], []byte(":")); ok {
		p.noteRelation(append([]byte(":"), relation...))
		fields = fields[1:]
	}
	if len(fields) < 2 {
		return errors.New("a Pajek edge needs two vertices")
	}
	var weight []byte
	if len(fields) > 2 && (text.IsNumeric(fields[2]) || !startsAttribute(fields[2])) {
		weight = fields[2]
	}
	return p.addNumbered(fields[0], fields[1], weight, isArc)
}

// startsAttribute recognises keys such as "c" and "h2", and times such as "[1-5]".
func startsAttribute(field []byte) bool {
	first := field[0] | 0x20
	return field[0] == '[' || 'a' <= first && first <= 'z' && string(field) != "NA" && string(field) != "None"
}

// parseList reads a vertex and its neighbours.
func (p *pajekReader) parseList(line []byte, isArc bool) error {
	from, line := spaces.Next(line)
	for to, line := spaces.Next(line); len(to) > 0; to, line = spaces.Next(line) {
		if err := p.addNumbered(from, to, nil, isArc); err != nil {
			return err
		}
	}
	return nil
}

// parseMatrix reads entries row by row. A two-mode matrix has a row for each
// vertex of the first side and a column for each of the second.
func (p *pajekReader) parseMatrix(line []byte) error {
	rows, cols := p.N, p.N-p.firstMode
	if p.firstMode > 0 {
		rows = p.firstMode
	}
	for field, line := spaces.Next(line); len(field) > 0; field, line = spaces.Next(line) {
		if p.cells == 0 {
			return fmt.Errorf("more entries follow the %d x %d of *Matrix", rows, cols)
		}
		w, err := p.numbers.Parse(field, p.r.LineNumber())
		if err != nil {
			return err
		}
		k := rows*cols - p.cells
		p.cells--
		if w == 0 {
			continue
		}
		if err := p.add(k/cols, p.firstMode+k%cols, p.firstMode == 0); err != nil {
			return err
		}
		p.weighLast(w)
	}
	return nil
}
