package format

import (
	"hash/maphash"
	"slices"
	"strconv"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/text"
)

// vertexTable numbers the vertices of an edge list in order of appearance.
type vertexTable struct {
	names     []string
	slots     []slot // open addressing, at most half full
	taken     int
	spellings []string // of the long names in slots
	seed      maphash.Seed
	byNumber  []int32 // 1 + the index of the vertex with that plain number as its name
}

// index returns the number of the named vertex, adding it if it is new.
func (t *vertexTable) index(name []byte) int {
	number, isNumber := plainNumber(name)
	switch {
	case !isNumber:
		return t.lookUp(name)
	case number < len(t.byNumber):
	case number < 1<<16+8*len(t.names): // The table by number stays in proportion to the vertices.
		t.byNumber = append(t.byNumber, make([]int32, max(number+1, 2*len(t.byNumber))-len(t.byNumber))...)
	default:
		return t.lookUp(name)
	}
	if t.byNumber[number] == 0 && t.slots != nil {
		t.byNumber[number] = t.find(name).vertex // from when the table was shorter
	}
	if t.byNumber[number] == 0 {
		t.names = append(t.names, string(name))
		t.byNumber[number] = int32(len(t.names))
	}
	return int(t.byNumber[number]) - 1
}

// has reports whether a vertex is spelt so.
func (t *vertexTable) has(name []byte) bool {
	if number, ok := plainNumber(name); ok && number < len(t.byNumber) && t.byNumber[number] != 0 {
		return true
	}
	return t.slots != nil && t.find(name).vertex != 0
}

// lookUp is index for any name.
func (t *vertexTable) lookUp(name []byte) int {
	if 2*(t.taken+2) > len(t.slots) {
		t.grow()
	}
	found := t.find(name)
	if found.vertex == 0 {
		// An accent is the same whether or not it is a character of its own.
		vertex := int32(len(t.names) + 1)
		if !norm.NFC.IsNormal(name) {
			composed := norm.NFC.Bytes(name)
			other := t.find(composed)
			if other.vertex == 0 {
				t.fill(other, string(composed), vertex)
			}
			vertex, found = other.vertex, t.find(name)
		}
		spelt := string(name)
		t.fill(found, spelt, vertex)
		if int(vertex) > len(t.names) {
			t.names = append(t.names, spelt)
		}
	}
	return int(found.vertex) - 1
}

// slot holds one spelling of a vertex's name. A short one is its own key, which saves a cache miss.
type slot struct {
	key      uint64 // the length and bytes of a short name, or the hash of a long one with longName set
	vertex   int32  // from 1; 0 in an empty slot
	spelling int32  // of a long name
}

const longName = 1 << 63

// find returns the slot of name, or else an empty one that is given its key.
func (t *vertexTable) find(name []byte) *slot {
	key := uint64(len(name))
	if len(name) < 8 {
		for _, c := range name {
			key = key<<8 | uint64(c)
		}
	} else {
		key = maphash.Bytes(t.seed, name) | longName
	}
	for at := maphash.Comparable(t.seed, key); ; at++ {
		s := &t.slots[at&uint64(len(t.slots)-1)]
		if s.vertex == 0 {
			s.key = key
			return s
		}
		if s.key == key && (key < longName || t.spellings[s.spelling] == string(name)) {
			return s
		}
	}
}

func (t *vertexTable) fill(s *slot, name string, vertex int32) {
	s.vertex, t.taken = vertex, t.taken+1
	if s.key >= longName {
		s.spelling, t.spellings = int32(len(t.spellings)), append(t.spellings, name)
	}
}

func (t *vertexTable) grow() {
	old := t.slots
	t.slots = make([]slot, max(16, 2*len(old)))
	if old == nil {
		t.seed = maphash.MakeSeed()
	}
	mask := uint64(len(t.slots) - 1)
	for _, s := range old {
		if s.vertex != 0 {
			at := maphash.Comparable(t.seed, s.key) & mask
			for t.slots[at].vertex != 0 {
				at = (at + 1) & mask
			}
			t.slots[at] = s
		}
	}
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

// label gives m its size and labels. numbers is the result of wholeNumbers, and is
// used up: the vertices are sorted by it, and 7 and 7.0 are one vertex. If
// sorted is not nil, it lists the graph's vertices, with or without edges.
func (t *vertexTable) label(m *Matrix, numbers, sorted []int) {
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
