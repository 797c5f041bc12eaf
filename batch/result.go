package batch

import (
	"cmp"
	"encoding/json"
	"math"
	"strconv"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/objective"
	"github.com/permopt/permopt/qap"
)

// Version is the value of Result.V: the version of the result format. Job
// lists may state the same number in their optional "v" field.
const Version = 1

// Status says whether a result has an answer.
type Status string

// The statuses.
const (
	OK     Status = "ok"
	Failed Status = "error"
)

// Result is the outcome of one job with one seed. Its JSON form is described
// by schemas/result.schema.json.
type Result struct {
	V      int    `json:"v"`
	ID     string `json:"id"`
	Kind   Kind   `json:"kind"`
	Status Status `json:"status"`
	// Error names the place and the cause when Status is Failed. The fields
	// below it are then empty, apart from Key, Seed and Warnings when the job was read.
	Error string `json:"error,omitempty"`

	// N counts the items, the vertices of the first graph, or the rows.
	N      int    `json:"n"`
	Method string `json:"method"`
	// Params holds the solver parameters that the job set.
	Params map[string]any `json:"params,omitempty"`
	Seed   uint64         `json:"seed"`
	// Objective is recomputed from the job's own data, and is an exact integer
	// for integer data.
	Objective json.Number `json:"objective"`
	// Maximize is set when a larger objective is better.
	Maximize bool `json:"maximize,omitempty"`
	// Permutation[i] is where item i goes, or -1 for an unmatched vertex. A choice has Chosen instead.
	Permutation []int        `json:"permutation,omitzero"`
	Stop        permopt.Stop `json:"stop"`
	Iterations  int64        `json:"iterations"`
	// Seconds is the solving time, without reading.
	Seconds float64 `json:"seconds"`
	Kernel  string  `json:"kernel"`
	// BestKnown comes from the job, from Options.BestKnown or with a generated benchmark.
	BestKnown json.Number `json:"best_known,omitempty"`
	// Gap says in percent how much worse Objective is than BestKnown. It is nil
	// without BestKnown, and when BestKnown is 0 and Objective is not.
	Gap *float64 `json:"gap,omitempty"`

	// Pairs lists the matches, or a labelled assignment. Each side is a label
	// (string), or an index (number) where the input has no labels.
	Pairs [][2]any `json:"pairs,omitzero"`
	// Agreement[k] is the share of a match's Restarts that chose Pairs[k].
	Agreement []float64 `json:"agreement,omitempty"`
	Restarts  int       `json:"restarts,omitempty"`
	// Directed says how a match read its graphs.
	Directed *bool `json:"directed,omitempty"`
	// EdgesKept counts the edges of the first graph that a match maps to edges.
	// EdgesA and EdgesB count the edges of each graph.
	EdgesKept *int `json:"edges_kept,omitempty"`
	EdgesA    *int `json:"edges_a,omitempty"`
	EdgesB    *int `json:"edges_b,omitempty"`
	// EdgeCoverage and S3 are shares from 0 to 1, as in package match.
	EdgeCoverage *float64 `json:"edge_coverage,omitempty"`
	S3           *float64 `json:"s3,omitempty"`
	// TruthFound counts the pairs of the job's "truth" that a match contains, out of TruthPairs, and TruthShare
	// is their ratio. Fixed pairs count in neither.
	TruthFound *int     `json:"truth_found,omitempty"`
	TruthPairs *int     `json:"truth_pairs,omitempty"`
	TruthShare *float64 `json:"truth_share,omitempty"`

	// Order is the inverse of the Permutation of a bandwidth or order job.
	Order []int `json:"order,omitempty"`
	// Labels names the rows in that order, or the chosen items, if the input has labels.
	Labels []string `json:"labels,omitempty"`
	// Initial is the objective of the input's own order. If that is no int, Initial is nil and RealInitial holds it,
	// which package results writes and reads as "initial". [Result.InitialObjective] returns either.
	Initial     *int        `json:"initial,omitempty"`
	RealInitial json.Number `json:"-"`
	// ColumnOrder and ColumnLabels are Order and Labels for the columns of a table of points, if the job asks for "both".
	ColumnOrder  []int    `json:"column_order,omitempty"`
	ColumnLabels []string `json:"column_labels,omitempty"`
	// Groups gives each row's group, if the rows of a feedback problem fall into several that never met.
	Groups []int `json:"groups,omitempty"`
	// Criterion is that of an order job, or of a choice by another than the default.
	Criterion string `json:"criterion,omitempty"`
	// Chosen lists the items of a choice, in ascending order.
	Chosen []int `json:"chosen,omitzero"`

	// LowerBound and UpperBound are proven: no answer has a better objective. [Result.Bound] returns either.
	LowerBound *int        `json:"lower_bound,omitempty"`
	UpperBound json.Number `json:"upper_bound,omitempty"`
	// RealLowerBound holds a lower bound that is no int; LowerBound is then rounded down, or nil if out of
	// range. Package results writes and reads it as "lower_bound".
	RealLowerBound json.Number `json:"-"`
	// Nodes counts the nodes of a branch and bound.
	Nodes int64 `json:"nodes,omitempty"`

	// Files lists what the job's write_ keys wrote.
	Files []string `json:"files,omitempty"`

	// History lists the improvements, when the key "history" asks for them.
	History []Improvement `json:"history,omitempty"`
	// Rounds traces the Lp continuation, when the key "rounds" asks for it.
	Rounds []Round `json:"rounds,omitempty"`

	// Warnings say what was assumed, skipped or left undone.
	Warnings []string `json:"warnings,omitempty"`
	// Problem is a digest of the problem alone. Objectives are comparable only under one digest.
	Problem string `json:"problem,omitempty"`
	// Version is the release of permopt that ran.
	Version string `json:"version,omitempty"`
	// Time is the limit in seconds, and Effort the budget of a search that has none.
	Time   float64 `json:"time,omitempty"`
	Effort float64 `json:"effort,omitempty"`

	// Key is a digest of the job's id, data, settings and seed.
	Key string `json:"key,omitempty"`
}

// Improvement records that a search had reached an objective at some time.
type Improvement struct {
	Seconds   float64 `json:"seconds"`
	Objective float64 `json:"objective"`
}

// Round describes one round of the Lp continuation.
type Round struct {
	// Path counts the continuations of a variant, from 0.
	Path    int     `json:"path"`
	Sigma   float64 `json:"sigma"`
	Epsilon float64 `json:"epsilon"`
	// Objective is that of the relaxed matrix X, without the penalty; nil if it is not finite.
	Objective *float64 `json:"objective,omitempty"`
	// Nonzeros counts the positive entries of X.
	Nonzeros   int `json:"nonzeros"`
	Iterations int `json:"iterations"`
	// Best is the best permutation's objective so far; nil before there is one.
	Best *float64 `json:"best,omitempty"`
}

// Finished reports whether the job needs no further run: it neither failed nor
// was interrupted.
func (r *Result) Finished() bool {
	return r.Status == OK && r.Stop != permopt.Interrupted
}

// Answer returns the Permutation, or the items of a choice.
func (r *Result) Answer() []int {
	if r.Permutation == nil {
		return r.Chosen
	}
	return r.Permutation
}

// InitialObjective returns the objective of the input's own order, or "".
func (r *Result) InitialObjective() json.Number {
	if r.Initial != nil {
		return json.Number(strconv.Itoa(*r.Initial))
	}
	return r.RealInitial
}

// SetInitial stores the objective of the input's own order.
func (r *Result) SetInitial(value permopt.Value) {
	r.Initial, r.RealInitial = nil, json.Number(value.String())
	if exact, err := strconv.Atoi(value.String()); err == nil {
		r.Initial, r.RealInitial = &exact, ""
	}
}

// Bound returns the proven bound, if there is one: the upper one when maximising, and else the lower one.
func (r *Result) Bound() (bound permopt.Value, ok bool) {
	if text := cmp.Or(r.UpperBound, r.RealLowerBound); text != "" {
		bound, err := objective.Parse(text.String())
		return bound, err == nil
	}
	if r.LowerBound == nil {
		return bound, false
	}
	return qap.Int(int64(*r.LowerBound)), true
}

// SetBound stores a proven bound, on the side that Maximize says.
func (r *Result) SetBound(bound permopt.Value) {
	r.LowerBound, r.RealLowerBound, r.UpperBound = nil, "", ""
	exact, isInt := bound.Int64()
	switch floor := math.Floor(bound.Float64()); {
	case finite(floor) == nil:
	case r.Maximize:
		r.UpperBound = json.Number(bound.String())
	case isInt:
		r.LowerBound = new(int(exact))
	default:
		r.RealLowerBound = json.Number(bound.String())
		if math.Abs(floor) < math.MaxInt {
			r.LowerBound = new(int(floor))
		}
	}
}

// seconds divides once, so that the number prints without a tail of rounding error.
func seconds(d time.Duration) float64 { return float64(d) / 1e9 }

// finite returns nil for the numbers that JSON lacks.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}
