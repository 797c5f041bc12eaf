package assign

import "github.com/permopt/permopt/internal/base/grow"

// locationSet has a bit for each location. It only shrinks, so a scan can skip its empty words by union-find.
type locationSet struct {
	words []uint64
	// skip[w] is w if that word has members or lies past the end. Otherwise it is a later word, with none between.
	skip []int32
}

// fill makes the set hold 0 to n-1.
func (s *locationSet) fill(n int) {
	words := (n + 63) / 64
	s.words = grow.Filled(s.words, words, ^uint64(0))
	if n%64 != 0 {
		s.words[words-1] = 1<<(n%64) - 1
	}
	s.skip = grow.To(s.skip, words+1)
	for w := range s.skip {
		s.skip[w] = int32(w)
	}
}

func (s *locationSet) copy(from *locationSet) {
	s.words = append(s.words[:0], from.words...)
	s.skip = append(s.skip[:0], from.skip...)
}

func (s *locationSet) remove(location int32) {
	w := location / 64
	s.words[w] &^= 1 << (location % 64)
	if s.words[w] == 0 {
		s.skip[w] = w + 1
	}
}

// nextWord returns the first word from w on that has members, or the number of words.
func (s *locationSet) nextWord(w int32) int32 {
	for s.skip[w] != w {
		s.skip[w] = s.skip[s.skip[w]] // path halving
		w = s.skip[w]
	}
	return w
}

// bitTable packs the rows of a square table of forbidden pairs into bits, as they are asked for.
type bitTable struct {
	forbidden []bool
	n, stride int
	words     []uint64
	packed    []bool
}

func (t *bitTable) reset(forbidden []bool, n int) {
	t.forbidden, t.n, t.stride = forbidden, n, (n+63)/64
	t.words = grow.To(t.words, n*t.stride)
	t.packed = grow.Zeroed(t.packed, n)
}

// allowed returns a bit for each location that an item may have.
func (t *bitTable) allowed(item int32) []uint64 {
	row := t.words[int(item)*t.stride:][:t.stride]
	if t.packed[item] {
		return row
	}
	t.packed[item] = true
	clear(row)
	for k, barred := range t.forbidden[int(item)*t.n:][:t.n] {
		if !barred {
			row[k/64] |= 1 << (k % 64)
		}
	}
	return row
}
