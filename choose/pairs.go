package choose

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/kernels"
)

// A set of more than manyPoints is costed on the kernels, since its pairs far outnumber the input.
const manyPoints = 512

// eachRun visits every pair of a set of points once: a point, and its keys to some of the points after it.
func (in *instance) eachRun(set []int, visit func(i int, others []int, keys []float64, least float64)) {
	var block metric.Block
	var level kernels.Level // the widest; all give the same keys
	size := max(in.points.CachedPoints(), manyPoints/2)
	keys, going := make([]float64, metric.Padded(size)), func(int) bool { return true }
	for first := 0; first < len(set); first += size {
		part := set[first:min(first+size, len(set))]
		block.Load(in.points, part, level, going)
		for k, i := range set[:first+len(part)-1] {
			least, from := block.Keys(keys, i), max(k+1-first, 0)
			if from > 0 {
				least = slices.Min(keys[from:len(part)])
			}
			visit(i, part[from:], keys[from:len(part)], least)
		}
	}
}

// addDistances adds the distances between all pairs of many points. They need not be whole.
func (in *instance) addDistances(total *engine.Sum, set []int) {
	var distances sum.Compensated
	in.eachRun(set, func(_ int, _ []int, keys []float64, _ float64) {
		in.points.FromKeys(keys)
		for _, d := range keys {
			distances.Add(d)
		}
	})
	total.Add(distances.High, 1)
	total.Add(distances.Low, 1)
}

// closest returns the pair of a set that has the least distance. If there is none, that is +Inf.
func (in *instance) closest(set []int) (pair [2]int, least float64) {
	least = math.Inf(1)
	if in.points != nil && !in.Minimize && len(set) > manyPoints {
		in.eachRun(set, func(i int, others []int, keys []float64, key float64) {
			if key < least {
				pair, least = [2]int{i, others[slices.Index(keys, key)]}, key
			}
		})
		return pair, in.distance(pair[0], pair[1])
	}
	for k, i := range set {
		for _, j := range set[k+1:] {
			if d := in.distance(i, j); d < least {
				pair, least = [2]int{i, j}, d
			}
		}
	}
	return pair, least
}
