package portfolio

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

// sketched is a caricature of an instance with a sparse A. When each item has few neighbours, good answers put
// nearly all of them at extreme distances, and the mean distances that a continuation sees say little about those.
// The sketch keeps only the signs of A, and of B only how near each entry is to the extreme that the sign wants.
type sketched struct {
	instance qap.Instance
	terms    [2]qap.Term
	model    lp.Model
}

func suitsSketch(g *geometry) bool {
	const largest = 500 // beyond this, the matrices of a sketch per worker would be a burden
	in := g.model.Instance()
	if !g.model.Sparse() || in.N > largest || len(in.Terms) > 1 || in.Linear.Rows > 0 {
		return false
	}
	b, zeros := in.Terms[0].B, 0
	for k := range in.N {
		for _, v := range b.Data[k*b.Stride:][:in.N] {
			if v == 0 {
				zeros++
			}
		}
	}
	return 2*zeros < in.N*in.N // a sparse B is its own sketch
}

// sketch follows a continuation on the sketch, and polishes its end on the instance itself.
func (w *worker) sketch(t *task) {
	s, n := &w.sketched, len(t.p)
	s.draw(w.swapModel.Instance(), t.values[sharpness])
	t.work += int64(150 * n * n)
	model := &s.model
	if err := w.solver.LoadDetours(w.continuations, model, &s.instance, w.level); err != nil {
		model = w.lpModel // time is up, so any model will do
	}
	w.follow(t, model, lp.Detour{Steps: int(t.values[length]), First: t.values[convexity], Offset: 0.4, Noise: 0.02})
}

// draw sets a term for each sign: A's entries of that sign become 1, and B becomes -exp(-sharpness*u), where u
// runs from 0 at the wanted extreme to 1 at the other.
func (s *sketched) draw(in *qap.Instance, sharpness float64) {
	n, a, b := in.N, in.Terms[0].A, in.Terms[0].B
	low, high := math.Inf(1), math.Inf(-1)
	for k := range n {
		for l, v := range b.Data[k*b.Stride:][:n] {
			if l != k {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	for side, extreme := range [...]float64{low, high} {
		term, sign, used := &s.terms[side], float64(1-2*side), false
		term.A, term.B = square(n, term.A.Data), square(n, term.B.Data)
		for at := range term.A.Data {
			if i, j := at/n, at%n; i != j && sign*a.Data[i*a.Stride+j] > 0 {
				term.A.Data[at], used = 1, true
			}
		}
		for at := 0; used && low < high && at < n*n; at++ {
			if k, l := at/n, at%n; k != l {
				term.B.Data[at] = -math.Exp(-sharpness * math.Abs(b.Data[k*b.Stride+l]-extreme) / (high - low))
			}
		}
	}
	s.instance = qap.Instance{N: n, Terms: s.terms[:], Forbidden: in.Forbidden, Start: in.Start}
}

func square(n int, memory []float64) blas64.General {
	return blas64.General{Rows: n, Cols: n, Stride: n, Data: grow.Zeroed(memory, n*n)}
}
