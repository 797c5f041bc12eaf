package multilevel

// entry is a vertex with a key.
type entry struct {
	key    float64
	vertex int32
}

// heap gives the vertex of the largest key. Among equals it favours the one that changed last, so that a pass follows
// one stretch of the boundary.
type heap struct {
	entries []entry
	place   []int32 // of each vertex in entries, or none; heaps of distinct vertices may share it
}

// set adds a vertex or changes its key.
func (h *heap) set(v int32, key float64) {
	at := int(h.place[v])
	if at == none {
		at = len(h.entries)
		h.entries = append(h.entries, entry{})
	} else if key < h.entries[at].key {
		h.sink(at, entry{key, v})
		return
	}
	for at > 0 {
		above := h.entries[(at-1)/2]
		if above.key > key {
			break
		}
		h.entries[at], h.place[above.vertex] = above, int32(at)
		at = (at - 1) / 2
	}
	h.entries[at], h.place[v] = entry{key, v}, int32(at)
}

func (h *heap) pop() int32 {
	top, last := h.entries[0].vertex, h.entries[len(h.entries)-1]
	h.entries = h.entries[:len(h.entries)-1]
	if len(h.entries) > 0 {
		h.sink(0, last)
	}
	h.place[top] = none
	return top
}

func (h *heap) sink(at int, e entry) {
	for child := 2*at + 1; child < len(h.entries); child = 2*at + 1 {
		if child+1 < len(h.entries) && h.entries[child+1].key > h.entries[child].key {
			child++
		}
		below := h.entries[child]
		if below.key < e.key {
			break
		}
		h.entries[at], h.place[below.vertex] = below, int32(at)
		at = child
	}
	h.entries[at], h.place[e.vertex] = e, int32(at)
}

func (h *heap) clear() {
	for _, e := range h.entries {
		h.place[e.vertex] = none
	}
	h.entries = h.entries[:0]
}
