package placement

import (
	"math"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/space"
)

// leastWidth is how many near slots each slot has, unless a lattice has more faces.
const leastWidth = 8

// findNear fills m.near. A slot with too few neighbours lists itself.
func (m *model) findNear(run *engine.Run) error {
	const chunk = 2048
	var find func(slot int32, list []int32)
	if m.width = leastWidth; m.space.Kind() == space.KindPoints {
		var points atlas
		points.load(m.space, &m.region)
		find = newPointTree(&points).nearest
	} else {
		find = m.latticeNeighbours()
	}
	m.near = make([]int32, len(m.places)*m.width)
	return new(engine.Loop).Each(run, (len(m.places)+chunk-1)/chunk, func(_, index int) {
		for slot := index * chunk; slot < min(len(m.places), (index+1)*chunk); slot++ {
			list := m.near[slot*m.width:][:m.width]
			for i := range list {
				list[i] = int32(slot)
			}
			find(int32(slot), list)
		}
	})
}

// latticeNeighbours lists the steps along each axis, and then those across the first two, or further along the only one.
func (m *model) latticeNeighbours() func(slot int32, list []int32) {
	type move struct{ side, stride, by int }
	var steps [][]move
	stride := 1
	for _, side := range m.space.Sides() {
		if side > 1 {
			steps = append(steps, []move{{side, stride, 1}}, []move{{side, stride, -1}})
		}
		stride *= side
	}
	switch len(steps) {
	case 2:
		for _, by := range []int{2, -2, 3, -3, 4, -4} {
			steps = append(steps, []move{{steps[0][0].side, 1, by}})
		}
	case 4, 6:
		for _, pair := range [][2]int{{0, 2}, {1, 3}, {0, 3}, {1, 2}}[:leastWidth-len(steps)] {
			steps = append(steps, []move{steps[pair[0]][0], steps[pair[1]][0]})
		}
	}
	m.width = max(leastWidth, len(steps))
	wraps := m.space.Kind() == space.KindTorus
	return func(slot int32, list []int32) {
		for i, step := range steps {
			k, inside := int(m.places[slot]), true
			for _, move := range step {
				x := k / move.stride % move.side
				y := (x + move.by + 4*move.side) % move.side
				k, inside = k+(y-x)*move.stride, inside && (wraps || y == x+move.by)
			}
			if inside && m.slotOf[k] != none {
				list[i] = m.slotOf[k]
			}
		}
	}
}

// pointTree is a k-d tree over slots.
type pointTree struct {
	points *atlas
	order  []int32
	nodes  []pointNode
}

// pointNode is a range of the order. Unless it is a leaf, its first child follows it.
type pointNode struct {
	span
	axis, second int32
	threshold    float64
}

const leafPoints = 12

func newPointTree(points *atlas) *pointTree {
	t := &pointTree{points: points, order: counting(nil, points.places)}
	t.add(span{0, int32(points.places)})
	return t
}

func (t *pointTree) add(s span) {
	index := len(t.nodes)
	if t.nodes = append(t.nodes, pointNode{span: s}); s.size() <= leafPoints {
		return
	}
	first, axis, threshold := t.points.cleave(s.of(t.order))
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
	leaves, x := 24, t.points.at(slot)
	var distances [leastWidth]float64
	for i := range distances {
		distances[i] = math.Inf(1)
	}
	var visit func(index int32)
	visit = func(index int32) {
		node := &t.nodes[index]
		if node.second != 0 {
			near, far, gap := index+1, node.second, x[node.axis]-node.threshold
			if gap >= 0 {
				near, far = far, near
			}
			if visit(near); leaves > 0 && math.Abs(gap) < distances[leastWidth-1] {
				visit(far)
			}
			return
		}
		leaves--
		for _, other := range node.of(t.order) {
			d := t.points.space.Between(x, t.points.at(other))
			for i := leastWidth - 1; i >= 0 && d > 0 && d < distances[i]; i-- {
				if i < leastWidth-1 {
					distances[i+1], list[i+1] = distances[i], list[i]
				}
				distances[i], list[i] = d, other
			}
		}
	}
	visit(0)
}
