package order

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/search/tour"
)

// addSteps adds the distances between the rows that a permutation puts next to each other.
func (in *instance) addSteps(total *engine.Sum, p []int) {
	order := inverse(p)
	for k := 1; k < len(order); k++ {
		i, j := order[k-1], order[k]
		if s, ok := in.between.(*stored); ok && in.sumsSides() { // the sum of two huge entries would round
			total.Add(s.sign*in.At(int32(i), int32(j)), 1)
			total.Add(s.sign*in.At(int32(j), int32(i)), 1)
		} else {
			total.Add(in.between.Distance(i, j), 1)
		}
		if in.Matrix != nil && !in.distances {
			total.Add(in.largest, 1)
		}
	}
}

// searchPath runs the search of package tour.
func (c *call) searchPath(run *engine.Run) (engine.Stop, error) {
	start := make([]int32, c.N)
	for row, position := range c.best {
		start[position] = int32(row)
	}
	search := tour.Search{Distances: c.between, Seed: c.settings.Seed, Found: func(order []int32) {
		c.spare = grow.To(c.spare, c.N)
		for position, row := range order {
			c.spare[row] = position
		}
		c.consider(c.spare)
		run.Offer(nil, c.bestCost())
	}}
	optimal, slack, err := search.Run(run, start)
	if optimal {
		if c.Matrix != nil && c.sumsSides() && !c.OneSided {
			if size := 2 * max(c.Most, -c.Least); size > sum.LargestWhole {
				slack += 0x1p-52 * float64(c.N) * size
			}
		}
		run.Raise(c.boundBelow(slack))
		run.Review()
	}
	return engine.Budget, err
}
