package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	mostInHeader = 3 // numbers on the line of n
	trialEntries = 1 << 12
)

// LoadQAPLIB reads the QAPLIB instance at path.
func LoadQAPLIB(path string) (a, b blas64.General, err error) {
	a, err = load(path, func(r *text.Reader) (a blas64.General, err error) {
		a, b, err = ReadQAPLIB(r)
		return a, err
	})
	return a, b, err
}

// ReadQAPLIB reads n and two n x n matrices, whose rows may wrap anywhere. As in
// published files, one or two more numbers may follow n on its line, and one
// may stand alone after the second matrix; they are ignored.
func ReadQAPLIB(r *text.Reader) (a, b blas64.General, err error) {
	t := &tokens{r: r}
	n, values, err := qaplibHeader(t)
	if err != nil {
		return a, b, err
	}
	count := 2 * n * n
	reserve, err := r.Reserve(count, len("0 "))
	if err != nil {
		return a, b, err
	}
	values = slices.Grow(values, min(count, trialEntries))
	for len(values) < count {
		// The whole is allocated only once the file has begun with numbers.
		if len(values) == cap(values) {
			values = slices.Grow(values, min(count, max(reserve, 2*len(values)))-len(values))
		}
		field, err := t.next()
		if err != nil {
			return a, b, r.OrEarlyEnd(err, "the file ends after %d of the %d entries of two %d x %[3]d matrices", len(values), count, n)
		}
		v, err := t.numbers.Parse(field, r.LineNumber())
		if err != nil {
			k := len(values)
			return a, b, r.Errorf("%c[%d][%d]: %w", 'a'+k/(n*n), k/n%n, k%n, err)
		}
		values = append(values, v)
	}
	if err := qaplibEnd(t, n); err != nil {
		return a, b, err
	}
	a = blas64.General{Rows: n, Cols: n, Stride: n, Data: values[: n*n : n*n]}
	b = blas64.General{Rows: n, Cols: n, Stride: n, Data: values[n*n : count : count]}
	return a, b, t.numbers.Finish(r)
}

// qaplibHeader reads n. If its line has more numbers than a header can, they
// begin the first matrix and are returned too.
func qaplibHeader(t *tokens) (n int, values []float64, err error) {
	fields, err := t.header(mostInHeader + 1)
	if err != nil {
		return 0, nil, err
	}
	if n, err = qaplibSize(t.r, fields[0]); err != nil || len(fields) <= mostInHeader {
		return n, nil, err
	}
	if n == 1 {
		return 0, nil, t.r.Errorf("the size n is 1, but more than two numbers follow it")
	}
	for k, field := range fields[1:] {
		v, err := text.ParseNumber([]byte(field))
		if err != nil {
			return 0, nil, t.r.Errorf("a[%d][%d]: %w", k/n, k%n, err)
		}
		values = append(values, v)
	}
	return n, values, nil
}

func qaplibSize(r *text.Reader, field string) (int, error) {
	n, err := text.ParseInt([]byte(field))
	if err != nil {
		return 0, r.Errorf("the size n: %w", err)
	}
	if n < 1 || n > text.MaxDense {
		return 0, r.Errorf("the size n is %d, but must be from 1 to the limit of %d", n, text.MaxDense)
	}
	return n, nil
}

// qaplibEnd checks what follows the matrices. A number left over on the last
// row's own line means that some row is too long and the entries have shifted.
func qaplibEnd(t *tokens, n int) error {
	lastRow := t.r.LineNumber()
	for extra := 0; ; extra++ {
		field, err := t.next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case extra > 0 || t.r.LineNumber() == lastRow || !text.IsNumeric(field):
			return t.r.Errorf("%s follows the %d entries of two %d x %[3]d matrices: check n and the length of each row",
				text.Quote(field), 2*n*n, n)
		}
	}
}

// WriteQAPLIB writes an instance, one row to a line.
func WriteQAPLIB(w io.Writer, a, b blas64.General) error {
	if n := a.Rows; a.Cols != n || b.Rows != n || b.Cols != n {
		return errors.New("the QAPLIB format needs two square matrices of one size")
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, a.Rows)
	var line []byte
	for _, m := range []blas64.General{a, b} {
		fmt.Fprintln(out)
		for i := range m.Rows {
			line = line[:0]
			for _, v := range m.Data[i*m.Stride:][:m.Cols] {
				line = append(text.AppendNumber(line, v), ' ')
			}
			if err := writeLine(out, line); err != nil {
				return err
			}
		}
	}
	return out.Flush()
}

// writeLine writes fields that are each followed by a space, as one line.
func writeLine(w io.Writer, fields []byte) error {
	fields[len(fields)-1] = '\n'
	_, err := w.Write(fields)
	return err
}
