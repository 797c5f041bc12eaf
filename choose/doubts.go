package choose

import (
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt"
)

// coincidence returns a warning if the nearest pair of a spread set has the distance 0, or else "".
func (in *instance) coincidence(chosen []int, objective permopt.Value) string {
	if in.Minimize || objective.Float64() != 0 {
		return ""
	}
	pair, _ := in.closest(chosen)
	advice := "there may be fewer than k different items"
	switch {
	case in.roles[pair[0]] == included && in.roles[pair[1]] == included:
		return ""
	case in.matrix != nil && !in.matrix.Dense():
		advice = "a pair without an edge counts as 0, so give all distances, or use the option minimize for items that are not linked"
	}
	return fmt.Sprintf("the chosen items %d and %d are at the distance 0; %s", pair[0], pair[1], advice)
}

// crowding returns a warning if a set with the largest sum of distances has items that nearly coincide, or else "".
func (in *instance) crowding(chosen []int, _ permopt.Value) string {
	const share, mostWork = 0.05, 1e7
	if in.Minimize || in.open() == 0 || in.open() == len(in.free) || in.points == nil && !in.matrix.LooksLikeDistances() {
		return ""
	}
	ticks := 5
	if in.points != nil {
		ticks = in.points.Ticks()
	}
	sample := chosen[:min(len(chosen), int(math.Sqrt(mostWork/float64(ticks))))]
	var pair [2]int
	least, total := math.Inf(1), 0.0
	for k, i := range sample {
		for _, j := range sample[k+1:] {
			d := in.distance(i, j)
			total += d
			if d < least && slices.Contains([]role{in.roles[i], in.roles[j]}, free) {
				pair, least = [2]int{i, j}, d
			}
		}
	}
	if mean := total / float64(len(sample)*(len(sample)-1)/2); least < share*mean {
		return fmt.Sprintf("the chosen items %d and %d nearly coincide: they are %.3g apart, and the mean is %.3g; "+
			"for items that all differ, use the criterion spread", pair[0], pair[1], least, mean)
	}
	return ""
}
