package match

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/edit"
	"github.com/permopt/permopt/qap"
)

const (
	// Up to provedEdits vertices, Auto follows its search with a proof. The search then has this share of a time limit,
	// and without one the proof has proofEffort times the effort.
	provedEdits, provedSearchShare, proofEffort = 16, 0.1, 0.3
	// From seededEdits vertices on, the sparse matcher finds the first answer, with this share of the time and the effort.
	seededEdits, seedingShare = 150, 0.4
	// mostEditEntries bounds the entries of the QAP's matrices.
	mostEditEntries = 1 << 24

	tooLargeToBranch = "the graphs or their labels are too many for a search that proves; the bound is that of a relaxation"
)

// editInstance is a Problem whose Score is Edit, as an [engine.Instance]. Its answers are matchings, and their costs
// the objectives.
type editInstance struct {
	editForm
	record
	gains  *gains
	search *edit.Search
}

// Prepare numbers the labels. The first answer is the user's start, or else pairs the vertices by their labels.
func (in *editInstance) Prepare(run *engine.Run) (start engine.Start, err error) {
	if err := in.problem.validate(); err != nil {
		return start, err
	}
	if err := in.build(); err != nil {
		return start, err
	}
	if in.gains, err = in.pose(); err != nil {
		return start, err
	}
	in.search = edit.New(&in.gains.Problem)
	start.Answer = in.matchingOf(in.placeOf(nil))
	if given := in.problem.Start; len(given) > 0 {
		if err := in.Check("start", given); err != nil {
			return start, err
		}
		start.Answer, start.Given = given, given
	}
	before := run.Elapsed()
	start.Cost = in.Objective(start.Answer)
	start.Finishing = finishingPasses * (run.Elapsed() - before)
	start.Label, start.Whole = "edit", in.scale == 1
	return start, nil
}

// Show changes nothing.
func (*editInstance) Show(matching []int) []int { return matching }

// placeOf completes a matching, which may be nil, to an answer of the search.
func (in *editInstance) placeOf(matching []int) []int32 {
	place := slices.Clone(in.gains.Fixed)
	for u, v := range matching {
		place[u] = int32(v)
	}
	in.search.Complete(place)
	return place
}

func (in *editInstance) matchingOf(place []int32) []int {
	matching := slices.Repeat([]int{unmatched}, in.a.vertices)
	for u, v := range place[:in.a.vertices] {
		if int(v) < in.b.vertices {
			matching[u] = int(v)
		}
	}
	return matching
}

func (in *editInstance) offer(run *engine.Run, place []int32) {
	matching := in.matchingOf(place)
	run.Offer(matching, in.Objective(matching))
}

// Search anneals, and then hands the problem to the QAP's prover if the graphs are small or a proof is asked for.
func (in *editInstance) Search(run *engine.Run) (engine.Stop, error) {
	run.Raise(engine.Exact(in.unscaled(qap.Int(0))))
	if !run.Going() {
		return engine.Budget, nil
	}
	size := int(in.gains.Size())
	fits := size*size*in.gains.EdgeGain.Rows <= mostEditEntries
	if named(&in.settings) {
		if !fits {
			const tooLarge = "the edit distance of %d vertices and %d kinds of edges is too large for the methods other than %s"
			return engine.Budget, fmt.Errorf(tooLarge, size, in.gains.EdgeGain.Rows-1, permopt.Auto)
		}
		return in.searchDensely(run, in.settings)
	}
	in.follow(run)
	in.search.CountKinds()
	settings, share := in.settings, searchShare
	switch {
	case proves(&settings) && fits && size <= provableGraph:
	case max(in.a.vertices, in.b.vertices) <= provedEdits && fits:
		settings.Bound, share = true, provedSearchShare
	default:
		stop, err := in.anneal(run)
		if proves(&settings) && !run.Settled() {
			run.Warn(tooLargeToBranch)
		}
		return stop, err
	}
	if _, err := run.Phase("search", share, math.Inf(1), engine.MethodFunc(in.anneal)); err != nil || run.Context().Err() != nil {
		return engine.Budget, err
	}
	return in.searchDensely(run, settings)
}

// follow passes the search's news on to the run.
func (in *editInstance) follow(run *engine.Run) {
	in.search.Found = func(place []int32) { in.offer(run, place) }
	in.search.Restarted = func(place []int32) {
		matching := in.matchingOf(place)
		in.vote(run, matching, matching, in.Objective)
	}
	in.search.Bounded = func(gain, slack float64) { run.Raise(in.costBound(in.gains, in.gains.total-gain, slack)) }
}

func (in *editInstance) anneal(run *engine.Run) (engine.Stop, error) {
	if min(in.a.vertices, in.b.vertices) >= seededEdits {
		if err := in.seed(run); err != nil {
			return engine.Budget, err
		}
	}
	best, _ := run.Best()
	place := in.placeOf(best)
	in.offer(run, place) // a start may leave vertices out that are better paired
	return engine.Budget, in.search.Run(run, place, in.settings.Seed)
}

// seed offers the matching that keeps most edges. Growth finds a noisy copy in a large graph, which annealing cannot.
func (in *editInstance) seed(run *engine.Run) error {
	shape := func(l *labelled) Graph {
		return Graph{Graph: &graph.Graph{Start: l.Start[:l.vertices+1], Adjacent: l.Adjacent}}
	}
	problem := Problem{A: shape(in.a), B: shape(in.b), Fixed: in.problem.Fixed}
	labelled := problem
	labelled.A.VertexLabels, labelled.B.VertexLabels = in.problem.A.VertexLabels, in.problem.B.VertexLabels
	// Labels guide the growth, unless they contradict the fixed pairs, or most vertices would find no partner.
	if in.mostLabelsShared() && labelled.validate() == nil {
		problem = labelled
	}
	settings := permopt.Settings{Seed: in.settings.Seed, Kernel: in.settings.Kernel, Limits: run.Limits()}
	settings.Limits.Target, settings.Limits.Effort = nil, seedingShare*run.Effort()
	if run.Timed() {
		settings.Limits.Time = max(1, time.Duration(seedingShare*float64(run.TimeLeft())))
	}
	found, err := Solve(run.Context(), problem, settings)
	if err == nil {
		run.Count(found.Iterations)
		in.offer(run, in.placeOf(found.Permutation))
	}
	return err
}

func (in *editInstance) mostLabelsShared() bool {
	shared := 0
	for _, label := range in.problem.A.VertexLabels {
		if _, found := in.b.vertexLabels.index[label]; found {
			shared++
		}
	}
	return 2*shared > in.a.vertices
}

// searchDensely hands the problem to package permopt.
func (in *editInstance) searchDensely(run *engine.Run, settings permopt.Settings) (engine.Stop, error) {
	problem := in.gains.qap()
	problem.Fixed, problem.Forbidden = in.problem.Fixed, in.problem.Forbidden
	if !named(&settings) || len(in.problem.Start) > 0 {
		best, _ := run.Best()
		for _, v := range in.placeOf(best) {
			problem.Start = append(problem.Start, int(v))
		}
	}
	take := func(found permopt.Progress) {
		place := make([]int32, len(found.Permutation))
		for u, v := range found.Permutation {
			place[u] = int32(v)
		}
		in.offer(run, place)
		if found.Bound != nil {
			run.Raise(in.costBound(in.gains, found.Bound.Float64()/2, 0))
		}
		run.Advance(found.Done)
	}
	settings.Limits = run.Delegate(false).Limits()
	settings.Limits.Target, settings.Restart = nil, nil
	if !proves(&in.settings) && !named(&settings) {
		settings.Limits.Effort = proofEffort * run.Effort()
	}
	settings.Observer = engine.Observer{Improved: take, Proved: take}
	found, err := permopt.Solve(run.Context(), problem, settings)
	if err != nil {
		return engine.Budget, err
	}
	take(permopt.Progress{Permutation: found.Permutation, Bound: found.Bound})
	run.Count(found.Iterations)
	in.nodes = found.Nodes
	if found.Stop == permopt.Converged || found.Stop == permopt.Optimal {
		return engine.Converged, nil
	}
	return engine.Budget, nil
}
