package shard

import (
	"slices"
	"testing"
)

func TestSharesPartitionAndBalance(t *testing.T) {
	for _, c := range []struct{ tasks, count int }{{136, 4}, {10_000, 7}, {3, 5}} {
		tasks := make([]int, c.tasks)
		for i := range tasks {
			tasks[i] = i
		}
		// The heaviest tasks come last, which is the worst order for dealing one at a time.
		cost := func(task int) Cost { return Cost{Work: float64(1 + task*task*task)} }
		var all []int
		loads := make([]float64, c.count)
		for index := range loads {
			share := slices.Collect(Select(slices.Values(tasks), index, c.count, cost))
			if !slices.IsSorted(share) {
				t.Errorf("%v: share %d is out of order", c, index)
			}
			for _, task := range share {
				loads[index] += cost(task).Work
			}
			all = append(all, share...)
		}
		if slices.Sort(all); !slices.Equal(all, tasks) {
			t.Errorf("%v: the shares do not hold each task once", c)
		}
		if c.tasks > c.count && slices.Max(loads) > 1.01*slices.Min(loads) {
			t.Errorf("%v: the loads are %v", c, loads)
		}
	}
}
