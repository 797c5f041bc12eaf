package results

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
)

// csvLayout is how a CSV file of results is written: as we write it, or as a spreadsheet saved it again.
type csvLayout struct {
	separator rune
	columns   []string
	numbers   text.Numbers
}

// csvLayoutOf returns the layout that a header announces, or nil if the line is no header.
func csvLayoutOf(line []byte) *csvLayout {
	line = bytes.ToLower(line)
	if !bytes.Contains(line, []byte("objective")) {
		return nil
	}
	for _, separator := range ",;\t" {
		l := &csvLayout{separator: separator, numbers: text.Numbers{CommasLikely: separator == ';'}}
		cells, _ := l.split(line)
		for _, cell := range cells {
			l.columns = append(l.columns, strings.ReplaceAll(strings.TrimSpace(cell), " ", "_"))
		}
		if slices.Contains(l.columns, "id") && slices.Contains(l.columns, "status") && slices.Contains(l.columns, "objective") {
			return l
		}
	}
	return nil
}

// ownLayoutOf returns the layout of a header as this release or an earlier one wrote it, or nil.
func ownLayoutOf(line []byte) *csvLayout {
	line = bytes.TrimRight(bytes.TrimPrefix(line, []byte("\ufeff")), "\r\n")
	if !bytes.HasPrefix(line, []byte("v,")) {
		return nil
	}
	columns := strings.Split(string(line), ",")
	if len(columns) < len(firstColumns) || !slices.Equal(columns[:len(firstColumns)], firstColumns) ||
		slices.ContainsFunc(columns, func(name string) bool { return !slices.Contains(csvColumns, name) }) {
		return nil
	}
	return &csvLayout{separator: ',', columns: columns}
}

func (l *csvLayout) split(line []byte) ([]string, error) {
	r := csv.NewReader(bytes.NewReader(line))
	r.Comma, r.TrimLeadingSpace = l.separator, l.separator != '\t'
	return r.Read()
}

// csvRecords skips what stands above the header, and the headers that joining files with cat repeats.
func csvRecords(r *text.Reader) func() (*Record, error) {
	const mostTitleLines = 10
	var layout *csvLayout
	return func() (*Record, error) {
		for {
			line, err := r.Line()
			switch {
			case layout == nil && r.LineNumber() > 0 && (errors.Is(err, io.EOF) || r.LineNumber() > mostTitleLines):
				return nil, r.ErrorAt(0, "%w", ErrNotResults)
			case errors.Is(err, io.EOF) && layout != nil:
				return nil, cmp.Or(layout.numbers.Finish(r), err)
			case err != nil:
				return nil, err
			}
			if header := csvLayoutOf(line); header != nil {
				layout = header
			} else if layout != nil && len(bytes.Trim(line, ",;\t \"")) > 0 {
				record := new(Record)
				if err := layout.decode(line, r.LineNumber(), &record.Result); err != nil {
					return nil, r.Errorf("%w", err)
				}
				return record, nil
			}
		}
	}
}

// decode reads one row. Unknown columns are ignored.
func (l *csvLayout) decode(line []byte, number int, r *batch.Result) error {
	row, err := l.split(line)
	if err != nil || len(row) != len(l.columns) {
		return fmt.Errorf("%w: expected %d cells", errIncomplete, len(l.columns))
	}
	reals := withReals{Result: r}
	for i, cell := range row {
		if index, known := fieldIndex[l.columns[i]]; known && cell != "" {
			field := reflect.ValueOf(r).Elem().Field(index)
			switch l.columns[i] {
			case "initial":
				field = reflect.ValueOf(&reals.Initial).Elem()
			case "lower_bound":
				field = reflect.ValueOf(&reals.LowerBound).Elem()
			}
			if err := l.decodeCell(field, cell, number); err != nil {
				return fmt.Errorf("column %s: %w", l.columns[i], err)
			}
		}
	}
	if err := reals.store(); err != nil {
		return err
	}
	return check(r)
}

func (l *csvLayout) decodeCell(field reflect.Value, cell string, line int) error {
	kind := field.Kind()
	if kind == reflect.Pointer {
		kind = field.Type().Elem().Kind()
	}
	trimmed := strings.TrimSpace(cell)
	switch _, isNumber := field.Interface().(json.Number); {
	case isNumber, kind == reflect.Float64, kind == reflect.Int, kind == reflect.Int64, kind == reflect.Uint64:
		if strings.Trim(trimmed, "-0123456789") != "" { // Plain digits stay as they are, and so exact.
			value, err := l.numbers.Parse([]byte(trimmed), line)
			if err != nil {
				return err
			}
			trimmed = string(text.AppendNumber(nil, value))
		}
	case field.Type() == reflect.TypeFor[string]():
		field.SetString(inert.FromCell(cell))
		return nil
	case kind == reflect.String:
		field.SetString(inert.FromCell(trimmed))
		return nil
	case kind == reflect.Bool:
		trimmed = strings.ToLower(trimmed)
	case field.Type() == reflect.TypeFor[[]int]():
		trimmed = "[" + strings.Join(strings.Fields(inert.FromCell(trimmed)), ",") + "]"
	}
	if json.Unmarshal([]byte(trimmed), field.Addr().Interface()) != nil {
		return fmt.Errorf("%s is not a value of this column", text.Quote(cell))
	}
	return nil
}
