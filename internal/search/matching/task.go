package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
)

// task is one attempt to improve the best matching. What it finds is fused with that.
type task struct {
	operator int
	seed     uint64
	// length is the work to aim at, for the operators that can choose.
	length float64
	// state is a copy of the best one, and then the result.
	state state
	seeds []seed

	expected, work float64
	steps          int64
	finished       bool
	err            error
}

// operator is a kind of task.
type operator struct {
	name string // for tests and profiles
	// prior is its share of the work before anything is known. suits says whether it has any.
	prior float64
	suits func(m *model) bool
	// independent says whether its results owe nothing to earlier ones.
	independent func(m *model) bool
	// guess returns the work of its first task. If it is nil, the operator is regional: it changes the best matching
	// by swaps, for as long as it is asked to.
	guess   func(m *model) float64
	perform func(w *worker, t *task)
}

func (o *operator) regional() bool { return o.guess == nil }

func always(*model) bool        { return true }
func never(*model) bool         { return false }
func attracting(m *model) bool  { return m.attracts }
func wholeWindow(m *model) bool { return m.windowSize() == int(m.size) }

func growthWork(m *model) float64 {
	return growthWorkPerArc*float64(m.arcs()) + polishSweeps*m.sweepWork
}
func freshWork(m *model) float64 { return freshSweeps * m.sweepWork }
func windowWork(m *model) float64 {
	return windowWorkPerPair*math.Pow(float64(m.windowSize()), 2) + windowWorkPerArc*float64(m.arcs())
}

var operators = [...]operator{
	{name: "restart", prior: 1.5, suits: attracting, independent: always, guess: growthWork, perform: (*worker).restart},
	{name: "regrow", prior: 1, suits: attracting, independent: never, guess: growthWork, perform: (*worker).regrow},
	{name: "probe", prior: 0.7, suits: attracting, independent: always, guess: growthWork, perform: (*worker).probe},
	{name: "chain", prior: 1, suits: attracting, independent: never, perform: (*worker).chainRegion},
	{name: "warm", prior: 1, suits: always, independent: never, perform: reheating(warmFrom, reheatFrom)},
	{name: "reheat", prior: 1, suits: always, independent: never, perform: reheating(reheatFrom, hotFrom)},
	{name: "hot", prior: 0.5, suits: always, independent: never, perform: reheating(hotFrom, hotTo)},
	{name: "anneal", prior: 0.3, suits: always, independent: always, guess: freshWork, perform: (*worker).annealFromRandom},
	{name: "window", prior: 0.5, suits: always, independent: wholeWindow, guess: windowWork, perform: (*worker).resolveWindow},
}

// Perform runs a task.
func (w *worker) Perform(t *task) { w.perform(t, operators[t.operator].perform) }

func (w *worker) perform(t *task, body func(*worker, *task)) {
	w.random = random.New(t.seed, 0)
	w.steps = 0
	t.err = nil
	before := w.meter.Ticks
	w.meter.Poll()
	w.spend(scanTicks * int(w.m.size))
	body(w, t)
	t.work = float64(w.meter.Ticks - before)
	t.steps = w.steps
	t.finished = !w.stopped()
}

var standardWeighting = weighting{mismatch: mismatchCost, signature: signatureCost, noise: leastNoise}

func (w *worker) drawWeighting() weighting {
	return weighting{
		mismatch:  standardWeighting.mismatch * float32(w.random.LogUniform(1.0/mismatchSpread, mismatchSpread)),
		signature: standardWeighting.signature * float32(w.random.LogUniform(1.0/signatureSpread, signatureSpread)),
		noise:     float32(w.random.LogUniform(leastNoise, mostNoise)),
		noiseSeed: w.random.Uint64(),
	}
}

// restart grows a matching from a random few of the better seeds.
func (w *worker) restart(t *task) {
	s := &t.state
	w.m.clearMatching(s)
	w.beginGrowth(s, w.drawWeighting(), 0)
	if w.below(2) == 0 {
		w.percolate(s, sureLevels, everyone) // from the fixed and the similar pairs
	}
	if len(t.seeds) > 0 {
		among := int(w.random.LogUniform(float64(len(t.seeds))/restartPool+1, float64(len(t.seeds))/2+1))
		seeds := slices.Clone(t.seeds[:among])
		random.Shuffle(&w.random, seeds)
		share := min(1, w.random.LogUniform(leastSeedShare, 2))
		w.addSeeds(s, seeds[:int(math.Ceil(float64(among)*share))])
	}
	w.finishGrowth(s)
}

// regrow keeps the pairs that fit well, and grows the rest from them.
func (w *worker) regrow(t *task) {
	s := &t.state
	freed := w.misfits(s, regrowTrust+(1-regrowTrust)*w.random.Float64())
	// A piece that is wrong as a whole fits badly only at its rim, so balls round such vertices are freed too.
	for range w.below(regrowBalls) {
		size := w.random.LogUniform(smallestBall, smallestBall+float64(w.m.real)/ballRarity)
		freed = append(freed, w.ball(s, int(size))...)
	}
	w.unpairAll(s, freed)
	w.beginGrowth(s, w.drawWeighting(), regrowTrust)
	w.finishGrowth(s)
}

// misfits lists the vertices that keep at most one arc, or less than a share of their own and their location's.
func (w *worker) misfits(s *state, share float64) []int32 {
	m := w.m
	w.freed = w.freed[:0]
	for u := int32(0); u < m.size && !w.stopped(); u++ {
		v, kept := s.place[u], 0
		for r := range m.a.relations {
			first, end := m.a.row(u, r)
			firstB, endB := m.b.row(v, r)
			kept += len(w.keptArcs(s, first, end, firstB, endB))
		}
		degree := (m.a.degree(u) + min(m.b.degree(v), 2*m.a.degree(u))) / 2
		if kept <= 1 || float64(kept) < share*float64(degree) {
			w.freed = append(w.freed, u)
		}
	}
	return w.freed
}

// unpairAll takes vertices out of a matching, before growth begins.
func (w *worker) unpairAll(s *state, vertices []int32) {
	for _, u := range vertices {
		if v := s.place[u]; v != none && w.m.fixed[u] == none {
			s.place[u], s.holder[v] = none, none
		}
	}
}

func (w *worker) finishGrowth(s *state) {
	w.growFully(s)
	if w.stopped() {
		return
	}
	w.complete(s)
	if !w.stopped() {
		w.rescore(s)
		w.polish(s)
	}
}

// polish anneals briefly, at a temperature that moves only loosely held vertices.
func (w *worker) polish(s *state) {
	w.region = w.m.freeVertices(w.region)
	w.anneal(s, w.region, overSweeps(polishHot, polishCold, polishSweeps))
}

// ball returns up to size free vertices around one that fits badly, in the worker's memory.
func (w *worker) ball(s *state, size int) []int32 {
	m := w.m
	w.marks.reset(m.size)
	w.region = w.region[:0]
	add := func(u int32) {
		if len(w.region) < size && m.fixed[u] == none && !m.filler(u) && w.marks.add(u) {
			w.region = append(w.region, u)
		}
	}
	for next, starts := 0, 0; len(w.region) < size && starts < size; {
		if next == len(w.region) {
			add(w.misfit(s))
			starts++
			continue
		}
		for _, x := range m.a.neighbours(w.region[next]) {
			add(x)
		}
		w.spend(visitTicks + scanTicks*int(m.a.degree(w.region[next])))
		next++
	}
	return w.region
}

// chooseRegion returns the vertices that a task works on: all of a small graph, and a part of a large one.
func (w *worker) chooseRegion(s *state) []int32 {
	w.region = w.region[:0]
	if w.m.a.connected <= widestRegion && w.below(regionRarity) > 0 {
		w.region = w.m.freeVertices(w.region)
		return w.region
	}
	size := min(widestRegion, int(w.random.LogUniform(smallRegion, largeRegion)*float64(w.m.real))+1)
	if w.m.attracts && w.below(2) == 0 {
		return w.ball(s, size)
	}
	w.marks.reset(w.m.size)
	for range size {
		if u := w.misfit(s); w.m.fixed[u] == none && !w.m.filler(u) && w.marks.add(u) {
			w.region = append(w.region, u)
		}
	}
	w.spend(drawTicks * size)
	return w.region
}

func (w *worker) chainRegion(t *task) {
	w.runChains(&t.state, w.chooseRegion(&t.state), int64(t.length))
}

// overWork makes a schedule last for some of the worker's own work, but at least a few sweeps.
func (w *worker) overWork(schedule cooling, work float64) cooling {
	start := w.meter.Ticks
	schedule.done = func(sweeps float64) float64 {
		return min(float64(w.meter.Ticks-start)/work, sweeps/leastSweeps)
	}
	return schedule
}

// reheating returns the operator that anneals a region, from a temperature between low and high.
func reheating(low, high float64) func(*worker, *task) {
	return func(w *worker, t *task) {
		region := w.chooseRegion(&t.state)
		schedule := cooling{hot: w.random.LogUniform(low, high), cold: cold}
		w.anneal(&t.state, region, w.overWork(schedule, t.length))
	}
}

// annealFromRandom anneals from a random matching.
func (w *worker) annealFromRandom(t *task) {
	schedule := w.m.freshCooling(t.state.score)
	schedule.hot *= w.random.LogUniform(1-meltingSpread, 1+meltingSpread)
	w.annealAfresh(&t.state, schedule, freshLength*t.length)
}

func (w *worker) annealAfresh(s *state, schedule cooling, work float64) {
	w.randomise(s)
	if !w.stopped() {
		w.region = w.m.freeVertices(w.region)
		w.anneal(s, w.region, w.overWork(schedule, work))
	}
}

// randomise makes a random matching of vertices with similar ranks of degree.
func (w *worker) randomise(s *state) {
	const leastChoice = 4
	m := w.m
	m.clearMatching(s)
	for u := range m.real {
		if v := w.below(min(m.size, u+u/2+leastChoice)); s.place[u] == none && s.holder[v] == none && !m.forbids(u, v) {
			s.pair(u, v)
		}
	}
	w.fillUp(s)
	if !w.stopped() {
		w.rescore(s)
	}
}

func (w *worker) resolveWindow(t *task) {
	size := w.m.windowSize()
	if size < int(w.m.size) {
		size = min(size, int(w.random.LogUniform(narrowestWindow, narrowestWindow+math.Sqrt(t.length/windowTaskWork))))
	}
	w.openWindow(&t.state, size)
	t.err = w.solveWindow(&t.state, nil, t.length, nil)
	if !w.stopped() {
		w.region = append(w.region[:0], w.window.vertices...)
		w.anneal(&t.state, w.region, overSweeps(0, 0, 0))
	}
}
