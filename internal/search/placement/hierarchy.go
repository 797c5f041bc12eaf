package placement

import "github.com/permopt/permopt/space"

// hierarchy describes the slots of a tree. The blocks of its lowest level are single slots, and its highest is one
// block. A level is left out if it has the same blocks as the one below.
type hierarchy struct{ levels []level }

// level is a partition of a tree into blocks.
type level struct {
	// stride is the number of locations in a block, or 0 if the blocks are the seats within locations.
	stride int32
	// slots is the most that a block has, and blocks counts those that have any.
	slots, blocks int
}

// newHierarchy takes the ascending locations of the slots.
func newHierarchy(s *space.Space, locations []int32) *hierarchy {
	h := &hierarchy{levels: []level{measureLevel(locations, 1)}}
	if h.levels[0].slots > 1 {
		h.levels = []level{{slots: 1, blocks: len(locations)}, h.levels[0]}
	}
	stride := int32(1)
	for _, arity := range s.Sides() {
		stride *= int32(arity)
		if next := measureLevel(locations, stride); next.blocks < h.levels[len(h.levels)-1].blocks {
			h.levels = append(h.levels, next)
		}
	}
	return h
}

func measureLevel(locations []int32, stride int32) level {
	l := level{stride: stride}
	end, slots := int32(0), 0
	for _, location := range locations {
		if location >= end {
			end, slots = l.blockAt(location).to, 0
			l.blocks++
		}
		slots++
		l.slots = max(l.slots, slots)
	}
	return l
}

// blockAt returns the locations that share a block with the given one.
func (l level) blockAt(location int32) span {
	first := location / l.stride * l.stride
	return span{first, first + l.stride}
}

// parting returns the highest level whose blocks keep two locations apart, or else the lowest.
func (h *hierarchy) parting(k, l int32) int {
	index := 0
	for index+1 < len(h.levels) && !h.levels[index+1].blockAt(k).contains(l) {
		index++
	}
	return index
}
