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

// geometry measures how far two answers are apart. An item's move counts by how unlike the two locations' rows of B are,
// and 1 on average. So answers that differ only within clusters of locations, or by short moves on a grid, are near,
// and cannot fill a population with copies of one coarse layout.
type geometry struct {
	model      *twoopt.Model
	level      kernels.Level
	n          int
	symmetries symmetries
	unlike     []float32 // by two locations; empty if every move counts 1
	norms      []float64
	turned     point
}

// point is an answer as the geometry sees it.
type point struct {
	p       []int
	classAt []int32 // by location, so that twins count as equal; only while every move counts 1
}

// reset finds the symmetries, and lets every move count 1.
func (g *geometry) reset(m *twoopt.Model, level kernels.Level) {
	g.model, g.level, g.n, g.unlike = m, level, m.Instance().N, g.unlike[:0]
	g.symmetries.find(m.Instance())
}

// weigh compares the locations, unless that would take more than the given work or many items are twins, whose moves mean nothing.
func (g *geometry) weigh(ctx context.Context, mostWork float64) {
	const largest = 800 // the table would be a burden beyond this
	n, k, b := g.n, kernels.NewFloats[float64](g.level), g.model.Instance().Terms[0].B
	if n > largest || weighingWork(float64(n)) > mostWork || 10*g.model.Classes() < 9*n || len(g.unlike) > 0 {
		return
	}
	g.norms = grow.To(g.norms, n)
	var longest, total float64
	for l := range n {
		g.norms[l] = k.Dot(row(b, l), row(b, l))
		longest = max(longest, math.Sqrt(g.norms[l]))
	}
	unlike := grow.Zeroed(g.unlike, n*n)
	for l := range n {
		if ctx.Err() != nil {
			return
		}
		for m := range l {
			distance := rowDistance(k, row(b, l), row(b, m), g.norms[l]+g.norms[m]) / longest
			unlike[l*n+m], unlike[m*n+l], total = float32(distance), float32(distance), total+2*distance
		}
	}
	if total > 0 && !math.IsInf(total, 0) { // the squares may have overflowed
		for at := range unlike {
			unlike[at] *= float32(float64(n*(n-1)) / total)
		}
		g.unlike = unlike
	}
}

// rowDistance returns |x - y|, given |x|^2 + |y|^2.
func rowDistance(k kernels.Floats[float64], x, y []float64, squares float64) float64 {
	return math.Sqrt(max(0, squares-2*k.Dot(x, y)))
}

func row(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

func (g *geometry) set(dst *point, p []int) { g.turn(dst, p, g.symmetries.found[:g.n]) }

func (g *geometry) turn(dst *point, p, symmetry []int) {
	dst.p, dst.classAt = grow.To(dst.p, g.n), grow.To(dst.classAt, g.n)
	for item, location := range p {
		dst.p[item] = symmetry[location]
	}
	if len(g.unlike) == 0 {
		for item, location := range dst.p {
			dst.classAt[location] = int32(g.model.Class(item))
		}
	}
}

// setFacing makes dst the image of p, under the symmetries of the locations, that is nearest to another point.
// It returns their distance.
func (g *geometry) setFacing(dst *point, p []int, other *point) float32 {
	least := float32(math.MaxFloat32)
	for symmetry := range slices.Chunk(g.symmetries.found, g.n) {
		g.turn(&g.turned, p, symmetry)
		if distance := g.distance(&g.turned, other, least); distance < least {
			*dst, g.turned, least = g.turned, *dst, distance
		}
	}
	return least
}

func (g *geometry) within(a, b *point, radius float32) bool { return g.distance(a, b, radius) < radius }

// distance stops counting at enough.
func (g *geometry) distance(a, b *point, enough float32) (sum float32) {
	for i := 0; i < g.n && sum < enough; i++ {
		if len(g.unlike) > 0 {
			sum += g.unlike[a.p[i]*g.n+b.p[i]]
		} else if a.classAt[i] != b.classAt[i] {
			sum++
		}
	}
	return sum
}
