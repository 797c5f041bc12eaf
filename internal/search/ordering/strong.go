package ordering

import (
	"slices"

	"github.com/permopt/permopt/graph"
)

// strongComponents lists the strong components under the arcs of positive weight, so that every such arc between two
// of them points forwards. It is Tarjan's algorithm, with a stack of its own.
func strongComponents(g *graph.Graph) (vertices []int32, ends []int) {
	type frame struct{ vertex, arc, number int32 }
	const done = 1<<31 - 1
	n := g.Size()
	low, vertices := make([]int32, n), make([]int32, n) // low is 0 until a vertex is reached
	var frames []frame
	var open []int32
	unlisted := n
	reach := func(v int32) {
		open = append(open, v)
		low[v] = int32(len(open))
		frames = append(frames, frame{v, g.Start[v], low[v]})
	}
	// Components come out last first. Starting from the last vertex keeps the order of those that no arc joins.
	for root := int32(n) - 1; root >= 0; root-- {
		if low[root] == 0 {
			reach(root)
		}
		for len(frames) > 0 {
			f := &frames[len(frames)-1]
			if f.arc < g.Start[f.vertex+1] {
				switch u := g.Adjacent[f.arc]; {
				case g.Weight[f.arc] <= 0:
					f.arc++
				case low[u] == 0:
					reach(u)
				default:
					low[f.vertex] = min(low[f.vertex], low[u])
					f.arc++
				}
				continue
			}
			frames = frames[:len(frames)-1]
			if low[f.vertex] == f.number {
				members := open[f.number-1:]
				open = open[:f.number-1]
				ends = append(ends, unlisted)
				unlisted -= len(members)
				copy(vertices[unlisted:], members)
				for _, v := range members {
					low[v] = done
				}
			}
		}
	}
	slices.Reverse(ends)
	return vertices, ends
}
