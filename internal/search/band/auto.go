package band

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/search/bandit"
)

// Auto improves the record by a memetic search, until its run ends or the budget is spent.
func (p *Pool) Auto(record *Record, seed uint64) error {
	n := float64(len(record.Place))
	size := n + float64(record.Arcs())/2
	record.run.Allow(min(size*min(workPerVertex*n, mostWorkPerSize), mostSearchWork) + linearWork*size)
	e := &evolution{record: record, populations: map[int]*population{}, longest: mostTaskTicks}
	if record.run.Budgeted() {
		e.longest = int64(min(record.run.WorkLeft()/leastTasks, mostTaskTicks))
	}
	return p.search(record, e, seed)
}

// evolution plans the tasks of Auto.
type evolution struct {
	record      *Record
	populations map[int]*population // by component
	longest     int64               // the most ticks for one task
	pending     int64               // the expected ticks of the open tasks
}

// population is the state of the search on one component.
type population struct {
	members []*member // by their aged fitness
	tasks   int
	kinds   bandit.Bandit // with an arm for each kind that has a share
}

// member is the best layout in a line of descent. A child competes only with its own parent, as in deterministic
// crowding, which keeps the members apart.
type member struct {
	Layout
	violations int
	// age counts the children since the last that was narrower.
	age int
}

// fitness ranks layouts by width, and then by how near the next smaller width was. Less is better.
func fitness(width, violations int) float64 { return float64(width) - 1/float64(1+violations) }

// agedFitness has a handicap for age, by which new members displace those that are stuck.
func (m *member) agedFitness() float64 {
	return fitness(m.Width, m.violations) + float64(m.age)*(ageing+float64(m.Width)/ageingWidth)
}

// BoundTicks returns the work to spend on a component's lower bound.
func BoundTicks(g *graph.Graph) int64 {
	return min(mostBoundTicks, boundRounds*roundTicks(g)) + baseBoundRounds*roundTicks(g)
}

func (e *evolution) plan(t *task) bool {
	if run := e.record.run; run.Budgeted() && run.WorkLeft() <= float64(e.pending) {
		return false
	}
	t.component = e.record.take()
	t.reference = e.record.Layout(t.component).Width
	g, p := e.record.Graph(t.component), e.populations[t.component]
	if p == nil {
		e.populations[t.component] = newPopulation()
		t.kind, t.buildTicks = bounded, BoundTicks(&g)
		return true
	}
	t.kind = p.nextKind(slenderness(g.Size(), t.reference))
	p.selectParents(t)
	rounds := baseRounds * math.Sqrt(1+float64(p.tasks)/tasksPerBase) * t.rng.LogUniform(leastRoundFactor, mostRoundFactor)
	rounds = min(rounds, roundsPerVertex*float64(g.Size()))
	ticks := min(int64(rounds)*roundTicks(&g), e.longest)
	tenth := ticks / 10
	switch t.kind {
	case fresh:
		t.buildTicks, t.repairTicks = ticks, repairTenths*tenth
	case swept:
		t.buildTicks, t.repairTicks = ticks/sweepParts, ticks/sweepParts
	case intensified:
		t.repairTicks = ticks
	default:
		t.buildTicks, t.repairTicks = (10-repairTenths)*tenth, repairTenths*tenth
	}
	t.early = p.tasks < initialMembers-1
	p.tasks++
	expected := t.buildTicks + t.repairTicks
	p.kinds.Charge(int(t.kind), float64(expected))
	e.pending += expected
	return true
}

func newPopulation() *population {
	p := new(population)
	for _, share := range shares {
		p.kinds.Add(share.base)
	}
	return p
}

// nextKind returns the kind that is furthest behind its share of the work. Offspring wait for the initial members.
func (p *population) nextKind(slenderness float64) kind {
	for k, share := range shares {
		p.kinds.SetPrior(k, share.base+share.slope*slenderness)
	}
	return kind(p.kinds.Next(func(k int) float64 {
		if kind(k) > fresh && len(p.members) < initialMembers {
			return math.Inf(1)
		}
		return 0
	}))
}

// selectParents draws by rank: the square or the fourth power of a uniform number favours the best members.
func (p *population) selectParents(t *task) {
	count := len(p.members)
	if t.kind == fresh || count == 0 {
		return
	}
	u := t.rng.Float64()
	u *= u
	if t.kind == intensified {
		u *= u
	}
	first := int(u * float64(count))
	t.parent = p.members[first].Layout
	if t.kind != swept {
		t.member = p.members[first]
	}
	if t.kind == crossed {
		t.mate = p.members[(first+1+t.rng.IntN(count-1))%count].Layout
	}
}

func (e *evolution) absorb(t *task) {
	if t.layout.Position == nil {
		return
	}
	p, expected := e.populations[t.component], t.buildTicks+t.repairTicks
	p.kinds.Charge(int(t.kind), float64(t.ticks-expected))
	e.pending -= expected
	e.record.run.Spend(float64(t.ticks))
	if parent := t.member; parent != nil {
		parent.age++
		if t.layout.Width < parent.Width {
			parent.age = 0
		}
		if fitness(t.layout.Width, t.violations) <= fitness(parent.Width, parent.violations) {
			parent.Layout, parent.violations = t.layout, t.violations
		}
	} else { // a newcomer always gets in, if only to be a mate
		room := min(initialMembers+int(math.Sqrt(float64(p.tasks))/2), mostMembers)
		p.members = append(p.members[:min(len(p.members), room)], &member{Layout: t.layout, violations: t.violations})
	}
	slices.SortStableFunc(p.members, func(a, b *member) int { return cmp.Compare(a.agedFitness(), b.agedFitness()) })
}
