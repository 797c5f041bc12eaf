package portfolio

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
)

// The limits of the search for symmetries. What it misses only makes mirror images count as different answers.
const (
	mostSymmetries   = 16
	mostAttempts     = 8 * mostSymmetries
	mostLandmarks    = 4
	largestSymmetric = 600
)

// symmetries finds permutations of the locations that leave B as it is, such as the reflections of a grid.
// Two answers can be recombined only once they are aligned.
//
// The method is individualisation and refinement. A few landmarks tell all locations apart by their distances, so a
// symmetry follows from the landmarks' images.
type symmetries struct {
	b         blas64.General
	found     []int // one after the other, the identity first
	landmarks []int
	// colours[d] tells locations apart by their rows and by their distances to d landmarks, and images[d]
	// does so for the landmarks' trial images.
	colours, images [mostLandmarks + 1][]uint64
	order, trial    []int
	attempts        int
}

func (s *symmetries) find(in *qap.Instance) {
	n := in.N
	s.b = in.Terms[0].B
	s.found = grow.Identity(s.found, n)
	s.landmarks = s.landmarks[:0]
	s.attempts = 0
	if n > largestSymmetric || len(in.Terms) > 1 || in.Linear.Rows > 0 || len(in.Forbidden) > 0 {
		return
	}
	s.colours[0] = grow.Zeroed(s.colours[0], n)
	for k := range n {
		for _, v := range row(s.b, k) {
			s.colours[0][k] += random.Mix(math.Float64bits(v))
		}
	}
	for depth := 0; ; depth++ {
		landmark := s.ambiguous(s.colours[depth])
		if landmark < 0 {
			break
		}
		if depth == mostLandmarks {
			return
		}
		s.landmarks = append(s.landmarks, landmark)
		s.colours[depth+1] = s.refine(s.colours[depth+1], s.colours[depth], landmark)
	}
	s.images[0] = append(s.images[0][:0], s.colours[0]...)
	s.extend(0)
}

func sortedBy(order []int, colours []uint64) []int {
	order = grow.Identity(order, len(colours))
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(colours[a], colours[b]) })
	return order
}

// ambiguous returns a location that shares its colour, or -1. It leaves the locations sorted in s.order.
func (s *symmetries) ambiguous(colours []uint64) int {
	s.order = sortedBy(s.order, colours)
	for i, k := range s.order[1:] {
		if colours[k] == colours[s.order[i]] {
			return k
		}
	}
	return -1
}

func (s *symmetries) refine(dst, colours []uint64, landmark int) []uint64 {
	dst = grow.To(dst, len(colours))
	for k, v := range row(s.b, landmark) {
		dst[k] = random.Mix(colours[k] + math.Float64bits(v))
	}
	dst[landmark]++
	return dst
}

// extend tries every image for the landmark of this depth.
func (s *symmetries) extend(depth int) {
	if depth == len(s.landmarks) {
		s.verify(s.images[depth])
		return
	}
	for image, colour := range s.images[depth] {
		if colour == s.colours[depth][s.landmarks[depth]] && s.attempts < mostAttempts && len(s.found) < mostSymmetries*s.b.Rows {
			s.attempts++
			s.images[depth+1] = s.refine(s.images[depth+1], s.images[depth], image)
			s.extend(depth + 1)
		}
	}
}

// verify keeps the permutation that matches colours to images, if it is a new symmetry.
func (s *symmetries) verify(images []uint64) {
	n := len(images)
	s.trial = sortedBy(s.trial, images)
	s.found = slices.Grow(s.found, n)
	candidate := s.found[len(s.found):][:n]
	for i, k := range s.order {
		candidate[k] = s.trial[i]
	}
	for k, image := range candidate {
		moved := row(s.b, image)
		for l, v := range row(s.b, k) {
			if v != moved[candidate[l]] {
				return
			}
		}
	}
	if !slices.IsSorted(candidate) {
		s.found = s.found[:len(s.found)+n]
	}
}
