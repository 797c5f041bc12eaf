package format

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	// hbTypeLine is a header's third line: the type, rows, columns and entries.
	hbTypeLine = regexp.MustCompile(`^\s*(?i:([rcipq])([suhzr])([ae]))\s+(\d+)\s+(\d+)\s+(\d+)(\s+\d+)?\s*$`)

	hbFields     = map[string]Field{"r": Real, "c": Complex, "i": Integer, "p": Pattern, "q": Pattern}
	hbSymmetries = map[string]Symmetry{"u": General, "r": General, "s": Symmetric, "h": Hermitian, "z": SkewSymmetric}
)

// hbHeader describes a Harwell-Boeing or Rutherford-Boeing file.
type hbHeader struct {
	m                         *Matrix
	entries                   int
	pointers, indices, values cardFormat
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
	err = h.indices.read(r, h.entries, "row indices", func(k int, field []byte, _ cardField) error {
		for k >= int(starts[col+1]) {
			col++
		}
		row, err := text.ParseIndex(field, "row index", m.Rows)
		m.Row, m.Col = append(m.Row, int32(row)), append(m.Col, int32(col))
		return err
	})
	if err != nil {
		return nil, err
	}
	parts := valuesPerEntry[m.Field]
	err = h.values.read(r, parts*h.entries, "values", func(k int, field []byte, as cardField) error {
		if m.Field == Integer { // whatever the descriptor, as G takes integers too
			as.decimals, as.scale = 0, 0
		}
		v, err := as.parseReal(field)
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
	err := h.pointers.read(r, h.m.Cols+1, "column pointers", func(k int, field []byte, _ cardField) error {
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
			return nil, r.OrEarlyEnd(err, "the file ends inside its Harwell-Boeing header")
		}
		if r.LineNumber() > maxTitleLines || len(line) > sniffBytes {
			return nil, r.ErrorAt(3, "expected a Harwell-Boeing type and size, such as %q", "RSA 48 48 224 0")
		}
		typeLine = hbTypeLine.FindStringSubmatch(strings.ToLower(string(line)))
		if typeLine == nil {
			cardCounts = string(line)
		}
	}
	h := &hbHeader{m: &Matrix{Sparse: true, Format: HarwellBoeing, Field: hbFields[typeLine[1]], Symmetry: hbSymmetries[typeLine[2]]}}
	if err := h.parseType(typeLine); err != nil {
		return nil, r.Errorf("%w", err)
	}
	line, err := r.NonBlankLine()
	if err != nil {
		return nil, r.OrEarlyEnd(err, "the file ends inside its Harwell-Boeing header")
	}
	if err := h.parseFormats(line); err != nil {
		return nil, r.Errorf("%w", err)
	}
	// Right-hand sides add a fifth line here. They follow the matrix, unread.
	if counts := strings.Fields(cardCounts); len(counts) > 4 && strings.Trim(counts[4], "0") != "" {
		if _, err := r.NonBlankLine(); err != nil {
			return nil, r.OrEarlyEnd(err, "the file ends inside its Harwell-Boeing header")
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
	count := 3
	if h.m.Field == Pattern {
		count = 2
	}
	parsed, err := parseFortranFormats(line, count)
	if err != nil {
		return err
	}
	h.pointers, h.indices, h.values = parsed[0], parsed[1], parsed[count-1]
	return nil
}
