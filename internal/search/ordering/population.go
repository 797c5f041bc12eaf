package ordering

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/kernels"
)

// distance is Spearman's footrule, as a share of that between random orders.
func (s *Search) distance(a, b individual) float64 {
	direct, mirrored := kernels.NewScans(s.Kernel).Footrule(a.position, b.position)
	if s.criterion.mirrored {
		direct = min(direct, mirrored)
	}
	n := float64(len(a.position))
	return 3 * float64(direct) / (n * n)
}

// meanDistance estimates the distance between two orders of a list.
func (s *Search) meanDistance(list []individual) (mean float64) {
	for k := 1; k < len(list); k++ {
		mean += s.distance(list[k-1], list[k]) / float64(len(list)-1)
	}
	return mean
}

// survive picks the next population from the last one and its offspring. It takes the cheapest order that is farther
// than apart from all that it has taken, or else the farthest (Lugo, Segura and Miranda's "best non-penalised").
func (s *Search) survive(p *component, size int, apart float64) {
	all := append(p.population, p.offspring...) //nolint:gocritic // it becomes the population again
	slices.SortStableFunc(all, func(a, b individual) int { return cmp.Compare(a.cost, b.cost) })
	// nearest[k] is the distance from all[k] to the nearest of all[:seen[k]], which are taken.
	nearest, seen := slices.Repeat([]float64{math.Inf(1)}, len(all)), make([]int, len(all))
	taken, measured := 0, 0
	farther := func(k int, than float64) bool {
		for ; seen[k] < taken && nearest[k] > than; seen[k]++ {
			nearest[k] = min(nearest[k], s.distance(all[seen[k]], all[k]))
			measured++
		}
		return nearest[k] > than
	}
	take := func(k int) {
		all[taken], all[k] = all[k], all[taken]
		nearest[k], seen[k] = nearest[taken], seen[taken]
		taken++
	}
	for k := 0; k < len(all) && taken < size; k++ {
		if farther(k, apart) {
			take(k)
		}
	}
	for taken < min(size, len(all)) {
		farthest, most := taken, -1.0
		for k := taken; k < len(all); k++ {
			if farther(k, most) {
				farthest, most = k, nearest[k]
			}
		}
		take(farthest)
	}
	for _, dropped := range all[taken:] {
		s.spare = append(s.spare, dropped.position)
	}
	p.population, p.offspring = all[:taken], p.offspring[:0]
	s.run.Spend(float64(measured * (20 + p.graph.Size()/8)))
}
