package lp

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// supportMatcher mends a greedy rounding of X. That leaves a few items with only locations at which X is zero, and on a
// large instance those cost more than all other faults together. A doubly stochastic matrix has a permutation within its
// support (Birkhoff), which augmenting paths find.
type supportMatcher struct {
	support sparse.Matrix[float32]
	itemAt  []int // by location, or unmatched
	from    []int // by location: the item from which a search reached it, or unmatched
	queue   []int
	strays  []int
}

const unmatched = -1

// mend moves items of p into the support of x where it can, and returns its work.
func (m *supportMatcher) mend(p []int, k kernels.Floats[float32], x kernels.Matrix[float32]) (ticks int) {
	const mostPerRow = 128 // a denser X is far from the end of its path
	n := len(p)
	m.itemAt = grow.To(m.itemAt, n)
	m.strays = grow.To(m.strays, n)[:0]
	for item, location := range p {
		m.itemAt[location] = item
		if x.Row(item)[location] == 0 {
			m.itemAt[location] = unmatched
			m.strays = append(m.strays, item)
		}
	}
	if len(m.strays) == 0 || sparse.Gather(&m.support, k, x, mostPerRow*n) > mostPerRow*n {
		return 4 * n
	}
	m.from = grow.Filled(m.from, n, unmatched)
	m.queue = grow.To(m.queue, n+1)
	for _, item := range m.strays {
		p[item] = unmatched
	}
	for _, item := range m.strays {
		// What a failed search reached leads nowhere, so it stays marked.
		if m.augment(p, item) {
			m.from = grow.Filled(m.from, n, unmatched)
		}
	}
	vacant := 0
	for _, item := range m.strays {
		for ; p[item] == unmatched; vacant++ {
			if m.itemAt[vacant] == unmatched {
				p[item] = vacant
			}
		}
	}
	return len(x.Data)/16 + (1+len(m.strays))*m.support.Len()
}

// augment searches breadth first for a chain of moves that places an item, and makes them.
func (m *supportMatcher) augment(p []int, stray int) bool {
	queue := m.queue[:1]
	queue[0] = stray
	for next := 0; next < len(queue); next++ {
		locations, _ := m.support.Row(queue[next])
		for _, location := range locations {
			if m.from[location] != unmatched {
				continue
			}
			m.from[location] = queue[next]
			if m.itemAt[location] != unmatched {
				queue = append(queue, m.itemAt[location])
				continue
			}
			for to := int(location); to != unmatched; {
				item := m.from[to]
				m.itemAt[to] = item
				p[item], to = to, p[item]
			}
			return true
		}
	}
	return false
}
