package ordering

// neighbourhood is a criterion's moves in the worker's line.
type neighbourhood interface {
	// load derives its state from the line.
	load()
	// scale is about the temperature at which the order becomes random.
	scale() float64
	// sweep offers each vertex one move. It may judge moves by costs that are a sweep old; exact asks it not to, if it
	// can afford that.
	sweep(temperature float64, exact bool)
}

// deadline is the end of a stretch of work: a time of the run if that has a limit, and else a count of the worker's meter.
type deadline struct {
	timed bool
	end   int64
}

func (d deadline) now(w *worker) int64 {
	if d.timed {
		return w.run.Elapsed().Nanoseconds()
	}
	return w.meter.Ticks
}

// part returns the deadline after a share of what is left.
func (d deadline) part(w *worker, share float64) deadline {
	now := d.now(w)
	return deadline{d.timed, now + int64(share*float64(d.end-now))}
}

// anneal cools the line by T = final + (initial - final) * (share of the stretch that is left)^2, in units of the
// neighbourhood's scale. If final is 0, the last sweep accepts no move that costs anything.
func (w *worker) anneal(moves neighbourhood, d deadline, initial, final float64) {
	if w.meter.Stopped() {
		return
	}
	moves.load()
	scale, began := moves.scale(), d.now(w)
	for sweeps, now := 1, began; now < d.end && !w.meter.Stopped(); sweeps++ {
		// The stretch is shortened by the mean length of a sweep, so that the last one is cold.
		done := min(1, float64(now-began)/float64(d.end-began)*float64(sweeps+1)/float64(max(sweeps-1, 1)))
		temperature := final + (initial-final)*(1-done)*(1-done)
		moves.sweep(scale*temperature, final == 0 && done > exactFrom && sweeps > fewSweeps)
		now = d.now(w)
		if sweeps%reloadSweeps == 0 {
			moves.load()
		}
	}
	if final == 0 && !w.meter.Stopped() {
		moves.sweep(0, false)
	}
	w.line.place()
}

// quench makes moves that cost nothing or less, for a fixed number of sweeps.
func (w *worker) quench(moves neighbourhood) {
	moves.load()
	for sweeps := 0; sweeps < quenchSweeps && !w.meter.Stopped(); sweeps++ {
		moves.sweep(0, true)
	}
	w.line.place()
}
