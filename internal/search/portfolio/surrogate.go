package portfolio

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// surrogateModel is a simpler objective for an instance with a sparse A. When each item has few neighbours, good answers
// put nearly all of them at extreme distances, and the mean distances that a continuation sees say little about those.
// The surrogate keeps only the signs of A, and of B only how near each entry is to the extreme that the sign wants.
type surrogateModel struct {
	instance qap.Instance
	terms    [2]qap.Term
	model    lp.Model
}

func suitsSurrogate(m *twoopt.Model) bool {
	const largest = 500 // beyond this, the matrices of a surrogate per worker would be a burden
	in := m.Instance()
	if !m.Sparse() || in.N > largest || len(in.Terms) > 1 || in.Linear.Rows > 0 {
		return false
	}
	b := in.Terms[0].B
	zeros := 0
	for k := range in.N {
		for _, v := range row(b, k) {
			if v == 0 {
				zeros++
			}
		}
	}
	return 2*zeros < in.N*in.N // a sparse B is its own surrogate
}

// followSurrogate follows a continuation on the surrogate, and polishes its end on the instance itself.
func (w *worker) followSurrogate(t *task) {
	const offset, noise = 0.4, 0.02 // a surrogate has one scale, whatever the instance's are
	s := &w.surrogate
	s.build(w.swapModel.Instance(), t.values[sharpness])
	t.work += surrogateWork(len(t.p))
	model := &s.model
	if err := w.solver.LoadDetours(w.continuations, model, &s.instance, w.level); err != nil {
		model = w.lpModel // time is up, so any model will do
	}
	w.follow(t, model, lp.Detour{Steps: int(t.values[length]), First: t.values[convexity], Offset: offset, Noise: noise})
}

// build sets a term for each sign: A's entries of that sign become 1, and B becomes -exp(-sharpness*u), where u
// runs from 0 at the wanted extreme to 1 at the other.
func (s *surrogateModel) build(in *qap.Instance, sharpness float64) {
	n := in.N
	a, b := in.Terms[0].A, in.Terms[0].B
	low, high := math.Inf(1), math.Inf(-1)
	for k := range n {
		for l, v := range row(b, k) {
			if l != k {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	for side, extreme := range [...]float64{low, high} {
		term := &s.terms[side]
		sign := float64(1 - 2*side)
		used := false
		term.A, term.B = square(n, term.A.Data), square(n, term.B.Data)
		for at := range term.A.Data {
			i, j := at/n, at%n
			if i != j && sign*a.Data[i*a.Stride+j] > 0 {
				term.A.Data[at] = 1
				used = true
			}
		}
		for at := 0; used && low < high && at < n*n; at++ {
			k, l := at/n, at%n
			if k != l {
				term.B.Data[at] = -math.Exp(-sharpness * math.Abs(b.Data[k*b.Stride+l]-extreme) / (high - low))
			}
		}
	}
	s.instance = qap.Instance{N: n, Terms: s.terms[:], Forbidden: in.Forbidden, Start: in.Start}
}

func square(n int, memory []float64) blas64.General {
	return blas64.General{Rows: n, Cols: n, Stride: n, Data: grow.Zeroed(memory, n*n)}
}
