package format

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

const separators = "\t;,|"

var (
	// separatorHint is the first line that Excel reads as naming the separator.
	separatorHint = regexp.MustCompile(`(?i)^\s*"?sep=([,;|\t ])"?[,;\t ]*\n`)
	// enclosed matches quoted text and NetworkX's attributes, in which nothing separates.
	enclosed       = regexp.MustCompile(`"[^"]*"|\{'.*\}`)
	separatorNames = map[byte]string{'\t': "tab", ';': "semicolon", ',': "comma", '|': "bar", ' ': "space"}
)

// chooseSeparator looks at the first lines of r. It consumes only Excel's hint.
func chooseSeparator(r *text.Reader) byte {
	const leastLines, mostBytes = 4, 16 << 20
	if hint := separatorHint.FindSubmatch(r.Head(sniffBytes)); hint != nil {
		r.Discard(len(hint[0]))
		return hint[1][0]
	}
	for size := headBytes; ; size *= 4 {
		head := r.Head(size)
		if lines := lineStarts(head); len(lines) > leastLines || len(head) < size || size >= mostBytes {
			return separatorOf(lines)
		}
	}
}

// lineStarts returns the starts of the first lines that may hold data, with enclosed text hidden.
func lineStarts(head []byte) [][]byte {
	const most = 30
	var plain, marked [][]byte
	for line := range bytes.Lines(head) {
		line = bytes.TrimSpace(line)
		start := enclosed.ReplaceAll(line[:min(len(line), sniffBytes)], []byte("q"))
		switch {
		case len(plain) == most:
			return plain
		case len(line) > 0 && !isComment(line):
			plain = append(plain, start)
		case touchesName(line):
			marked = append(marked, start)
		}
	}
	if len(plain) == 0 || len(plain) == 1 && !bytes.ContainsAny(plain[0], separators) && len(marked) > 2 {
		return append(plain, marked...)
	}
	return plain
}

// separatorOf takes the first of tab, semicolon, comma and bar that half of the lines hold, or else
// white space. It gives way to one that cuts every line alike, the header included, where it does not.
func separatorOf(lines [][]byte) byte {
	k := slices.IndexFunc([]byte(separators), func(c byte) bool { return separates(c, lines) })
	if k < 0 || k > 0 && isSpacedHeader(lines) {
		return ' '
	}
	common := separators[k]
	lines = lines[slices.IndexFunc(lines, func(line []byte) bool { return bytes.ContainsAny(line, separators) }):]
	if !slices.ContainsFunc(lines, func(line []byte) bool { return bytes.IndexByte(line, common) < 0 }) {
		return common
	}
	lastCells := bytes.Split(lines[len(lines)-1], []byte{common})
	for _, other := range []byte(separators[k+1:]) {
		count := bytes.Count(lines[0], []byte{other})
		differs := func(line []byte) bool { return bytes.Count(line, []byte{other}) != count }
		isDecimal := func(cell []byte) bool {
			return bytes.IndexByte(cell, other) >= 0 && text.IsNumeric(bytes.TrimSpace(cell))
		}
		if count > 0 && !slices.ContainsFunc(lines, differs) && !slices.ContainsFunc(lastCells, isDecimal) {
			return other
		}
	}
	return common
}

// isSpacedHeader reports whether the first line names an edge's ends between spaces, and the others fit it.
func isSpacedHeader(lines [][]byte) bool {
	header := bytes.Fields(lines[0])
	endsInSeparator := func(field []byte) bool { return bytes.ContainsAny(field[len(field)-1:], separators) }
	differs := func(line []byte) bool {
		return len(bytes.Fields(line)) != len(header) || slices.ContainsFunc(bytes.Fields(line), endsInSeparator)
	}
	return !bytes.ContainsAny(lines[0], ";,|") && findEnds(columnNames(row{cells: header})).rank == usualEnds && !slices.ContainsFunc(lines, differs)
}

// separates reports whether half of the lines hold the candidate. "Hall 1,5" has two readings, so one line with only one settles it.
func separates(candidate byte, lines [][]byte) bool {
	holding := countCells(lines, func(line []byte) bool { return bytes.IndexByte(line, candidate) >= 0 })
	isAccident := candidate == '\t' && slices.ContainsFunc(lines, tabsOnlyAlign) || candidate == ',' && countCells(lines, hasDecimalCommas) == holding
	return holding > 0 && 2*holding >= len(lines) && !isAccident
}

// tabsOnlyAlign reports whether something other than tabs separates line.
func tabsOnlyAlign(line []byte) bool {
	holdsSeveral := func(cell []byte) bool {
		fields := bytes.Fields(cell)
		return len(fields) > 1 && allNumeric(fields)
	}
	return bytes.Contains(line, []byte(",\t")) || bytes.Contains(line, []byte(";\t")) || slices.ContainsFunc(bytes.Split(line, []byte("\t")), holdsSeveral)
}

// hasDecimalCommas recognises lines such as "0 1,5 2" and "a b 0,5".
func hasDecimalCommas(line []byte) bool {
	fields := bytes.Fields(line)
	hasOtherComma := func(field []byte) bool {
		comma := bytes.IndexByte(field, ',')
		return comma >= 0 && (comma == 0 || comma == len(field)-1 || !text.IsNumeric(field))
	}
	return len(fields) > 1 && bytes.IndexByte(line, ',') >= 0 && !slices.ContainsFunc(fields, hasOtherComma)
}
