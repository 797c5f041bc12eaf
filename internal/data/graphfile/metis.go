package graphfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// metisReader reads the line "n m [fmt [ncon]]", and then a line for each
// vertex with its neighbours. The digits of fmt say whether a line starts with
// the vertex's size and its ncon weights, and whether each neighbour has a weight.
type metisReader struct {
	builder
	edges      int // promised
	headerLine int
	leading    int // numbers before a vertex's neighbours
	weighted   bool
}

// ReadMETIS reads a graph in the format of METIS, Chaco and KaHIP.
func ReadMETIS(r *text.Reader, _ Options) (*Graph, error) {
	m := &metisReader{builder: builder{r: r}}
	line, err := dataLine(r, "%#")
	if err != nil {
		return nil, r.OrEarlyEnd(err, "the file is empty")
	}
	if err := m.parseHeader(line); err != nil {
		return nil, r.Errorf("%w", err)
	}
	if err := m.readVertices(); err != nil {
		return nil, err
	}
	if err := m.keepEachEdgeOnce(); err != nil {
		return nil, err
	}
	return m.finish()
}

func (m *metisReader) parseHeader(line []byte) (err error) {
	m.headerLine = m.r.LineNumber()
	fields := spaces.Split(nil, line, 5)
	if len(fields) < 2 || len(fields) > 4 {
		return fmt.Errorf("a METIS graph starts with the numbers of vertices and edges, not %s", text.Quote(line))
	}
	if err := m.setSize(fields[0]); err != nil {
		return err
	}
	if m.edges, err = parseCount(fields[1], "edges", 0, text.MaxEntries/2); err != nil || len(fields) == 2 {
		return err
	}
	if len(fields[2]) > 3 || len(bytes.Trim(fields[2], "01")) > 0 {
		return fmt.Errorf("METIS's format code is up to three digits of 0 and 1, not %s", text.Quote(fields[2]))
	}
	code := strings.Repeat("0", 3-len(fields[2])) + string(fields[2])
	if code[1] == '1' {
		m.leading = 1
	}
	if len(fields) == 4 {
		stated, err := parseCount(fields[3], "vertex weights", 0, text.MaxKeys*m.leading)
		if err != nil {
			return err
		}
		m.leading = max(m.leading, stated)
	}
	if code[0] == '1' {
		m.leading++
	}
	m.weighted = code[2] == '1'
	if m.leading > 0 {
		m.assume("the vertices' own weights are not used")
	}
	return nil
}

// readVertices stores every edge twice, as the file does. A blank line is a
// vertex without neighbours, and editors drop those at the end.
func (m *metisReader) readVertices() error {
	for v := 0; ; {
		line, err := m.r.Line()
		if errors.Is(err, io.EOF) {
			if listed := len(m.From); v < m.N && (listed != 2*m.edges || m.leading > 0) {
				return m.r.Errorf("the METIS graph ends after %d of the %d vertices that line %d promises", v, m.N, m.headerLine)
			}
			return nil
		} else if err != nil {
			return err
		}
		line = bytes.TrimSpace(line)
		switch {
		case len(line) > 0 && (line[0] == '%' || line[0] == '#'), len(line) == 0 && (v == m.N || m.leading > 0):
			continue
		case v == m.N:
			return m.r.Errorf("the METIS graph has more lines than the %d vertices that line %d promises", m.N, m.headerLine)
		}
		if err := m.parseVertex(v, line); err != nil {
			return m.r.Errorf("METIS's line for vertex %d: %w", v+1, err)
		}
		v++
	}
}

func (m *metisReader) parseVertex(v int, line []byte) error {
	var field []byte
	for range m.leading {
		field, line = spaces.Next(line)
		if !text.IsNumeric(field) {
			return fmt.Errorf("expected the vertex's own weight, found %s", text.Quote(field))
		}
	}
	for field, line = spaces.Next(line); len(field) > 0; field, line = spaces.Next(line) {
		u, err := text.ParseIndex(field, "neighbour", m.N)
		if err != nil {
			return err
		}
		if err := m.add(v, u, false); err != nil {
			return err
		}
		if m.weighted {
			field, line = spaces.Next(line)
			w, err := text.ParseNumber(field)
			if err != nil {
				return fmt.Errorf("the weight of neighbour %d: %w", u+1, err)
			}
			m.weighLast(w)
		}
	}
	return nil
}

// halfEdge is an edge as one of its ends lists it.
type halfEdge struct {
	low, high int32
	weight    float64
	side      int // 1 in the line of low, -1 in that of high, 0 for a loop
}

func (m *metisReader) halfEdge(k int) halfEdge {
	from, to := m.From[k], m.To[k]
	e := halfEdge{low: min(from, to), high: max(from, to), side: cmp.Compare(to, from)}
	if m.Weights != nil {
		e.weight = m.Weights[k] + 0 // -0 is 0
	}
	return e
}

// hash folds 128-bit products, so that sums of different edges do not collide.
func (e halfEdge) hash() uint64 {
	const golden, root = 0x9e3779b97f4a7c15, 0xbb67ae8584caa73b
	high, low := bits.Mul64(uint64(e.low)<<32|uint64(e.high)^root, golden)
	high, low = bits.Mul64(high^low^math.Float64bits(e.weight), root)
	return high ^ low
}

// keepEachEdgeOnce checks that both ends list each edge alike. The hashes of
// the two halves then cancel, which needs no sorting.
func (m *metisReader) keepEachEdgeOnce() error {
	var balance uint64
	for k := range m.From {
		e := m.halfEdge(k)
		balance += uint64(e.side) * e.hash()
	}
	if balance != 0 {
		e := m.unpairedEdge()
		if e.side < 0 {
			e.low, e.high = e.high, e.low
		}
		return m.r.ErrorAt(0, "in a METIS graph both ends list each edge with one weight, but vertex %d lists %d, and not so the other way round", e.low+1, e.high+1)
	}
	listed, kept := len(m.From), 0
	for k, from := range m.From {
		if from >= m.To[k] {
			m.From[kept], m.To[kept] = from, m.To[k]
			if m.Weights != nil {
				m.Weights[kept] = m.Weights[k]
			}
			kept++
		}
	}
	m.From, m.To, m.isArc = slices.Clone(m.From[:kept]), slices.Clone(m.To[:kept]), nil
	if m.Weights != nil {
		m.Weights = slices.Clone(m.Weights[:kept])
	}
	if m.edges != kept && m.edges != listed/2 && m.edges != listed { // Writers differ on loops, and some count both halves.
		return m.r.ErrorAt(m.headerLine, "the METIS graph promises %d edges, but has %d", m.edges, kept)
	}
	return nil
}

// unpairedEdge returns the first half of an edge that lacks its other half.
func (m *metisReader) unpairedEdge() halfEdge {
	balance := map[uint64]int{}
	for k := range m.From {
		e := m.halfEdge(k)
		balance[e.hash()] += e.side
		if balance[e.hash()] == 0 {
			delete(balance, e.hash())
		}
	}
	for k := 0; ; k++ {
		if e := m.halfEdge(k); e.side*balance[e.hash()] > 0 {
			return e
		}
	}
}
