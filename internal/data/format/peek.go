package format

import "github.com/permopt/permopt/internal/base/text"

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
	switch Sniff(r) {
	case MatrixMarket:
		x, err := readMatrixMarketHeader(r)
		if err != nil {
			return 0, err
		}
		return x.m.Rows, nil
	case HarwellBoeing:
		h, err := readHBHeader(r)
		if err != nil {
			return 0, err
		}
		return h.m.Rows, nil
	case NumPy:
		h, _, err := readNpyHeader(r)
		if err != nil {
			return 0, err
		}
		return h.m.Rows, nil
	case QAPLIB:
		return peekQAPLIB(r)
	}
	return 0, nil
}

// peekQAPLIB believes a first line of several numbers only behind QAPLIB's
// extensions, as it could also be an edge or a table's row.
func peekQAPLIB(r *text.Reader) (int, error) {
	t := &tokens{r: r}
	fields, err := t.header(mostInHeader + 1)
	if err != nil || len(fields) > mostInHeader || len(fields) > 1 && formatsByExtension[text.Ext(r.Name())] != QAPLIB {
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
	if s.width() < wideTable || len(s.sample) < 4 {
		return 0, nil
	}
	l, err := findTable(s)
	if err != nil {
		return 0, err
	}
	return l.columns(), nil
}
