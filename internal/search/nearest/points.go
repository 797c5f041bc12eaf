package nearest

import (
	"slices"
	"sync"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
)

// The criterion blocks is defined on these lists, so a change to the trees changes its objective on large tables.
const (
	// A leaf of a tree has at most so many points.
	leafSize = 512
	// A split is at the median of so many sampled points.
	splitSamples = 15
)

// An exact search takes so many points in a task.
const taskPoints = 512

// pointSearch compares all pairs of points, or those within the leaves of random projection trees (Dasgupta and Freund).
// While it runs, the lists hold the metric's keys in place of distances.
type pointSearch struct {
	run    *engine.Run
	points *metric.Table
	items  []int
	lists  *Lists
	loop   engine.Loop
	spaces sync.Pool
}

// workspace is the memory of one comparison.
type workspace struct {
	block metric.Block
	rows  []int
	keys  []float64
}

func (s *pointSearch) find(breadth int) error {
	s.spaces.New = func() any { return new(workspace) }
	var err error
	if all := grow.Identity(nil, len(s.items)); len(all) <= max(breadth, leafSize) {
		parts := slices.Collect(slices.Chunk(all, taskPoints))
		err = s.loop.Each(s.run, len(parts), func(_, part int) { s.compare(parts[part], all) })
	} else {
		err = s.searchForest(max(breadth/leafSize, 1))
	}
	s.points.FromKeys(s.lists.distances)
	return err
}

// searchForest builds as many trees at a time as there are cores. The leaves of one tree share no point, so they too are
// searched in parallel.
func (s *pointSearch) searchForest(trees int) error {
	batch := make([][][]int, s.run.Limits().Cores())
	for first := 0; first < trees && s.run.Context().Err() == nil; first += len(batch) {
		clear(batch)
		err := s.loop.Each(s.run, min(len(batch), trees-first), func(_, k int) { batch[k] = s.leaves(first + k) })
		for _, leaves := range batch {
			if err != nil {
				return err
			}
			err = s.loop.Each(s.run, len(leaves), func(_, k int) { s.compare(leaves[k], leaves[k]) })
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// leaves returns the leaves of a tree, or nil if the run's context ended.
func (s *pointSearch) leaves(tree int) (leaves [][]int) {
	var meter clock.Meter
	meter.Watch(s.run.Context())
	rng, pending := random.New(0, uint64(tree)), [][]int{grow.Identity(nil, len(s.items))}
	for len(pending) > 0 && !meter.Stopped() {
		part := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		if len(part) <= leafSize {
			leaves = append(leaves, part)
			continue
		}
		middle := s.split(part, &rng, &meter)
		pending = append(pending, part[:middle], part[middle:])
	}
	if meter.Stopped() {
		return nil
	}
	return leaves
}

// split moves to the front the points that lean to the first of two random ones, about half, and returns their number.
func (s *pointSearch) split(part []int, rng *random.Source, meter *clock.Meter) (front int) {
	draw := func() int { return s.items[part[rng.IntN(len(part))]] }
	a, b := draw(), draw()
	lean := func(item int) float64 { return s.points.Distance(item, a) - s.points.Distance(item, b) }
	var samples [splitSamples]float64
	for k := range samples {
		samples[k] = lean(draw())
	}
	slices.Sort(samples[:])
	median, ticks := samples[splitSamples/2], 2*s.points.Ticks()
	for k := 0; k < len(part) && meter.Spend(ticks); k++ {
		if own := lean(s.items[part[k]]); own < median || own == median && k < len(part)/2 {
			part[front], part[k] = part[k], part[front]
			front++
		}
	}
	if front == 0 || front == len(part) {
		return len(part) / 2
	}
	return front
}

// compare offers each of the candidates to the list of each of the queries.
func (s *pointSearch) compare(queries, candidates []int) {
	w := s.spaces.Get().(*workspace)
	defer s.spaces.Put(w)
	var meter clock.Meter
	meter.Watch(s.run.Context())
	size := s.points.CachedPoints()
	w.keys = grow.To(w.keys, size)
	for part := range slices.Chunk(candidates, size) {
		w.rows = w.rows[:0]
		for _, j := range part {
			w.rows = append(w.rows, s.items[j])
		}
		if !w.block.Load(s.points, w.rows, s.run.Kernel(), meter.Spend) || !meter.Spend(len(queries)*w.block.Ticks()) {
			return
		}
		for _, i := range queries {
			_, keys := s.lists.Of(i)
			worst := &keys[len(keys)-1]
			if w.block.Keys(w.keys, s.items[i]) > *worst {
				continue
			}
			for k, key := range w.keys[:len(part)] {
				if key <= *worst {
					s.lists.offer(i, part[k], key)
				}
			}
		}
	}
}
