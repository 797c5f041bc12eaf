package portfolio

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/twoopt"
)

// metric measures how far two answers are apart. An item's move counts by the distance between the two locations' rows of B,
// and 1 on average. So answers that differ only within clusters of locations, or by short moves on a grid, are near,
// and cannot fill a population with copies of one coarse layout.
type metric struct {
	model         *twoopt.Model
	level         kernels.Level
	n             int
	symmetries    symmetries
	dissimilarity []float32 // by two locations; empty if every move counts 1
	norms         []float64
	image         point
}

// point is an answer as the metric sees it.
type point struct {
	p       []int
	classAt []int32 // by location, so that twins count as equal; only while every move counts 1
}

// reset finds the symmetries, and lets every move count 1.
func (m *metric) reset(model *twoopt.Model, level kernels.Level) {
	m.model, m.level = model, level
	m.n = model.Instance().N
	m.dissimilarity = m.dissimilarity[:0]
	m.symmetries.find(model.Instance())
}

// weighMoves fills the table of dissimilarities, once. It does not if that would take more than the given work, or if
// over a tenth of the items are twins, whose moves mean nothing.
func (m *metric) weighMoves(ctx context.Context, mostWork float64) {
	n := m.n
	manyTwins := 10*m.model.Classes() < 9*n
	if n > largestWeighed || weighingWork(float64(n)) > mostWork || manyTwins || len(m.dissimilarity) > 0 {
		return
	}
	k := kernels.NewFloats[float64](m.level)
	b := m.model.Instance().Terms[0].B
	m.norms = grow.To(m.norms, n)
	var longest, total float64
	for l := range n {
		m.norms[l] = k.Dot(row(b, l), row(b, l))
		longest = max(longest, math.Sqrt(m.norms[l]))
	}
	dissimilarity := grow.Zeroed(m.dissimilarity, n*n)
	for l := range n {
		if ctx.Err() != nil {
			return
		}
		for other := range l {
			distance := rowDistance(k, row(b, l), row(b, other), m.norms[l]+m.norms[other]) / longest
			dissimilarity[l*n+other] = float32(distance)
			dissimilarity[other*n+l] = float32(distance)
			total += 2 * distance
		}
	}
	if total > 0 && !math.IsInf(total, 0) { // the squares may have overflowed
		for at := range dissimilarity {
			dissimilarity[at] *= float32(float64(n*(n-1)) / total)
		}
		m.dissimilarity = dissimilarity
	}
}

// rowDistance returns |x - y|, given |x|^2 + |y|^2.
func rowDistance(k kernels.Floats[float64], x, y []float64, squares float64) float64 {
	return math.Sqrt(max(0, squares-2*k.Dot(x, y)))
}

func row(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

// set makes dst the point of p.
func (m *metric) set(dst *point, p []int) { m.setImage(dst, p, m.symmetries.found[:m.n]) }

// setImage makes dst the image of p under a symmetry of the locations.
func (m *metric) setImage(dst *point, p, symmetry []int) {
	dst.p, dst.classAt = grow.To(dst.p, m.n), grow.To(dst.classAt, m.n)
	for item, location := range p {
		dst.p[item] = symmetry[location]
	}
	if len(m.dissimilarity) == 0 {
		for item, location := range dst.p {
			dst.classAt[location] = int32(m.model.Class(item))
		}
	}
}

// align makes dst the image of p, under the symmetries of the locations, that is nearest to another point.
// It returns their distance.
func (m *metric) align(dst *point, p []int, other *point) float32 {
	least := float32(math.MaxFloat32)
	for symmetry := range slices.Chunk(m.symmetries.found, m.n) {
		m.setImage(&m.image, p, symmetry)
		distance := m.distance(&m.image, other, least)
		if distance < least {
			*dst, m.image = m.image, *dst
			least = distance
		}
	}
	return least
}

func (m *metric) within(a, b *point, radius float32) bool { return m.distance(a, b, radius) < radius }

// distance stops counting at enough.
func (m *metric) distance(a, b *point, enough float32) (sum float32) {
	for i := 0; i < m.n && sum < enough; i++ {
		if len(m.dissimilarity) > 0 {
			sum += m.dissimilarity[a.p[i]*m.n+b.p[i]]
		} else if a.classAt[i] != b.classAt[i] {
			sum++
		}
	}
	return sum
}
