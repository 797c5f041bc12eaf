package lp_test

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/mat"

	"github.com/permopt/permopt/lp"
)

func dense(m blas64.General) *mat.Dense {
	var d mat.Dense
	d.SetRawMatrix(m)
	return &d
}

// mismatch is the convex form of graph matching, ||AX - XB||^2.
type mismatch struct{ a, b *mat.Dense }

func (m mismatch) residual(x blas64.General) *mat.Dense {
	var ax, xb mat.Dense
	ax.Mul(m.a, dense(x))
	xb.Mul(dense(x), m.b)
	ax.Sub(&ax, &xb)
	return &ax
}

func (m mismatch) Value(x blas64.General) float64 {
	r := m.residual(x)
	r.MulElem(r, r)
	return mat.Sum(r)
}

// Gradient is 2(A'R - RB'), for the residual R.
func (m mismatch) Gradient(dst, x blas64.General) {
	var left, right mat.Dense
	r := m.residual(x)
	left.Mul(m.a.T(), r)
	right.Mul(r, m.b.T())
	left.Sub(&left, &right)
	dense(dst).Scale(2, &left)
}

func ExampleMinimize_matching() {
	// A weighted path, and the same path with its vertices renamed.
	a := mat.NewDense(4, 4, []float64{0, 1, 0, 0, 1, 0, 2, 0, 0, 2, 0, 3, 0, 0, 3, 0})
	b := mat.NewDense(4, 4, []float64{0, 0, 1, 2, 0, 0, 0, 3, 1, 0, 0, 0, 2, 3, 0, 0})
	result, err := lp.Minimize(context.Background(), 4, mismatch{a, b}, lp.Options{})
	fmt.Println(result.Permutation, result.Objective, err)
	// Output: [2 0 3 1] 0 <nil>
}

// positions returns X*(0, 1, 2, ...): each item's place, if X is a permutation.
func positions(x blas64.General) []float64 {
	places := make([]float64, x.Rows)
	for i := range places {
		for k, share := range dense(x).RawRowView(i) {
			places[i] += share * float64(k)
		}
	}
	return places
}

// twoSum is seriation: sum similarity[i][j] * (place of i - place of j)^2 puts similar items side by side.
type twoSum struct{ similarity *mat.Dense }

func (s twoSum) Value(x blas64.General) (sum float64) {
	places := positions(x)
	for i, here := range places {
		for j, there := range places {
			sum += s.similarity.At(i, j) * (here - there) * (here - there)
		}
	}
	return sum
}

func (s twoSum) Gradient(dst, x blas64.General) {
	places := positions(x)
	for i, here := range places {
		var pull float64
		for j, there := range places {
			pull += 2 * (s.similarity.At(i, j) + s.similarity.At(j, i)) * (here - there)
		}
		for k := range places {
			dense(dst).Set(i, k, pull*float64(k))
		}
	}
}

func ExampleMinimize_seriation() {
	// The chain 3, 0, 4, 1, 2.
	similarity := mat.NewDense(5, 5, nil)
	for _, link := range [][2]int{{3, 0}, {0, 4}, {4, 1}, {1, 2}} {
		similarity.Set(link[0], link[1], 1)
	}
	result, err := lp.Minimize(context.Background(), 5, twoSum{similarity}, lp.Options{})
	fmt.Println("item 4 is at place", result.Permutation[4], "and the cost is", result.Objective, err)
	// Output: item 4 is at place 2 and the cost is 4 <nil>
}

// makespan is not quadratic. It is log sum exp(time of each worker's task), a smooth form of the longest time.
type makespan struct{ hours *mat.Dense }

func (m makespan) weights(x blas64.General) (weights []float64, sum float64) {
	for i := range x.Rows {
		weights = append(weights, math.Exp(mat.Dot(m.hours.RowView(i), dense(x).RowView(i))))
		sum += weights[i]
	}
	return weights, sum
}

func (m makespan) Value(x blas64.General) float64 {
	_, sum := m.weights(x)
	return math.Log(sum)
}

func (m makespan) Gradient(dst, x blas64.General) {
	weights, sum := m.weights(x)
	dense(dst).Apply(func(i, _ int, hours float64) float64 { return hours * weights[i] / sum }, m.hours)
}

func ExampleMinimize_notQuadratic() {
	// The least total, 1 + 1 + 9, would keep one worker for 9 hours.
	hours := mat.NewDense(3, 3, []float64{1, 4, 12, 12, 1, 4, 4, 12, 9})
	result, err := lp.Minimize(context.Background(), 3, makespan{hours}, lp.Options{Variant: lp.NegProx})
	fmt.Printf("%v %.2f %v\n", result.Permutation, result.Objective, err)
	// Output: [1 2 0] 5.10 <nil>
}
