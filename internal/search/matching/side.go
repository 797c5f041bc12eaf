package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
)

// side is one of the two graphs as the search sees it. Its vertices are numbered by falling degree, which keeps the
// hubs together in memory.
type side struct {
	// The arcs of vertex v in relation r are those from start[v*relations+r] to the next start, by ascending head.
	start, head []int32
	relations   int32
	// weight is nil if the model has no weights. So is mass, which is how much an arc counts as evidence: the signed
	// root of its weight, about 1 on average.
	weight, mass []float32
	// original and number translate between the problem's vertices and the side's. The anchor follows the problem's
	// last vertex, and then come the fillers.
	original, number []int32
	connected        int32    // the vertices that have arcs
	hubs             []uint64 // see findHubs
	label            []int32  // nil, or each vertex's, which is none for a filler
}

// row returns the range of the arcs of v in one relation.
func (s *side) row(v, r int32) (first, end int32) {
	return s.start[v*s.relations+r], s.start[v*s.relations+r+1]
}

// neighbours returns the heads of the arcs of v in all relations.
func (s *side) neighbours(v int32) []int32 {
	return s.head[s.start[v*s.relations]:s.start[(v+1)*s.relations]]
}

func (s *side) degree(v int32) int32 { return s.start[(v+1)*s.relations] - s.start[v*s.relations] }

// find returns the index of an arc, or none.
func (s *side) find(v, r, head int32) int32 {
	first, end := s.row(v, r)
	if at, found := slices.BinarySearch(s.head[first:end], head); found {
		return first + int32(at)
	}
	return none
}

// joins reports whether there is an arc between two vertices, in any relation.
func (s *side) joins(v, w int32) bool {
	for r := range s.relations {
		if s.find(max(v, w), r, min(v, w)) != none { // the later vertex has the shorter rows
			return true
		}
	}
	return false
}

func (s *side) weightOf(arc int32) float32 {
	if s.weight == nil {
		return 1
	}
	return s.weight[arc]
}

func (s *side) massOf(arc int32) float32 {
	if s.mass == nil {
		return 1
	}
	return s.mass[arc]
}

// layOut fills in a side of the given size, unless the meter stops.
func (s *side) layOut(o *outline, sources []source, size int, meter *clock.Meter) {
	relations := int32(len(sources))
	counts := make([]int32, size*len(sources))
	degrees := make([]int32, size)
	for r := range sources {
		from := &sources[r]
		for v := range int32(from.g.Size()) {
			count := int32(0)
			for arc := from.g.Start[v]; arc < from.g.Start[v+1]; arc++ {
				count += int32(one(from.weight(v, arc) != 0))
			}
			counts[int(v)*len(sources)+r] = count
			degrees[v] += count
		}
	}
	s.relations = relations
	s.numberBy(degrees)

	// Each row's start is at first one place further on, and moves back as the row fills up.
	s.start = make([]int32, len(counts)+2)
	for v, original := range s.original {
		for r := range sources {
			at := v*len(sources) + r
			s.start[at+2] = s.start[at+1] + counts[int(original)*len(sources)+r]
		}
	}
	s.head = make([]int32, s.start[len(counts)+1])
	if o.weighted {
		s.weight = make([]float32, len(s.head))
	}
	for v, original := range s.original[:s.connected] {
		for r := range sources {
			from, reverse := &sources[r], o.relations[r].reverse
			if int(original) >= from.g.Size() {
				continue
			}
			for arc := from.g.Start[original]; arc < from.g.Start[original+1]; arc++ {
				if weight := from.weight(original, arc); weight != 0 {
					next := &s.start[s.number[from.g.Adjacent[arc]]*relations+reverse+1]
					s.head[*next] = int32(v)
					if o.weighted {
						s.weight[*next] = float32(weight / from.divisor)
					}
					*next++
				}
			}
		}
		if !meter.Spend(rowTicks * int(degrees[original])) {
			return
		}
	}
	s.start = s.start[:len(counts)+1]
	if o.weighted {
		s.weigh()
	}
}

// numberBy numbers the vertices by a stable counting sort.
func (s *side) numberBy(degrees []int32) {
	top := slices.Max(degrees)
	next := make([]int32, top+2)
	for _, degree := range degrees {
		next[top-degree+1]++
	}
	for i := range top + 1 {
		next[i+1] += next[i]
	}
	s.connected = next[top]
	s.original = make([]int32, len(degrees))
	s.number = make([]int32, len(degrees))
	for v, degree := range degrees {
		s.number[v], s.original[next[top-degree]] = next[top-degree], int32(v)
		next[top-degree]++
	}
}

// eachRow calls visit with the range of every row.
func (s *side) eachRow(visit func(v, r, first, end int32)) {
	for v := range s.connected {
		for r := range s.relations {
			first, end := s.row(v, r)
			visit(v, r, first, end)
		}
	}
}

// weigh sets the masses. Roots keep a few heavy arcs from outvoting all the others.
func (s *side) weigh() {
	s.mass = make([]float32, len(s.weight))
	sums := make([]float64, s.relations)
	counts := make([]float64, s.relations)
	s.eachRow(func(_, r, first, end int32) {
		for arc := first; arc < end; arc++ {
			root := math.Sqrt(math.Abs(float64(s.weight[arc])))
			s.mass[arc] = float32(math.Copysign(root, float64(s.weight[arc])))
			sums[r] += root
			counts[r]++
		}
	})
	s.eachRow(func(_, r, first, end int32) {
		for arc := first; arc < end && sums[r] > 0; arc++ {
			s.mass[arc] *= float32(counts[r] / sums[r])
		}
	})
}

// meanSquares returns the mean square of each relation's weights.
func (s *side) meanSquares() []float64 {
	sums := make([]float64, s.relations)
	counts := make([]float64, s.relations)
	s.eachRow(func(_, r, first, end int32) {
		counts[r] += float64(end - first)
		for arc := first; arc < end; arc++ {
			sums[r] += float64(s.weightOf(arc)) * float64(s.weightOf(arc))
		}
	})
	for r := range sums {
		sums[r] /= max(counts[r], 1)
	}
	return sums
}

// longestRow returns how long a row may be if a scan of all two-step paths, over such rows only, is to keep within a
// budget. Rows of one length are scanned all or none.
func (s *side) longestRow(budget float64, least int32) int32 {
	affordable, length := int32(0), int32(0)
	for v := s.connected - 1; v >= 0; v-- {
		if s.degree(v) > length {
			affordable, length = length, s.degree(v)
		}
		budget -= float64(length) * float64(length) / float64(s.relations)
		if budget < 0 {
			return max(least, affordable)
		}
	}
	return math.MaxInt32
}
