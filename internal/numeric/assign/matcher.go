// Package assign turns matrices into permutations: by exact linear assignment, greedily, or by
// repairing a permutation that uses forbidden pairs.
package assign

import "github.com/permopt/permopt/internal/base/grow"

const none = -1

// Matcher repairs permutations. The zero value is ready to use.
type Matcher struct {
	owner, reachedFrom, queue []int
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
	for i := range p {
		if p[i] == none && !m.augment(p, forbidden, i) {
			return m.queue
		}
	}
	return nil
}

func (m *Matcher) augment(p []int, forbidden []bool, start int) bool {
	n := len(p)
	m.reachedFrom = grow.Filled(m.reachedFrom, n, none)
	m.queue = append(m.queue[:0], start)
	for next := 0; next < len(m.queue); next++ {
		i := m.queue[next]
		for k, barred := range forbidden[i*n:][:n] {
			if barred || m.reachedFrom[k] != none {
				continue
			}
			m.reachedFrom[k] = i
			if m.owner[k] != none {
				m.queue = append(m.queue, m.owner[k])
				continue
			}
			for k != none {
				i = m.reachedFrom[k]
				m.owner[k] = i
				p[i], k = k, p[i]
			}
			return true
		}
	}
	return false
}
