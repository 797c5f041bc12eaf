package exact

import "math"

// gap is the room between a node's bound and the limit, up to the most that its pairs could account for.
func (w *worker) gap(x *node) float64 {
	m := float64(len(x.locations))
	return min(w.limit-x.bound, m*m/4*w.pairRange*x.unit)
}

// alive reports whether a node may still hold a better answer.
func (w *worker) alive(x *node) bool { return !(x.bound > w.limit) && !w.stopped() }

// warmUp certifies zero duals, and returns the gap that they leave.
func (w *worker) warmUp(x *node) float64 {
	inherited := x.bound
	x.bound, x.warm = math.Inf(-1), true
	w.certify(x)
	copy(x.prices, w.prices)
	gap := w.gap(x)
	x.bound = max(x.bound, inherited)
	return gap
}

// evaluate bounds a node, and reports whether it must be split. It raises the bound for as long as that looks set to
// reach the limit.
func (w *worker) evaluate(x *node) bool {
	const mostSweeps = 40
	w.task.nodes++
	if len(x.locations) == 1 {
		if !x.closed(0, 0) {
			w.offer(x, []int{0})
		}
		return false
	}
	w.focus(x)
	pairs := float64(len(x.locations) * len(x.locations))
	temperature, least := warmth*w.gap(x)/pairs, 0
	if !x.warm {
		temperature, least = coldWarmth*w.warmUp(x)/pairs, coldSweeps
	}
	previous := math.Inf(-1)
	for sweeps := 0; sweeps < mostSweeps && w.pairRange > 0 && w.alive(x); {
		for range between {
			w.sweep(x, temperature)
			sweeps, temperature = sweeps+1, temperature*cooling
		}
		w.certify(x)
		if sweeps >= least && x.base+patience*(x.base-previous) < w.limit {
			break
		}
		previous = x.base
		temperature = max(min(temperature, warmth*w.gap(x)/pairs), temperature/2)
	}
	if w.alive(x) && x.base > math.Inf(-1) {
		w.consider(x, w.transport.Column)
	}
	return w.alive(x)
}

// anneal cools the relaxation of a node as its budget is used, from a share of 0 to 1, and reports each bound.
func (w *worker) anneal(x *node, usedShare func() float64, report func(bound float64) bool) {
	w.focus(x)
	pairs := float64(len(x.locations) * len(x.locations))
	gap := w.warmUp(x)
	for report(x.bound) && w.pairRange > 0 && w.alive(x) {
		used := usedShare()
		if used >= 1 {
			return
		}
		for range between {
			w.sweep(x, gap/pairs*rootHot*math.Pow(rootCold/rootHot, used))
		}
		w.certify(x)
	}
}
