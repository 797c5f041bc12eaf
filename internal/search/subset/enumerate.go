package subset

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/wide"
)

// enumeration finds the cheapest set of a quadratic model, depth first. It adds in 128-bit integers, so that a penalty
// cannot swallow the other terms.
//
// If K is above N/2 it lists the items that are left out. Leaving out a set D costs a constant, plus D's pairs, less
// the linear term and all the pairs of each item in D.
type enumeration struct {
	*quadratic
	scale wide.Scale
	size  int // of the listed sets
	// gains[d][i] is the cost of adding i to the first d items of the list.
	gains [][]wide.Int
	// pairs keeps the converted rows if they are used more than once.
	pairs       [][]wide.Int
	items, best []int
	least       wide.Int
}

func (q *quadratic) enumerationTicks() float64 {
	n, size := float64(q.N), min(q.K, q.N-q.K)
	// The tree has C(N+1, size) nodes, and each inner one adds up at most size entries more than it has children.
	ticks := setTicks * (binomial(q.N+1, size) + float64(size)*binomial(q.N, size-1))
	ticks += n * float64(q.ticks)
	if size > 1 || size < q.K && q.sparse == nil {
		ticks += convertTicks * n * n / 2
	}
	return ticks
}

func (q *quadratic) enumerate() (items []int, rounding float64, finished bool) {
	e := enumeration{quadratic: q, size: min(q.K, q.N-q.K), least: wide.Huge}
	e.scale = wide.NewScale(q.largestTerm())
	q.gain = grow.To(q.gain, padded(q.N))
	e.items, e.gains = make([]int, e.size), make([][]wide.Int, e.size)
	for depth := range e.gains {
		e.gains[depth] = make([]wide.Int, q.N)
	}
	if e.size > 2 {
		e.pairs = make([][]wide.Int, q.N)
	}
	e.loadLinear()
	e.extend(0, 0, wide.Int{})
	if e.best != nil && e.size < q.K {
		e.best = slices.DeleteFunc(grow.Identity(nil, q.N), func(i int) bool { return slices.Contains(e.best, i) })
	}
	// Two sets are compared, and each has K*(K-1)/2 pairs and two numbers for each linear term.
	terms := float64(q.K) * float64(q.K+3)
	return e.best, terms*e.scale.Error() + 2*q.linearError, !q.meter.Stopped()
}

// largestTerm bounds the size of the terms that a set may have.
func (q *quadratic) largestTerm() (largest float64) {
	for i := 0; i < q.N && q.meter.Spend(q.ticks); i++ {
		largest = max(largest, math.Abs(q.Linear[i]))
		if q.K == 1 {
			continue
		}
		for _, weight := range q.weights(i) {
			if math.Abs(weight) > largest {
				largest = math.Abs(weight)
			}
		}
	}
	for _, rest := range q.linearRest {
		largest = max(largest, math.Abs(rest))
	}
	return largest
}

// weights returns the stored entries of a row.
func (q *quadratic) weights(i int) []float64 {
	if q.sparse != nil {
		return q.sparse.Weights(int32(i))
	}
	return q.rows.row(i, q.scratch)
}

func (e *enumeration) loadLinear() {
	for i := 0; i < e.N && e.meter.Spend(convertTicks); i++ {
		gain := e.scale.Int(e.Linear[i])
		if e.linearRest != nil {
			gain = gain.Add(e.scale.Int(e.linearRest[i]))
		}
		if e.size < e.K {
			weights := e.weights(i)
			for _, weight := range weights {
				gain = gain.Add(e.scale.Int(weight))
			}
			gain = wide.Int{}.Sub(gain)
			e.meter.Spend(e.ticks + convertTicks*len(weights))
		}
		e.gains[0][i] = gain
	}
}

// pairsAfter returns row i. Only its entries after i are set. It may use scratch.
func (e *enumeration) pairsAfter(i int, scratch []wide.Int) []wide.Int {
	row := scratch
	if e.pairs != nil {
		if e.pairs[i] != nil {
			return e.pairs[i]
		}
		row = make([]wide.Int, e.N)
		e.pairs[i] = row
	}
	clear(e.gain)
	e.addRow(e.gain, i, 1)
	for j := i + 1; j < e.N; j++ {
		row[j] = e.scale.Int(e.gain[j])
	}
	e.meter.Spend(e.ticks + convertTicks*(e.N-i))
	return row
}

// extend tries every way to fill the list from the given depth on, with items from first on.
func (e *enumeration) extend(depth, first int, cost wide.Int) {
	gains := e.gains[depth]
	if depth == e.size-1 {
		e.finish(first, cost)
		return
	}
	next := e.gains[depth+1]
	for i := first; i <= e.N-e.size+depth && e.meter.Spend(2*setTicks*(e.N-i)); i++ {
		e.items[depth] = i
		pairs := e.pairsAfter(i, next)
		for j := i + 1; j < len(next); j++ {
			next[j] = gains[j].Add(pairs[j])
		}
		e.extend(depth+1, i+1, cost.Add(gains[i]))
	}
}

// finish tries every last item from first on.
func (e *enumeration) finish(first int, cost wide.Int) {
	gains := e.gains[e.size-1]
	for i := first; i < len(gains); i++ {
		total := cost.Add(gains[i])
		if total.Less(e.least) {
			e.items[e.size-1] = i
			e.best, e.least = append(e.best[:0], e.items...), total
		}
	}
}

// binomial returns n choose k, or +Inf once that is beyond any enumeration.
func binomial(n, k int) float64 {
	count := 1.0
	for i := range min(k, n-k) {
		count = count * float64(n-i) / float64(i+1)
		if count > math.MaxInt64 {
			return math.Inf(1)
		}
	}
	return count
}
