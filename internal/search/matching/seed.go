package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// seed is a vertex and the location whose signature is nearest to its own. ratio is that distance over the second
// nearest, so a low one marks a clear choice (the ratio test).
type seed struct {
	move
	ratio float32
}

// seeding is the workspace of the search for seeds.
type seeding struct {
	vertices, locations, entries []int32
	table, norms                 []float32 // the locations' signatures as columns, and their squared lengths
	seeds                        []seed
	coloured                     [2][]coloured
	colours                      []uint32
	query, products              []float32
}

// widestVector is the number of float32 values that the work of a tick is taken to cover.
const widestVector = 16

// findSeeds compares the best-connected unmatched vertices, up to the number given, with twice as many vacant
// locations. It returns the pairs by rising ratio, in the worker's memory.
func (w *worker) findSeeds(s *state, most int) []seed {
	m, g, e := w.m, &w.m.signatures, &w.seeding
	e.vertices = firstUnmatched(e.vertices, s.place[:m.a.connected], most)
	e.locations = firstUnmatched(e.locations, s.holder[:m.b.connected], 2*most)
	if len(e.locations) == 0 {
		return nil
	}
	floats := kernels.NewFloats[float32](m.kernel)
	stride := floats.Pad(len(e.locations))
	e.table = grow.Zeroed(e.table, g.width*stride)
	e.norms = grow.Zeroed(e.norms, len(e.locations))
	e.entries = e.entries[:0]
	for column, v := range e.locations {
		roots, size := g.of(1, v)
		for i, root := range roots {
			entry := size * float32(root) * g.emphasis[i]
			e.table[i*stride+column] = entry
			e.norms[column] += entry * entry
		}
	}
	for i := range int32(g.width) {
		e.entries = append(e.entries, i)
	}
	w.spend(int(m.size) + scanTicks*len(e.table))
	e.seeds = grow.To(e.seeds, len(e.vertices))
	w.spread(len(e.vertices), seedPart, func(helper *worker, from, to int) {
		h := &helper.seeding
		for at := from; at < to; at++ {
			u := e.vertices[at]
			roots, size := g.of(0, u)
			var norm float32
			h.query = h.query[:0]
			h.products = grow.To(h.products, stride)
			for i, root := range roots {
				entry := size * float32(root) * g.emphasis[i]
				h.query = append(h.query, -2*entry)
				norm += entry * entry
			}
			copy(h.products, e.norms)
			floats.Combine(h.products, e.table, stride, e.entries, h.query)
			e.seeds[at] = m.nearest(u, e.locations, h.products, norm)
			helper.meter.Spend(vectorSetup + stride*(1+g.width/widestVector))
		}
	})
	if w.stopped() {
		return nil
	}
	e.seeds = slices.DeleteFunc(e.seeds, func(s seed) bool { return s.v == none })
	sortSeeds(e.seeds)
	return e.seeds
}

// clearest returns the share of sorted seeds that is trusted.
func clearest(seeds []seed) []seed { return seeds[:(len(seeds)+trustedSeeds-1)/trustedSeeds] }

func sortSeeds(seeds []seed) {
	slices.SortFunc(seeds, func(a, b seed) int { return cmp.Or(cmp.Compare(a.ratio, b.ratio), cmp.Compare(a.u, b.u)) })
}

// nearest picks the seed of u, given its squared distances to the locations, less norm.
func (m *model) nearest(u int32, locations []int32, distances []float32, norm float32) seed {
	found := seed{move: move{u, none}}
	least, second := float32(math.MaxFloat32), float32(math.MaxFloat32)
	for column, distance := range distances[:len(locations)] {
		if distance < second && m.plausible(u, locations[column]) {
			second = distance
			if distance < least {
				found.v, least, second = locations[column], distance, least
			}
		}
	}
	found.ratio = (max(least+norm, 0) + noiseDistance) / (max(second+norm, 0) + noiseDistance)
	return found
}

// plausible reports whether a pair is allowed, and in the vertex's favourite class if it has one.
func (m *model) plausible(u, v int32) bool {
	return !m.forbids(u, v) && (!m.classes.favours(u) || m.classes.At(u, v) > 0)
}

func firstUnmatched(list, partners []int32, most int) []int32 {
	list = list[:0]
	for v := 0; v < len(partners) && len(list) < most; v++ {
		if partners[v] == none {
			list = append(list, int32(v))
		}
	}
	return list
}
