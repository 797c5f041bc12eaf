package twoopt

import (
	"cmp"
	"math"

	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// epoch is the most steps between two wipes of the memory, whose clock is an int32.
const epoch = 1 << 29

// tabuSearch is robust tabu search (Taillard, 1991). A swap is tabu while both items would return to locations
// that they left recently. Few swaps are, so those carry a bar in the table, and the pass needs no mask.
// Twins share their memory. The steps themselves are the kernel's.
func (w *walker[T, S]) tabuSearch(p []int, steps int64, settings TabuSettings) qap.Value {
	if !w.start(p, &w.table) {
		return w.model.in.Cost(p)
	}
	w.Tenure = int(min(math.Round(cmp.Or(settings.Tenure, 8)*float64(w.Classes)), epoch))
	w.Stale = int(min(cmp.Or(settings.Aspiration, 5)*float64(w.n*w.Classes), epoch))
	w.Random = w.search.random.Uint64()
	for ; steps > 0 && w.proceed(); steps -= epoch {
		w.tabuEpoch(min(steps, epoch))
	}
	return w.finish(p)
}

func (w *walker[T, S]) tabuEpoch(steps int64) {
	meter := &w.search.meter
	w.tables.Forget(&w.Table)
	meter.Ticks += int64(100 + len(w.Until)/8)
	for steps > 0 && w.proceed() {
		if w.FreeSlots < 2*w.n {
			w.tables.AddSlots(&w.Table)
		}
		if w.drifted(longRun) {
			if !w.recompute() {
				return
			}
			w.changeBars(w.bar)
		}
		made := w.walk(kernels.Tabu, steps, meter)
		steps, w.swaps, w.search.steps = steps-int64(made), w.swaps+made, w.search.steps+int64(made)
	}
	w.changeBars(-w.bar)
}

// changeBars adds to the cost of every tabu swap.
func (w *walker[T, S]) changeBars(by T) {
	for slot, until := range w.BarUntil[:w.Used] {
		if until != math.MaxInt32 {
			w.D[w.BarAt[slot]] += by
		}
	}
	w.walk(kernels.Refresh, 1, &w.search.meter)
}
