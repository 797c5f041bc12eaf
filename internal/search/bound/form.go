// Package bound proves lower bounds on the cost of a QAP: by the rearrangement inequality, by Gilmore and Lawler's
// assignment problem, and by the projection and convex quadratic bounds. Each allows for its own rounding.
package bound

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/qap"
)

// Rounding is eight times the relative error of one operation on float64.
const Rounding = 0x1p-50

// Form is an instance written over unordered pairs of items, with its diagonals among the linear costs:
//
//	sum Linear[i*N+p[i]] + sum over i < j, and over Factors, of A[i][j] * B[p[i]][p[j]]
//
// The sum over Factors does not change when i and j trade places. The zero value is ready to load.
type Form struct {
	Lattice
	N int
	// Factors have zero diagonals and no gaps between rows. None is all zero.
	Factors []qap.Term
	// Linear is rounded down, and +Inf at the forbidden pairs. Keys are equal where the linear costs are.
	Linear []float64
	Keys   []uint64
	// Exact says that float64 holds every sum of costs exactly.
	Exact bool

	in     *qap.Instance
	memory [][]float64
	used   int
}

// LoadWork is the work of [Form.Load].
func LoadWork(in *qap.Instance) float64 { return float64(in.N*in.N) * float64(20+30*len(in.Terms)) }

// Load prepares the form of an instance, which it goes on reading.
func (f *Form) Load(in *qap.Instance) {
	f.in, f.N, f.used, f.Factors, f.Lattice = in, in.N, 0, f.Factors[:0], Lattice{}
	for _, term := range in.Terms {
		f.addTerm(term)
	}
	size := f.loadLinear()
	for _, factor := range f.Factors {
		a, b := measure(factor.A.Data), measure(factor.B.Data)
		size += a.total * b.largest
		if in.Integer {
			f.step = gcd(f.step, commonDivisor(factor.A.Data)*commonDivisor(factor.B.Data))
		}
	}
	f.Exact = in.Integer && size < 1<<51
	if in.Integer {
		f.step = max(f.step, 1)
	}
}

// Instance returns the instance that was loaded.
func (f *Form) Instance() *qap.Instance { return f.in }

// addTerm adds the factors of A[i][j]*B[k][l] + A[j][i]*B[l][k]. That is one product if either matrix is symmetric.
func (f *Form) addTerm(term qap.Term) {
	add := func(a, b blas64.General) {
		if measure(a.Data).largest > 0 && measure(b.Data).largest > 0 {
			f.Factors = append(f.Factors, qap.Term{A: a, B: b})
		}
	}
	// The sum of two entries must be finite, and exact if they are whole.
	addable := func(m blas64.General) bool {
		largest := measure(m.Data).largest
		return largest <= 1<<52 || !f.in.Integer && largest < 1e307
	}
	a, b := f.blend(term.A, 1, 0), f.blend(term.B, 1, 0)
	switch symmetricA, symmetricB := term.Symmetric(); {
	case symmetricA && addable(b):
		add(a, f.blend(b, 1, 1))
	case symmetricB && addable(a):
		add(f.blend(a, 1, 1), b)
	default:
		add(a, b)
		add(f.blend(a, 0, 1), f.blend(b, 0, 1))
	}
}

func (f *Form) blend(m blas64.General, own, transposed float64) blas64.General {
	f.used++
	if f.used > len(f.memory) {
		f.memory = append(f.memory, nil)
	}
	result := blend(f.memory[f.used-1], m, own, transposed)
	f.memory[f.used-1] = result.Data
	return result
}

// blend returns own*m + transposed*m' with a zero diagonal, in the given memory if that is enough.
func blend(memory []float64, m blas64.General, own, transposed float64) blas64.General {
	n := m.Rows
	result := square(memory, n)
	for i := range n {
		for j, v := range row(m, i) {
			result.Data[i*n+j] = own*v + transposed*m.Data[j*m.Stride+i] + 0 // -0 + 0 is 0
		}
		result.Data[i*n+i] = 0
	}
	return result
}

// loadLinear returns a bound on the magnitude of the sum of the linear costs.
func (f *Form) loadLinear() (size float64) {
	const forbidden = math.MaxInt64 // neither an integer cost nor the bits of a number
	in, n := f.in, f.N
	f.Linear, f.Keys = grow.To(f.Linear, n*n), grow.To(f.Keys, n*n)
	for i := range n {
		largest, first := 0.0, int64(forbidden)
		for k := range n {
			at := i*n + k
			switch {
			case !in.Allows(i, k):
				f.Linear[at], f.Keys[at] = math.Inf(1), forbidden
				continue
			case in.Integer:
				cost := wholeLinear(in, i, k)
				if first == forbidden {
					first = cost
				}
				f.Linear[at], f.Keys[at], f.step = floatBelow(cost), uint64(cost), gcd(f.step, cost-first)
			default:
				f.Linear[at] = realLinear(in, i, k)
				f.Keys[at] = math.Float64bits(f.Linear[at])
			}
			largest = max(largest, math.Abs(f.Linear[at]))
		}
		size += largest
	}
	return size
}

func wholeLinear(in *qap.Instance, item, location int) (cost int64) {
	if in.Linear.Rows > 0 {
		cost = in.ExactLinear(item, location)
	}
	for _, term := range in.Terms {
		cost += int64(row(term.A, item)[item]) * int64(row(term.B, location)[location])
	}
	return cost
}

// realLinear rounds down.
func realLinear(in *qap.Instance, item, location int) (cost float64) {
	if in.Linear.Rows > 0 {
		cost += row(in.Linear, item)[location]
	}
	size := math.Abs(cost)
	for _, term := range in.Terms {
		product := row(term.A, item)[item] * row(term.B, location)[location]
		cost, size = cost+product, size+math.Abs(product)
	}
	return cost - Rounding*float64(len(in.Terms))*size
}

// extent describes a list of numbers, and 0 among them.
type extent struct{ low, high, largest, total float64 }

func measure(values []float64) (e extent) {
	for _, v := range values {
		if v < e.low {
			e.low = v
		} else if v > e.high {
			e.high = v
		}
		e.total += math.Abs(v)
	}
	e.largest = max(-e.low, e.high)
	return e
}

func commonDivisor(values []float64) (divisor int64) {
	for _, v := range values {
		divisor = gcd(divisor, int64(v))
		if divisor == 1 {
			break
		}
	}
	return divisor
}

func gcd(a, b int64) int64 {
	for b != 0 && a != 1 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func row(m blas64.General, i int) []float64 { return m.Data[i*m.Stride:][:m.Cols] }

func square(memory []float64, n int) blas64.General { return matrix(memory, n, n) }

func matrix(memory []float64, rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: grow.To(memory, rows*cols)}
}
