package placement

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// bipartitioner shares items between two sets of slots.
type bipartitioner struct {
	*taskState
	// bias is the caller's to fill: what each item costs more on side 1, in the units of the flows.
	bias []float64
	// face is the caller's too, and may be empty: the indices of the items that touch one end of the slots.
	face []int32

	subgraph multilevel.Subgraph
	bisector multilevel.Bisector
	keys     [][]float64
	later    []int32
}

// avoidForbidden pushes the i-th item away from a side on which all slots are forbidden to it.
func (b *bipartitioner) avoidForbidden(r *region, i int, item int32, forbidsAll [2]bool) {
	if forbidsAll[0] == forbidsAll[1] {
		return
	}
	force := 1 + math.Abs(b.bias[i])
	for _, w := range r.flows.Weights(item) {
		force += forbiddenBias * w
	}
	if forbidsAll[0] {
		force = -force
	}
	b.bias[i] += force
}

// bipartition moves the items of side 0 to the front, and returns their number. It tries the axes, and so many multilevel
// bisections; with neither, it grows one.
func (b *bipartitioner) bipartition(r *region, items []int32, room [2]int, axes []axis, tries int) (first int) {
	n := len(items)
	unsplit, unsplitCost, leastCost := b.oneSide(room)
	b.meter.Spend(oneSideWork.of(n, 0))
	if unsplitCost <= leastCost || n == 1 {
		return unsplit
	}

	b.subgraph.Induce(&r.flows, items)
	b.meter.Spend(induceWork.of(n, len(b.subgraph.Adjacent)))
	problem := multilevel.Bisection{Graph: &b.subgraph.Graph, Bias: b.bias, Least: max(0, n-room[1]), Most: min(n, room[0])}
	b.bisector.Begin(problem, &b.source, &b.meter)
	b.gatherKeys(axes, items)
	if len(b.face) > 0 {
		b.addDepths()
	}
	if len(b.keys) > 0 {
		share := int(math.Round(float64(n) * float64(room[0]) / float64(room[0]+room[1])))
		b.bisector.TryKeys(b.keys, max(problem.Least, min(share, problem.Most)))
	} else if tries == 0 {
		b.bisector.TryGrowing()
	}
	for range tries {
		b.bisector.TryMultilevel()
		if n <= singleTrySize || b.meter.Stopped() {
			break
		}
	}
	if unsplitCost <= b.bisector.Cost {
		return unsplit
	}
	b.later = b.later[:0]
	for i, side := range b.bisector.Side {
		if side == 0 {
			items[first] = items[i]
			first++
		} else {
			b.later = append(b.later, items[i])
		}
	}
	copy(items[first:], b.later)
	return first
}

// oneSide returns the cheaper way to put all the items on one side, as the number on side 0, and its cost, which is
// +Inf if neither has the room. No bipartition costs less than leastCost, where each item follows its bias.
func (b *bipartitioner) oneSide(room [2]int) (first int, cost, leastCost float64) {
	n, total := len(b.bias), 0.0
	for _, bias := range b.bias {
		total += bias
		if bias < 0 {
			leastCost += bias
		}
	}
	cost = math.Inf(1)
	if n <= room[0] {
		first, cost = n, 0
	}
	if n <= room[1] && total < cost {
		first, cost = 0, total
	}
	return first, cost, leastCost
}

// gatherKeys copies the items' coordinates along each axis.
func (b *bipartitioner) gatherKeys(axes []axis, items []int32) {
	b.keys = b.keys[:0]
	for j, a := range axes {
		b.keys = grow.ByOne(b.keys)
		b.keys[j] = grow.To(b.keys[j], len(items))
		for i, item := range items {
			b.keys[j][i] = a.key[item]
		}
	}
}

// addDepths adds the number of steps from the face as a key. In a mesh, it gives the cut that is parallel to the face.
func (b *bipartitioner) addDepths() {
	n := b.subgraph.Size()
	b.keys = grow.ByOne(b.keys)
	depth := grow.Filled(b.keys[len(b.keys)-1], n, float64(n))
	for _, v := range b.face {
		depth[v] = 0
	}
	b.later = append(b.later[:0], b.face...)
	for next := 0; next < len(b.later); next++ {
		v := b.later[next]
		for _, u := range b.subgraph.Neighbours(v) {
			if depth[u] == float64(n) {
				depth[u] = depth[v] + 1
				b.later = append(b.later, u)
			}
		}
	}
	b.keys[len(b.keys)-1] = depth
	b.meter.Spend(depthWork.of(n, len(b.subgraph.Adjacent)))
}
