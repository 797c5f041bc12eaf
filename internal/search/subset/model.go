// Package subset chooses K of N items at the least cost: by the Lp path on
//
//	f(x) + sigma * sum (x + epsilon)^p  over 0 <= x <= 1 with sum x = K,
//
// and by swaps between the chosen items and the others.
package subset

import (
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/kernels"
)

// Model is a problem to minimise. The search owns it, and may rescale it.
//
// The cost of a set is the sum of its Linear terms and of its Pairs, or else Function at the set's indicator.
type Model struct {
	N, K   int
	Linear []float64
	Pairs  Pairs
	// Function, if not nil, takes the place of Linear and Pairs. One goroutine calls it.
	Function Function
	Kernel   kernels.Level

	// Linear + linearRest is what AddLinear was given, but for a total of linearError.
	linearRest  []float64
	linearError float64
}

// AddLinear adds to an item's linear term, and keeps what rounding takes from it.
func (m *Model) AddLinear(i int, cost float64) {
	if m.linearRest == nil {
		m.linearRest = make([]float64, m.N)
	}
	var rest float64
	m.Linear[i], rest = sum.TwoSum(m.Linear[i], cost)
	m.linearRest[i], rest = sum.TwoSum(m.linearRest[i], rest)
	m.linearError += math.Abs(rest)
}

// shrinkPenalties prepares the model for searches that update gains in floating point.
func (m *Model) shrinkPenalties() {
	var penalties wide.Penalties
	var stored []float64
	switch pairs := m.Pairs.(type) {
	case nil:
		return
	case *Table:
		stored = pairs.Data
	case *Sparse:
		stored = pairs.Weight
	case *Points: // no distance, and no square of one, is above four times the largest in a row
		row := pairs.row(0, make([]float64, metric.Padded(m.N)))
		penalties.ObserveUpTo(4 * max(slices.Max(row), -slices.Min(row)))
	}
	penalties.Observe(stored)
	penalties.Observe(m.Linear)
	if penalties.Find(float64(m.K) * float64(m.K+1) / 2) {
		penalties.Shrink(stored)
		penalties.Shrink(m.Linear)
	}
}

// Function is a smooth function of N numbers from 0 to 1.
type Function interface {
	Value(x []float64) float64
	// Gradient writes to dst, which starts out zero.
	Gradient(dst, x []float64)
}

// Pairs is a symmetric matrix with a zero diagonal: a [*Table], a [*Points] or a [*Sparse].
type Pairs interface {
	// rowTicks is the work of adding one row to a vector.
	rowTicks() int
}

// rows is a matrix that gives whole rows.
type rows interface {
	Pairs
	// row returns row i, in scratch unless it is stored.
	row(i int, scratch []float64) []float64
}

// Table is a dense matrix.
type Table struct{ kernels.Matrix[float64] }

// NewTable returns a matrix of zeros, whose rows are padded for the kernels.
func NewTable(n int) *Table {
	return &Table{kernels.Matrix[float64]{Rows: n, Cols: n, Stride: padded(n), Data: make([]float64, n*padded(n))}}
}

// padded rounds n up to whole vectors of every level.
func padded(n int) int { return (n + 7) &^ 7 }

func (t *Table) row(i int, _ []float64) []float64 { return t.Data[i*t.Stride:][:t.Stride] }
func (t *Table) rowTicks() int                    { return 40 + t.Stride/3 }

// Points is the matrix of the distances between some Items of a table, times Sign. Its rows are computed when they
// are needed.
type Points struct {
	Items []int
	Block metric.Block
	Sign  float64
}

// Tabulate returns the same matrix with its rows stored, which is of no use if the meter stopped it.
func (p *Points) Tabulate(meter *clock.Meter) *Table {
	n := len(p.Items)
	table, scratch := NewTable(n), make([]float64, metric.Padded(n))
	for i := 0; i < n && meter.Spend(p.Block.Ticks()); i++ {
		copy(table.Row(i), p.row(i, scratch))
	}
	return table
}

// row needs room in scratch for [metric.Padded] entries.
func (p *Points) row(i int, scratch []float64) []float64 {
	p.Block.Distances(scratch, p.Items[i])
	n := len(p.Items)
	for j := range scratch[:n] {
		scratch[j] *= p.Sign
	}
	clear(scratch[n:])
	return scratch[:padded(n)]
}

func (p *Points) rowTicks() int { return p.Block.Ticks() + 4*len(p.Items) }

// Sparse is an undirected graph with weights and without loops.
type Sparse struct{ graph.Graph }

func (s *Sparse) rowTicks() int {
	return sparseMoveTicks + neighbourTicks*len(s.Adjacent)/max(s.Size(), 1)
}
