package placement

import (
	"errors"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

// Problem is a valid problem, except that its forbidden pairs may leave no answer.
type Problem struct {
	// Flows repeats an edge only if it has weights, which then add up.
	Flows graph.Edges
	Space *space.Space
	// Capacity is empty if each location holds one item. Otherwise it has one number for all, or one for each.
	Capacity []int
	// Integer says that flows and distances are whole, and that no cost overflows.
	Integer          bool
	Fixed, Forbidden []qap.Pair
	Start            []int
}

// Seats returns the capacity of a location, but no more than there are items.
func (p *Problem) Seats(location int) int {
	switch len(p.Capacity) {
	case 0:
		return 1
	case 1:
		location = 0
	}
	return min(p.Capacity[location], p.Flows.Vertices)
}

// MostSeats returns the most Seats of any location.
func (p *Problem) MostSeats() int {
	if len(p.Capacity) == 0 {
		return 1
	}
	return min(slices.Max(p.Capacity), p.Flows.Vertices)
}

// Cost returns the objective of a valid placement: the sum over the arcs of weight times distance.
func (p *Problem) Cost(locations []int) qap.Value {
	total := engine.Sum{Real: !p.Integer}
	p.AddCost(&total, locations)
	return total.Value()
}

// AddCost adds the Cost to a sum.
func (p *Problem) AddCost(total *engine.Sum, locations []int) {
	flows, symmetric := &p.Flows, p.Space.Symmetric()
	for k, from := range flows.From {
		weight, to := 1.0, flows.To[k]
		if flows.Weight != nil {
			weight = flows.Weight[k]
		}
		switch {
		case flows.Directed || from == to:
		case symmetric:
			weight *= 2
		default:
			total.AddProduct(weight, p.Space.Distance(locations[to], locations[from]))
		}
		total.AddProduct(weight, p.Space.Distance(locations[from], locations[to]))
	}
}

// Suits returns nil if the search can take flows of these weights, and the space. It relies on nearness being good.
func Suits(weights []float64, s *space.Space) error {
	if slices.ContainsFunc(weights, func(w float64) bool { return w < 0 }) {
		return errors.New("some flows are negative")
	}
	if !s.Symmetric() {
		return errors.New("the distances differ with the direction, or are negative, or are not 0 within a location")
	}
	nearer, arities := 0.0, s.Sides()
	for level, d := range s.LevelDistances() {
		if arities[level] == 1 {
			continue
		}
		if d < nearer {
			return errors.New("the tree's distances fall from one level to the next")
		}
		nearer = d
	}
	return nil
}

// Memory estimates the bytes that a search takes.
func (p *Problem) Memory(cores int) int64 {
	const int32Bytes, floatBytes = 4, 8
	items, arcs, slots := int64(p.Flows.Vertices), 2*int64(len(p.Flows.From)), int64(p.countSlots())
	dimensions := int64(p.Space.Dimensions())
	nearBytes := int32Bytes * max(leastWidth, 2*dimensions)
	forbidden := int64(len(p.Forbidden)) * int64(p.MostSeats())
	shared := sharedItemBytes*items + sharedArcBytes*(arcs+forbidden) + (sharedSlotBytes+nearBytes)*slots
	perBuilder := builderItemBytes*items + builderArcBytes*arcs + builderSlotBytes*slots + floatBytes*dimensions*(items+slots)
	return shared + perBuilder*int64(min(cores, builders(int(items+arcs+slots)))) + workerBytes*int64(cores)
}

// builders bounds the cores that each hold a whole problem of so many items, arcs and slots.
func builders(size int) int { return max(leastBuilders, min(mostBuilders, builderSize/(size+1))) }
