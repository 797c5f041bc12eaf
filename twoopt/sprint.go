package twoopt

import (
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// robustTenure is the tenure of robust tabu search, in steps, that does about as much as a step of a sprint's.
const robustTenure = 16

// sprint is tabu search that remembers only which pairs of items it has swapped. Its list has a slot for each step of the mean
// tenure, and a new swap takes one at random.
//
// Twins would get round such a list, and a lane has no room for its bar beside those of forbidden pairs.
func (w *walker[T, S]) sprint(p []int, steps int64, tenure int) qap.Value {
	if w.model.Classes() < w.n || len(w.model.in.Forbidden) > 0 {
		const seldom = 100
		return w.tabuSearch(p, steps, TabuSettings{Tenure: float64(robustTenure*tenure) / float64(w.n), Aspiration: seldom})
	}
	if !w.start(p, &w.table) {
		return w.model.in.Cost(p)
	}
	w.tables.Forget(&w.Table)
	w.Tenure = max(1, min(tenure, w.n/2))
	w.Random = w.search.random.Uint64()
	for steps > 0 && w.proceed() {
		if w.drifted(longRun) {
			clear(w.BarAt[:w.Tenure])
			if !w.recompute() {
				return w.finish(p)
			}
		}
		made := w.walk(kernels.Sprint, steps, &w.search.meter)
		if made == 0 {
			break
		}
		steps -= int64(made)
		w.swaps += made
		w.search.steps += int64(made)
	}
	w.emptyList()
	return w.finish(p)
}

// emptyList lifts a sprint's bars. An empty slot points at the first entry of the table, which is no swap.
func (w *walker[T, S]) emptyList() {
	for _, at := range w.BarAt[:w.Tenure] {
		if at != 0 {
			w.D[at] -= w.bar
		}
	}
	clear(w.BarAt[:w.Tenure])
	w.walk(kernels.Refresh, 1, &w.search.meter)
}
