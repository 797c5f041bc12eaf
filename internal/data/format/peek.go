package format

import (
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// wideTable is the width from which a table is certainly no edge list.
const wideTable = 100

// PeekSize returns the number of rows that the file's header states, or the
// number of columns of a wide table, from the start of the file alone. Edge
// lists and small tables give none.
func PeekSize(path string) (n int, ok bool) {
	n, err := load(path, peekHeader)
	if err == nil && n > 0 {
		return n, true
	}
	n, err = load(path, peekWidth)
	return n, err == nil && n > 0
}

func peekHeader(r *text.Reader) (int, error) {
	switch f := Sniff(r); f {
	case MatrixMarket:
		x := &mtxReader{r: r}
		if err := x.readHeader(); err != nil {
			return 0, err
		}
		return x.m.Rows, nil
	case TSPLIB:
		t := &tsplibReader{r: r}
		_, err := t.nextSection()
		return t.n, err
	case METIS, DIMACS, Pajek:
		return peekVertices(f, r.Head(headBytes)), nil
	case HarwellBoeing:
		h, err := readHBHeader(r)
		if err != nil {
			return 0, err
		}
		return h.m.Rows, nil
	case NumPy:
		h, _, err := readNpyMatrixHeader(r)
		if err != nil {
			return 0, err
		}
		return h.m.Rows, nil
	case QAPLIB:
		return peekQAPLIB(r)
	}
	return 0, nil
}

// peekVertices finds the number of vertices in the head of a graph's file, or 0.
func peekVertices(f Format, head []byte) int {
	for k, row := range headRows(head, 4) {
		var field []byte
		switch {
		case f == METIS && k == 0 && len(row) > 1:
			field = row[0]
		case f == DIMACS && string(row[0]) == "p" && len(row) == 4:
			field = row[2]
		case f == Pajek && strings.EqualFold(string(row[0]), "*vertices") && len(row) > 1:
			field = row[1]
		}
		if n, err := text.ParseInt(field); err == nil && n <= text.MaxSparse {
			return n
		}
	}
	return 0
}

// peekQAPLIB believes a first line of several numbers only behind QAPLIB's
// extensions, as it could also be an edge or a table's row.
func peekQAPLIB(r *text.Reader) (int, error) {
	t := &tokens{r: r}
	fields, err := t.header(mostInHeader + 1)
	if err != nil || len(fields) > mostInHeader || len(fields) > 1 && byExtension(r.Name()) != QAPLIB {
		return 0, err
	}
	return qaplibSize(r, fields[0])
}

func peekWidth(r *text.Reader) (int, error) {
	if f := Sniff(r); f != Table && f != QAPLIB {
		return 0, nil
	}
	s, err := newSheet(r)
	if err != nil {
		return 0, err
	}
	// One long line is more likely a QAPLIB instance that never wraps.
	if commonWidth(s.sample) < wideTable || len(s.sample) < 4 {
		return 0, nil
	}
	return len(factsOf(s, Options{Square: true}).grid.values), nil
}
