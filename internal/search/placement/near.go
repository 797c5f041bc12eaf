package placement

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/space"
)

// nearFinder fills a list with slots at the locations round that of a slot. Where it has too few, it leaves the rest.
type nearFinder func(slot int32, list []int32)

func (m *model) nearSlots(slot int32) []int32 { return m.near[int(slot)*m.width:][:m.width] }

// findNear fills the model's near slots. A slot with too few neighbours lists itself.
func (s *Search) findNear() error {
	m := s.model
	var firstSeats []int32
	for slot := int32(0); int(slot) < len(m.locations); slot = m.seatsOf(slot).to {
		firstSeats = append(firstSeats, slot)
	}
	var find nearFinder
	m.width = leastWidth
	switch m.space.Kind() {
	case space.KindTable:
		find = m.nearestInTable(firstSeats)
	case space.KindPoints:
		var points geometry
		points.load(m.space, &m.region)
		find = newPointTree(&points, slices.Clone(firstSeats)).nearest
	default:
		moves := latticeMoves(m.space.Sides())
		m.width = max(leastWidth, len(moves))
		find = func(slot int32, list []int32) { m.followMoves(moves, slot, list) }
	}
	m.near = make([]int32, len(m.locations)*m.width)
	chunks := (len(firstSeats) + nearChunk - 1) / nearChunk
	return new(engine.Loop).Each(s.run, chunks, func(_, chunk int) {
		for _, slot := range firstSeats[chunk*nearChunk : min(len(firstSeats), (chunk+1)*nearChunk)] {
			list := m.nearSlots(slot)
			for i := range list {
				list[i] = slot
			}
			find(slot, list)
			for seat := slot + 1; seat < m.seatsOf(slot).to; seat++ {
				copy(m.nearSlots(seat), list)
			}
		}
	})
}

// nearestList keeps the nearest of the slots that it is shown, by insertion.
type nearestList struct {
	slots     []int32
	distances [leastWidth]float64
}

func newNearestList(slots []int32) nearestList {
	l := nearestList{slots: slots}
	for i := range l.distances {
		l.distances[i] = math.Inf(1)
	}
	return l
}

// farthest returns the distance below which a slot gets in.
func (l *nearestList) farthest() float64 { return l.distances[leastWidth-1] }

// add leaves out a slot in the very same place, since moving there changes little or nothing.
func (l *nearestList) add(slot int32, distance float64) {
	for i := leastWidth - 1; i >= 0 && distance > 0 && distance < l.distances[i]; i-- {
		if i < leastWidth-1 {
			l.distances[i+1], l.slots[i+1] = l.distances[i], l.slots[i]
		}
		l.distances[i], l.slots[i] = distance, slot
	}
}

// step goes along one side of a lattice, whose locations are a stride apart.
type step struct{ side, stride, by int }

// latticeMoves lists a step each way along each axis. While those are fewer than leastWidth, it adds the diagonals of the
// first two axes, or longer steps along the only one.
func latticeMoves(sides []int) (moves [][]step) {
	stride := 1
	for _, side := range sides {
		if side > 1 {
			moves = append(moves, []step{{side, stride, 1}}, []step{{side, stride, -1}})
		}
		stride *= side
	}
	switch axes := len(moves) / 2; {
	case axes == 1:
		side := moves[0][0].side
		for by := 2; len(moves) < leastWidth; by++ {
			moves = append(moves, []step{{side, 1, by}}, []step{{side, 1, -by}})
		}
	case axes > 1:
		right, left, up, down := moves[0][0], moves[1][0], moves[2][0], moves[3][0]
		diagonals := [][]step{{right, up}, {left, down}, {right, down}, {left, up}}
		moves = append(moves, diagonals[:max(0, leastWidth-len(moves))]...)
	}
	return moves
}

// followMoves is the [nearFinder] of a lattice.
func (m *model) followMoves(moves [][]step, slot int32, list []int32) {
	wraps := m.space.Kind() == space.KindTorus
	for i, move := range moves {
		location, inside := int(m.locations[slot]), true
		for _, s := range move {
			x := location / s.stride % s.side
			y := ((x+s.by)%s.side + s.side) % s.side
			location += (y - x) * s.stride
			inside = inside && (wraps || y == x+s.by)
		}
		if slots := m.slotsAt(location); inside && slots.size() > 0 {
			list[i] = slots.from
		}
	}
}
