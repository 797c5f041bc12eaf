package solve_test

import (
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/space"
)

// ringRoad is a network with edges of random lengths.
func ringRoad(d data, vertices int, oneWay bool) (*space.Space, error) {
	roads := graph.Edges{Vertices: vertices, Directed: oneWay}
	for v := range int32(vertices) {
		roads.From, roads.To = append(roads.From, v), append(roads.To, (v+1)%int32(vertices))
		roads.Weight = append(roads.Weight, float64(1+d.IntN(5)))
	}
	return space.Network(context.Background(), roads, nil)
}

// drawSeats places items at locations that hold two, on networks and on a tree.
func drawSeats(d data, variant int) instance {
	const capacity = 2
	count := (d.n + 1) / capacity
	locations, err := ringRoad(d, count, variant == 1)
	if variant == 3 {
		locations, err = space.Tree([]int{count}, []float64{3})
	}
	if err != nil {
		panic(err)
	}
	p := place.Problem{Graph: d.graph(d.n, variant == 1), Space: locations, Capacity: []int{capacity}}
	settings := func(limits solve.Limits, observer solve.Observer) permopt.Settings {
		s := qapSettings(d, variant, limits, observer)
		if variant%3 == 0 && !slices.ContainsFunc(p.Graph.Weight, math.Signbit) {
			s.Method = place.Multilevel
		}
		return s
	}
	var in instance
	in.answers = func(visit func([]int)) {
		testkit.Placements(d.n, capacity*count, func(seats []int) {
			answer := make([]int, d.n)
			for item, seat := range seats {
				answer[item] = seat / capacity
			}
			visit(answer)
		})
	}
	in.valid = func(answer []int) bool {
		loads := make([]int, count)
		for _, location := range answer {
			loads[location]++
		}
		return len(answer) == d.n && slices.Max(loads) <= capacity
	}
	in.terms = func(answer []int, add func(a, b float64)) {
		eachArc(p.Graph, func(i, j int, weight float64) { add(weight, locations.Distance(answer[i], answer[j])) })
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := place.Solve(ctx, p, settings(limits, observer))
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 { return p.Memory(settings(limits, solve.Observer{})) }
	return in
}
