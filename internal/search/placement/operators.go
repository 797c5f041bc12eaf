package placement

// operator is one way to choose a region and improve it.
type operator struct {
	operation operation
	// size is about the number of the region's slots.
	size int
	// A region of a tree is made of blocks of one level, within one block of a higher level.
	block, group level
	temperature  float64
}

// operators lists those that suit a model.
func (m *model) operators() (list []operator) {
	if m.tree != nil {
		return m.tree.operators()
	}
	for _, o := range geometricOperators {
		// A window would spend its work on swapping the seats of one location.
		if o.operation != solveWindow || m.seats == nil {
			o.size = m.roomFor(o.size)
			list = append(list, o)
		}
	}
	return list
}

// roomFor raises the size of a region, so that it spans several locations.
func (m *model) roomFor(size int) int { return max(size, leastRegionLocations*m.problem.MostSeats()) }

func (h *hierarchy) operators() (list []operator) {
	for i := 1; i+1 < len(h.levels); i++ {
		block, group := h.levels[i], h.levels[i+1]
		for k, blocks := range treeRegionBlocks {
			size := min(blocks*block.slots, group.slots)
			if size > mostTreeRegion && k > 0 {
				break
			}
			list = append(list,
				operator{anneal, size, block, group, treeAnnealTemperature},
				operator{rebuild, size, block, group, treeRebuildTemperature})
			if size == group.slots {
				break
			}
		}
	}
	// A window sees several levels at once, in blocks that are small enough for a few to fit.
	window := operator{operation: solveWindow, size: treeWindow, group: h.levels[len(h.levels)-1]}
	for _, l := range h.levels {
		if 2*l.slots <= treeWindow {
			window.block = l
		}
	}
	if window.block.stride > 0 {
		list = append(list, window)
	}
	return list
}
