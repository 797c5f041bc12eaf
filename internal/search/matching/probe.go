package matching

// probe grows a matching from a single seed. In a mesh few seeds are right, and each wrong one grows a patch that fits
// well enough to hem the right ones in. So it grows a small patch from each of many seeds alone, and goes on from the
// one that fits best.
func (w *worker) probe(t *task) {
	m, s, g := w.m, &t.state, &w.growth
	weighting := standardWeighting
	m.clearMatching(s)
	w.beginGrowth(s, weighting, 0)
	// The fixed and the similar pairs do not grow until the probes are done.
	for _, u := range g.changed {
		g.patience[u] = 1
	}
	g.changed, g.probing = g.changed[:0], true
	var best []seed
	var bestFit, smallFit float32
	given, end := g.matched, w.meter.Ticks+int64(max(t.length, growthWork(m)))
	for probe := 0; probe < mostProbes && len(t.seeds) > 0 && w.meter.Ticks < end && !w.stopped(); probe++ {
		at := int(w.random.LogUniform(probeOffset, float64(len(t.seeds)+probeOffset))) - probeOffset
		first := t.seeds[min(max(at, 0), len(t.seeds)-1):][:1]
		g.noiseSeed = w.random.Uint64()
		g.deepest = 1
		g.visited = append(g.visited[:0], first[0].u)
		w.addSeeds(s, first)
		w.percolate(s, len(margins), given+smallPatch)
		// Only a patch that is about as good as the best so far grows on.
		if fit, _ := w.patch(s, smallPatch); fit > nearlyBest*smallFit {
			smallFit = (smallFit + fit) / 2
			w.percolate(s, len(margins), given+largePatch)
			if fit, pairs := w.patch(s, largePatch); fit > bestFit {
				bestFit, best = fit, pairs
			}
		}
		w.undoProbe(s)
	}
	g.probing = false
	w.beginGrowth(s, weighting, 0)
	w.addSeeds(s, best)
	w.finishGrowth(s)
}

// patch returns the pairs of a probe, and the share of the arcs among them that they keep. A patch that has not reached
// its size scores less.
func (w *worker) patch(s *state, size int) (fit float32, pairs []seed) {
	m := w.m
	kept, arcs := 0, 1
	w.marks.reset(m.size)
	for _, u := range w.growth.visited {
		v := s.place[u]
		if v == none || m.fixed[u] != none || !w.marks.add(u) {
			continue
		}
		pairs = append(pairs, seed{move: move{u, v}})
		for _, x := range m.a.neighbours(u) {
			if s.place[x] != none {
				kept += 2 * one(m.b.joins(v, s.place[x]))
				arcs++
			}
		}
		for _, y := range m.b.neighbours(v) {
			arcs += one(s.holder[y] != none)
		}
		w.spend(visitTicks*int(m.a.degree(u)) + 2*int(m.b.degree(v)))
	}
	return float32(kept) / float32(arcs) * min(1, float32(len(pairs))/float32(size)), pairs
}

// undoProbe takes the growth back to its beginning, in time proportional to the probe's.
func (w *worker) undoProbe(s *state) {
	g := &w.growth
	for _, u := range g.visited {
		if s.place[u] != none && w.m.fixed[u] == none {
			w.unpair(s, u)
		}
	}
	for _, u := range append(g.visited, g.changed...) {
		g.patience[u], g.tries[u], g.choices[u].level = 1, 0, none
	}
	for level := range g.waiting {
		g.waiting[level] = g.waiting[level][:0]
	}
	g.changed = g.changed[:0]
}
