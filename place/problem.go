// Package place puts items at the locations of a [space.Space], so as to minimise
//
//	sum flow[i][j] * distance(p[i], p[j]) + sum Linear[i][p[i]]
//
// It is the QAP of package permopt without its matrices. Small problems go to that package's methods. Large sparse
// ones go to a multilevel search, whose memory grows only with the items, flows and locations.
package place

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/search/fixed"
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
	// Space has at least as many locations as there are items. The rest stay empty.
	Space *space.Space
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
	sparse, err := p.prepare()
	if err == nil {
		err = p.checkPlacement("permutation", locations)
	}
	if err != nil {
		return qap.Value{}, err
	}
	if p.Linear.Rows == 0 && len(p.Layers) == 0 {
		return sparse.Cost(locations), nil
	}
	asQAP, err := p.dense(sparse.Flows, nil)
	if err != nil {
		return qap.Value{}, err
	}
	return asQAP.Objective(locations)
}

// prepare checks everything but the dense matrices, and that the constraints leave an answer.
func (p *Problem) prepare() (*placement.Problem, error) {
	switch items := p.Flows.Vertices; {
	case p.Space == nil || p.Space.Size() == 0:
		return nil, errors.New("the problem has no space")
	case items < 1:
		return nil, errors.New("the problem has no items")
	case items > p.Space.Size():
		return nil, fmt.Errorf("there are %d items, but only %d locations in %v", items, p.Space.Size(), p.Space)
	}
	// Even a run that is interrupted at once owes an exactly costed answer, so this cannot be cut short.
	flows, err := graph.New(context.Background(), p.Flows)
	if err != nil {
		return nil, fmt.Errorf("flows: %w", err)
	}
	sparse := &placement.Problem{Flows: &flows, Space: p.Space, Fixed: p.Fixed, Forbidden: p.Forbidden, Start: p.Start}
	if sparse.Integer, err = checkRange(&flows, p.Space); err != nil {
		return nil, err
	}
	if err := p.checkPairs(); err != nil || len(p.Start) == 0 {
		return sparse, err
	}
	return sparse, p.checkPlacement("start", p.Start)
}

// checkRange keeps objectives within the limits of package qap, and reports whether they are whole.
func checkRange(flows *graph.Graph, s *space.Space) (whole bool, err error) {
	total := 0.0
	whole = s.Whole()
	for arc := range int32(len(flows.Adjacent)) {
		w := math.Abs(flows.ArcWeight(arc))
		total, whole = total+w, whole && w == math.Trunc(w) && w <= 1<<53
	}
	return dense.Exact(total*s.Diameter(), whole, "the flows")
}

func (p *Problem) checkPairs() error {
	for k, pairs := range [...][]qap.Pair{p.Fixed, p.Forbidden} {
		for _, pair := range pairs {
			if list := [...]string{"fixed", "forbidden"}[k]; pair.Item < 0 || pair.Item >= p.Flows.Vertices {
				return fmt.Errorf("%s: item %d is outside 0 to %d", list, pair.Item, p.Flows.Vertices-1)
			} else if pair.Location < 0 || pair.Location >= p.Space.Size() {
				return fmt.Errorf("%s: location %d is outside 0 to %d", list, pair.Location, p.Space.Size()-1)
			}
		}
	}
	return fixed.Check(p.Fixed, p.Forbidden, fixed.Wording{
		ItemTwice:     "fixed: item %d is given both location %d and location %d",
		LocationTwice: "fixed: location %d is given both item %d and item %d",
		Forbidden:     "item %d at location %d is both fixed and forbidden",
	})
}

func (p *Problem) checkPlacement(name string, locations []int) error {
	if len(locations) != p.Flows.Vertices {
		return fmt.Errorf("%s has %d entries, expected one for each of the %d items", name, len(locations), p.Flows.Vertices)
	}
	itemAt := make(map[int]int, len(locations))
	for item, location := range locations {
		if other, taken := itemAt[location]; taken {
			return fmt.Errorf("%s: location %d is repeated, for items %d and %d", name, location, other, item)
		}
		if itemAt[location] = item; location < 0 || location >= p.Space.Size() {
			return fmt.Errorf("%s: item %d has location %d, outside 0 to %d", name, item, location, p.Space.Size()-1)
		}
	}
	for _, pair := range p.Fixed {
		if location := locations[pair.Item]; location != pair.Location {
			return fmt.Errorf("%s: item %d has location %d but is fixed at location %d", name, pair.Item, location, pair.Location)
		}
	}
	for _, pair := range p.Forbidden {
		if locations[pair.Item] == pair.Location {
			return fmt.Errorf("%s: item %d at location %d is forbidden", name, pair.Item, pair.Location)
		}
	}
	return nil
}

// multilevelObstacle says why the multilevel search cannot take the problem, or returns nil.
func (p *Problem) multilevelObstacle() error {
	switch {
	case p.Maximize:
		return errors.New("the objective is maximised")
	case p.Linear.Rows != 0:
		return errors.New("there are linear costs")
	case len(p.Layers) > 0:
		return errors.New("there are layers")
	}
	return placement.Suits(p.Flows.Weight, p.Space)
}
