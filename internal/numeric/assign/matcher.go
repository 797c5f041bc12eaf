// Package assign turns matrices into permutations: by exact linear assignment, greedily, or by
// repairing a permutation that uses forbidden pairs.
package assign

import (
	"math/bits"

	"github.com/permopt/permopt/internal/base/grow"
)

const none = -1

// Matcher repairs permutations. The zero value is ready to use.
type Matcher struct {
	owner, reachedFrom, queue []int
	// allowed has a bit for each column of the rows that are packed, so that a search takes n*n/64 steps at the most.
	allowed, unreached, vacant []uint64
	packed                     []bool
}

// Repair changes p, along shortest augmenting paths, until it uses no pair with forbidden[i*n+k] set.
// If no permutation avoids them it returns rows that have too few columns between them, and p is garbage.
func (m *Matcher) Repair(p []int, forbidden []bool) (stuck []int) {
	if len(forbidden) == 0 {
		return nil
	}
	n := len(p)
	m.owner = grow.Filled(m.owner, n, none)
	for i, k := range p {
		if forbidden[i*n+k] {
			p[i] = none
		} else {
			m.owner[k] = i
		}
	}
	words := (n + 63) / 64
	m.allowed, m.packed, m.reachedFrom = grow.To(m.allowed, n*words), grow.Zeroed(m.packed, n), grow.To(m.reachedFrom, n)
	m.vacant = grow.Zeroed(m.vacant, words)
	for k, owner := range m.owner {
		if owner == none {
			m.vacant[k/64] |= 1 << (k % 64)
		}
	}
	for i := range p {
		if p[i] == none && !m.augment(p, forbidden, i) {
			return m.queue
		}
	}
	return nil
}

func (m *Matcher) row(forbidden []bool, i int) []uint64 {
	n, row := len(m.owner), m.allowed[i*len(m.vacant):][:len(m.vacant)]
	if !m.packed[i] {
		m.packed[i] = true
		clear(row)
		for k, barred := range forbidden[i*n:][:n] {
			if !barred {
				row[k/64] |= 1 << (k % 64)
			}
		}
	}
	return row
}

func (m *Matcher) augment(p []int, forbidden []bool, start int) bool {
	m.unreached, m.queue = grow.Filled(m.unreached, len(m.vacant), ^uint64(0)), append(m.queue[:0], start)
	for next := 0; next < len(m.queue); next++ {
		i := m.queue[next]
		row := m.row(forbidden, i)
		for w, word := range row {
			if word &= m.vacant[w]; word != 0 {
				m.vacant[w] &^= word & -word
				m.shift(p, i, 64*w+bits.TrailingZeros64(word))
				return true
			}
		}
		for w, word := range row {
			word &= m.unreached[w]
			for m.unreached[w] &^= word; word != 0; word &= word - 1 {
				k := 64*w + bits.TrailingZeros64(word)
				m.reachedFrom[k], m.queue = i, append(m.queue, m.owner[k])
			}
		}
	}
	return false
}

// shift gives row i the vacant column k, and each row before it on the path the column of the next.
func (m *Matcher) shift(p []int, i, k int) {
	for m.reachedFrom[k] = i; k != none; {
		i = m.reachedFrom[k]
		m.owner[k] = i
		p[i], k = k, p[i]
	}
}
