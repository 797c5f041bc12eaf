package edit

import "github.com/permopt/permopt/internal/base/random"

// task is one annealing.
type task struct {
	seed uint64
	// place is the start, and then the best answer on the way. A piece of the donor, if there is one, is copied in first.
	place, donor []int32
	// hot is the first temperature in units, and length the work.
	hot, length float64
	// parent is the index of the member that the start came from, in the population of an epoch, or none.
	parent, epoch int

	gain, work float64
	chains     int64
	finished   bool
}

// Perform runs a task.
func (w *worker) Perform(t *task) {
	w.random = random.New(t.seed, 0)
	w.noise = w.random.Uint64()
	w.meter.Poll()
	before := w.meter.Ticks
	w.place = append(w.place[:0], t.place...)
	for u, v := range w.place {
		w.holder[v] = int32(u)
	}
	if len(t.donor) > 0 {
		w.copyPiece(t.donor)
	}
	w.anneal(t)
	t.gain = w.model.gain(t.place) // afresh, as a running sum of real gains drifts
	w.meter.Spend(2 * arcTicks * (len(w.place) + len(w.A.Adjacent)))
	t.work, t.finished = float64(w.meter.Ticks-before), !w.meter.Stopped()
}

// anneal cools linearly, and keeps the best answer in the task.
func (w *worker) anneal(t *task) {
	w.gain = w.model.gain(w.place)
	copy(t.place, w.place)
	t.chains = 0
	best, start := w.gain, w.meter.Ticks
	// On a large graph, copying every better answer would take longer than finding it.
	chainsPerLook := 1 + len(w.place)/verticesPerChain
	for done := 0.0; done < 1 && !w.meter.Stopped(); done = float64(w.meter.Ticks-start) / t.length {
		temperature := (t.hot + (cold-t.hot)*done) * w.unit
		for range chainsPerLook {
			w.runChain(temperature)
		}
		t.chains += int64(chainsPerLook)
		if w.gain > best {
			best = w.gain
			copy(t.place, w.place)
		}
	}
}

// copyPiece moves the vertices of a ball to where the donor has them.
func (w *worker) copyPiece(donor []int32) {
	size := int((smallestPiece + (largestPiece-smallestPiece)*w.random.Float64()) * float64(len(w.free)))
	centre := w.free[w.below(len(w.free))]
	w.stamp++
	w.stamps[centre] = w.stamp
	w.queue = append(w.queue[:0], centre)
	for next := 0; next < len(w.queue) && next < size; next++ {
		u := w.queue[next]
		if w.allowed(u, donor[u]) {
			w.exchange(u, donor[u])
		}
		for _, x := range w.A.Neighbours(u) {
			if !w.locked(x) {
				w.stamps[x] = w.stamp
				w.queue = append(w.queue, x)
			}
		}
	}
}
