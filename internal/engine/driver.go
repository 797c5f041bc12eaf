package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Instance is a user's problem, as the driver sees it.
//
// A search minimises the cost of answers in a form of its own. A cost differs from the user's objective by a sign and
// a constant. A cost that is a [qap.Int] must be exact.
type Instance interface {
	// Prepare checks the input and finds a first answer. It cannot be cut short, so it leaves all else to Search.
	Prepare(run *Run) (Start, error)
	Method
	// Show returns an answer of the search in the user's terms. The slice is valid until the next call. A search whose
	// answers are too large to copy offers nil, and Show then fetches its best.
	Show(answer []int) []int
	// Check refuses an answer in the user's terms that breaks the problem's rules. The error calls it by the name.
	Check(name string, shown []int) error
	// Objective costs a checked answer from the user's own data.
	Objective(shown []int) qap.Value
}

// Start is what the driver learns from [Instance.Prepare].
type Start struct {
	// Label names the search for the profiler.
	Label string
	// Answer is the first answer, and Cost its cost or [Uncosted].
	Answer []int
	Cost   qap.Value
	// Given, if not nil, is a checked answer of the user's. The result is never worse.
	Given []int
	// Finishing is the time to keep back for showing, checking and costing the last answer.
	Finishing time.Duration
	// Maximize says that a larger objective is the better.
	Maximize bool
	// Whole says that the objective of every answer is a sum of whole numbers, however large.
	Whole bool
	// Surrogate says that the costs follow another objective than the user's, so that a proof about them is none for the user.
	Surrogate bool
	// ProofBeatsTarget calls an answer optimal that meets both the target and the bound.
	ProofBeatsTarget bool
}

// Uncosted is the cost of a first answer that the search has not costed. Any answer that is offered replaces it.
var Uncosted = qap.Float(math.Inf(1))

// The driver's warnings.
const (
	Unsearched       = "the run ended before any search was done, so the answer is only a starting point; allow more time"
	RoundedObjective = "the objective is too large to be exact and has been rounded to about 16 digits, " +
		"so answers that differ only in later digits count as equal"
	refutedBound = "internal error: an answer beat a bound that had been proved, so no bound is reported"
)

// Solve is the one driver. It validates, starts the clock, reserves time, searches, checks and costs the answer again,
// and certifies it. The answer belongs to the caller. When ctx ends it is the best so far, and there is no error.
func (r *Run) Solve(ctx context.Context, request Request, in Instance) (answer []int, outcome solve.Outcome, err error) {
	if err := request.Validate(); err != nil {
		return nil, outcome, err
	}
	r.Start(ctx, request.Limits, request.Observer)
	defer r.Close()
	defer recoverAs(&err)
	r.kernel, _ = request.Kernel.Resolve()

	start, err := in.Prepare(r)
	if err != nil {
		return nil, outcome, err
	}
	var givenObjective qap.Value
	if start.Given != nil {
		givenObjective = in.Objective(start.Given)
	}
	r.reserve(min(start.Finishing, r.limits.Time/2))
	r.terms = terms{instance: in, maximize: start.Maximize, whole: start.Whole, surrogate: start.Surrogate}
	r.Begin(start.Answer, start.Cost)
	stop, err := r.Search(start.Label, in)
	if err != nil && !r.endedBy(err) {
		return nil, outcome, err
	}
	outcome.Stop = r.reason(stop)
	r.Review()

	answer = in.Show(r.answer)
	if err := in.Check("the search's answer", answer); err != nil {
		return nil, solve.Outcome{}, fmt.Errorf("internal error: %w", err)
	}
	outcome.Objective = in.Objective(answer)
	outcome.Bound = r.boundOn(outcome.Objective)
	if start.Given != nil && r.Better(givenObjective, outcome.Objective) { // the search's costs were rounded
		answer, outcome.Objective = start.Given, givenObjective
	}
	answer = slices.Clone(answer)
	if outcome.Stop != solve.Target || start.ProofBeatsTarget {
		r.certify(&outcome)
	}
	r.conclude(answer, &outcome)
	return answer, outcome, nil
}

// reason says why the search ended, short of a proof.
func (r *Run) reason(own Stop) solve.Stop {
	switch {
	case r.settled == solve.Target:
		return solve.Target
	case r.settled != "": // by a proof, which certify has yet to accept
		return solve.Converged
	case r.parent.Err() != nil:
		return solve.Interrupted
	case r.ctx.Err() == nil && own == Converged:
		return solve.Converged
	}
	return solve.Budget
}

// certify is the only place that calls an answer optimal: it is so if it meets the bound.
func (r *Run) certify(outcome *solve.Outcome) {
	if outcome.Bound != nil && !r.Better(*outcome.Bound, outcome.Objective) {
		outcome.Stop, outcome.Bound = solve.Optimal, new(outcome.Objective)
	}
}

// conclude fills in the rest of an outcome, and shows the observer the result if it has not seen it.
func (r *Run) conclude(answer []int, outcome *solve.Outcome) {
	if r.steps == 0 && (outcome.Stop == solve.Budget || outcome.Stop == solve.Interrupted) {
		r.Warn(Unsearched)
	}
	if r.terms.whole && rounded(outcome.Objective) {
		r.Warn(RoundedObjective)
	}
	if r.observer.Improved != nil && (!r.hasReported || r.reported != outcome.Objective) {
		r.observer.Improved(Progress{Permutation: answer, Objective: outcome.Objective, Elapsed: r.Elapsed(), Bound: outcome.Bound, Done: r.done})
	}
	outcome.Iterations = r.steps
	outcome.Kernel = r.kernel
	outcome.Warnings = r.warnings
	outcome.Elapsed = r.Elapsed()
}

// rounded reports whether a sum of whole numbers may have lost its last digits.
func rounded(objective qap.Value) bool {
	_, exact := objective.Int64()
	return !exact && math.Abs(objective.Float64()) >= sum.LargestWhole
}

// recoverAs turns a panic into an error. It must be deferred itself.
func recoverAs(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error in a search: %v", cause)
	}
}

// terms puts a search's answers and costs in the user's terms. The zero value, which a subproblem has, changes nothing.
type terms struct {
	instance                   Instance
	maximize, whole, surrogate bool
	// An exact objective is sign * cost + offset, so only the first has to be computed.
	offset      int64
	offsetKnown bool
}

func (t *terms) translate(answer []int, cost qap.Value) ([]int, qap.Value) {
	if t.instance == nil {
		return answer, cost
	}
	shown := t.instance.Show(answer)
	signed, exact := signedBy(t.maximize, cost).Int64()
	if exact && t.offsetKnown {
		return shown, qap.Int(signed + t.offset)
	}
	objective := t.instance.Objective(shown)
	if whole, ok := objective.Int64(); ok && exact && !t.surrogate {
		t.offset, t.offsetKnown = whole-signed, true
	}
	return shown, objective
}

// signedBy turns an objective into a cost without a constant, and back.
func signedBy(maximize bool, v qap.Value) qap.Value {
	whole, exact := v.Int64()
	switch {
	case !maximize:
		return v
	case exact:
		return qap.Int(-whole)
	}
	return qap.Float(-v.Float64())
}
