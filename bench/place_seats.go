package main

import (
	"context"
	"math/rand/v2"
	"path/filepath"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/files"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/space"
)

// plantedGuests draws wishes between 70% of the pairs within equal groups and 2% of the others. Of those, the given
// share are wishes to sit apart.
func plantedGuests(tables, seats int, dislikes float64, seed int) (wishes graph.Edges, groupOf []int) {
	r := rand.New(rand.NewPCG(uint64(seed), 5))
	wishes.Vertices, groupOf = tables*seats, r.Perm(tables*seats)
	for guest := range groupOf {
		groupOf[guest] %= tables
		for other := range guest {
			together, weight := groupOf[guest] == groupOf[other], 1.0
			if chance := r.Float64(); chance < 0.02 || together && chance < 0.7 {
				if !together && r.Float64() < dislikes {
					weight = -1
				}
				addEdge(&wishes, guest, other)
				wishes.Weight = append(wishes.Weight, weight)
			}
		}
	}
	return wishes, groupOf
}

func (b *bench) placeSeats() error {
	b.row("problem|seed|method|objective|planted|time")
	tables, err := space.Parse("tree:30:1")
	if err != nil {
		return err
	}
	tasks, err := files.ReadGraph(filepath.Join(b.Data, "mapping", "big-4096.graph.gz"), files.Options{})
	if err != nil {
		return err
	}
	for seed := range b.seeds {
		for _, dislikes := range []float64{0, 0.5} {
			wishes, groupOf := plantedGuests(30, 10, dislikes, seed)
			problem := place.Problem{Flows: wishes, Space: tables, Capacity: []int{10}}
			found, err := place.Solve(context.Background(), problem, permopt.Settings{Seed: uint64(seed)})
			if err != nil {
				return err
			}
			planted, _ := problem.Objective(groupOf) // the groups fill the tables
			b.row("300 guests, dislikes %v|%d|%s|%v|%v|%v", dislikes, seed, found.Method, found.Objective, planted, found.Elapsed.Round(time.Millisecond))
		}
		problem, err := placed(tasks.Edges(), "tree:4x64:10,100", seed)
		if err != nil {
			return err
		}
		problem.Capacity = []int{16}
		found, err := place.Solve(context.Background(), problem, permopt.Settings{Seed: uint64(seed), TimeLimit: 3 * time.Second})
		if err != nil {
			return err
		}
		b.row("big-4096|%d|%s|%v||%v", seed, found.Method, found.Objective, found.Elapsed.Round(time.Millisecond))
	}
	b.row("peak memory: %s", peakMemory())
	return nil
}
