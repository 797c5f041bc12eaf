package placement

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/search/multilevel"
)

// axis is a direction through the flows, such as the rows of a mesh.
type axis struct {
	// key gives each item's coordinate.
	key []float64
	// length is about how many items lie along the axis.
	length float64
	// value is the eigenvalue of key, and partner the other vector of an axis that closes into a ring.
	value   float64
	partner []float64
}

// findAxes returns the directions of the largest component, longest first, or nothing if the meter stops. Other
// components follow it along every axis, so that a cut splits at most one.
func (t *taskState) findAxes(flows *graph.Graph) (axes []axis) {
	strong := strongFlows(flows, slightFlow)
	var component multilevel.Subgraph
	var spectral multilevel.Spectral
	for rank, members := range multilevel.LargestFirst(strong, &t.meter) {
		var own []axis
		if len(members) >= leastSpectral {
			component.Induce(strong, members)
			spectral.Passes = min(mostPasses, max(leastPasses, int(math.Sqrt(float64(len(members)))/itemsPerPass)))
			if !spectral.Solve(&component.Graph, masses(&component.Graph), eigenvectors, &t.source, &t.meter) {
				return nil
			}
			own = directions(&component.Graph, spectral.Values, spectral.Vectors)
			t.meter.Spend(spectralWork.of(len(members), 0))
		}
		if rank == 0 {
			for _, a := range own {
				axes = append(axes, axis{key: make([]float64, flows.Size()), length: a.length})
			}
		}
		for j, a := range axes {
			for i, v := range members {
				x := float64(i) / float64(len(members))
				if j < len(own) {
					x = own[j].key[i]
				}
				a.key[v] = componentGap*float64(rank) + max(-componentReach, min(x, componentReach))
			}
		}
	}
	return axes
}

// strongFlows leaves out the terminals, and the flows below a share of another of the same item. Reductions and
// broadcasts would otherwise hide a stencil's shape.
func strongFlows(g *graph.Graph, share float64) *graph.Graph {
	least := make([]float64, g.Size())
	for v := range least {
		for _, w := range g.Weights(int32(v)) {
			least[v] = max(least[v], share*w)
		}
	}
	strong := &graph.Graph{
		Start:    make([]int32, g.Size()+1),
		Adjacent: make([]int32, 0, len(g.Adjacent)),
		Weight:   make([]float64, 0, len(g.Adjacent)),
	}
	for v := range least {
		for k, u := range g.Neighbours(int32(v)) {
			if w := g.Weights(int32(v))[k]; int(u) < len(least) && w >= least[v] && w >= least[u] {
				strong.Adjacent, strong.Weight = append(strong.Adjacent, u), append(strong.Weight, w)
			}
		}
		strong.Start[v+1] = int32(len(strong.Adjacent))
	}
	return strong
}

// masses are 1, but less for items with light flows, each of which would otherwise get a vector to itself.
func masses(g *graph.Graph) []float64 {
	mass, total := make([]float64, g.Size()), 0.0
	for v := range mass {
		for _, w := range g.Weights(int32(v)) {
			mass[v] += w
		}
		total += mass[v]
	}
	for v := range mass {
		mass[v] = max(leastMass, min(1, lightItem*mass[v]*float64(len(mass))/total))
	}
	return mass
}

// directions picks the vectors that run across all the earlier ones. The rest are harmonics, except that a sine with
// its cosine makes a ring, whose coordinate is the angle.
func directions(g *graph.Graph, values []float64, vectors [][]float64) (axes []axis) {
	unmix(values, vectors)
	for j, x := range vectors {
		ring := slices.IndexFunc(axes, func(a axis) bool {
			return a.partner == nil && values[j] < similarValues*a.value && circular(a.key, x)
		})
		if ring >= 0 {
			axes[ring].partner = x
			continue
		}
		overlap := 0.0
		for _, a := range axes {
			cosine := parallelism(g, a.key, x)
			overlap += cosine * cosine
		}
		if overlap < mostOverlap {
			axes = append(axes, axis{key: x, value: values[j]})
		}
	}
	for i := range axes {
		a := &axes[i]
		// A cut through the middle shows the cross-section, and twice over on a ring.
		crossings := 0
		for v := range int32(g.Size()) {
			if a.key[v] < 0 && slices.ContainsFunc(g.Neighbours(v), func(u int32) bool { return a.key[u] >= 0 }) {
				crossings++
			}
		}
		a.length = float64(g.Size()) / float64(max(crossings, 1))
		if a.partner != nil {
			a.length *= 2
			unroll(g, a.key, a.partner)
		}
	}
	slices.SortStableFunc(axes, func(a, b axis) int { return cmp.Compare(b.length, a.length) })
	return axes
}

// unmix turns vectors of equal values, which come in any mixture, until their fourth powers have the least sum, as in
// independent component analysis. That lines them up with the sides of a box. With z = x + iy, the sum is a constant
// plus the real part of sum z^4 / 4.
func unmix(values []float64, vectors [][]float64) {
	for sweep, turned := 0, true; turned && sweep < mostRotations; sweep++ {
		turned = false
		for i, x := range vectors {
			for j := i + 1; j < len(vectors) && values[j] < similarValues*values[i]; j++ {
				var sum complex128
				for v, y := range vectors[j] {
					z := complex(x[v], y)
					z *= z
					sum += z * z
				}
				// Round a ring every angle is as good, and the sum is only noise.
				angle := cmplx.Phase(-sum) / 4
				if math.Abs(angle) > leastAngle && cmplx.Abs(sum)*float64(len(x)) > momentNoise {
					sin, cos := math.Sincos(angle)
					multilevel.Rotate(x, vectors[j], sin, cos)
					turned = true
				}
			}
		}
	}
}

// parallelism is the mean cosine between the slopes of two vectors, without its sign, at a sample of the vertices.
func parallelism(g *graph.Graph, x, y []float64) float64 {
	var shared, most float64
	for v := int32(0); int(v) < g.Size(); v += int32(1 + g.Size()/overlapSamples) {
		var xx, xy, yy float64
		for _, u := range g.Neighbours(v) {
			dx, dy := x[u]-x[v], y[u]-y[v]
			xx, xy, yy = xx+dx*dx, xy+dx*dy, yy+dy*dy
		}
		shared, most = shared+math.Abs(xy), most+math.Sqrt(xx*yy)
	}
	return shared / most
}

// circular reports whether x^2 + y^2 is nearly the same everywhere.
func circular(x, y []float64) bool {
	var sum, squares float64
	for v := range x {
		r := x[v]*x[v] + y[v]*y[v]
		sum, squares = sum+r, squares+r*r
	}
	return squares*float64(len(x)) < ringMoment*sum*sum
}

// unroll replaces x by the angle of x + iy. It opens the ring across its longest edge, and so between two layers.
func unroll(g *graph.Graph, x, y []float64) {
	var longest float64
	var opening complex128
	for v := range int32(g.Size()) {
		for _, u := range g.Neighbours(v) {
			if length := (x[u]-x[v])*(x[u]-x[v]) + (y[u]-y[v])*(y[u]-y[v]); length > longest {
				longest, opening = length, complex(x[u]+x[v], y[u]+y[v])
			}
		}
	}
	for v := range x {
		x[v] = cmplx.Phase(-complex(x[v], y[v]) * cmplx.Conj(opening))
	}
}
