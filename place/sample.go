package place

import (
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
)

const (
	// Beyond largestDense seats, the dense portfolio needs about this long for each pair of them to find a fair answer.
	// With less time, it is preceded by a multilevel search that takes sampleShare of what is left.
	densePair, sampleShare = 400 * time.Nanosecond, 0.5
	// That search sees about so many edges for each item.
	sampledEdges = 16
)

// offerFromSample lays out a sample of full flows, if the time is too short for the dense portfolio.
func (in *instance) offerFromSample(run *engine.Run) error {
	seats := time.Duration(in.neededSeats())
	if !run.Timed() || seats <= largestDense || run.TimeLeft() > seats*seats*densePair || !run.Going() {
		return nil
	}
	sparse := in.given
	sparse.Flows, sparse.Graph = sample(in.Flows, in.settings.Seed), nil
	limits := run.Limits()
	limits.Time, limits.Target = max(1, time.Duration(sampleShare*float64(run.TimeLeft()))), nil
	settings := permopt.Settings{Method: Multilevel, Seed: in.settings.Seed, Kernel: run.Kernel(), Limits: limits}
	found, err := Solve(run.Context(), sparse, settings)
	if err != nil {
		return err
	}
	run.Count(found.Iterations)
	if len(in.Start) > 0 { // the run has not costed it
		run.Offer(in.Start, in.Objective(in.Start))
	}
	run.Offer(found.Permutation, in.Objective(found.Permutation))
	return nil
}

// sample keeps an edge of weight w with the chance w / t, and the weight max(w, t), for a threshold t. Any layout then
// has its true cost on average.
func sample(flows graph.Edges, seed uint64) graph.Edges {
	weightOf := func(k int) float64 {
		if flows.Weight == nil {
			return 1
		}
		return flows.Weight[k]
	}
	total := 0.0
	for k := range flows.From {
		total += weightOf(k)
	}
	threshold, source := total/float64(sampledEdges*flows.Vertices), random.New(seed, 0)
	kept := graph.Edges{Vertices: flows.Vertices, Directed: flows.Directed}
	for k, from := range flows.From {
		if weight := weightOf(k); weight > threshold*source.Float64() {
			kept.From, kept.To = append(kept.From, from), append(kept.To, flows.To[k])
			kept.Weight = append(kept.Weight, max(weight, threshold))
		}
	}
	return kept
}
