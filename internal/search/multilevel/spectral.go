package multilevel

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// lanes is the number of vectors that one pass over the edges smooths.
const lanes = 4

// Spectral approximates the lowest solutions of L x = λ M x, where L = D - W is the Laplacian of a connected graph and
// M holds the masses. It solves the coarsest level exactly. On each finer one it smooths the vectors with a Chebyshev
// polynomial, and separates them again by the method of Rayleigh and Ritz.
type Spectral struct {
	// Passes is the polynomial's degree on the finest level; coarser levels get more. Default 16.
	Passes int
	// Hierarchy, if not nil, is the one to build the levels in, so that a caller with one needs no second.
	Hierarchy *Hierarchy
	// Values ascend, without the 0 of the constant vector. Vectors[0] is Fiedler's. The vectors have mean 0 and are
	// orthonormal, both with respect to the masses.
	Values  []float64
	Vectors [][]float64

	own           Hierarchy
	degree, image []float64
	now, before   [][lanes]float64
	small         symmetric
}

// Solve finds count vectors, or one less than g has vertices. If mass is nil, each vertex has mass 1; otherwise masses
// must be positive. It reports false if the meter stopped first.
func (s *Spectral) Solve(g *graph.Graph, mass []float64, count int, source *random.Source, meter *clock.Meter) bool {
	block := (count + lanes - 1) / lanes * lanes
	h := cmp.Or(s.Hierarchy, &s.own)
	h.Lean, h.Guide = true, nil
	if !h.Build(g, mass, max(coarsestSpectral, verticesPerVector*block), source, meter) {
		return false
	}
	levels := h.Levels
	for len(levels) > 1 && levels[len(levels)-1].Size() <= block { // a lean hierarchy may overshoot
		levels = levels[:len(levels)-1]
	}
	s.solveDensely(&levels[len(levels)-1], block, meter)
	passes := float64(cmp.Or(s.Passes, defaultPasses))
	for depth := len(levels) - 2; depth >= 0; depth-- {
		l := &levels[depth]
		s.interpolate(l)
		shrinkage := float64(len(g.Adjacent)+g.Size()) / float64(len(l.Adjacent)+l.Size())
		for _, most := range [2]int{shortPasses, int(min(mostPasses, passes*math.Pow(shrinkage, passGrowth)))} {
			for first := 0; first < block; first += lanes {
				s.smooth(l, first, most, meter)
			}
			if meter.Stopped() || !s.rayleighRitz(l, source, meter) {
				return false
			}
		}
	}
	count = min(count, len(s.Values))
	s.Values, s.Vectors = s.Values[:count], s.Vectors[:count]
	return true
}

// solveDensely diagonalises M^-1/2 L M^-1/2.
func (s *Spectral) solveDensely(l *Level, block int, meter *clock.Meter) {
	n := l.Size()
	s.small.reset(n)
	for v := range int32(n) {
		row := s.small.row(int(v))
		for k, u := range l.Neighbours(v) {
			row[u] -= l.Weights(v)[k] / math.Sqrt(l.Mass[v]*l.Mass[u])
			row[v] += l.Weights(v)[k] / l.Mass[v]
		}
	}
	s.small.diagonalise()
	meter.Spend(jacobiTicks * n * n * n)
	s.Values, s.Vectors = s.Values[:0], s.Vectors[:0]
	for rank := 1; rank < n && rank <= block; rank++ {
		value, vector := s.small.pair(rank)
		s.Values, s.Vectors = append(s.Values, value), grow.ByOne(s.Vectors)
		x := grow.To(s.Vectors[rank-1], n)
		for v := range x {
			x[v] = vector[v] / math.Sqrt(l.Mass[v])
		}
		s.Vectors[rank-1] = x
	}
}

// interpolate gives each vertex its parent's entries.
func (s *Spectral) interpolate(l *Level) {
	for j, coarse := range s.Vectors {
		x := grow.To(s.image, l.Size())
		for v, parent := range l.Parent {
			x[v] = coarse[parent]
		}
		s.Vectors[j], s.image = x, coarse
		// A vector that is constant on each group has about twice the Rayleigh quotient of a smooth one.
		s.Values[j] /= 2
	}
	s.degree = grow.Zeroed(s.degree, l.Size())
	for v := range s.degree {
		for _, w := range l.Weights(int32(v)) {
			s.degree[v] += w
		}
	}
}

// smooth applies a polynomial in T = I - (L - λM) / (D + λM) to four vectors. T leaves an eigenvector as it is, and
// the polynomial is small from -1 to just below 1, where the rough vectors lie, whatever the degrees are.
func (s *Spectral) smooth(l *Level, first, passLimit int, meter *clock.Meter) {
	n, vectors, values := l.Size(), s.Vectors[first:first+lanes], [lanes]float64(s.Values[first:])
	now, before, inverse := grow.To(s.now, n), grow.Zeroed(s.before, n), grow.To(s.image, n)
	s.now, s.before, s.image = now, before, inverse
	var mass, degree float64
	for v := range now {
		now[v] = [lanes]float64{vectors[0][v], vectors[1][v], vectors[2][v], vectors[3][v]}
		inverse[v] = 1 / max(s.degree[v]+max(values[lanes-1], 0)*l.Mass[v], tiny)
		mass, degree = mass+l.Mass[v], degree+s.degree[v]
	}
	// The polynomial damps by about exp(-passes * sqrt(2 gap)).
	gap := max(s.Values[len(s.Values)-1]*mass/max(degree, tiny), leastGap)
	passes := min(passLimit, 2+int(damping/math.Sqrt(2*gap)))
	gap = min(mostGap, max(gap, damping/float64(passes*passes)))
	stretch, radius := 1/(1+gap/2), (2-gap)/(2+gap)
	omega := 1.0
	for pass := range passes {
		for v := range now {
			var a, b, c, d float64
			weights := l.Weights(int32(v))
			for k, u := range l.Neighbours(int32(v)) {
				w, x := weights[k], &now[u]
				a, b, c, d = a+w*x[0], b+w*x[1], c+w*x[2], d+w*x[3]
			}
			x, y, step, m, own := &now[v], &before[v], stretch*inverse[v], l.Mass[v], s.degree[v]
			y[0] += omega * (x[0] + step*(a-(own-values[0]*m)*x[0]) - y[0])
			y[1] += omega * (x[1] + step*(b-(own-values[1]*m)*x[1]) - y[1])
			y[2] += omega * (x[2] + step*(c-(own-values[2]*m)*x[2]) - y[2])
			y[3] += omega * (x[3] + step*(d-(own-values[3]*m)*x[3]) - y[3])
		}
		now, before = before, now
		if pass == 0 {
			omega = 2
		}
		omega = 1 / (1 - radius*radius*omega/4) // Chebyshev's semi-iteration (Golub and Varga, 1961)
		if !meter.Spend(smoothVertexTicks*n + smoothArcTicks*len(l.Adjacent)) {
			return
		}
	}
	for v, x := range now {
		vectors[0][v], vectors[1][v], vectors[2][v], vectors[3][v] = x[0], x[1], x[2], x[3]
	}
}

// rayleighRitz replaces the vectors by the best approximations within their span.
func (s *Spectral) rayleighRitz(l *Level, source *random.Source, meter *clock.Meter) bool {
	block := len(s.Vectors)
	s.small.reset(block)
	for j, x := range s.Vectors {
		for !s.orthonormalise(l, j) {
			for v := range x {
				x[v] = source.Bell() / math.Sqrt(l.Mass[v])
			}
		}
		for v := range x {
			sum, weights := 0.0, l.Weights(int32(v))
			for k, u := range l.Neighbours(int32(v)) {
				sum += weights[k] * (x[v] - x[u])
			}
			s.image[v] = sum
		}
		for i, y := range s.Vectors[:j+1] {
			product := dot(y, s.image)
			s.small.row(i)[j], s.small.row(j)[i] = product, product
		}
		if !meter.Spend(ritzArcTicks*len(l.Adjacent) + (ritzVertexTicks+ritzEntryTicks*block)*len(x)) {
			return false
		}
	}
	s.small.diagonalise()
	entries := grow.To(s.image, block)
	for v := range l.Size() {
		for j, x := range s.Vectors {
			entries[j] = x[v]
		}
		for j, x := range s.Vectors {
			value, combination := s.small.pair(j)
			s.Values[j], x[v] = value, dot(combination, entries)
		}
	}
	return true
}

// orthonormalise takes the constant and the earlier vectors out of vector j. It reports false if nothing is left.
func (s *Spectral) orthonormalise(l *Level, j int) bool {
	x, weighted := s.Vectors[j], s.image
	for range mostProjections { // a pass that cancels much leaves rounding errors for the next
		var largest, sum, mass float64
		for v, entry := range x {
			if size := math.Abs(entry); size > largest {
				largest = size
			}
			sum, mass = sum+l.Mass[v]*entry, mass+l.Mass[v]
		}
		mean, scale := sum/mass, 1/largest
		for v := range x {
			x[v] = (x[v] - mean) * scale
			weighted[v] = l.Mass[v] * x[v]
		}
		before := dot(x, weighted)
		for _, y := range s.Vectors[:j] {
			share := dot(y, weighted)
			for v, entry := range y {
				x[v] -= share * entry
			}
		}
		after := 0.0
		for v, entry := range x {
			after += l.Mass[v] * entry * entry
		}
		if !(after > 0) {
			return false
		}
		scale = 1 / math.Sqrt(after)
		for v := range x {
			x[v] *= scale
		}
		if after > leastRemainder*before {
			return true
		}
	}
	return false
}

func dot(x, y []float64) float64 {
	var even, odd float64
	y = y[:len(x)]
	for i := 1; i < len(x); i += 2 {
		even, odd = even+x[i-1]*y[i-1], odd+x[i]*y[i]
	}
	if last := len(x) - 1; last%2 == 0 {
		even += x[last] * y[last]
	}
	return even + odd
}
