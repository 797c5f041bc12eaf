package edit

import (
	"context"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
)

// Search is a problem that is ready to be searched. Its callbacks never run concurrently.
type Search struct {
	// Found receives each answer that gains more than those before it.
	Found func(place []int32)
	// Restarted receives each answer that owes nothing to the earlier ones.
	Restarted func(place []int32)
	// Bounded receives upper bounds on the gain. Each has a rounding error of at most slack.
	Bounded func(gain, slack float64)

	m *model
}

// New prepares a search, in time that follows the size of the problem.
func New(p *Problem) *Search { return &Search{m: newModel(p)} }

// Complete turns a partial answer that holds the fixed pairs into one that obeys the constraints, by the vertices'
// kinds. The padding must leave room for that.
func (s *Search) Complete(place []int32) {
	m := s.m
	m.kinds.pair(m.Problem, place)
	fixed := func(u int32) bool { return m.Fixed[u] != none }
	constraints := assign.Constraints{Locations: len(place), Fixed: fixed, Forbids: m.Forbids}
	_, _ = assign.Complete(context.Background(), new(assign.Matcher), place, constraints) // the driver checks the answer
}

// CountKinds reports the bound that pairs vertices and edges by their kinds alone.
func (s *Search) CountKinds() {
	m := s.m
	arcs := newTransport(&m.EdgeGain, m.A.ArcKind, m.B.ArcKind)
	bound := m.kinds.bound + arcs.bound/2
	kinds := m.VertexGain.Rows + m.VertexGain.Columns + m.EdgeGain.Rows + m.EdgeGain.Columns
	s.Bounded(bound, float64(kinds)*roundoff*bound)
}

// standardWork is the work of effort 1.
func (m *model) standardWork() float64 {
	size := m.searchSize()
	return min(smallWork*math.Pow(size/smallSize, smallPower), mediumWork*size, largeWork) + workPerVertex*size
}

// searchSize counts the vertices, or the edges if those are more, in the mean of both graphs.
func (m *model) searchSize() float64 {
	const arcsPerEdge = 2
	return max(float64(len(m.free)), float64(len(m.A.Adjacent)+len(m.B.Adjacent))/2/arcsPerEdge)
}

// Run searches until the run's budget is spent. Graphs that are too large for the relaxation improve the given answer.
func (s *Search) Run(run *engine.Run, start []int32, seed uint64) error {
	if len(s.m.free) == 0 {
		return nil
	}
	run.Allow(s.m.standardWork())
	p := &planner{Search: s, run: run, ctx: run.Context(), random: random.New(seed, 0), origin: start}
	p.best = s.m.gain(start)
	p.large = s.m.searchSize() > largestRestarted
	p.relax()
	size := s.m.searchSize()
	p.length = min(lengthPerTriple*size*size*size, lengthPerVertex*size, run.WorkLeft()/leastTasks)
	p.length = max(p.length, shortestTask)
	p.children = int(childrenPerTriple * size * size * size)
	scheduler := engine.Scheduler[task]{LookAhead: lookAhead}
	return scheduler.Run(run, p)
}

// planner keeps a population. Its members are annealed from the origin. A child takes a connected piece of one member
// into another, is annealed briefly, and replaces that other if it is no worse. After an epoch of children the
// population starts again, with longer annealings.
type planner struct {
	*Search
	run    *engine.Run
	ctx    context.Context
	random random.Source

	origin []int32
	// large graphs are not annealed afresh: every task goes on from the best answer, which is then the origin.
	large        bool
	members      []member
	best, length float64
	// planned counts the tasks of this epoch, which has so many children.
	epoch, planned, children int
}

type member struct {
	place []int32
	gain  float64
}

// relax solves the relaxation, if a share of the budget allows for enough sweeps.
func (p *planner) relax() {
	sweeps := min(relaxedShare*p.run.WorkLeft()/p.m.sweepWork(), usualSweeps+sweepsPerVertex*p.m.searchSize())
	if sweeps < leastSweeps {
		return
	}
	var meter clock.Meter
	meter.Watch(p.ctx)
	defer func() { p.run.Spend(float64(meter.Ticks)) }()
	relaxed := p.m.relax(int(sweeps), &meter)
	if relaxed == nil {
		return
	}
	place, bound, magnitude := relaxed.dual(&meter)
	if place == nil {
		return
	}
	p.m = relaxed.guide()
	rounded := make([]int32, len(place))
	for u, v := range place {
		rounded[u] = int32(v)
	}
	gain := p.m.gain(rounded)
	if !p.large || gain > p.best {
		p.origin = rounded
	}
	p.offer(rounded, gain)
	p.Bounded(bound, float64(len(relaxed.y)+len(relaxed.x))*roundoff*magnitude)
}

func (p *planner) offer(place []int32, gain float64) {
	if gain > p.best {
		p.best = gain
		p.Found(place)
	}
}

func (p *planner) Worker(int) engine.Worker[task] {
	n := p.m.Size()
	w := &worker{model: p.m, holder: make([]int32, n), stamps: make([]int64, n)}
	w.meter.Watch(p.ctx)
	return w
}

func (p *planner) Plan(t *task, open int) bool {
	if !p.run.Timed() && float64(open)*p.length/2 >= p.run.WorkLeft() {
		return false
	}
	if p.planned == population+p.children {
		p.epoch++
		p.planned, p.members = 0, nil
		p.length *= epochGrowth
	}
	t.seed = p.random.Uint64()
	t.epoch, t.parent, t.donor = p.epoch, none, t.donor[:0]
	t.hot, t.length = memberHot, p.length
	from := p.origin
	switch {
	case p.large:
		t.hot = largeHot
	case p.planned >= population && len(p.members) >= 2:
		t.parent = p.random.IntN(len(p.members))
		other := (t.parent + 1 + p.random.IntN(len(p.members)-1)) % len(p.members)
		from, t.donor = p.members[t.parent].place, append(t.donor, p.members[other].place...)
		t.hot, t.length = childHot, childLength*p.length
	}
	t.place = append(t.place[:0], from...)
	p.planned++
	return true
}

func (p *planner) Learn(t *task) {
	p.run.Spend(t.work)
	p.run.Count(t.chains)
	if p.large && t.gain >= p.best {
		p.origin = slices.Clone(t.place)
	}
	if !p.large && t.parent == none && t.finished {
		p.Restarted(t.place)
	}
	p.offer(t.place, t.gain)
	switch {
	case p.large || t.epoch != p.epoch:
	case t.parent == none:
		p.members = append(p.members, member{slices.Clone(t.place), t.gain})
	case t.gain >= p.members[t.parent].gain:
		copy(p.members[t.parent].place, t.place)
		p.members[t.parent].gain = t.gain
	}
}

// Memory estimates the bytes of a search, given the padded size, the arcs of each graph, and the cores.
func Memory(size, arcsA, arcsB float64, cores int) float64 {
	const perVertex, perWorker, perAnswer, perEntry, perPair = 64, 32, 8, 20, 4
	answers := float64(max(lookAhead, cores) + population)
	bytes := size * (perVertex + perWorker*float64(cores) + perAnswer*answers)
	bytes += perEntry * min((size+arcsA)*(size+arcsB), mostRelaxedEntries)
	return bytes + perPair*math.Pow(min(size, largestTable), 2)
}
