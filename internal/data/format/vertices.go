package format

import (
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/text"
)

// vertexTable numbers the vertices of an edge list in order of appearance.
type vertexTable struct {
	names    []string
	byName   map[string]int32
	byNumber []int32 // 1 + the index of the vertex with that plain number as its name
}

// index returns the number of the named vertex, adding it if it is new.
func (t *vertexTable) index(name []byte) int {
	if number, ok := plainNumber(name); ok {
		if number >= len(t.byNumber) {
			t.byNumber = append(t.byNumber, make([]int32, number+1-len(t.byNumber))...)
		}
		if t.byNumber[number] == 0 {
			t.names = append(t.names, string(name))
			t.byNumber[number] = int32(len(t.names))
		}
		return int(t.byNumber[number]) - 1
	}
	if index, ok := t.byName[string(name)]; ok {
		return int(index)
	}
	if t.byName == nil {
		t.byName = map[string]int32{}
	}
	// An accent is the same whether or not it is a character of its own.
	spelt := string(name)
	composed := norm.NFC.String(spelt)
	index, ok := t.byName[composed]
	if !ok {
		index = int32(len(t.names))
		t.names = append(t.names, spelt)
		t.byName[composed] = index
	}
	t.byName[spelt] = index
	return int(index)
}

// plainNumber recognises up to seven digits without a leading zero.
func plainNumber(name []byte) (int, bool) {
	if len(name) > 7 || len(name) > 1 && name[0] == '0' {
		return 0, false
	}
	number := 0
	for _, c := range name {
		if c-'0' > 9 {
			return 0, false
		}
		number = 10*number + int(c-'0')
	}
	return number, true
}

// label gives m its size and labels. If every name is a whole number, the
// vertices are sorted by it, and 7 and 7.0 are one vertex.
func (t *vertexTable) label(m *Matrix) { t.labelAs(m, t.wholeNumbers(), nil) }

// labelAs is label, given the result of wholeNumbers, which it uses up. If
// sorted is not nil, it lists the graph's vertices, with or without edges.
func (t *vertexTable) labelAs(m *Matrix, numbers, sorted []int) {
	labels := t.names
	if numbers != nil {
		if sorted == nil {
			sorted = slices.Compact(slices.Sorted(slices.Values(numbers)))
		}
		labels = make([]string, len(sorted))
		for index, number := range sorted {
			labels[index] = strconv.Itoa(number)
		}
		for old, number := range numbers {
			index := number - sorted[0] // right unless the numbers have gaps
			if index < 0 || index >= len(sorted) || sorted[index] != number {
				index, _ = slices.BinarySearch(sorted, number)
			}
			numbers[old] = index
		}
		for k := range m.Row {
			m.Row[k], m.Col[k] = int32(numbers[m.Row[k]]), int32(numbers[m.Col[k]])
		}
	}
	m.Rows, m.Cols, m.RowLabels, m.ColLabels = len(labels), len(labels), labels, labels
}

// wholeNumbers returns the names as numbers, or nil if one is text, as 007 is.
func (t *vertexTable) wholeNumbers() []int {
	numbers := make([]int, len(t.names))
	for k, name := range t.names {
		var err error
		if numbers[k], err = text.ParseInt([]byte(name)); err != nil || name[0] == '+' || len(name) > 1 && name[0] == '0' && name[1]-'0' <= 9 {
			return nil
		}
	}
	return numbers
}
