package matching

import (
	"cmp"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// growFully grows a begun matching as far as it goes, and then seeds the components that it does not reach: first those
// that have an exact copy, and then the others by their signatures.
func (w *worker) growFully(s *state) {
	g := &w.growth
	w.percolate(s, len(margins), everyone)
	w.seedCopies(s)
	for round, fruitless := int32(0), 0; round < leastSeedRounds+w.m.real/verticesPerRound && fruitless < mostFruitless && !w.stopped(); round++ {
		seeds, before := w.findSeeds(s, laterSeeds), g.matched
		w.addSeeds(s, clearest(seeds))
		seeded := g.matched
		w.percolate(s, len(margins), everyone)
		if seeded == before {
			return
		}
		fruitless += one(2*(g.matched-seeded) < seeded-before)
	}
}

// coloured is a vertex and a hash of its surroundings.
type coloured struct {
	colour uint64
	v      int32
}

// seedCopies pairs unreached vertices of equal colour, and grows each pair before it makes the next.
func (w *worker) seedCopies(s *state) {
	m, e := w.m, &w.seeding
	e.coloured[0] = w.colour(e.coloured[0], &m.a, s.place)
	e.coloured[1] = w.colour(e.coloured[1], &m.b, s.holder)
	vertices, locations := e.coloured[0], e.coloured[1]
	for len(vertices) > 0 && len(locations) > 0 && !w.stopped() {
		switch u, v := vertices[0], locations[0]; {
		case u.colour < v.colour || reached(&m.a, s.place, u.v):
			vertices = vertices[1:]
		case v.colour < u.colour || reached(&m.b, s.holder, v.v) || m.forbids(u.v, v.v):
			locations = locations[1:]
		default:
			w.addSeeds(s, []seed{{move: move{u.v, v.v}}})
			w.percolate(s, len(margins), everyone)
		}
		w.spend(rowTicks)
	}
}

// reached reports whether a vertex or one of its neighbours is matched.
func reached(s *side, partners []int32, v int32) bool {
	return partners[v] != none || slices.ContainsFunc(s.neighbours(v), func(x int32) bool { return partners[x] != none })
}

// colour lists the unreached vertices by their colours after some rounds of colour refinement, those of larger
// degree first.
func (w *worker) colour(list []coloured, s *side, partners []int32) []coloured {
	const hashBits, mostDegree = 48, 1 << 15 // the degree leads the key
	list = list[:0]
	for v := range s.connected {
		if !reached(s, partners, v) {
			list = append(list, coloured{v: v})
			if s.label != nil {
				list[len(list)-1].colour = random.Mix(uint64(s.label[v]))
			}
		}
	}
	w.spend(scanTicks * int(s.connected))
	if len(list) == 0 {
		return list
	}
	w.seeding.colours = grow.Zeroed(w.seeding.colours, int(s.connected))
	colours := w.seeding.colours
	for range colourRounds {
		for i, c := range list {
			for r := range s.relations {
				first, end := s.row(c.v, r)
				for _, x := range s.head[first:end] {
					c.colour += random.Mix(uint64(colours[x])<<32 | uint64(r+1))
				}
			}
			list[i].colour = random.Mix(c.colour)
			w.spend(searchTicks + branchTicks*int(s.degree(c.v)))
		}
		for _, c := range list {
			colours[c.v] = uint32(c.colour)
		}
	}
	for i, c := range list {
		list[i].colour = ^uint64(min(s.degree(c.v), mostDegree))<<hashBits | c.colour>>(64-hashBits)
	}
	random.Shuffle(&w.random, list)
	slices.SortStableFunc(list, func(a, b coloured) int { return cmp.Compare(a.colour, b.colour) })
	return list
}
