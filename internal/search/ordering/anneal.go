package ordering

// mover is a criterion's moves in the worker's line.
type mover interface {
	// load derives its state from the line.
	load()
	// scale is about the temperature at which the order melts.
	scale() float64
	// sweep offers each vertex one move. It may judge moves by costs that are a sweep old; exact asks it not to, if it can afford that.
	sweep(temperature float64, exact bool)
}

// pace is the end of a stretch of work: a time of the run if that has a limit, and else a count of the worker's meter.
type pace struct {
	timed bool
	end   int64
}

func (p pace) now(w *worker) int64 {
	if p.timed {
		return w.run.Elapsed().Nanoseconds()
	}
	return w.meter.Ticks
}

// part returns the pace that takes a share of what is left.
func (p pace) part(w *worker, share float64) pace {
	now := p.now(w)
	return pace{p.timed, now + int64(share*float64(p.end-now))}
}

// anneal cools the line from heat to chill, both as shares of the mover's scale. If chill is 0 it ends in a quench.
func (w *worker) anneal(m mover, p pace, heat, chill float64) {
	const (
		reloads              = 1024    // sweeps, after which rounding errors are cleared
		exactFrom, fewSweeps = 0.8, 50 // the last moves are exact, unless sweeps are too dear
	)
	if w.meter.Stopped() {
		return
	}
	m.load()
	scale, began := m.scale(), p.now(w)
	for sweeps, now := 1, began; now < p.end && !w.meter.Stopped(); sweeps++ {
		// The stretch is shortened by the mean length of a sweep, so that the last one is cold.
		done := min(1, float64(now-began)/float64(p.end-began)*float64(sweeps+1)/float64(max(sweeps-1, 1)))
		m.sweep(scale*(chill+(heat-chill)*(1-done)*(1-done)), chill == 0 && done > exactFrom && sweeps > fewSweeps)
		if now = p.now(w); sweeps%reloads == 0 {
			m.load()
		}
	}
	if chill == 0 && !w.meter.Stopped() {
		m.sweep(0, false)
	}
	w.line.place()
}

// quench makes moves that cost nothing or less, for a fixed number of sweeps.
func (w *worker) quench(m mover) {
	const sweeps = 200
	m.load()
	for range sweeps {
		if m.sweep(0, true); w.meter.Stopped() {
			break
		}
	}
	w.line.place()
}
