// Package nearest lists the nearest neighbours of items, in memory that grows with the items and not with their pairs.
package nearest

import (
	"iter"
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
)

// Distances is a symmetric function on the items 0 to Len()-1: a [*metric.Table] or a [Stored].
type Distances interface {
	Len() int
	Distance(i, j int) float64
	// Ticks is the work of one call of Distance.
	Ticks() int
}

// Stored is distances that a matrix holds.
type Stored interface {
	Distances
	// Candidates yields the items that may be neighbours of i, with their distances.
	Candidates(i int) iter.Seq2[int, float64]
}

// None fills a list that has run out of neighbours.
const None = -1

// Lists holds K neighbours for each of some items, the nearest first. Both are named by their index among those items.
// Of two at one distance, the one with the nearer index comes first, and then the earlier. Equal items thus form a
// chain, where the first few would otherwise be the neighbours of all.
type Lists struct {
	K         int
	indices   []int32
	distances []float64
}

// Of returns the neighbours of an item and their distances. A list may end in [None].
func (l *Lists) Of(i int) ([]int32, []float64) {
	return l.indices[i*l.K:][:l.K], l.distances[i*l.K:][:l.K]
}

// offer puts j into i's list, if it belongs there and is not there yet.
func (l *Lists) offer(i, j int, distance float64) {
	indices, distances := l.Of(i)
	at := l.K
	for ; at > 0 && distance <= distances[at-1]; at-- {
		other := int(indices[at-1])
		if other == j {
			return
		}
		if distance == distances[at-1] && tieRank(i, other) < tieRank(i, j) {
			break
		}
	}
	if at < l.K && i != j {
		copy(indices[at+1:], indices[at:])
		copy(distances[at+1:], distances[at:])
		indices[at], distances[at] = int32(j), distance
	}
}

func tieRank(i, j int) int { return max(2*(i-j)-1, 2*(j-i)) }

// Find lists k neighbours of each of the items, among the items. For points it compares each with about breadth others,
// so the lists are exact if that is at least their number. They never depend on the seed, the cores or the kernel level.
// If the run's context ends, the lists are valid but may lack anything.
func Find(run *engine.Run, d Distances, items []int, k, breadth int) (*Lists, error) {
	lists := &Lists{
		K:         k,
		indices:   grow.Filled([]int32(nil), k*len(items), None),
		distances: grow.Filled([]float64(nil), k*len(items), math.Inf(1)),
	}
	if points, ok := d.(*metric.Table); ok {
		return lists, (&pointSearch{run: run, points: points, items: items, lists: lists}).find(breadth)
	}
	return lists, lists.readRows(run, d.(Stored), items)
}

func (l *Lists) readRows(run *engine.Run, d Stored, items []int) error {
	const rowsInATask = 64
	index := grow.Filled([]int32(nil), d.Len(), None)
	for i, item := range items {
		index[item] = int32(i)
	}
	return new(engine.Loop).Each(run, (len(items)+rowsInATask-1)/rowsInATask, func(_, task int) {
		for i := task * rowsInATask; i < min((task+1)*rowsInATask, len(items)); i++ {
			for other, distance := range d.Candidates(items[i]) {
				if index[other] != None {
					l.offer(i, int(index[other]), distance)
				}
			}
		}
	})
}
