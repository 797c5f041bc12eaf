package twoopt

import (
	"cmp"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// tabu is robust tabu search (Taillard, 1991). A swap is tabu while both items would return to locations
// that they left recently. Few swaps are, so those carry a bar in the table, and the fused pass needs no mask.
// Twins share their memory.
type tabu[T kernels.Lane, S sum] struct {
	*table[T, S]

	until   []int32 // by location and class: the last step at which a return is tabu
	barred  []barredSwap
	step    int32
	classes int
	tenure  float64
	stale   int32 // steps after which a placement is forced
	probe   int   // the entry of until that is next checked for that
}

type barredSwap struct{ i, j, at, until int32 }

// epoch is the most steps between two wipes of the memory, whose clock is an int32.
const epoch = 1 << 29

func (w *walker[T, S]) tabuSearch(p []int, steps int64, settings TabuSettings) qap.Value {
	if !w.start(p, &w.table) {
		return w.model.in.Cost(p)
	}
	t := &w.tabu
	t.classes = w.model.Classes()
	t.tenure = min(cmp.Or(settings.Tenure, 8)*float64(t.classes), epoch)
	t.stale = int32(min(cmp.Or(settings.Aspiration, 5)*float64(w.n*t.classes), epoch))
	for ; steps > 0 && w.proceed(); steps -= epoch {
		t.run(int32(min(steps, epoch)))
	}
	return w.finish(p)
}

func (t *tabu[T, S]) run(steps int32) {
	t.until, t.probe = grow.Zeroed(t.until, t.n*t.classes), 0
	t.barred = grow.To(t.barred, 4*t.n)[:0]
	for t.step = 1; t.step <= steps && t.proceed(); t.step++ {
		t.search.steps++
		r, s, found := t.choose()
		t.release(int32(r), int32(s))
		if !found {
			t.search.meter.Ticks += int64(t.swapTicks)
			t.findLowest()
			continue
		}
		t.forbidReturn(r)
		t.forbidReturn(s)
		t.prepare(r, s)
		t.barReturns(r, none)
		t.barReturns(s, r)
		t.update()
		t.keep()
	}
	for _, swap := range t.barred {
		t.d[swap.at] -= t.bar
	}
	t.findLowest()
}

const none = -1

// choose returns the cheapest swap that beats the best answer, tabu or not; else one that makes a stale
// placement; else the cheapest that is not tabu.
func (t *tabu[T, S]) choose() (r, s int, found bool) {
	needed := t.bestCost - t.cost - S(t.slack)
	lowest, aspirant := t.lowest, none
	for b, swap := range t.barred {
		if delta := t.d[swap.at] - t.bar; S(delta) < needed && delta < lowest {
			lowest, aspirant = delta, b
		}
	}
	if aspirant != none {
		return int(t.barred[aspirant].i), int(t.barred[aspirant].j), true
	}
	if t.step > t.stale && S(lowest) >= needed {
		if r, s, found = t.stalePlacement(); found {
			return r, s, true
		}
	}
	if lowest > t.bound {
		return none, none, false
	}
	r, s = t.cheapest()
	return r, s, true
}

// stalePlacement checks a few entries of the memory each step, which gets round them all well within stale steps.
func (t *tabu[T, S]) stalePlacement() (r, s int, found bool) {
	for range 4 {
		if t.probe++; t.probe == len(t.until) {
			t.probe = 0
		}
		if t.until[t.probe] >= t.step-t.stale {
			continue
		}
		class, s := t.probe%t.classes, t.owner[t.probe/t.classes]
		first, end := t.model.classStart[class], t.model.classStart[class+1]
		if r := first + t.search.random.IntN(end-first); int(t.model.class[s]) != class && t.delta(r, s) <= t.bound {
			return r, s, true
		}
	}
	return none, none, false
}

// release lifts the bars that expire, and those of the items about to move.
func (t *tabu[T, S]) release(r, s int32) {
	barred := t.barred
	for b := len(barred) - 1; b >= 0; b-- {
		if swap := barred[b]; swap.until <= t.step || swap.i == r || swap.i == s || swap.j == r || swap.j == s {
			t.d[swap.at] -= t.bar
			barred[b] = barred[len(barred)-1]
			barred = barred[:len(barred)-1]
		}
	}
	t.barred = barred
}

func (t *tabu[T, S]) forbidReturn(i int) {
	u := t.search.random.Float64()
	t.until[t.p[i]*t.classes+int(t.model.class[i])] = t.step + 1 + int32(u*u*u*t.tenure)
}

// barReturns bars the tabu swaps of item i, which has just moved, except that with the item skip.
func (t *tabu[T, S]) barReturns(i, skip int) {
	own, step, starts := int(t.model.class[i]), t.step, t.model.classStart
	here := t.until[t.p[i]*t.classes:][:t.classes]
	for class := nextAbove(here, 0, step); class < len(here); class = nextAbove(here, class+1, step) {
		if class == own {
			continue
		}
		// Both placements were once made, so neither is forbidden and the swap carries no other bar.
		for j := starts[class]; j < starts[class+1]; j++ {
			if second := t.until[t.p[j]*t.classes+own]; second > step && j != skip {
				at := t.index(i, j)
				t.d[at] += t.bar
				t.barred = append(t.barred, barredSwap{int32(i), int32(j), int32(at), min(here[class], second)})
			}
		}
	}
}

// nextAbove is a function of its own so that its loop stays in registers.
//
//go:noinline
func nextAbove(values []int32, from int, limit int32) int {
	for at, v := range values[from:] {
		if v > limit {
			return from + at
		}
	}
	return len(values)
}
