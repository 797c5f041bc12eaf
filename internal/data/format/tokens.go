package format

import (
	"bytes"
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	spaces = text.NewDelimiters("")
	// Free-form numbers may have been through a spreadsheet.
	withDecimalCommas = text.NewDelimiters(`;"`)
	withListCommas    = text.NewDelimiters(`;",[]`)
)

// load runs read on the file at path.
func load[T any](path string, read func(*text.Reader) (T, error)) (T, error) {
	r, err := text.Open(path)
	if err != nil {
		var none T
		return none, err
	}
	defer r.Close() //nolint:errcheck // the file was only read
	return read(r)
}

// isComment reports whether a trimmed, non-empty line is a comment or a Markdown fence.
func isComment(line []byte) bool {
	return line[0] == '%' || line[0] == '#' && !isSpreadsheetError(line) || line[0] == '`' && bytes.HasPrefix(line, []byte("```"))
}

// isSpreadsheetError recognises cells such as #N/A and #DIV/0!.
func isSpreadsheetError(cell []byte) bool {
	for _, start := range []string{"#N/A", "#DIV/0", "#REF!", "#VALUE!", "#NUM!", "#NAME?"} {
		if bytes.HasPrefix(cell, []byte(start)) {
			return true
		}
	}
	return false
}

// dataLine returns the next line that is neither blank nor a comment.
func dataLine(r *text.Reader) ([]byte, error) {
	for {
		line, err := r.NonBlankLine()
		if err != nil || !isComment(line) {
			return line, err
		}
	}
}

// tokens reads numbers whose lines may wrap anywhere.
type tokens struct {
	r          *text.Reader
	rest       []byte // of the current line
	delimiters *text.Delimiters
	settled    bool // a line has shown what the commas are
	numbers    text.Numbers
}

// maxTitleLines is how many lines of text may stand above the numbers.
const maxTitleLines = 20

// header returns up to most fields of the first line that starts with a number
// and is not a title. The rest of that line is left for next.
func (t *tokens) header(most int) ([]string, error) {
	var notNumber error
	for range maxTitleLines {
		line, err := dataLine(t.r)
		if errors.Is(err, io.EOF) && notNumber != nil {
			break
		} else if err != nil {
			return nil, t.r.OrEarlyEnd(err, "the file is empty")
		}
		var fields []string
		for t.rest = line; len(fields) < most; {
			var field []byte
			field, t.rest = withListCommas.Next(t.rest)
			if len(field) == 0 {
				break
			}
			if !text.IsNumeric(field) {
				if notNumber == nil {
					notNumber = t.r.Errorf("expected the size n, found %s", text.Quote(line))
				}
				t.rest = nil // a title, or a remark behind the numbers
				break
			}
			fields = append(fields, string(field))
		}
		if len(fields) > 0 {
			t.chooseDelimiters()
			return fields, nil
		}
	}
	if notNumber == nil {
		return nil, t.r.Errorf("the file has no numbers")
	}
	return nil, notNumber
}

// next returns the next field, or io.EOF.
func (t *tokens) next() ([]byte, error) {
	for {
		var field []byte
		field, t.rest = t.delimiters.Next(t.rest)
		if len(field) > 0 {
			return field, nil
		}
		var err error
		if t.rest, err = dataLine(t.r); err != nil {
			return nil, err
		}
		t.chooseDelimiters()
	}
}

// chooseDelimiters looks at the first line that has commas. They are decimal
// commas if each stands between digits and something else separates the fields.
func (t *tokens) chooseDelimiters() {
	if t.settled {
		return
	}
	t.delimiters = withDecimalCommas
	t.numbers.CommasLikely = t.numbers.CommasLikely || bytes.IndexByte(t.rest, ';') >= 0
	if bytes.IndexByte(t.rest, ',') < 0 {
		return
	}
	t.settled = true
	fields := withDecimalCommas.Split(nil, t.rest, text.MaxDense)
	for _, field := range fields {
		if len(fields) == 1 || field[0] == ',' || field[len(field)-1] == ',' || bytes.Count(field, []byte(",")) > 1 {
			t.delimiters = withListCommas
		}
	}
}
