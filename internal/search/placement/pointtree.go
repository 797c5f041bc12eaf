package placement

import (
	"math"

	"github.com/permopt/permopt/space"
)

// pointTree is a k-d tree over slots.
type pointTree struct {
	points *geometry
	order  []int32
	nodes  []pointNode
}

// pointNode is a range of the order. Unless it is a leaf, its first child follows it.
type pointNode struct {
	span
	axis, second int32
	threshold    float64
}

// newPointTree takes some of a geometry's slots, which it reorders.
func newPointTree(points *geometry, slots []int32) *pointTree {
	t := &pointTree{points: points, order: slots}
	t.add(span{0, int32(len(slots))})
	return t
}

// sortPoints returns some locations in the order of their k-d tree.
func sortPoints(s *space.Space, locations []int32) []int32 {
	var points geometry
	points.load(s, &region{locations: locations})
	sorted := newPointTree(&points, counting(nil, len(locations))).order
	for i, slot := range sorted {
		sorted[i] = locations[slot]
	}
	return sorted
}

func (t *pointTree) add(s span) {
	index := len(t.nodes)
	t.nodes = append(t.nodes, pointNode{span: s})
	if s.size() <= leafPoints {
		return
	}
	first, axis, threshold := t.points.split(s.of(t.order))
	if first == 0 {
		first = s.size() / 2
	}
	halves := s.split(first)
	t.add(halves[0])
	t.nodes[index] = pointNode{s, int32(axis), int32(len(t.nodes)), threshold}
	t.add(halves[1])
}

// nearest finds the nearest slots that are not in the very same place. In many dimensions it gives up early.
func (t *pointTree) nearest(slot int32, list []int32) {
	leaves, x := mostLeaves, t.points.at(slot)
	nearest := newNearestList(list)
	var visit func(index int32)
	visit = func(index int32) {
		node := &t.nodes[index]
		if node.second != 0 {
			near, far, gap := index+1, node.second, x[node.axis]-node.threshold
			if gap >= 0 {
				near, far = far, near
			}
			visit(near)
			if leaves > 0 && math.Abs(gap) < nearest.farthest() {
				visit(far)
			}
			return
		}
		leaves--
		for _, other := range node.of(t.order) {
			nearest.add(other, t.points.between(x, t.points.at(other)))
		}
	}
	visit(0)
}
