// Package twoopt searches over swaps of two items: by descent, robust tabu search and simulated annealing.
//
// A [Model] holds an instance in the narrowest lanes that are provably exact, and any number of [Search]
// workspaces share it. With the diagonals moved into the linear costs C, each quadratic term becomes one
// factor (F, G) if either of its matrices is symmetric, and two otherwise. The cost of item i at location k,
// given the others, and the cost of a swap are then sums over the factors:
//
//	H[i][k] = C[i][k] + sum_j F[i][j] * G[k][p[j]]
//	d(i, j) = H[i][p[j]] + H[j][p[i]] - H[i][p[i]] - H[j][p[j]] + (F[i][j] + F[j][i]) * G[p[i]][p[j]]
package twoopt

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// Lanes is the arithmetic that a search uses.
type Lanes string

// The lanes, fastest first. Int16 multiplies int16, or bytes where the data and the CPU allow, and sums in int32.
const (
	Int16   Lanes = "int16"
	Int32   Lanes = "int32"
	Float64 Lanes = "float64"
	Int64   Lanes = "int64"
)

// Model is an instance prepared for swap search. The zero value is ready to be loaded, and later loads
// reuse its memory. Searches only read it.
type Model struct {
	in     *qap.Instance
	n      int
	level  kernels.Level
	meter  clock.Meter
	reader dense.Reader

	profile
	twins
	lanes   Lanes
	factors [laneTypes]anyFactors
}

// anyFactors hides the type of lane. A package that can reach an instantiated generic type through the fields of
// an exported one compiles all of its methods again.
type anyFactors interface {
	load(m *Model)
	newWalker() searcher
}

// laneType numbers the Go types of the lanes. Models and searches keep memory for each that they have met.
type laneType int

const (
	int32Lane laneType = iota
	int64Lane
	float64Lane
	laneTypes
)

func (l Lanes) laneType() laneType {
	switch l {
	case Int64:
		return int64Lane
	case Float64:
		return float64Lane
	}
	return int32Lane
}

var newFactors = [laneTypes]func() anyFactors{
	int32Lane:   func() anyFactors { return new(summed[int32, int64]) },
	int64Lane:   func() anyFactors { return new(summed[int64, int64]) },
	float64Lane: func() anyFactors { return new(summed[float64, float64]) },
}

// summed is factors whose objectives are summed in S.
type summed[T kernels.Lane, S kernels.Sum] struct{ factors[T] }

func (*summed[T, S]) newWalker() searcher { return new(walker[T, S]) }

// Load prepares an instance, which must not change while the model is in use. It fails only if ctx ends.
func (m *Model) Load(ctx context.Context, in *qap.Instance, level kernels.Level) error {
	m.in, m.n, m.level = in, in.N, level
	m.meter.Watch(ctx)
	m.measure()
	m.findTwins(in, &m.meter)
	if m.meter.Stopped() {
		return ctx.Err()
	}
	m.lanes = m.chooseLanes()
	lane := m.lanes.laneType()
	if m.factors[lane] == nil {
		m.factors[lane] = newFactors[lane]()
	}
	m.factors[lane].load(m)
	if m.meter.Stopped() {
		return ctx.Err()
	}
	return nil
}

// Instance returns the instance that was loaded.
func (m *Model) Instance() *qap.Instance { return m.in }

// Lanes returns the arithmetic that the data allows.
func (m *Model) Lanes() Lanes { return m.lanes }

// Class numbers an item's class, from 0 to Classes-1. Swapping two items of one class changes nothing.
func (m *Model) Class(item int) int { return int(m.classOf[item]) }

// Classes returns the number of classes.
func (m *Model) Classes() int { return len(m.classStart) - 1 }

// Sparse reports whether descent and annealing touch only the neighbours of the items that they swap.
func (m *Model) Sparse() bool { return m.n >= 40 && 8*m.flows <= m.n*m.n }

// chooseLanes leaves room for the bars that keep a swap from being chosen: a bar is 2*bound + 1, and a swap
// carries one, or two if it puts both items at forbidden locations.
func (m *Model) chooseLanes() Lanes {
	room := 3*m.bound + 2
	if len(m.in.Forbidden) > 0 {
		room = 5*m.bound + 3
	}
	switch {
	case !m.in.Integer:
		return Float64
	case room < math.MaxInt32 && m.widest <= math.MaxInt16/2:
		return Int16
	case room < math.MaxInt32 && m.widest < math.MaxInt32:
		return Int32
	case room*float64(m.n+8) < 1<<52:
		return Float64
	}
	return Int64
}
