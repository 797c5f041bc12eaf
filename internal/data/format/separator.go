package format

import (
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	separatorLines = 30
	separatorBytes = 1 << 20
)

var (
	// separatorHint is the line that Excel reads as naming the separator.
	separatorHint = regexp.MustCompile(`(?i)^"?sep=([,;|\t ])"?[,;\t ]*$`)
	quotedText    = regexp.MustCompile(`"[^"]*"`)
)

// chooseSeparator reads the first lines and takes the first of tab, semicolon,
// comma and bar that half of them hold, or else white space.
func (s *sheet) chooseSeparator() error {
	var heads [][]byte
	for size := 0; len(heads) < separatorLines && (size < separatorBytes || len(heads) < 4); {
		line, err := nonEmptyLine(s.r)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		trimmed := bytes.TrimSpace(line.text)
		if len(trimmed) == 0 || len(heads) == 0 && isComment(trimmed) {
			continue
		}
		if len(heads) == 0 {
			if hint := separatorHint.FindSubmatch(line.text); hint != nil {
				s.separator = hint[1][0]
				return nil
			}
		}
		s.pending = append(s.pending, rawLine{line.number, bytes.Clone(line.text)})
		heads = append(heads, quotedText.ReplaceAll(trimmed[:min(len(trimmed), sniffBytes)], []byte("q")))
		size += len(line.text)
	}
	s.separator = ' '
	for _, candidate := range []byte("\t;,|") {
		if separates(candidate, heads) {
			s.separator = candidate
			break
		}
	}
	return nil
}

func separates(candidate byte, lines [][]byte) bool {
	holding, accidental := 0, 0
	for _, line := range lines {
		holds := bytes.IndexByte(line, candidate) >= 0
		if holds {
			holding++
		}
		if candidate == '\t' && tabsOnlyAlign(line) || candidate == ',' && holds && commasAreDecimal(line) {
			accidental++
		}
	}
	// "Hall 1,5" has two readings, so one line with only one settles it.
	if candidate == ',' && accidental < holding {
		accidental = 0
	}
	return holding > 0 && 2*holding >= len(lines) && accidental == 0
}

// tabsOnlyAlign reports whether something other than tabs separates line.
func tabsOnlyAlign(line []byte) bool {
	if bytes.Contains(line, []byte(",\t")) || bytes.Contains(line, []byte(";\t")) {
		return true
	}
	for cell := range bytes.SplitSeq(line, []byte("\t")) {
		if fields := bytes.Fields(cell); len(fields) > 1 && allNumeric(fields) && !text.IsNumeric(bytes.TrimSpace(cell)) {
			return true
		}
	}
	return false
}

// commasAreDecimal recognises lines such as "0 1,5 2" and "a b 0,5".
func commasAreDecimal(line []byte) bool {
	fields := bytes.Fields(line)
	for _, field := range fields {
		comma := bytes.IndexByte(field, ',')
		if comma >= 0 && (comma == 0 || comma == len(field)-1 || !text.IsNumeric(field)) {
			return false
		}
	}
	return len(fields) > 1
}

func allNumeric(cells [][]byte) bool { return countNumeric(cells) == len(cells) }

func countNumeric(cells [][]byte) int {
	count := 0
	for _, cell := range cells {
		if text.IsNumeric(cell) {
			count++
		}
	}
	return count
}
