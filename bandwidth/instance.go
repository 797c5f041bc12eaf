package bandwidth

import (
	"cmp"
	"math"
	"time"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/search/band"
	"github.com/permopt/permopt/qap"
)

const (
	// defaultRestarts is the paper's number of restarts for IRCM.
	defaultRestarts = 2000
	// RCM orders a matrix within a few milliseconds if four times its rows, plus its entries, are at most this.
	small = 30_000
	// Writing and checking the answer takes a few cache misses for each row and entry.
	finishingRow, finishingEntry = 100 * time.Nanosecond, 60 * time.Nanosecond
)

// instance is a Problem as an [engine.Instance]. The record keeps the answer, and the run only its width.
type instance struct {
	Problem
	settings Settings
	run      engine.Run
	initial  int

	record      band.Record
	recorded    bool // until then, the answer is the input's order
	permutation []int
	pool        band.Pool
	dense       bisection
}

// Prepare checks the problem. The first answer is the input's order.
func (in *instance) Prepare(run *engine.Run) (start engine.Start, err error) {
	in.recorded = false
	if in.Problem, err = in.listed(); err != nil {
		return start, err
	}
	if in.initial, err = in.validate(); err != nil {
		return start, err
	}
	run.Raise(engine.Exact(qap.Int(int64(min(in.initial, 1)))))
	return engine.Start{
		Label:            string(in.settings.Method),
		Cost:             engine.Uncosted, // so that the method RCM can give a wider order
		Finishing:        time.Duration(in.N)*finishingRow + time.Duration(len(in.Row))*finishingEntry,
		Whole:            true,
		ProofBeatsTarget: true,
	}, nil
}

// Search orders the matrix by RCM, and goes on from there with the method.
func (in *instance) Search(run *engine.Run) (engine.Stop, error) {
	record, method := &in.record, in.settings.Method
	meter := run.Preparation(4*in.N+len(in.Row) <= small)
	if in.initial == 0 || !record.Load(in.N, in.Row, in.Col, &meter) {
		run.Offer(nil, qap.Int(int64(in.initial)))
		return engine.Budget, nil
	}
	if method == BiLp || method == BiRoTS {
		if err := checkDense(record, method); err != nil {
			return engine.Budget, err
		}
	}
	ordered := record.ReverseCuthillMcKee(method == RCM, &meter)
	in.recorded = true
	record.Begin(run)
	switch {
	case !ordered:
		return engine.Budget, nil
	case method == RCM || run.Settled():
		run.Count(1)
		return engine.Converged, nil
	case method == Auto:
		return engine.Budget, in.pool.Auto(record, in.settings.Seed)
	case method == IRCM:
		return engine.Budget, in.pool.Restarts(record, in.restarts(), in.settings.Seed)
	}
	return engine.Converged, in.dense.search(run, record, &in.settings)
}

func (in *instance) restarts() int64 {
	if in.run.Timed() {
		return cmp.Or(in.settings.Iterations, math.MaxInt64)
	}
	return cmp.Or(in.settings.Iterations, defaultRestarts)
}

// Show fetches the best order.
func (in *instance) Show([]int) []int {
	in.permutation = grow.Identity(in.permutation, in.N)
	if in.recorded {
		in.record.Permutation(in.permutation)
	}
	return in.permutation
}

// Check refuses what is no permutation of the rows.
func (in *instance) Check(name string, permutation []int) error {
	return feasible.Permutation(in.N).Check(name, permutation)
}

// Objective returns a permutation's bandwidth.
func (in *instance) Objective(permutation []int) qap.Value {
	return qap.Int(int64(in.width(permutation)))
}
