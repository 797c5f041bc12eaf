package exact

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/bound"
)

// vacant marks a location without an item.
const vacant = -1

// model is an instance as the search sees it, and is only read once loaded. Twins, which can trade places at no
// cost, are one item with a count. The instance's items and locations trade roles if that makes fewer items.
type model struct {
	form *bound.Form
	// items holds the flows of each factor. Its diagonals hold the flow between two copies of one item.
	items, locations side
	counts           []int
	linear           []float64 // by location, then item

	exchanged bool
	itemOf    []int // for each of the instance's rows, or columns if exchanged

	sides [2]side // the instance's own rows and columns
	twins [2][]int
}

func (m *model) load(form *bound.Form) {
	n := form.N
	m.form = form
	var distinct [2]int
	for s := range m.sides {
		own := &m.sides[s]
		own.size, own.weights = n, own.weights[:0]
		for _, factor := range form.Factors {
			own.weights = append(own.weights, [2][]float64{factor.A.Data, factor.B.Data}[s])
		}
		own.findKinds(form.Keys, [2]int{n, 1}[s], [2]int{1, n}[s])
		m.twins[s], distinct[s] = own.twins(m.twins[s])
	}
	chosen := 0
	m.exchanged = distinct[1] < distinct[0]
	if m.exchanged {
		chosen = 1
	}
	m.itemOf, m.locations = m.twins[chosen], m.sides[1-chosen]
	m.mergeTwins(&m.sides[chosen], distinct[chosen])
}

func (m *model) mergeTwins(own *side, items int) {
	n := own.size
	m.items.size = items
	m.items.kinds = grow.To(m.items.kinds, items)
	m.items.weights = resized(m.items.weights, len(own.weights))
	m.counts, m.linear = grow.Zeroed(m.counts, items), grow.To(m.linear, n*items)
	for u, i := range m.itemOf {
		m.counts[i]++
		m.items.kinds[i] = own.kinds[u]
		for k := range n {
			row, column := m.orient(u, k)
			m.linear[k*items+i] = m.form.Linear[row*n+column]
		}
	}
	for t, weights := range own.weights {
		merged := grow.Zeroed(m.items.weights[t], items*items)
		for u, i := range m.itemOf {
			for v, j := range m.itemOf {
				if u != v {
					merged[i*items+j] = weights[u*n+v]
				}
			}
		}
		m.items.weights[t] = merged
	}
}

// resized keeps the elements' own memory.
func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

func (m *model) terms() int { return len(m.items.weights) }

// orient maps a twin and a location to the instance's row and column.
func (m *model) orient(twin, location int) (row, column int) {
	if m.exchanged {
		return location, twin
	}
	return twin, location
}

// addPair returns at most the sum of the value and the cost of item i at location k beside item j at location l.
func (m *model) addPair(value float64, i, k, j, l int) float64 {
	for t, flows := range m.items.weights {
		product := flows[i*m.items.size+j] * m.locations.weights[t][k*m.locations.size+l]
		value = m.add(value, product)
	}
	return value
}

// add returns at most a + b, even if b has been rounded a few times. a may be +Inf.
func (m *model) add(a, b float64) float64 {
	if m.form.Exact || b == 0 || a > math.MaxFloat64 {
		return a + b
	}
	return a + b - bound.Rounding*(math.Abs(a)+math.Abs(b))
}

// permutation turns each location's item into an answer of the instance. next is scratch.
func (m *model) permutation(p, occupants, next []int) {
	clear(next)
	for location, item := range occupants {
		twin := next[item] + slices.Index(m.itemOf[next[item]:], item)
		row, column := m.orient(twin, location)
		p[row], next[item] = column, twin+1
	}
}

// nodeBytes is the memory of the duals of a node with so many free locations.
func (m *model) nodeBytes(free int) int {
	items := min(free, m.items.size)
	return 4 * free * (free + items) * ((items + 15) &^ 15)
}

// pathBytes is the most memory that one worker's nodes take.
func (m *model) pathBytes() (bytes int) {
	for free := range m.locations.size {
		bytes += m.nodeBytes(free + 1)
	}
	return bytes
}
