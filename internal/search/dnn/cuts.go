package dnn

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/internal/base/grow"
)

// cuts are triangle inequalities on "this item lies in that region", which Brixius added to the relaxation.
//
// A region has a vector r over the locations, with one value inside and another outside. Let s[i] be the value at item
// i's location. Of any three items, either two have the same value or the third differs from both, so
//
//	(s[i] - s[k]) (s[j] - s[k]) >= 0
//
// That is linear in Y, through the moments q[i][j] = r' Y_ij r of its blocks. Each cut has a multiplier, and the sum of
// the cuts times their multipliers is weights[i][j] * r r' in the block Y_ij.
type cuts struct {
	regions []region
	// vectors has each region's r, of length 1 and sum 0. outer has its r r' as a row, and outerColumns as a column.
	vectors, outer, outerColumns single
	// overlap is (r't)^2 for the vectors r and t of two regions: how a weight of one moves the moments of the other.
	overlap single
	// multipliers has a row for each region, by k and then by i < j. They and the weights are over ADMM's beta.
	multipliers single
	// weights and moments have a row for each pair of items, and a column for each region.
	weights, moments single
	// These hold one region's moments, and the change in its weights.
	own, change []float32
}

func (s *Solver) loadCuts() {
	n := s.n
	s.regions = s.regions[:0]
	if s.distances.Rows > 0 {
		s.regions = findRegions(s.regions, s.distances)
	}
	count := len(s.regions)
	shape(&s.vectors, count, n)
	shape(&s.outer, count, n*n)
	shape(&s.outerColumns, n*n, count)
	shape(&s.overlap, count, count)
	shape(&s.multipliers, count, n*n*(n-1)/2)
	shape(&s.weights, n*n, count)
	shape(&s.moments, n*n, count)
	s.own, s.change = grow.To(s.own, n*n), grow.To(s.change, n*n)
	for g, members := range s.regions {
		r := s.vectors.Row(g)
		size := float64(bits.OnesCount64(uint64(members)))
		share := size / float64(n)
		for k := range r {
			r[k] = float32((float64(members>>k&1) - share) / math.Sqrt(size*(1-share)))
		}
		for at := range n * n {
			s.outer.Row(g)[at] = r[at/n] * r[at%n]
			s.outerColumns.Row(at)[g] = r[at/n] * r[at%n]
		}
		for h := range g + 1 {
			cosine := float32(s.singles.Dot(r, s.vectors.Row(h)))
			s.overlap.Row(g)[h], s.overlap.Row(h)[g] = cosine*cosine, cosine*cosine
		}
	}
}

// pushes returns the cuts' sum in the blocks of item i: the row j has the block Y_ij.
func (s *Solver) pushes(w *worker, i int) single {
	blocks := scratch(&w.far, s.n, s.n*s.n)
	w.singles.Multiply(s.singles, blocks, part(s.weights, i*s.n, 0, s.n, len(s.regions)), s.outer)
	return blocks
}

// measureRegions computes the moments of item i from its blocks of Y.
func (s *Solver) measureRegions(w *worker, i int, blocks single) {
	w.singles.Multiply(s.singles, part(s.moments, i*s.n, 0, s.n, len(s.regions)), blocks, s.outerColumns)
}

// separate moves each multiplier once, to where its cut would hold if the box did not stop Y (Hildreth's method).
func (s *Solver) separate() {
	for g := range s.regions {
		for at := range s.own {
			s.own[at] = s.moments.Row(at)[g]
		}
		s.separateRegion(s.multipliers.Row(g))
		overlap := s.overlap.Row(g)
		for at := range s.change {
			moments := s.moments.Row(at)
			change := s.own[at] - moments[g]
			if change != 0 {
				s.weights.Row(at)[g] += change
				s.singles.Axpy(moments, moments, change, overlap)
			}
		}
	}
}

func (s *Solver) separateRegion(multipliers []float32) {
	const squaredNorm = 2.5 // of a cut's coefficients, in the moments
	n, q := s.n, s.own
	for k := range n {
		apex := q[k*n:][:n]
		for j := range n {
			run, far := multipliers[:j], q[j*n:][:j]
			multipliers = multipliers[j:]
			for i, multiplier := range run {
				slack := far[i] - apex[i] - apex[j] + apex[k]
				if multiplier == 0 && slack >= 0 || i == k || j == k {
					continue
				}
				run[i] = max(0, multiplier-cutStep/squaredNorm*slack)
				addCut(q, n, i, j, k, run[i]-multiplier)
			}
		}
	}
}

// addCut adds a multiple of the cut's coefficients to a symmetric matrix over the items.
func addCut[T float32 | float64](m []T, n, i, j, k int, multiple T) {
	half := multiple / 2
	m[i*n+j] += half
	m[j*n+i] += half
	m[i*n+k] -= half
	m[k*n+i] -= half
	m[j*n+k] -= half
	m[k*n+j] -= half
	m[k*n+k] += multiple
}
