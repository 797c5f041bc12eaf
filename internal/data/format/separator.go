package format

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"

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

var separatorNames = map[byte]string{'\t': "tab", ';': "semicolon", ',': "comma", '|': "bar", ' ': "space"}

// chooseSeparator reads the first lines, and leaves them pending.
func (s *sheet) chooseSeparator() error {
	var heads, marked [][]byte // the starts of the lines, with quoted text hidden
	for size := 0; len(heads) < separatorLines && (size < separatorBytes || len(heads) < 4); {
		line, err := nonEmptyLine(s.r)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return err
		}
		trimmed := bytes.TrimSpace(line.text)
		if hint := separatorHint.FindSubmatch(line.text[:min(len(line.text), sniffBytes)]); hint != nil && len(heads) == 0 {
			s.separator = hint[1][0]
			return nil
		}
		head := quotedText.ReplaceAll(trimmed[:min(len(trimmed), sniffBytes)], []byte("q"))
		isRemark := len(trimmed) == 0 || isComment(trimmed)
		switch {
		case !isRemark:
			heads, size = append(heads, head), size+len(line.text)
		case touchesName(trimmed):
			marked, size = append(marked, head), size+len(line.text)
		case len(s.pending) > maxMarkedCells:
			continue
		}
		s.pending = append(s.pending, rawLine{line.number, bytes.Clone(line.text)})
		if len(marked) > maxMarkedCells {
			break
		}
	}
	if len(heads) == 0 || len(heads) == 1 && !bytes.ContainsAny(heads[0], "\t;,|") && len(marked) > 2 {
		heads = append(heads, marked...)
	}
	s.separator = separatorOf(heads)
	return nil
}

// separatorOf takes the first of tab, semicolon, comma and bar that half of the lines hold, or else
// white space. It gives way to one that cuts every line alike, the header included, where it does not.
func separatorOf(lines [][]byte) byte {
	const candidates = "\t;,|"
	k := slices.IndexFunc([]byte(candidates), func(c byte) bool { return separates(c, lines) })
	if k < 0 {
		return ' '
	}
	common := candidates[k]
	if isSpacedHeader(lines) && common != '\t' {
		return ' '
	}
	lines = lines[slices.IndexFunc(lines, func(line []byte) bool { return bytes.ContainsAny(line, candidates) }):]
	if !slices.ContainsFunc(lines, func(line []byte) bool { return bytes.IndexByte(line, common) < 0 }) {
		return common
	}
	for _, other := range []byte(candidates[k+1:]) {
		if cutsAlike(other, common, lines) {
			return other
		}
	}
	return common
}

// cutsAlike reports whether each line holds the separator equally often, and not as a decimal mark between rivals.
func cutsAlike(separator, rival byte, lines [][]byte) bool {
	count := bytes.Count(lines[0], []byte{separator})
	for _, line := range lines {
		if bytes.Count(line, []byte{separator}) != count {
			return false
		}
	}
	for cell := range bytes.SplitSeq(lines[len(lines)-1], []byte{rival}) {
		if bytes.IndexByte(cell, separator) >= 0 && text.IsNumeric(bytes.TrimSpace(cell)) {
			return false
		}
	}
	return count > 0
}

// isSpacedHeader reports whether the first line names an edge's ends between spaces, and the others fit it.
func isSpacedHeader(lines [][]byte) bool {
	header := bytes.Fields(lines[0])
	if bytes.ContainsAny(lines[0], ";,|") || findEnds(columnNames(row{cells: header})).rank != usualEnds {
		return false
	}
	return !slices.ContainsFunc(lines, func(line []byte) bool {
		fields := bytes.Fields(line)
		return len(fields) != len(header) || slices.ContainsFunc(fields, func(field []byte) bool { return bytes.IndexByte([]byte(";,|"), field[len(field)-1]) >= 0 })
	})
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
