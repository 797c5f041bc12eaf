package exact

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// side is the items or the locations, as a complete directed graph with a weight on each arc for each factor.
// Vertices of one kind have the same linear costs and forbidden pairs.
type side struct {
	size    int
	weights [][]float64
	kinds   []int
}

// findKinds compares the vertices' lines of keys: entry k of vertex v is at v*apart + k*along.
func (s *side) findKinds(keys []uint64, apart, along int) {
	alike := func(u, v int) bool {
		for k := range s.size {
			if keys[u*apart+k*along] != keys[v*apart+k*along] {
				return false
			}
		}
		return true
	}
	s.kinds = grow.Identity(s.kinds, s.size)
	for v := range s.size {
		for u := 0; u < v && s.kinds[v] == v; u++ {
			if s.kinds[u] == u && alike(u, v) {
				s.kinds[v] = u
			}
		}
	}
}

// sameArcs reports whether the arcs between u and v weigh what those between x and y do.
func (s *side) sameArcs(u, v, x, y int) bool {
	n := s.size
	for _, weights := range s.weights {
		if weights[u*n+v] != weights[x*n+y] || weights[v*n+u] != weights[y*n+x] {
			return false
		}
	}
	return true
}

// exchangeable reports whether swapping two vertices leaves the graph as it is.
func (s *side) exchangeable(u, v int) bool {
	if s.kinds[u] != s.kinds[v] || !s.sameArcs(u, v, v, u) || !s.sameArcs(u, u, v, v) {
		return false
	}
	for other := range s.size {
		if other != u && other != v && !s.sameArcs(u, other, v, other) {
			return false
		}
	}
	return true
}

// twins numbers the classes of exchangeable vertices, in the memory of class.
func (s *side) twins(class []int) (_ []int, classes int) {
	class = grow.Filled(class, s.size, vacant)
	for u := range s.size {
		if class[u] != vacant {
			continue
		}
		for v := u; v < s.size; v++ {
			if class[v] == vacant && s.exchangeable(u, v) {
				class[v] = classes
			}
		}
		classes++
	}
	return class, classes
}

// orbitFinder finds vertices that a symmetry of a side maps to each other. It may miss some, but checks every
// symmetry against the weights themselves: hashes only guide it.
type orbitFinder struct {
	*side
	marks, orbit    []int
	colours, sorted []uint64
	order, image    []int
	taken           []bool
	steps           int
}

// find sets each vertex's orbit to its least member, under the symmetries that keep the marks. It returns its work,
// and whether any orbit has two members.
func (f *orbitFinder) find(orbit []int, s *side, marks []int) (work int, found bool) {
	n := s.size
	f.side, f.marks, f.orbit = s, marks, grow.Identity(orbit, n)
	work = f.refine()
	for v := range n {
		for u := 0; u < v && orbit[v] == v; u++ {
			if orbit[u] != u || !f.alike(u, v) {
				continue
			}
			f.steps = 0
			if f.exchangeable(u, v) {
				f.join(u, v)
			} else if f.search(u, v) {
				for w, image := range f.image {
					f.join(w, image)
				}
			}
			work += 10 * (n + f.steps)
		}
		found = found || orbit[v] != v
	}
	return work, found
}

func (f *orbitFinder) alike(u, v int) bool {
	return f.colours[u] == f.colours[v] && f.kinds[u] == f.kinds[v] && f.marks[u] == f.marks[v] && f.sameArcs(u, u, v, v)
}

// refine colours the vertices by what they see, until that tells no more of them apart.
func (f *orbitFinder) refine() (work int) {
	n := f.size
	f.colours, f.sorted = grow.To(f.colours, n), grow.To(f.sorted, n)
	for v := range n {
		f.colours[v] = random.Mix(uint64(f.kinds[v]<<16 + f.marks[v] + 1))
	}
	for before, distinct := -1, 0; before < distinct && distinct < n; work += 4 * n * n * len(f.weights) {
		for v, colour := range f.colours {
			for t, weights := range f.weights {
				for u, weight := range weights[v*n:][:n] {
					colour += random.Mix(f.colours[u] + math.Float64bits(weight) + uint64(t))
				}
			}
			f.sorted[v] = colour
		}
		copy(f.colours, f.sorted)
		slices.Sort(f.sorted)
		before, distinct = distinct, len(slices.Compact(f.sorted))
	}
	return work
}

func (f *orbitFinder) join(u, v int) {
	low, high := min(f.orbit[u], f.orbit[v]), max(f.orbit[u], f.orbit[v])
	for w := high; low != high && w < f.size; w++ {
		if f.orbit[w] == high {
			f.orbit[w] = low
		}
	}
}

// search looks for a symmetry that maps u to v, and leaves it in f.image.
func (f *orbitFinder) search(u, v int) bool {
	n := f.size
	f.order, f.image, f.taken = grow.Identity(f.order, n), grow.To(f.image, n), grow.Zeroed(f.taken, n)
	f.order[0], f.order[u] = u, 0
	f.image[u], f.taken[v] = v, true
	return f.extend(1)
}

func (f *orbitFinder) extend(mapped int) bool {
	n := f.size
	if mapped == n {
		return true
	}
	// The vertex with the fewest possible images goes next, so that a dead end shows early.
	best, fewest := mapped, n+1
	for at := mapped; at < n && fewest > 1; at++ {
		options := 0
		for v := 0; v < n && options < fewest; v++ {
			if f.fits(mapped, f.order[at], v) {
				options++
			}
		}
		if options < fewest {
			best, fewest = at, options
		}
	}
	f.order[mapped], f.order[best] = f.order[best], f.order[mapped]
	u := f.order[mapped]
	for v := 0; v < n && f.steps < 8*n*n*n; v++ {
		if f.fits(mapped, u, v) {
			f.image[u], f.taken[v] = v, true
			if f.extend(mapped + 1) {
				return true
			}
			f.taken[v] = false
		}
	}
	return false
}

// fits reports whether u may map to v, given the images of the first vertices of the order.
func (f *orbitFinder) fits(mapped, u, v int) bool {
	if f.taken[v] || !f.alike(u, v) {
		return false
	}
	for _, w := range f.order[:mapped] {
		f.steps++
		if !f.sameArcs(u, w, v, f.image[w]) {
			return false
		}
	}
	return true
}
