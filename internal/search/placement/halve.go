package placement

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// halver shares items between two sets of slots.
type halver struct {
	*tools
	// pull is the caller's to fill: what each item costs more on side 1, in the units of the flows.
	pull []float64
	// face is the caller's too, and may be empty: the indices of the items that touch one end of the slots.
	face []int32

	piece    multilevel.Subgraph
	bisector multilevel.Bisector
	keys     [][]float64
	later    []int32
}

// shun pulls the i-th item away from a side on which all slots are forbidden to it.
func (h *halver) shun(r *region, i int, item int32, shutOut [2]bool) {
	if shutOut[0] == shutOut[1] {
		return
	}
	force := 1 + math.Abs(h.pull[i])
	for _, w := range r.flows.Weights(item) {
		force += 8 * w
	}
	if shutOut[0] {
		force = -force
	}
	h.pull[i] += force
}

// halve moves the items of side 0 to the front, and returns their number. It tries the axes, and so many multilevel
// bisections; with neither, it grows one.
func (h *halver) halve(r *region, items []int32, room [2]int, axes []axis, tries int) (first int) {
	n := len(items)
	var pull, wishes float64 // wishes is the cost if each item went where it is pulled
	for _, p := range h.pull {
		if pull += p; p < 0 {
			wishes += p
		}
	}
	together, cost := 0, math.Inf(1)
	if n <= room[0] {
		together, cost = n, 0
	}
	if n <= room[1] && pull < cost {
		together, cost = 0, pull
	}
	if h.meter.Spend(40 + 2*n); cost <= wishes || n == 1 {
		return together
	}

	h.piece.Induce(&r.flows, items)
	h.meter.Spend(15*n + 4*len(h.piece.Adjacent))
	problem := multilevel.Bisection{Graph: &h.piece.Graph, Bias: h.pull, Least: max(0, n-room[1]), Most: min(n, room[0])}
	h.bisector.Begin(problem, &h.source, &h.meter)
	if h.gather(axes, items); len(h.face) > 0 {
		h.addDepths()
	}
	if len(h.keys) > 0 {
		share := int(math.Round(float64(n) * float64(room[0]) / float64(room[0]+room[1])))
		h.bisector.TryKeys(h.keys, max(problem.Least, min(share, problem.Most)))
	} else if tries == 0 {
		h.bisector.TryGrowing()
	}
	for try := 0; try < tries && (try == 0 || n > 8 && !h.meter.Stopped()); try++ {
		h.bisector.TryMultilevel()
	}
	if cost <= h.bisector.Cost {
		return together
	}
	h.later = h.later[:0]
	for i, side := range h.bisector.Side {
		if side == 0 {
			items[first] = items[i]
			first++
		} else {
			h.later = append(h.later, items[i])
		}
	}
	copy(items[first:], h.later)
	return first
}

func (h *halver) gather(axes []axis, items []int32) {
	h.keys = h.keys[:0]
	for j, a := range axes {
		h.keys = grow.ByOne(h.keys)
		h.keys[j] = grow.To(h.keys[j], len(items))
		for i, item := range items {
			h.keys[j][i] = a.key[item]
		}
	}
}

// addDepths adds the number of steps from the face as a key. In a mesh, it gives the cut that is parallel to the face.
func (h *halver) addDepths() {
	n := h.piece.Size()
	h.keys = grow.ByOne(h.keys)
	depth := grow.Filled(h.keys[len(h.keys)-1], n, float64(n))
	for _, v := range h.face {
		depth[v] = 0
	}
	h.later = append(h.later[:0], h.face...)
	for next := 0; next < len(h.later); next++ {
		v := h.later[next]
		for _, u := range h.piece.Neighbours(v) {
			if depth[u] == float64(n) {
				depth[u], h.later = depth[v]+1, append(h.later, u)
			}
		}
	}
	h.keys[len(h.keys)-1] = depth
	h.meter.Spend(10*n + 2*len(h.piece.Adjacent))
}
