// Package space describes locations by a rule, in place of a matrix of distances: a line, a grid, a torus, a tree of
// sockets and nodes, a list of points, or the shortest paths through a network. A table serves for any other.
//
// Locations count from 0, with the first factor changing fastest: location k of a W by H grid is at k % W, k / W.
// Every space but a table is symmetric, and each location is at distance 0 from itself.
package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/metric"
)

// Kind is the rule of a space.
type Kind string

// The kinds. A line is a grid with one side, and a network is a table.
const (
	KindGrid   Kind = "grid"
	KindTorus  Kind = "torus"
	KindTree   Kind = "tree"
	KindPoints Kind = "points"
	KindTable  Kind = "table"
)

// MaxLocations bounds the size of a space.
const MaxLocations = 1 << 30

// Space is a set of locations with their distances. It never changes, so goroutines may share one.
type Space struct {
	kind       Kind
	size       int
	dimensions int
	metric     Metric
	whole      bool
	diameter   float64

	sides       []int
	distances   []float64 // of a tree's levels
	coordinates []float64 // of points, by rows
	table       table
}

// Line returns locations in a row, at distance 1 from their neighbours.
func Line(length int) (*Space, error) { return Grid(length) }

// Grid returns a box of any number of dimensions, with Manhattan distances.
func Grid(sides ...int) (*Space, error) { return lattice(KindGrid, sides) }

// Torus returns a grid in which every side wraps round.
func Torus(sides ...int) (*Space, error) { return lattice(KindTorus, sides) }

func lattice(kind Kind, sides []int) (*Space, error) {
	size, err := product(sides)
	if err != nil {
		return nil, err
	}
	s := &Space{kind: kind, size: size, dimensions: len(sides), metric: Manhattan, whole: true, sides: slices.Clone(sides)}
	for _, side := range sides {
		if kind == KindTorus {
			s.diameter += float64(side / 2)
		} else {
			s.diameter += float64(side - 1)
		}
	}
	return s, nil
}

// Tree returns the leaves of a hierarchy. Its levels go from the bottom up: a group of one level has that level's
// arity of members, and locations that first share a group there have its distance. A machine with 16 cores a socket,
// 4 sockets a node and 64 nodes has the arities 16, 4, 64, and perhaps the distances 1, 10, 100.
func Tree(arities []int, distances []float64) (*Space, error) {
	size, err := product(arities)
	if err != nil {
		return nil, err
	}
	if len(distances) != len(arities) {
		return nil, fmt.Errorf("a tree needs one distance for each level, so %d and not %d", len(arities), len(distances))
	}
	s := &Space{kind: KindTree, size: size, whole: true, sides: slices.Clone(arities), distances: slices.Clone(distances)}
	for level, d := range distances {
		if !(d >= 0) || math.IsInf(d, 0) {
			return nil, fmt.Errorf("distance %d is %v; it must be finite, and not negative", level+1, d)
		}
		if arities[level] > 1 {
			s.whole, s.diameter = s.whole && isWhole(d), max(s.diameter, d)
		}
	}
	return s, nil
}

var errTooLarge = fmt.Errorf("a space has at most %d locations", MaxLocations)

func product(factors []int) (int, error) {
	if len(factors) == 0 {
		return 0, errors.New("a space needs at least one size")
	}
	size := 1
	for _, factor := range factors {
		if factor < 1 {
			return 0, fmt.Errorf("a size is %d; each must be at least 1", factor)
		}
		if factor > MaxLocations/size {
			return 0, errTooLarge
		}
		size *= factor
	}
	return size, nil
}

func isWhole(x float64) bool { return x == math.Trunc(x) && math.Abs(x) <= 1<<53 }

// Kind returns the rule.
func (s *Space) Kind() Kind { return s.kind }

// Size returns the number of locations.
func (s *Space) Size() int { return s.size }

// Sides returns the sides of a grid or torus, or the arities of a tree.
func (s *Space) Sides() []int { return slices.Clone(s.sides) }

// LevelDistances returns the distances of a tree's levels.
func (s *Space) LevelDistances() []float64 { return slices.Clone(s.distances) }

// Dimensions returns the number of a location's coordinates. A tree or a table has none.
func (s *Space) Dimensions() int { return s.dimensions }

// Metric returns how coordinates make distances. A tree or a table has none.
func (s *Space) Metric() Metric { return s.metric }

// Whole reports whether the rule makes every distance a whole number.
func (s *Space) Whole() bool { return s.whole }

// Diameter returns the largest distance; for points, a bound on it such as the diagonal of the box round them.
func (s *Space) Diameter() float64 { return s.diameter }

// AppendCoordinates appends the coordinates of location k to a list.
func (s *Space) AppendCoordinates(list []float64, k int) []float64 {
	if s.kind == KindPoints {
		return append(list, s.point(k)...)
	}
	rest := uint32(k)
	for _, side := range s.sides[:s.dimensions] {
		list, rest = append(list, float64(rest%uint32(side))), rest/uint32(side)
	}
	return list
}

func (s *Space) point(k int) []float64 { return s.coordinates[k*s.dimensions:][:s.dimensions] }

// Distance returns the distance between two locations, each from 0 to Size()-1.
func (s *Space) Distance(k, l int) float64 {
	a, b := uint32(k), uint32(l)
	switch {
	case s.kind == KindTable:
		return s.table.distance(k, l)
	case k == l:
		return 0
	case s.kind == KindPoints:
		return s.Between(s.point(k), s.point(l))
	case s.kind == KindTree:
		level := -1
		for a != b {
			level++
			a, b = a/uint32(s.sides[level]), b/uint32(s.sides[level])
		}
		return s.distances[level]
	}
	sum, wraps := 0, s.kind == KindTorus
	for _, side := range s.sides {
		x, y := int(a%uint32(side)), int(b%uint32(side))
		a, b = a/uint32(side), b/uint32(side)
		d := max(x-y, y-x)
		if wraps {
			d = min(d, side-d)
		}
		sum += d
	}
	return float64(sum)
}

// Between returns the distance between two positions, which need not be locations. On a torus they may differ by at
// most one turn.
func (s *Space) Between(x, y []float64) (sum float64) {
	y = y[:len(x)]
	switch {
	case s.kind == KindTorus:
		for axis := range x {
			half := float64(s.sides[axis]) / 2
			sum += half - math.Abs(half-math.Abs(x[axis]-y[axis]))
		}
	case s.metric == Euclidean && len(x) == 1:
		return math.Abs(x[0] - y[0])
	default:
		return metric.Name(s.metric).Between(x, y)
	}
	return sum
}

// Matrix writes out all the distances, which takes memory in proportion to the square of the size.
func (s *Space) Matrix() blas64.General {
	n := s.size
	m := blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	for k := range n {
		for l := range n {
			m.Data[k*n+l] = s.Distance(k, l)
		}
	}
	return m
}
