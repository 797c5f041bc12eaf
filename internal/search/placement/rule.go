package placement

import (
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// A table may hold the distances of a rule, as a network of switches or a square chip does. The searches for rules are
// faster and stronger, and have a bound.

// onRule returns the same problem on a tree, grid or torus, with the table's location for each of the rule's, or none.
// It returns nil unless the space is a table with exactly the rule's distances.
func (p *Problem) onRule(meter *clock.Meter) (restated *Problem, locationAt []int) {
	if p.Space.Kind() != space.KindTable {
		return nil, nil
	}
	for _, recognise := range []func(*space.Space, *clock.Meter) (*space.Space, []int){treeOf, latticeOf} {
		rule, locationAt := recognise(p.Space, meter)
		if rule == nil {
			continue
		}
		cellOf := grow.Filled([]int(nil), p.Space.Size(), none)
		for cell, location := range locationAt {
			if location != none {
				cellOf[location] = cell
			}
		}
		if sameDistances(p.Space, rule, cellOf, meter) {
			return p.movedTo(rule, cellOf), locationAt
		}
	}
	return nil, nil
}

// placesOf lists the locations of a table that are no junctions.
func placesOf(table *space.Space) []int {
	return slices.DeleteFunc(grow.Identity(nil, table.Size()), table.Junction)
}

// sameDistances reports whether each place of a table has a cell of the rule, at the same distances.
func sameDistances(table, rule *space.Space, cellOf []int, meter *clock.Meter) bool {
	places := placesOf(table)
	for i, k := range places {
		differs := func(l int) bool { return table.Distance(k, l) != rule.Distance(cellOf[k], cellOf[l]) }
		if cellOf[k] == none || slices.ContainsFunc(places[:i], differs) || !meter.Spend(distanceWork.of(i, 0)) {
			return false
		}
	}
	return true
}

// movedTo states the problem on a space that has a cell for each of its places. The other cells hold nothing.
func (p *Problem) movedTo(rule *space.Space, cellOf []int) *Problem {
	move := func(pairs []qap.Pair) (moved []qap.Pair) {
		for _, pair := range pairs {
			if cell := cellOf[pair.Location]; cell != none {
				moved = append(moved, qap.Pair{Item: pair.Item, Location: cell})
			}
		}
		return moved
	}
	moved := &Problem{Flows: p.Flows, Space: rule, Integer: p.Integer, Fixed: move(p.Fixed), Forbidden: move(p.Forbidden)}
	moved.Capacity = make([]int, rule.Size())
	for _, location := range placesOf(p.Space) {
		moved.Capacity[cellOf[location]] = p.Seats(location)
	}
	for _, location := range p.Start {
		moved.Start = append(moved.Start, cellOf[location])
	}
	return moved
}

// treeOf returns the tree that a table would be, with the table's location for each of its own, or nil. Each distance
// makes a level. Where groups are of unequal sizes, the tree has room to spare.
func treeOf(table *space.Space, meter *clock.Meter) (tree *space.Space, locationAt []int) {
	places := placesOf(table)
	var arities []int
	var distances []float64
	blocks := [][]int{places} // of the level in hand, from the top down, and in the tree's order
	for slices.ContainsFunc(blocks, func(block []int) bool { return len(block) > 1 }) {
		distance, arity := 0.0, 0
		for _, block := range blocks {
			for _, k := range block { // in a tree, each place is an end of a longest distance
				distance = max(distance, table.Distance(block[0], k))
			}
		}
		parts := make([][][]int, len(blocks))
		for b, block := range blocks {
			parts[b] = splitBelow(table, block, distance, meter)
			arity = max(arity, len(parts[b]))
		}
		if meter.Stopped() || len(blocks)*arity > mostTreePadding*len(places) {
			return nil, nil
		}
		arities, distances = slices.Insert(arities, 0, arity), slices.Insert(distances, 0, distance)
		blocks = make([][]int, len(parts)*arity)
		for b := range parts {
			copy(blocks[b*arity:], parts[b])
		}
	}
	locationAt = grow.Filled(locationAt, len(blocks), none)
	for cell, block := range blocks {
		if len(block) > 0 {
			locationAt[cell] = block[0]
		}
	}
	tree, _ = space.Tree(arities, distances) // nil for a single place
	return tree, locationAt
}

// splitBelow puts each place into the first part whose first place is nearer than a distance.
func splitBelow(table *space.Space, places []int, distance float64, meter *clock.Meter) (parts [][]int) {
	for _, k := range places {
		own := slices.IndexFunc(parts, func(part []int) bool { return table.Distance(k, part[0]) < distance })
		if own < 0 {
			own, parts = len(parts), append(parts, nil)
		}
		parts[own] = append(parts[own], k)
		if !meter.Spend(growingWork.of(0, own+1)) {
			break
		}
	}
	return parts
}
