package format

import (
	"bytes"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// Column names, in the form of labelKey.
var (
	endNames = [][2]string{
		{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"src", "tgt"}, {"src", "trg"}, {"source", "destination"},
		{"origin", "destination"}, {"start", "end"}, {"tail", "head"}, {"pre", "post"}, {"parent", "child"}, {"left", "right"},
		{"sender", "receiver"}, {"row", "col"}, {"row", "column"}, {"u", "v"}, {"i", "j"},
	}
	weightNames = []string{"weight", "weights", "w", "value", "flow", "cost", "count", "distance", "strength", "score", "synapses"}
	// missingValues are what programs write for an unknown number.
	missingValues = []string{"na", "n/a", "null", "none", "?", "-"}
)

// edgeLayout says where an edge list lies in a sheet.
type edgeLayout struct {
	firstRow       int // of the data, in the sample
	source, target int // columns
	weight         int // column, or -1
	width          int
	named          bool // a header names the source and target columns
	usualNames     bool // as source and target, or from and to
}

// findEdges tells titles and a header from edges.
func findEdges(s *sheet) edgeLayout {
	width := s.width()
	for k, r := range s.sample[:min(len(s.sample), maxTitleLines)] {
		if l, ok := namedColumns(r); ok && !recurs(r, l, s.sample[k+1:]) {
			l.firstRow = k + 1
			return l
		}
	}
	l := edgeLayout{target: 1, weight: -1, width: width}
	if width > 2 {
		l.weight = 2
	}
	for l.firstRow < min(len(s.sample)-1, maxTitleLines) && l.isHeading(s.sample[l.firstRow], s.sample[l.firstRow+1:], s.separator) {
		l.firstRow++
	}
	return l
}

// namedColumns reads r as a header that names the two ends of an edge, as in
// "Source,Target,Weight" or "from_id,to_id".
func namedColumns(r row) (edgeLayout, bool) {
	if len(r.cells) > sampleRows || countNumeric(r.cells) > 0 {
		return edgeLayout{}, false
	}
	names := make([]string, len(r.cells))
	for k, cell := range r.cells {
		names[k], _, _ = strings.Cut(labelKey(string(cell[:min(len(cell), sniffBytes)])), " ")
	}
	for rank, ends := range endNames {
		l := edgeLayout{source: slices.Index(names, ends[0]), target: slices.Index(names, ends[1]), width: len(names), named: true, usualNames: rank < 2}
		// Single letters could be any two columns of a dense matrix.
		if l.source < 0 || l.target < 0 || len(ends[0]) == 1 && (l.source != 0 || l.width > 3) {
			continue
		}
		l.weight = slices.IndexFunc(names, func(name string) bool { return slices.Contains(weightNames, name) })
		if other := 3 - l.source - l.target; l.weight < 0 && l.width == 3 && !slices.Contains([]string{"", "id", "type", "label"}, names[other]) {
			l.weight = other
		}
		return l, true
	}
	return edgeLayout{}, false
}

// recurs reports whether an end of r is a vertex of the rows below it.
func recurs(r row, l edgeLayout, below []row) bool {
	return l.anyEnd(below, func(name []byte) bool {
		return bytes.Equal(name, r.cells[l.source]) || bytes.Equal(name, r.cells[l.target])
	})
}

func (l edgeLayout) anyEnd(rows []row, test func(name []byte) bool) bool {
	return slices.ContainsFunc(rows, func(r row) bool {
		return len(r.cells) > max(l.source, l.target) && (test(r.cells[l.source]) || test(r.cells[l.target]))
	})
}

// isHeading reports whether r, above the edges, is a title, a header with
// unfamiliar names or a line of sizes.
func (l edgeLayout) isHeading(r row, below []row, separator byte) bool {
	cells := r.cells
	if len(cells) == 1 {
		return !l.anyEnd(below, func(name []byte) bool { return bytes.Equal(name, cells[0]) })
	}
	if allNumeric(cells) {
		// "n n edges" opens the lists of the bandwidth literature.
		return l.width == 2 && len(cells) == 3 && bytes.Equal(cells[0], cells[1])
	}
	if recurs(r, l, below) || l.isFaultyEdge(r, below[0], separator) {
		return false
	}
	if len(cells) != l.width || l.weight >= 0 && !isWeight(cells[l.weight]) {
		return true
	}
	// Words above numbered vertices, in the lower half so as to pass other titles.
	if countNumeric(cells[:2]) == 0 && !l.anyEnd(below[len(below)/2:], func(name []byte) bool { return !text.IsNumeric(name) }) {
		return true
	}
	// "gene1,gene2" or "nodeA,nodeB", where no vertex is named like that.
	first, second := bytes.ToLower(cells[0]), bytes.ToLower(cells[1])
	for _, suffix := range []string{"12", "ab"} {
		stem, ok := bytes.CutSuffix(first, []byte(suffix[:1]))
		if ok && len(stem) >= 2 && l.weight < 0 && string(second) == string(stem)+suffix[1:] {
			return !l.anyEnd(below, func(name []byte) bool { return bytes.HasPrefix(bytes.ToLower(name), stem) })
		}
	}
	return false
}

// isFaultyEdge reports whether r looks more like an edge with a bad or missing
// weight than like a heading, so that it is reported rather than dropped.
func (l edgeLayout) isFaultyEdge(r, next row, separator byte) bool {
	switch cells := r.cells; {
	case allNumeric(cells[:2]):
		return true
	case l.weight < 0:
		return false
	case len(cells) == 2:
		return separator != ' ' && countNumeric(cells) == 0 && next.line == r.line+1 && len(next.cells) > 2 && isWeight(next.cells[2])
	default:
		weight := cells[l.weight]
		return len(cells) == l.width && separator != ' ' && bytes.ContainsAny(weight, "0123456789") && !bytes.ContainsAny(cells[1], "0123456789") ||
			isSpreadsheetError(weight) || slices.Contains(missingValues, strings.ToLower(string(weight)))
	}
}

// isWeight reports whether cell is a number or starts networkx's attributes.
func isWeight(cell []byte) bool { return text.IsNumeric(cell) || bytes.HasPrefix(cell, []byte("{")) }
