package format

import (
	"errors"
	"io"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// tryLOLIB returns the matrix if r holds n and then exactly n^2 numbers in rows
// that wrap, as LOLIB's files do. Whole rows are left to the reader of tables,
// and rows of two or three to that of edge lists.
func tryLOLIB(r *text.Reader) (*Matrix, error) {
	rows := headRows(r.Head(headBytes), text.MaxDense+1)
	at := slices.IndexFunc(rows, func(row [][]byte) bool { return len(row) == 1 && allWhole(row) })
	if at < 0 || at > 1 || at+1 == len(rows) {
		return nil, nil
	}
	n, _ := text.ParseInt(rows[at][0]) // 0 if it is too large
	width := len(rows[at+1])
	if n < 2 || n > text.MaxDense || width == n && at == 0 || width == 2 || width == 3 || !text.IsNumeric(rows[at+1][0]) {
		return nil, nil
	}
	t := &tokens{r: r.Lookahead(), delimiters: withDecimalCommas}
	for k := range at + 1 {
		if line, err := dataLine(t.r); err != nil || k < at && allNumbers(line) {
			return nil, nil //nolint:nilerr // The reader of tables will meet it too.
		}
	}
	m := &Matrix{Rows: n, Cols: n, Format: Table}
	for len(m.Values) <= n*n {
		field, err := t.next()
		if errors.Is(err, io.EOF) && len(m.Values) == n*n {
			m.assume("the file gives the size, and then the entries in rows that may wrap")
			return m, t.numbers.Finish(t.r)
		}
		var v float64
		if err == nil {
			v, err = t.numbers.Parse(field, t.r.LineNumber())
		}
		if err != nil {
			break
		}
		m.Values = append(m.Values, v)
	}
	return nil, nil //nolint:nilerr // It is some other kind of file.
}
