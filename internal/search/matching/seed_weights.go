package matching

import (
	"cmp"
	"math"
	"slices"
)

// similarSeeds returns the pairs whose similarity is the largest of both their vertex and their location, those with
// the clearest lead first.
func (w *worker) similarSeeds() (seeds []seed) {
	m := w.m
	for u := int32(0); u < m.real && m.byVertex.start != nil; u++ {
		v, ratio := m.byVertex.bestColumn(u)
		if v == none {
			continue
		}
		back, ratioBack := m.byLocation.bestColumn(v)
		if back == u {
			seeds = append(seeds, seed{move{u, v}, max(ratio, ratioBack)})
		}
	}
	w.spend(scanTicks * len(m.byVertex.score))
	sortSeeds(seeds)
	return seeds[:min(len(seeds), int(m.real)/verticesPerSimilarSeed+1)] // they may be mere noise
}

// bestColumn returns the column of a row's one largest positive score, or none, and the ratio of the next to that.
func (p *pairScores) bestColumn(row int32) (column int32, ratio float32) {
	var best, second float32
	columns, scores := p.row(row)
	for i, score := range scores {
		if score > best {
			column, best, second = columns[i], score, best
		} else if score > second {
			second = score
		}
	}
	if best == second {
		return none, 1
	}
	return column, second / best
}

// weightSeeds returns the pairs whose two heaviest arcs have weights that no other vertex has, on either side.
// Lengths and the like are often copied exactly, and signatures are too coarse to see that.
func (w *worker) weightSeeds() (seeds []seed) {
	m := w.m
	if m.a.weight == nil {
		return nil
	}
	inA, inB := m.uniqueWeights(0), m.uniqueWeights(1)
	w.spend(scanTicks*m.arcs() + 2*drawTicks*int(m.size))
	for _, a := range inA {
		if at, found := slices.BinarySearchFunc(inB, a, compareWeights); found && !m.forbids(a.v, inB[at].v) {
			seeds = append(seeds, seed{move: move{a.v, inB[at].v}})
		}
	}
	if coincidenceRarity*len(seeds) < min(len(inA), len(inB)) {
		return nil
	}
	sortSeeds(seeds)
	return seeds[:min(len(seeds), int(m.real)/verticesPerWeightSeed+1)]
}

// heaviest is a vertex and its two largest weights.
type heaviest struct {
	v             int32
	first, second float32
}

func compareWeights(a, b heaviest) int {
	return cmp.Or(cmp.Compare(a.first, b.first), cmp.Compare(a.second, b.second))
}

// uniqueWeights lists, in order, the vertices of a side that share their two largest weights with no other.
func (m *model) uniqueWeights(of int) []heaviest {
	s := [2]*side{&m.a, &m.b}[of]
	all := make([]heaviest, s.connected)
	s.eachRow(func(v, r, first, end int32) {
		h := &all[v]
		for _, stored := range s.weight[first:end] {
			weight := float32(math.Abs(float64(stored)) * m.relations[r].scale[of])
			h.second = max(h.second, min(h.first, weight))
			h.first = max(h.first, weight)
		}
		h.v = v
	})
	slices.SortFunc(all, compareWeights)
	var unique []heaviest
	for i, h := range all {
		if (i == 0 || compareWeights(all[i-1], h) != 0) && (i == len(all)-1 || compareWeights(h, all[i+1]) != 0) {
			unique = append(unique, h)
		}
	}
	return unique
}
