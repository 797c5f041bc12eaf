package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
)

// Classes is a similarity between each vertex and all locations of one class, in memory that follows the vertices
// and not the pairs. The zero value has none.
type Classes struct {
	// Of gives the class of each location, and Favourite that of each vertex, or -1.
	Of, Favourite []int32
	// Score is what each vertex scores in its favourite class.
	Score []float64
}

// At returns the score of a pair.
func (c *Classes) At(vertex, location int32) float64 {
	if c.Of == nil || c.Favourite[vertex] != c.Of[location] {
		return 0
	}
	return c.Score[vertex]
}

func (c *Classes) favours(vertex int32) bool { return c.Of != nil && c.Favourite[vertex] != none }

// setClasses takes the problem's classes, in the model's numbers and units. The anchor gets a class of its own.
func (m *model) setClasses(p *Problem) {
	given := &p.Classes
	if given.Of == nil {
		return
	}
	size, anchors := int(m.size), slices.Max(given.Of)+1
	m.classes = Classes{slices.Repeat([]int32{anchors}, size), slices.Repeat([]int32{none}, size), make([]float64, size)}
	m.classMembers = make([][]int32, anchors)
	for location, class := range given.Of {
		v := m.b.number[location]
		m.classes.Of[v] = class
		m.classMembers[class] = append(m.classMembers[class], v)
	}
	for vertex, class := range given.Favourite {
		u := m.a.number[vertex]
		m.classes.Favourite[u], m.classes.Score[u] = class, p.sign()*given.Score[vertex]/m.scale
	}
}

// sampleLocation draws a location of the vertex's favourite class, or any if it has none. For a vertex outside that
// class, it takes the one whose holder loses least, of up to classScan.
func (w *worker) sampleLocation(s *state, u int32, source *random.Source) int32 {
	m, home := w.m, s.place[u]
	if !m.classes.favours(u) {
		return int32(source.IntN(int(m.size)))
	}
	members := m.classMembers[m.classes.Favourite[u]]
	first := source.IntN(len(members))
	if m.classes.At(u, home) != 0 {
		return members[first]
	}
	best, leastLoss := members[first], float32(math.MaxFloat32)
	scanned := min(len(members), classScan)
	for i := range scanned {
		v := members[(first+i)%len(members)]
		if loss := s.leaveCost[v] - float32(m.classes.At(s.holder[v], home)); loss < leastLoss {
			best, leastLoss = v, loss
		}
	}
	w.spend(visitTicks * scanned)
	return best
}
