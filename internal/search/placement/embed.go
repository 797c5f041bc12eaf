package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// embedder lays a stencil on a grid or torus by a reflected mixed-radix (Gray) code, as Ma and Tao (1993) do for meshes
// and tori. A coordinate of the space is a number with several digits, and each digit belongs to one factor of the stencil.
// A factor with several digits winds through their box. Every flow has length 1 if no side has two digits, and each ring
// either fills a side of a torus or winds.
type embedder struct {
	factors []factor
	sides   []int
	wraps   bool

	// used is the product of the extents of each side's digits so far, and placed says which factors have all of theirs.
	used   []int
	placed []bool
	digits []digit

	best     []digit
	bestCost float64
	nodes    int
}

// digit is one digit of a side's coordinate. Its stride is the product of the extents of the side's earlier digits.
type digit struct{ factor, side, extent, stride int }

// embed returns a location for each member of the stencil, by the item's number, or nil if it finds no way to fit them.
func (s *stencil) embed(lattice *space.Space, fixed []qap.Pair) []int {
	sides := lattice.Sides()
	e := embedder{
		factors: s.factors, sides: sides, wraps: lattice.Kind() == space.KindTorus,
		used: grow.Filled([]int(nil), len(sides), 1), placed: make([]bool, len(s.factors)), bestCost: math.Inf(1),
	}
	e.placeNext(0)
	if e.best == nil {
		return nil
	}
	cells := make([][]int32, len(s.factors)) // of each position of a factor, in the box of its digits
	for k, f := range s.factors {
		own := slices.DeleteFunc(slices.Clone(e.best), func(d digit) bool { return d.factor != k })
		cells[k] = e.curve(own, f.length, f.ring)
	}
	items := len(s.factors[0].position)
	locations, coordinates := grow.Filled([]int(nil), items, none), make([]int, items)
	for _, v := range s.members {
		locations[v] = 0
	}
	fixed = slices.DeleteFunc(slices.Clone(fixed), func(pair qap.Pair) bool { return locations[pair.Item] == none })
	stride := 1
	for side, length := range sides {
		width := e.findCoordinates(coordinates, side, s.members, cells)
		shift := e.align(coordinates, fixed, width, length, stride)
		for _, v := range s.members {
			locations[v] += stride * shift.apply(coordinates[v])
		}
		stride *= length
	}
	return locations
}

// placeNext searches the digits of the factors that have none, by branch and bound. The cost so far is the sum of the
// placed factors' weights, each times the amount by which its mean step is longer than 1.
func (e *embedder) placeNext(cost float64) {
	if !slices.Contains(e.placed, false) {
		e.best, e.bestCost = slices.Clone(e.digits), cost
		return
	}
	for k, f := range e.factors {
		sameAsLast := k > 0 && !e.placed[k-1] && e.factors[k-1].length == f.length &&
			e.factors[k-1].ring == f.ring && e.factors[k-1].weight == f.weight
		if e.placed[k] || sameAsLast {
			continue
		}
		e.placed[k] = true
		e.addDigit(k, len(e.digits), f.length, cost)
		e.placed[k] = false
	}
}

// addDigit tries each side for the next digit of a factor, whose digits begin at first and must still multiply to need.
func (e *embedder) addDigit(k, first, need int, cost float64) {
	e.nodes++
	if need == 1 {
		f := e.factors[k]
		cost += f.weight * (e.meanStep(e.digits[first:], f) - 1)
		if cost < e.bestCost {
			e.placeNext(cost)
		}
		return
	}
	for _, side := range e.sidesToTry(e.digits[first:], need) {
		room := e.sides[side] / e.used[side]
		extents := []int{min(room, need)}
		if half := (need + 1) / 2; e.factors[k].ring && 1 < half && half < extents[0] { // a ring goes out and back
			extents = append(extents, half)
		}
		for _, extent := range extents {
			if e.nodes > mostEmbeddingNodes || cost >= e.bestCost {
				return
			}
			d := digit{factor: k, side: side, extent: extent, stride: e.used[side]}
			e.digits = append(e.digits, d)
			e.used[side] *= extent
			e.addDigit(k, first, (need+extent-1)/extent, cost)
			e.used[side] = d.stride
			e.digits = e.digits[:len(e.digits)-1]
		}
	}
}

// sidesToTry lists the sides that have room and none of a factor's digits, and only one of those that are alike. Those
// that fit what is needed exactly come first, and then the least used.
func (e *embedder) sidesToTry(own []digit, need int) (sides []int) {
	for side, length := range e.sides {
		alike := func(other int) bool { return e.sides[other] == length && e.used[other] == e.used[side] }
		taken := slices.ContainsFunc(own, func(d digit) bool { return d.side == side })
		if length/e.used[side] > 1 && !taken && !slices.ContainsFunc(sides, alike) {
			sides = append(sides, side)
		}
	}
	rank := func(side int) int {
		if e.sides[side] == need*e.used[side] {
			return 0
		}
		return e.used[side]
	}
	slices.SortStableFunc(sides, func(a, b int) int { return rank(a) - rank(b) })
	return sides
}

// meanStep estimates the mean length of the flows along a factor that has the given digits.
func (e *embedder) meanStep(digits []digit, f factor) float64 {
	total, edges := 0.0, f.length-1
	runs := f.length // of positions that agree in the digits still to come
	for i, d := range digits {
		next := (runs + d.extent - 1) / d.extent
		steps := runs - next
		if f.ring && i > 0 { // the way back
			steps *= 2
		}
		total += float64(steps) * (e.stepLength(d) - 1)
		runs = next
	}
	if f.ring {
		edges++
	}
	if d := digits[0]; f.ring && len(digits) == 1 {
		total += float64(e.distance(d.side, (f.length-1)*d.stride) - 1)
	} else if f.ring && f.length%2 == 1 && !e.hasOddCycle(digits) {
		total++ // a grid has no odd cycle
	}
	return 1 + total/float64(edges)
}

// stepLength returns the mean length of a step in a digit. The earlier digits of its side are reflected, so its steps are
// 1, 3, ..., 2 * stride - 1 long. On a torus of just two strides, the longer half of them go round the back.
func (e *embedder) stepLength(d digit) float64 {
	if e.wraps && e.sides[d.side] == 2*d.stride {
		return max(1, float64(d.stride)/2)
	}
	return float64(d.stride)
}

func (e *embedder) distance(side, difference int) int {
	if e.wraps {
		return min(difference, e.sides[side]-difference)
	}
	return difference
}

// closes reports whether each of some digits goes all the way round a torus.
func (e *embedder) closes(digits []digit) bool {
	return e.wraps && !slices.ContainsFunc(digits, func(d digit) bool { return d.extent != e.sides[d.side] })
}

// hasOddCycle reports whether a ring of odd length can wind through some digits with steps of length 1.
func (e *embedder) hasOddCycle(digits []digit) bool {
	return e.closes(digits[:len(digits)-1]) && !slices.ContainsFunc(digits, func(d digit) bool { return d.extent%2 == 0 })
}

// curve returns so many cells of the box of some digits, each next to the one before, and for a ring the last next to
// the first. A cell is a number in those digits, the first being the lowest.
func (e *embedder) curve(digits []digit, count int, ring bool) []int32 {
	if len(digits) == 1 {
		return counting(nil, count)
	}
	lower, width := digits[:len(digits)-1], 1
	for _, d := range lower {
		width *= d.extent
	}
	columns := e.curve(lower, width, ring)
	var steps []point
	if ring {
		steps = cycleIn(width, count, e.closes(lower))
	} else {
		steps = snake(0, width, (count+width-1)/width)
	}
	cells := make([]int32, count)
	for i := range cells {
		cells[i] = columns[steps[i].x] + int32(width*steps[i].y)
	}
	return cells
}

// findCoordinates writes the members' coordinates on one side, and returns the width that they take.
func (e *embedder) findCoordinates(coordinates []int, side int, members []int32, cells [][]int32) (width int) {
	clear(coordinates)
	width = 1
	below := grow.Filled([]int(nil), len(e.factors), 1) // the product of each factor's earlier extents
	for _, d := range e.best {
		divisor := below[d.factor]
		below[d.factor] *= d.extent
		if d.side != side {
			continue
		}
		width *= d.extent
		for _, v := range members {
			value := int(cells[d.factor][e.factors[d.factor].position[v]]) / divisor % d.extent
			if value%2 == 1 {
				coordinates[v] = d.stride - 1 - coordinates[v]
			}
			coordinates[v] += value * d.stride
		}
	}
	return width
}

// motion maps a coordinate x to sign * x + offset, round a side of some length.
type motion struct{ sign, offset, length int }

func (m motion) apply(x int) int { return (m.sign*x + m.offset + m.length) % m.length }

// align returns the motion along one side that takes the first fixed item to its location, or as near as the side allows.
// It is the one of the two that suits more of the fixed items.
func (e *embedder) align(coordinates []int, fixed []qap.Pair, width, length, stride int) motion {
	best, mostSuited := motion{1, 0, length}, 0
	for _, sign := range [2]int{1, -1} {
		if len(fixed) == 0 {
			break
		}
		m := motion{sign, fixed[0].Location/stride%length - sign*coordinates[fixed[0].Item], length}
		if !e.wraps {
			least := max(0, -sign*(width-1))
			m.offset = max(least, min(m.offset, least+length-width))
		}
		m.offset = (m.offset + length) % length
		suited := 0
		for _, pair := range fixed {
			if m.apply(coordinates[pair.Item]) == pair.Location/stride%length {
				suited++
			}
		}
		if suited > mostSuited || sign == 1 {
			best, mostSuited = m, suited
		}
	}
	return best
}
