package twoopt

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// window is the most swaps that one draw of thresholds serves.
const window = 1024

// exponentials holds evenly spaced quantiles of the exponential distribution, shuffled.
var exponentials = sync.OnceValue(func() []float64 {
	quantiles := make([]float64, 3*window)
	for i := range quantiles {
		quantiles[i] = -math.Log((float64(i) + 0.5) / float64(len(quantiles)))
	}
	source := random.New(0, 0)
	random.Shuffle(&source, quantiles)
	return quantiles
})

// thresholds turns Metropolis's rule into a comparison that vectorises: a swap is made with probability
// exp(-d/T) if it is made when d < T*e, for an exponential e.
type thresholds[T kernels.Lane] struct{ values []T }

func (t *thresholds[T]) set(temperature float64, d *factors[T]) {
	quantiles := exponentials()
	t.values = grow.To(t.values, len(quantiles)+window)
	var up T // integers round up
	if T(1)/2 == 0 {
		up = 1
	}
	most := float64(d.bound / 2)
	for i, e := range quantiles {
		limit := temperature * e
		if limit > most {
			limit = most
		}
		t.values[i] = T(limit) + up
	}
	copy(t.values[len(quantiles):], t.values)
}

// draw returns a window of thresholds.
func (t *thresholds[T]) draw(source *random.Source) []T {
	return t.values[source.IntN(len(t.values)-window):][:window]
}

// schedule is a geometric fall of temperature, over a number of proposals or else a span of time.
type schedule struct {
	hot, cold float64
	proposals int64
	start     time.Time
	span      time.Duration
	keepLast  bool // the answer is where the walk ends, unless it met a better one than its start
}

func newSchedule(ctx context.Context, proposals int64, hot, cold float64) schedule {
	s := schedule{hot: hot, cold: cold, proposals: proposals}
	if deadline, ok := ctx.Deadline(); ok && proposals <= 0 {
		s.start, s.span = time.Now(), time.Until(deadline)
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
		return float64(time.Since(s.start)) / float64(s.span), min(max(proposed/stages, shortest), longest)
	}
	return 1, 0
}

func (w *walker[T, S]) anneal(p []int, plan schedule) qap.Value {
	s := w.local()
	if w.pattern.suits() {
		s = &w.pattern
	}
	if !w.start(p, s) {
		return w.model.in.Cost(p)
	}
	first, proposed := w.cost, int64(0)
	for w.proceed() {
		share, stage := plan.progress(proposed)
		if share >= 1 {
			break
		}
		w.thresholds.set(math.Pow(plan.hot, 1-share)*math.Pow(plan.cold, share), w.factors)
		w.search.meter.Ticks += 4 * window
		proposed += int64(s.heat(&w.thresholds, int(stage)))
	}
	w.search.steps += proposed
	if w.keep(); plan.keepLast && w.bestCost == first {
		copy(w.best, w.p)
		w.bestCost = w.cost
	}
	return w.finish(p)
}

func (w *walker[T, S]) rise(p []int) float64 {
	if !w.start(p, w.local()) {
		return 0
	}
	const samples = 128
	var total, count float64
	class, movers := w.model.class, w.model.movers()
	for i := 0; i < movers && w.search.meter.Spend(6*w.n); i += 1 + movers/samples {
		cheapest := w.bar
		for j := range w.n {
			if class[j] == class[i] {
				continue
			}
			if delta := w.state.delta(i, j); delta > w.slack && delta < cheapest {
				cheapest = delta
			}
		}
		if cheapest <= w.bound {
			total, count = total+float64(cheapest), count+1
		}
	}
	return total / max(count, 1)
}
