package solve

import (
	"time"

	"github.com/permopt/permopt/qap"
)

// Progress is the state of a search on the way.
type Progress struct {
	// Permutation is the best answer so far, in the form that the problem's Result gives it: for package choose, the
	// chosen items. It is valid only during the call.
	Permutation []int
	// Objective is that answer's.
	Objective qap.Value
	// Elapsed is the time since the call of Solve.
	Elapsed time.Duration
	// Bound, if not nil, is proven: no answer has a better objective. It is valid only during the call.
	Bound *qap.Value
	// Done estimates the share of a proof that is finished, from 0 to 1.
	Done float64
}

// Observer follows a search. Either function may be nil. They never run concurrently, and they hold up the search.
type Observer struct {
	// Improved receives ever better answers. The last has the objective of the result.
	Improved func(Progress)
	// Proved is called when the bound, or the share of a proof that is done, has risen.
	Proved func(Progress)
}
