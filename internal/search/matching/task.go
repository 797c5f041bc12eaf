package matching

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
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

func growthWork(m *model) float64 { return 600*float64(m.arcs()) + 2*m.sweepWork }
func meltWork(m *model) float64   { return 10 * m.sweepWork }
func windowWork(m *model) float64 {
	return 400*math.Pow(float64(m.windowSize()), 2) + 20*float64(m.arcs())
}

var operators = [...]operator{
	{"restart", 1.5, attracting, always, growthWork, (*worker).restart},
	{"regrow", 1, attracting, never, growthWork, (*worker).regrow},
	{"probe", 0.7, attracting, always, growthWork, (*worker).probe},
	{"graft", 1, attracting, never, nil, (*worker).graftRegion},
	{"warm", 1, always, never, nil, func(w *worker, t *task) { w.reheat(t, 0.12, 0.3) }},
	{"reheat", 1, always, never, nil, func(w *worker, t *task) { w.reheat(t, 0.3, 0.9) }},
	{"hot", 0.5, always, never, nil, func(w *worker, t *task) { w.reheat(t, 0.9, 4) }},
	{"melt", 0.3, always, always, meltWork, (*worker).melt},
	{"window", 0.5, always, wholeWindow, windowWork, (*worker).resolveWindow},
}

// Perform runs a task.
func (w *worker) Perform(t *task) { w.perform(t, operators[t.operator].perform) }

func (w *worker) perform(t *task, body func(*worker, *task)) {
	w.random, w.steps, t.err = random.New(t.seed, 0), 0, nil
	before := w.meter.Ticks
	w.meter.Poll()
	w.spend(4 * int(w.m.size))
	body(w, t)
	t.work, t.steps, t.finished = float64(w.meter.Ticks-before), w.steps, !w.stopped()
}

var plainTaste = taste{mismatch: 0.25, unlikeness: 0.07, noise: 0.01}

func (w *worker) drawTaste() taste {
	return taste{
		mismatch:   plainTaste.mismatch * float32(w.random.LogUniform(0.5, 2)),
		unlikeness: plainTaste.unlikeness * float32(w.random.LogUniform(0.25, 4)),
		noise:      float32(w.random.LogUniform(0.01, 0.2)),
		salt:       w.random.Uint64(),
	}
}

// restart grows a matching from a random few of the better seeds.
func (w *worker) restart(t *task) {
	s := &t.state
	w.m.clearMatching(s)
	w.beginGrowth(s, w.drawTaste(), 0)
	if w.below(2) == 0 {
		w.spreadOut(s, sureLevels, everyone) // from the fixed and the similar pairs
	}
	if len(t.seeds) > 0 {
		among := int(w.random.LogUniform(float64(len(t.seeds))/32+1, float64(len(t.seeds))/2+1))
		seeds := slices.Clone(t.seeds[:among])
		random.Shuffle(&w.random, seeds)
		w.plant(s, seeds[:int(math.Ceil(float64(among)*min(1, w.random.LogUniform(0.02, 2))))])
	}
	w.finishGrowth(s)
}

// regrow keeps the pairs that fit well, and grows the rest from them.
func (w *worker) regrow(t *task) {
	s := &t.state
	doubted := w.misfits(s, 0.3+0.7*w.random.Float64())
	// A piece that is wrong as a whole has only its rim in doubt, so the doubt spreads.
	for range w.below(4) {
		doubted = append(doubted, w.ball(s, int(w.random.LogUniform(5, 5+float64(w.m.real)/8)))...)
	}
	w.unpairAll(s, doubted)
	w.beginGrowth(s, w.drawTaste(), 0.3)
	w.finishGrowth(s)
}

// misfits lists the vertices that keep at most one arc, or less than a share of their own and their location's.
func (w *worker) misfits(s *state, share float64) []int32 {
	m := w.m
	w.doubted = w.doubted[:0]
	for u := int32(0); u < m.size && !w.stopped(); u++ {
		v, kept := s.place[u], 0
		for r := range m.a.relations {
			first, end := m.a.row(u, r)
			firstB, endB := m.b.row(v, r)
			kept += len(w.landings(s, first, end, firstB, endB))
		}
		if degree := (m.a.degree(u) + min(m.b.degree(v), 2*m.a.degree(u))) / 2; kept <= 1 || float64(kept) < share*float64(degree) {
			w.doubted = append(w.doubted, u)
		}
	}
	return w.doubted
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
	if w.growOut(s); w.stopped() {
		return
	}
	if w.complete(s); !w.stopped() {
		w.rescore(s)
		w.polish(s)
	}
}

// polish anneals briefly, at a temperature that melts nothing.
func (w *worker) polish(s *state) {
	w.region = w.m.freeVertices(w.region)
	w.anneal(s, w.region, overSweeps(0.15, 0.1, 2))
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
		w.spend(10 + 3*int(m.a.degree(w.region[next])))
		next++
	}
	return w.region
}

// chooseRegion returns the vertices that a task works on: all of a small graph, and a part of a large one.
func (w *worker) chooseRegion(s *state) []int32 {
	const widest = 10_000
	if w.region = w.region[:0]; w.m.a.connected <= widest && w.below(4) > 0 {
		w.region = w.m.freeVertices(w.region)
		return w.region
	}
	size := min(widest, int(w.random.LogUniform(0.1, 0.6)*float64(w.m.real))+1)
	if w.m.attracts && w.below(2) == 0 {
		return w.ball(s, size)
	}
	w.marks.reset(w.m.size)
	for range size {
		if u := w.misfit(s); w.m.fixed[u] == none && !w.m.filler(u) && w.marks.add(u) {
			w.region = append(w.region, u)
		}
	}
	w.spend(100 * size)
	return w.region
}

func (w *worker) graftRegion(t *task) {
	w.graftAll(&t.state, w.chooseRegion(&t.state), int64(t.length))
}

// overWork makes a schedule last for some of the worker's own work, but at least a few sweeps.
func (w *worker) overWork(schedule cooling, work float64) cooling {
	const leastSweeps = 3
	start := w.meter.Ticks
	schedule.done = func(sweeps float64) float64 { return min(float64(w.meter.Ticks-start)/work, sweeps/leastSweeps) }
	return schedule
}

func (w *worker) reheat(t *task, low, high float64) {
	w.anneal(&t.state, w.chooseRegion(&t.state), w.overWork(cooling{hot: w.random.LogUniform(low, high), cold: 0.08}, t.length))
}

// melt anneals from a random matching.
func (w *worker) melt(t *task) {
	schedule := w.m.melting(t.state.score)
	schedule.hot *= w.random.LogUniform(0.5, 1.5)
	w.annealAfresh(&t.state, schedule, 3*t.length)
}

func (w *worker) annealAfresh(s *state, schedule cooling, work float64) {
	if w.scatter(s); !w.stopped() {
		w.region = w.m.freeVertices(w.region)
		w.anneal(s, w.region, w.overWork(schedule, work))
	}
}

// scatter makes a random matching of vertices with similar ranks of degree.
func (w *worker) scatter(s *state) {
	m := w.m
	m.clearMatching(s)
	for u := range m.real {
		if v := w.below(min(m.size, u+u/2+4)); s.place[u] == none && s.holder[v] == none && !m.forbids(u, v) {
			s.pair(u, v)
		}
	}
	if w.fillUp(s); !w.stopped() {
		w.rescore(s)
	}
}

func (w *worker) resolveWindow(t *task) {
	size := w.m.windowSize()
	if size < int(w.m.size) {
		size = min(size, int(w.random.LogUniform(32, 32+math.Sqrt(t.length/1000))))
	}
	w.openWindow(&t.state, size)
	if t.err = w.solveWindow(&t.state, engine.Limits{Workers: 1}, t.length, nil); !w.stopped() {
		w.region = append(w.region[:0], w.window.vertices...)
		w.anneal(&t.state, w.region, overSweeps(0, 0, 0))
	}
}
