package choose

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/search/square"
	"github.com/permopt/permopt/space"
)

// Problem asks for K items. One of A, Graph and Points gives the worth of the pairs. Nothing in it is modified.
//
// A pair i < j is worth a[i][j], and the diagonal is ignored. If no pair has an entry in both directions, as in a lower
// triangle or a list of edges, each entry counts wherever it stands.
type Problem struct {
	K int
	// A is a square table.
	A blas64.General
	// Graph is a sparse matrix, which takes memory in proportion to its edges.
	Graph *graph.Graph
	// Points has the coordinates of one item in each row. A pair is worth its distance by Metric, Euclidean by default.
	Points blas64.General
	Metric space.Metric
	// Standardize first gives each column of Points the mean 0 and the variance 1.
	Standardize bool
	// Criterion defaults to Sum.
	Criterion Criterion

	// Linear, if not nil, is the worth of each item by itself.
	Linear []float64
	// Minimize asks for the least objective, and not the largest.
	Minimize bool
	// Include lists items that must be chosen, which count towards K. Exclude lists items that must not be.
	Include, Exclude []int
	// Start, if not nil, is a set of K items that obeys those lists. The result is no worse.
	Start []int
}

// Objective checks the problem and a set of items, in any order, and returns the set's worth.
func (p *Problem) Objective(chosen []int) (permopt.Value, error) {
	in, err := p.check()
	if err != nil {
		return permopt.Value{}, err
	}
	if err := in.checkSet("chosen", chosen); err != nil {
		return permopt.Value{}, err
	}
	return in.worth(slices.Sorted(slices.Values(chosen))), nil
}

// instance is a checked problem.
type instance struct {
	*Problem
	rules
	matrix    *square.Matrix // nil for points
	points    *metric.Table
	criterion Criterion
}

func (p *Problem) check() (*instance, error) {
	criterion, err := ParseCriterion(string(p.Criterion))
	in := &instance{Problem: p, criterion: criterion}
	switch {
	case err != nil:
	case p.Points.Rows == 0 && p.Standardize:
		err = errors.New("standardize goes with points, and the problem has a square matrix")
	case p.Points.Rows == 0:
		in.matrix, err = square.New(p.A, p.Graph)
	case p.Graph != nil || p.A.Rows != 0:
		err = errors.New("the problem has both points and a matrix; give one")
	default:
		in.points, err = metric.New(p.Points, string(p.Metric), p.Standardize)
	}
	if err == nil && criterion == Spread {
		err = p.checkSpread()
	}
	if err != nil {
		return nil, err
	}
	n := p.Points.Rows
	if in.matrix != nil {
		n = in.matrix.N
	}
	if p.Linear != nil && len(p.Linear) != n {
		return nil, fmt.Errorf("the linear term has %d entries, but there are %d items", len(p.Linear), n)
	}
	if i := slices.IndexFunc(p.Linear, outOfRange); i >= 0 {
		return nil, fmt.Errorf("linear[%d] is %v; it must be finite and at most %v in size", i, p.Linear[i], square.Largest)
	}
	in.rules, err = newRules(n, p.K, p.Include, p.Exclude, p.Start)
	return in, err
}

// state checks the problem for a search.
func (p *Problem) state(run *engine.Run, method Method) (statement, error) {
	const itemTime, pairTime = 100, 10 // nanoseconds
	in, err := p.check()
	if err != nil {
		return statement{}, err
	}
	if err := in.criterion.CheckMethod(method); err != nil {
		return statement{}, err
	}
	st := statement{rules: &in.rules, start: p.Start, maximize: !p.Minimize, worth: in.worth}
	if in.criterion == Spread {
		st.search, st.doubt = in.searchSpread, in.coincidence
	} else {
		st.whole, st.model, st.doubt = in.whole(), in.model, in.crowding
	}
	costed := p.K * p.K / 2
	switch m := in.matrix; {
	case m == nil:
		st.size = p.Points.Rows * p.Points.Cols
		if in.criterion == Sum {
			st.size *= min(p.Points.Rows, mostStored)
		}
		costed = int(float64(costed) * (2 + in.points.PairTicks()) / pairTime)
		for _, warning := range in.points.Warnings {
			run.Warn(warning)
		}
	case m.Dense():
		st.size = m.N * m.N
	default:
		st.size, costed = m.Count, min(2*costed, m.Count)
		in.dropIsolated()
	}
	st.worthTime = time.Duration(itemTime*p.K + pairTime*costed + len(in.roles))
	if m := in.matrix; m != nil && !m.Mirrored && !m.OneSided {
		run.Warn("the matrix is not symmetric, and only its entries above the diagonal count")
	}
	return st, nil
}

// whole reports whether every term of the objective is a whole number.
func (in *instance) whole() bool {
	fractional := func(x float64) bool { return x != math.Trunc(x) }
	if slices.ContainsFunc(in.Linear, fractional) {
		return false
	}
	if in.matrix == nil {
		return in.points.Whole()
	}
	for e := range in.matrix.Entries() {
		if fractional(e.Value) {
			return false
		}
	}
	return true
}

// dropIsolated hides from the search the vertices without edges that no set needs: all but those of the start, and
// as many as there are places to fill, with the best linear terms.
func (in *instance) dropIsolated() {
	needed := make([]bool, len(in.roles))
	for e := range in.matrix.Entries() {
		needed[e.Row], needed[e.Col] = true, true
	}
	isolated := slices.DeleteFunc(slices.Clone(in.free), func(i int) bool { return needed[i] })
	if len(isolated) <= in.open() {
		return
	}
	if in.Linear != nil {
		slices.SortFunc(isolated, func(i, j int) int { return cmp.Compare(in.sign()*in.Linear[i], in.sign()*in.Linear[j]) })
	}
	for _, i := range slices.Concat(isolated[:in.open()], in.Start) {
		needed[i] = true
	}
	in.free = slices.DeleteFunc(in.free, func(i int) bool { return !needed[i] })
}

// sign turns a worth into a cost.
func (p *Problem) sign() float64 {
	if p.Minimize {
		return 1
	}
	return -1
}

func outOfRange(value float64) bool { return !(math.Abs(value) <= square.Largest) }

// pairs visits the pairs that count between i and the items that take says to. Each pair is visited from one of its ends.
func (in *instance) pairs(i int, take func(j int) bool, visit func(j int, worth float64)) {
	for e := range in.matrix.Row(int32(i)) {
		if j := int(e.Col); (in.matrix.OneSided || i < j) && take(j) {
			visit(j, e.Value)
		}
	}
}

// worth returns the objective of a set in ascending order.
func (in *instance) worth(chosen []int) permopt.Value {
	if in.criterion == Spread {
		return in.spread(chosen)
	}
	var sum engine.Sum
	isChosen := func(j int) bool {
		_, found := slices.BinarySearch(chosen, j)
		return found
	}
	onKernels := in.points != nil && len(chosen) > manyPoints && !in.points.Whole()
	if onKernels {
		in.addDistances(&sum, chosen)
	}
	for k, i := range chosen {
		if in.Linear != nil {
			sum.Add(in.Linear[i], 1)
		}
		if onKernels {
			continue
		}
		if in.matrix != nil && !in.matrix.Dense() {
			in.pairs(i, isChosen, func(_ int, worth float64) { sum.Add(worth, 1) })
			continue
		}
		for _, j := range chosen[k+1:] {
			sum.Add(in.pair(i, j), 1)
		}
	}
	return sum.Value()
}

// pair returns the worth of i < j.
func (in *instance) pair(i, j int) float64 {
	switch {
	case in.matrix == nil:
		return in.points.Distance(i, j)
	case in.matrix.OneSided:
		return in.matrix.At(int32(i), int32(j)) + in.matrix.At(int32(j), int32(i))
	}
	return in.matrix.At(int32(i), int32(j))
}
