package format

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	// hbTypeLine is a header's third line: the type, rows, columns and entries.
	hbTypeLine = regexp.MustCompile(`^\s*(?i:([rcipq])([suhzr])([ae]))\s+(\d+)\s+(\d+)\s+(\d+)(\s+\d+)?\s*$`)
	// fortranFormat matches (16I5), (4D20.12), (1P,5E16.8) and (1P3E25.16E3).
	fortranFormat = regexp.MustCompile(`(?i)\((?:(-?\d{1,2})P,?)?(\d{0,4})\(?(?:(-?\d{1,2})P,?)?(?:I|ES|EN|[EDFG])(\d{1,3})(?:\.(\d{1,3}))?(?:E\d)?\)`)

	hbFields     = map[string]Field{"r": Real, "c": Complex, "i": Integer, "p": Pattern, "q": Pattern}
	hbSymmetries = map[string]Symmetry{"u": General, "r": General, "s": Symmetric, "h": Hermitian, "z": SkewSymmetric}
)

// hbHeader describes a Harwell-Boeing or Rutherford-Boeing file.
type hbHeader struct {
	m                         *Matrix
	entries                   int
	pointers, indices, values cardFormat
}

// cardFormat is a Fortran format for a run of equal fields.
type cardFormat struct {
	perLine, width int
	decimals       int // implied where a field has no point
	scale          int // a field without an exponent is 10^scale times its value
}

func readHarwellBoeing(r *text.Reader) (*Matrix, error) {
	h, err := readHBHeader(r)
	if err != nil {
		return nil, err
	}
	m := h.m
	reserve, err := r.Reserve(h.entries, 1+valuesPerEntry[m.Field])
	if err != nil {
		return nil, err
	}
	m.reserve(reserve)
	starts, err := h.readPointers(r)
	if err != nil {
		return nil, err
	}
	col := 0
	err = h.indices.read(r, h.entries, "row indices", func(k int, field []byte) error {
		for k >= int(starts[col+1]) {
			col++
		}
		row, err := parseIndex(field, "row", m.Rows)
		m.Row, m.Col = append(m.Row, int32(row)), append(m.Col, int32(col))
		return err
	})
	if err != nil {
		return nil, err
	}
	parts := valuesPerEntry[m.Field]
	err = h.values.read(r, parts*h.entries, "values", func(k int, field []byte) error {
		v, err := h.values.parseReal(field)
		switch {
		case err != nil:
			return fmt.Errorf("row %d, column %d: %w", m.Row[k/parts]+1, m.Col[k/parts]+1, err)
		case k%parts == 0:
			m.Values = append(m.Values, v)
		default:
			m.Imag = append(m.Imag, v)
		}
		return nil
	})
	return m, err
}

// readPointers returns where each column starts, counted from 0.
func (h *hbHeader) readPointers(r *text.Reader) ([]int32, error) {
	var starts []int32
	err := h.pointers.read(r, h.m.Cols+1, "column pointers", func(k int, field []byte) error {
		pointer, err := text.ParseInt(field)
		switch {
		case err != nil:
			return fmt.Errorf("column pointer: %w", err)
		case k == 0 && pointer != 1:
			return fmt.Errorf("the first column pointer is %d, expected 1", pointer)
		case pointer > h.entries+1 || k == h.m.Cols && pointer != h.entries+1:
			return fmt.Errorf("column pointer %d does not fit the %d entries that the header promises", pointer, h.entries)
		case k > 0 && pointer <= int(starts[k-1]):
			return fmt.Errorf("column pointer %d is less than the one before it", pointer)
		}
		starts = append(starts, int32(pointer-1))
		return nil
	})
	return starts, err
}

func readHBHeader(r *text.Reader) (*hbHeader, error) {
	// The title may be blank, so the header is found by its third line.
	var cardCounts string
	var typeLine []string
	for typeLine == nil {
		line, err := r.NonBlankLine()
		if err != nil {
			return nil, orEarlyEnd(r, err, "the file ends inside its Harwell-Boeing header")
		}
		if r.LineNumber() > maxTitleLines || len(line) > sniffBytes {
			return nil, r.ErrorAt(3, "expected a Harwell-Boeing type and size, such as %q", "RSA 48 48 224 0")
		}
		if typeLine = hbTypeLine.FindStringSubmatch(strings.ToLower(string(line))); typeLine == nil {
			cardCounts = string(line)
		}
	}
	h := &hbHeader{m: &Matrix{Sparse: true, Format: HarwellBoeing, Field: hbFields[typeLine[1]], Symmetry: hbSymmetries[typeLine[2]]}}
	if err := h.parseType(typeLine); err != nil {
		return nil, r.Errorf("%w", err)
	}
	line, err := r.NonBlankLine()
	if err != nil {
		return nil, orEarlyEnd(r, err, "the file ends inside its Harwell-Boeing header")
	}
	if err := h.parseFormats(line); err != nil {
		return nil, r.Errorf("%w", err)
	}
	// Right-hand sides add a fifth line here. They follow the matrix, unread.
	if counts := strings.Fields(cardCounts); len(counts) > 4 && strings.Trim(counts[4], "0") != "" {
		if _, err := r.NonBlankLine(); err != nil {
			return nil, orEarlyEnd(r, err, "the file ends inside its Harwell-Boeing header")
		}
	}
	return h, nil
}

func (h *hbHeader) parseType(typeLine []string) error {
	if typeLine[3] == "e" {
		return errors.New("the matrix is in elemental form: assemble it first")
	}
	for k, size := range []*int{&h.m.Rows, &h.m.Cols, &h.entries} {
		var err error
		if *size, err = text.ParseInt([]byte(typeLine[4+k])); err != nil {
			return fmt.Errorf("the matrix's size: %w", err)
		}
	}
	return h.m.checkSize(h.entries)
}

func (h *hbHeader) parseFormats(line []byte) error {
	formats := []*cardFormat{&h.pointers, &h.indices, &h.values}
	if h.m.Field == Pattern {
		formats = formats[:2]
	}
	squeezed := strings.ReplaceAll(string(line[:min(len(line), sniffBytes)]), " ", "")
	found := fortranFormat.FindAllStringSubmatch(squeezed, len(formats))
	if len(found) < len(formats) {
		return fmt.Errorf("expected %d Fortran formats such as (16I5) or (4E20.12), found %s", len(formats), text.Quote(squeezed))
	}
	number := func(digits string) int {
		n, _ := strconv.Atoi(digits) // a part that is left out counts as 0
		return n
	}
	for k, parts := range found {
		*formats[k] = cardFormat{
			scale: number(parts[1]) + number(parts[3]), perLine: max(1, number(parts[2])),
			width: max(1, number(parts[4])), decimals: number(parts[5]),
		}
	}
	return nil
}

// read passes count fields to use. They start on a new line.
func (f cardFormat) read(r *text.Reader, count int, what string, use func(k int, field []byte) error) error {
	var fields [][]byte
	for k := 0; k < count; {
		line, err := r.Line()
		if err != nil {
			return orEarlyEnd(r, err, "the file ends after %d of the %d %s that its header promises", k, count, what)
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		expected := min(f.perLine, count-k)
		if fields = f.split(fields[:0], line, expected); len(fields) != expected {
			return r.Errorf("expected %d of the %d %s on this line, found %d", expected, count, what, len(fields))
		}
		for _, field := range fields {
			if err := use(k, field); err != nil {
				return r.Errorf("%w", err)
			}
			k++
		}
	}
	return nil
}

// split cuts line at its spaces if that gives the expected number of fields,
// since some writers misstate the width. Otherwise fields touch, and it cuts by
// columns.
func (f cardFormat) split(fields [][]byte, line []byte, expected int) [][]byte {
	if fields = spaces.Split(fields, line, expected+1); len(fields) == expected {
		return fields
	}
	fields = fields[:0]
	for start := 0; start < min(len(line), f.perLine*f.width); start += f.width {
		if field := bytes.TrimSpace(line[start:min(len(line), start+f.width)]); len(field) > 0 {
			fields = append(fields, field)
		}
	}
	return fields
}

// parseReal reads a field by Fortran's rules, where 1.5-101 means 1.5E-101.
func (f cardFormat) parseReal(field []byte) (float64, error) {
	if bytes.IndexByte(field, ' ') >= 0 {
		field = bytes.ReplaceAll(field, []byte(" "), nil) // as in 0.1E 01
	}
	if bytes.ContainsAny(field, "EeDd") {
		return text.ParseNumber(field)
	}
	if sign := bytes.LastIndexAny(field, "+-"); sign > 0 {
		return text.ParseNumber(fmt.Appendf(nil, "%se%s", field[:sign], field[sign:]))
	}
	shift := f.scale
	if bytes.IndexByte(field, '.') < 0 {
		shift += f.decimals
	}
	if shift != 0 && text.IsNumeric(field) {
		field = fmt.Appendf(nil, "%se%d", field, -shift)
	}
	return text.ParseNumber(field)
}
