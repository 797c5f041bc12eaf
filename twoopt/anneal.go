package twoopt

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// window is the most swaps that one draw of thresholds serves.
const window = 1024

// quantiles is the number of distinct thresholds.
const quantiles = 3 * window

// exponentials holds evenly spaced quantiles of the exponential distribution, shuffled, and the first window once more.
var exponentials = sync.OnceValue(func() []float32 {
	values := make([]float32, quantiles)
	for i := range values {
		values[i] = float32(-math.Log((float64(i) + 0.5) / quantiles))
	}
	source := random.New(0, 0)
	random.Shuffle(&source, values)
	return append(values, values[:window]...)
})

// thresholds turns Metropolis's rule into a comparison that vectorises: a swap is made with probability
// exp(-d/T) if it is made when d < T*e, for an exponential e.
type thresholds[T kernels.Lane] struct{ values []T }

// set rounds integers up, and returns its work.
func (t *thresholds[T]) set(temperature float64, d *factors[T], level kernels.Level) (ticks int) {
	t.values = grow.To(t.values, quantiles+window)
	most := float64(d.bound / 2)
	temperature = min(temperature, 1e4*most)
	if lanes, ok := any(&t.values).(*[]int32); ok {
		kernels.NewFixed(level).Round(*lanes, exponentials(), float32(temperature), 0.501, float32(most+1))
		return 250
	}
	var up T
	if T(1)/2 == 0 {
		up = 1
	}
	for i, e := range exponentials() {
		limit := temperature * float64(e)
		if limit > most {
			limit = most
		}
		t.values[i] = T(limit) + up
	}
	return 4 * window
}

// draw returns a window of thresholds.
func (t *thresholds[T]) draw(source *random.Source) []T {
	return t.values[source.IntN(quantiles):][:window]
}

// schedule is a geometric fall of temperature, over a number of proposals or else a span of time.
type schedule struct {
	hot, cold float64
	proposals int64
	start     time.Time
	span      time.Duration
	now       func() time.Time
	keepLast  bool // the answer is where the walk ends, unless it met a better one than its start
}

func newSchedule(ctx context.Context, proposals int64, hot, cold float64) schedule {
	s := schedule{hot: hot, cold: cold, proposals: proposals}
	if deadline, ok := ctx.Deadline(); ok && proposals <= 0 {
		s.now = clock.Source(ctx)
		s.start = s.now()
		s.span = deadline.Sub(s.start)
	}
	return s
}

// progress returns the share of the schedule that has passed, and the proposals to make before asking again.
func (s schedule) progress(proposed int64) (share float64, stage int64) {
	const stages, shortest, longest = 100, 20_000, 1 << 24
	switch {
	case s.proposals > 0:
		stage = min(max(s.proposals/stages, min(shortest, s.proposals/8+1)), longest, s.proposals-proposed)
		return float64(proposed) / float64(s.proposals), stage
	case s.span > 0:
		return float64(s.now().Sub(s.start)) / float64(s.span), min(max(proposed/stages, shortest), longest)
	}
	return 1, 0
}

// workLimit keeps a schedule within an amount of work, if that is positive.
type workLimit struct {
	most, began     int64
	proposed, ticks int64 // before the last stage
}

func newWorkLimit(most, ticks int64) workLimit {
	return workLimit{most: most, began: ticks, ticks: ticks}
}

// hurry moves the schedule on as far as its work is spent, and cuts a stage to what a small share of the work allows.
func (l *workLimit) hurry(share float64, stage, proposed, ticks int64) (float64, int64) {
	const stages, leastTicks, firstProposals = 25, 50_000, 500
	if l.most <= 0 {
		return share, stage
	}
	affordable := float64(firstProposals)
	if proposed > l.proposed {
		affordable = float64(max(l.most/stages, leastTicks)) * float64(proposed-l.proposed) / float64(ticks-l.ticks)
	}
	l.proposed, l.ticks = proposed, ticks
	return max(share, float64(ticks-l.began)/float64(l.most)), min(stage, 1+int64(affordable))
}

func (w *walker[T, S]) anneal(p []int, plan schedule) qap.Value {
	s := w.local()
	if !w.start(p, s) {
		return w.model.in.Cost(p)
	}
	meter := &w.search.meter
	first, proposed, limit := w.Cost, int64(0), newWorkLimit(w.search.MostWork, meter.Ticks)
	for w.proceed() {
		share, stage := plan.progress(proposed)
		share, stage = limit.hurry(share, stage, proposed, meter.Ticks)
		if share >= 1 {
			break
		}
		if w.drifted(longRun) && !w.recompute() {
			break
		}
		meter.Ticks += int64(w.thresholds.set(math.Pow(plan.hot, 1-share)*math.Pow(plan.cold, share), w.factors, w.model.level))
		proposed += int64(s.heat(&w.thresholds, int(stage)))
	}
	w.search.steps += proposed
	w.keep()
	if plan.keepLast && w.BestCost == first {
		copy(w.Best, w.P)
		w.BestCost = w.Cost
	}
	return w.finish(p)
}

// uphillCost leaves out the few items that cannot move without paying a penalty.
func (w *walker[T, S]) uphillCost(p []int) float64 {
	if !w.start(p, w.local()) {
		return 0
	}
	const samples = 128
	var totals, counts [2]float64 // without a penalty, and with one
	class, movers, ordinary := w.model.class, w.model.movers(), 8*float64(w.n)*w.model.penalties.Ordinary
	for i := 0; i < movers && w.search.meter.Spend(4*w.n); i += 1 + movers/samples {
		cheapest := w.bar
		for j := range w.n {
			if class[j] == class[i] {
				continue
			}
			if delta := w.state.delta(i, j); delta < cheapest && delta > w.slack {
				cheapest = delta
			}
		}
		if kind := 0; cheapest <= w.bound {
			if float64(cheapest) > ordinary {
				kind = 1
			}
			totals[kind], counts[kind] = totals[kind]+float64(cheapest), counts[kind]+1
		}
	}
	if counts[0] > counts[1]/4 {
		return totals[0] / counts[0]
	}
	return (totals[0] + totals[1]) / max(counts[0]+counts[1], 1)
}
