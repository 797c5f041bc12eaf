// Package place puts items at the locations of a [space.Space], so as to minimise
//
//	sum flow[i][j] * distance(p[i], p[j]) + sum Linear[i][p[i]]
//
// It is the QAP of package permopt without its matrices. Small problems go to that package's methods. Large sparse
// ones go to a multilevel search, whose memory grows only with the items and flows.
package place

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/search/placement"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// Problem is flows to lay out on a space. Nothing in it is modified.
//
// If the flows and the space's distances are whole numbers, objectives are exact, unless they could pass 2^59.
type Problem struct {
	// Flows has a vertex for each item. An undirected edge flows both ways, and so counts twice. The weights of
	// repeated edges add up; without weights, they count once.
	Flows graph.Edges
	// Graph, if not nil, gives the flows in place of Flows.
	Graph *graph.Graph
	// Space has room for all the items. The rest of it stays empty.
	Space *space.Space
	// Capacity says how many items a location holds: one number for all, or one for each. The default is 1, and a
	// network's junctions hold none. Items at one location are at distance 0, or that on a table's diagonal.
	Capacity []int
	// Fixed are placements that the answer must contain, and Forbidden ones that it must not.
	Fixed, Forbidden []qap.Pair
	// Start, if not empty, gives each item's location in a known answer that obeys the constraints.
	// The result is never worse.
	Start []int

	// Linear, Layers and Maximize are as in [qap.Problem]. Only the dense methods take them.
	Linear   blas64.General
	Layers   []qap.Term
	Maximize bool
}

// Objective checks the problem, checks that locations places every item and obeys the constraints, and returns its
// objective.
func (p *Problem) Objective(locations []int) (qap.Value, error) {
	c, err := p.check()
	if err == nil {
		err = c.Check("permutation", locations)
	}
	if err != nil {
		return qap.Value{}, err
	}
	return c.Objective(locations), nil
}

// checked is a problem in the form that the solvers take, with the terms that only the dense ones know.
type checked struct {
	placement.Problem
	linear   blas64.General
	layers   []qap.Term
	maximize bool
	// whole says that all data is whole, however large.
	whole bool
}

// listed puts the problem in the solvers' form. It checks only the flows' form, and that the items have room.
func (p *Problem) listed() (*checked, error) {
	c := &checked{
		Problem: placement.Problem{Flows: p.Flows, Space: p.Space, Fixed: p.Fixed, Forbidden: p.Forbidden, Start: p.Start},
		linear:  p.Linear, layers: p.Layers, maximize: p.Maximize,
	}
	if p.Graph != nil {
		if p.Flows.Vertices != 0 || len(p.Flows.From) != 0 {
			return nil, errors.New("the problem has both Flows and a Graph")
		}
		if err := p.Graph.Validate(); err != nil {
			return nil, fmt.Errorf("flows: %w", err)
		}
		c.Flows = p.Graph.Edges()
	}
	switch {
	case p.Space == nil || p.Space.Size() == 0:
		return nil, errors.New("the problem has no space")
	case c.Flows.Vertices < 1:
		return nil, errors.New("the problem has no items")
	}
	var err error
	c.Capacity, err = capacityOf(p.Capacity, p.Space)
	if err == nil {
		err = c.checkRoom()
	}
	if err != nil {
		return nil, err
	}
	return c, c.rules().CheckPairs()
}

// check checks everything but that the forbidden pairs leave an answer.
func (p *Problem) check() (*checked, error) {
	c, err := p.listed()
	if err != nil {
		return nil, err
	}
	if err := c.checkFlows(); err != nil {
		return nil, fmt.Errorf("flows: %w", err)
	}
	if err := c.checkRange(); err != nil {
		return nil, err
	}
	if len(c.Start) > 0 {
		err = c.Check("start", c.Start)
	}
	return c, err
}

// checkFlows also drops the repeats of edges without weights. Even a run that is interrupted at once owes an exactly
// costed answer, so that cannot be cut short.
func (c *checked) checkFlows() error {
	if c.Flows.Weight != nil {
		return c.Flows.Validate()
	}
	distinct, err := graph.New(context.Background(), c.Flows)
	if err == nil && len(distinct.Adjacent) < c.arcs() {
		c.Flows = distinct.Edges()
	}
	return err
}

// arcs counts the flows that are listed, each direction for itself.
func (c *checked) arcs() int {
	if c.Flows.Directed {
		return len(c.Flows.From)
	}
	return 2 * len(c.Flows.From)
}

// checkRange checks the matrices, keeps objectives within the limits of package qap, and finds whether they are whole.
func (c *checked) checkRange() (err error) {
	flows := magnitudes{total: float64(c.arcs())}
	if c.Flows.Weight != nil {
		flows = magnitudes{}
		flows.add(c.Flows.Weight)
		if !c.Flows.Directed {
			flows.total *= 2
		}
	}
	c.whole = c.Space.Whole() && !flows.fractional
	most := flows.total * c.Space.Diameter()
	largest := flows.largest
	items, locations := c.Flows.Vertices, c.Space.Size()
	measure := func(name string, m blas64.General, rows, columns int) magnitudes {
		found, fault := measureMatrix(name, m, rows, columns)
		err = errors.Join(err, fault)
		c.whole = c.whole && !found.fractional
		largest = max(largest, found.largest)
		return found
	}
	for k, layer := range c.layers {
		a := measure(fmt.Sprintf("A of layer %d", k+1), layer.A, items, items)
		b := measure(fmt.Sprintf("B of layer %d", k+1), layer.B, locations, locations)
		most += a.total * b.largest
	}
	if c.linear.Rows != 0 {
		most += float64(items) * measure("linear", c.linear, items, locations).largest
	}
	if err != nil {
		return err
	}
	c.Integer, err = dense.Exact(most, c.whole && largest <= sum.LargestWhole, "the flows")
	return err
}

// magnitudes describes some numbers.
type magnitudes struct {
	total, largest float64
	fractional     bool
}

func (m *magnitudes) add(values []float64) {
	for _, value := range values {
		size := math.Abs(value)
		m.total += size
		m.largest = max(m.largest, size)
		m.fractional = m.fractional || size != math.Trunc(size)
	}
}

func measureMatrix(name string, matrix blas64.General, rows, columns int) (found magnitudes, err error) {
	if matrix.Rows != rows || matrix.Cols != columns {
		return found, fmt.Errorf("%s is %d by %d, expected %d by %d", name, matrix.Rows, matrix.Cols, rows, columns)
	}
	if !dense.Holds(matrix) {
		return found, fmt.Errorf("%s has too little data for its size and stride", name)
	}
	for i := range rows {
		found.add(matrix.Data[i*matrix.Stride:][:columns])
		if !(found.largest <= math.MaxFloat64) {
			return found, fmt.Errorf("row %d of %s has an entry that is not finite", i, name)
		}
	}
	return found, nil
}

func (c *checked) rules() feasible.Rules[qap.Pair] {
	rules := feasible.Rules[qap.Pair]{Items: c.Flows.Vertices, Locations: c.Space.Size(), Fixed: c.Fixed, Forbidden: c.Forbidden}
	if c.Capacity != nil {
		rules.Capacity = c.Seats
	}
	return rules
}

// Check refuses an answer that breaks the constraints.
func (c *checked) Check(name string, locations []int) error { return c.rules().Check(name, locations) }

// Objective costs a checked answer.
func (c *checked) Objective(locations []int) qap.Value {
	total := engine.Sum{Real: !c.Integer}
	c.AddCost(&total, locations)
	for i := range c.linear.Rows {
		total.AddProduct(c.linear.Data[i*c.linear.Stride+locations[i]], 1)
	}
	for _, layer := range c.layers {
		for i, k := range locations {
			flows, distances := layer.A.Data[i*layer.A.Stride:], layer.B.Data[k*layer.B.Stride:]
			for j, l := range locations {
				total.AddProduct(flows[j], distances[l])
			}
		}
	}
	return total.Value()
}

// multilevelObstacle says why the multilevel search cannot take the problem, or returns nil.
func (c *checked) multilevelObstacle() error {
	switch {
	case c.maximize:
		return errors.New("the objective is maximised")
	case c.linear.Rows != 0:
		return errors.New("there are linear costs")
	case len(c.layers) > 0:
		return errors.New("there are layers")
	}
	return placement.Suits(c.Flows.Weight, c.Space)
}
