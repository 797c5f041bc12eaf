package band

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// region returns the vertices nearest to a random one, which is drawn in proportion to its degree.
// Their number is log-uniform from least to most.
func (w *worker) region(least, most int, rng *random.Source) []int32 {
	g := &w.graph
	if !w.levels.Walk(g, &w.meter, g.Adjacent[rng.IntN(len(g.Adjacent))]) {
		return nil
	}
	return w.levels.Order[:int(rng.LogUniform(float64(max(1, least)), float64(max(1, most))))]
}

// displace shifts a region of l by a few widths, or mirrors it about its centre vertex.
func (w *worker) displace(l *Layout, rng *random.Source) {
	n := len(l.Position)
	region := w.region(n/leastMutated, n/mostMutated, rng)
	if region == nil {
		return
	}
	centre, reach := l.Position[region[0]], shiftWidths*l.Width
	shift := int32(rng.IntN(2*reach+1) - reach)
	mirror := rng.IntN(mirrorOdds) == 0
	for _, v := range region {
		if mirror {
			l.Position[v] = 2*centre - l.Position[v]
		} else {
			l.Position[v] += shift
		}
	}
	w.rank(l)
}

// cross moves a region of l to where a mate has it, or all of l half way there. A layout and its mirror image
// are the same, so the mate is first turned to face l.
func (w *worker) cross(l *Layout, mate Layout, rng *random.Source) {
	n := int32(len(l.Position))
	var agreement float64
	for v, p := range l.Position {
		agreement += float64(p-n/2) * float64(mate.Position[v]-n/2)
	}
	theirs := func(v int32) int32 {
		if agreement < 0 {
			return n - 1 - mate.Position[v]
		}
		return mate.Position[v]
	}
	if rng.IntN(2) == 0 {
		for v := range n {
			l.Position[v] = (l.Position[v] + theirs(v)) / 2
		}
	} else {
		for _, v := range w.region(int(n)/leastCrossed, int(n)*(leastKept-1)/leastKept, rng) {
			l.Position[v] = theirs(v)
		}
	}
	w.rank(l)
}

// rank turns positions that may collide or lie outside the line into a layout.
func (w *worker) rank(l *Layout) {
	n := int32(len(l.Position))
	count := grow.Zeroed(w.spare, int(n)+1)
	for v, p := range l.Position {
		l.Position[v] = min(max(p, 0), n-1)
		count[l.Position[v]+1]++
	}
	for p := range n {
		count[p+1] += count[p]
	}
	for v, p := range l.Position {
		l.Position[v] = count[p]
		count[p]++
	}
	w.spare = count
	w.measure(l)
}

// hub returns a vertex of high degree: the best of some that are drawn in proportion to their degrees.
func (w *worker) hub(rng *random.Source) int32 {
	g := &w.graph
	best := g.Adjacent[rng.IntN(len(g.Adjacent))]
	for range hubDraws {
		if v := g.Adjacent[rng.IntN(len(g.Adjacent))]; g.Degree(v) > g.Degree(best) {
			best = v
		}
	}
	return best
}
