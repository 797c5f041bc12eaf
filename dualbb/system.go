package dualbb

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// system is the Newton equation (J'J + damping) * direction = -gradient. J has one row for each positive
// entry of X, which says how the entry moves with y, z and the multipliers that are free to change.
type system[T kernels.Float] struct {
	support sparse.Matrix[T]
	free    []int     // cuts
	normals []float64 // of the free cuts on the support, one after the other
	damping float64

	diagonal, residual, scaled, search, product, entries []float64
}

// solve sets w.direction. A multiplier at zero stays there unless both the gradient and the step would raise it.
func (s *system[T]) solve(w *newton[T], distance float64) {
	first := 2 * w.n
	sparse.Gather(&s.support, w.kernel, w.x, len(w.x.Data))
	s.damping, s.free = min(max(0.01*distance, 1e-11), 0.01), s.free[:0]
	for k := range w.cuts {
		if w.point[first+k] > 0 || w.slope[first+k] < 0 {
			s.free = append(s.free, k)
		}
	}
	for {
		s.assemble(w)
		s.conjugateGradient(w, min(0.03, math.Sqrt(distance)))
		kept := s.free[:0]
		for _, k := range s.free {
			if w.point[first+k] > 0 || w.direction[first+k] >= 0 {
				kept = append(kept, k)
			}
		}
		if len(kept) == len(s.free) {
			return
		}
		s.free = kept
	}
}

func (s *system[T]) assemble(w *newton[T]) {
	n, size, count := w.n, len(w.point), s.support.Len()
	s.diagonal, s.residual = grow.Filled(s.diagonal, size, s.damping), grow.Zeroed(s.residual, size)
	s.scaled, s.search, s.product = grow.To(s.scaled, size), grow.Zeroed(s.search, size), grow.To(s.product, size)
	s.entries, s.normals = grow.Amply(s.entries, count), grow.Amply(s.normals, len(s.free)*count)[:0]
	floats.ScaleTo(s.residual[:2*n], -1, w.slope[:2*n])
	for i := range n {
		columns, _ := s.support.Row(i)
		s.diagonal[i] += float64(len(columns))
		for _, j := range columns {
			s.diagonal[n+int(j)]++
		}
	}
	for _, k := range s.free {
		s.residual[2*n+k] = -w.slope[2*n+k]
		for i := range n {
			columns, _ := s.support.Row(i)
			for _, j := range columns {
				v := float64(w.cuts[k].normal.Row(i)[j])
				s.normals = append(s.normals, v)
				s.diagonal[2*n+k] += v * v
			}
		}
	}
}

// conjugateGradient, preconditioned by the diagonal, shrinks the residual by the given factor.
func (s *system[T]) conjugateGradient(w *newton[T], factor float64) {
	clear(w.direction)
	goal, last := factor*factor*floats.Dot(s.residual, s.residual), math.Inf(1)
	for step := 0; step < 2*len(w.point) && floats.Dot(s.residual, s.residual) > goal; step++ {
		floats.DivTo(s.scaled, s.residual, s.diagonal)
		size := floats.Dot(s.scaled, s.residual)
		floats.AddScaledTo(s.search, s.scaled, size/last, s.search)
		s.multiply(w.n)
		length := size / floats.Dot(s.search, s.product)
		if !(length > 0) || !w.meter.Spend(10*w.n+(3+len(s.free))*s.support.Len()) {
			return
		}
		floats.AddScaled(w.direction, length, s.search)
		floats.AddScaled(s.residual, -length, s.product)
		last = size
	}
}

// multiply sets product = (J'J + damping) * search.
func (s *system[T]) multiply(n int) {
	entries, count := s.entries, len(s.entries)
	floats.ScaleTo(s.product, s.damping, s.search)
	clear(entries)
	for f, k := range s.free {
		floats.AddScaled(entries, -s.search[2*n+k], s.normals[f*count:][:count])
	}
	z, columnSums := s.search[n:], s.product[n:]
	for i, y := range s.search[:n] {
		columns, _ := s.support.Row(i)
		var sum float64
		for e, j := range columns {
			v := entries[e] + y + z[j]
			entries[e], sum = v, sum+v
			columnSums[j] += v
		}
		s.product[i] += sum
		entries = entries[len(columns):]
	}
	for f, k := range s.free {
		s.product[2*n+k] -= floats.Dot(s.entries, s.normals[f*count:][:count])
	}
}
