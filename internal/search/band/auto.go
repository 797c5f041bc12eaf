package band

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
)

// shares divides Auto's work between the kinds of task.
type shares [deepened + 1]float64

// sharesFor favours new starts on slender graphs, where a flow quickly shows what a start is worth,
// and crossing on stout ones.
func sharesFor(slenderness float64) shares {
	return shares{
		fresh: 1 + 4*slenderness, swept: 0.1 + slenderness, reheated: 1,
		displaced: 1.5 + slenderness, crossed: 5.5 - 4*slenderness, deepened: 0.5,
	}
}

const (
	// founders is the number of families that are started before any breeds.
	founders = 4
	// mostFamilies bounds a population, which grows with the root of the number of its tasks.
	mostFamilies = 16
)

// Auto improves the record until its run ends or the budget is spent.
func (p *Pool) Auto(record *Record, seed uint64) error {
	n := float64(len(record.Place))
	size := n + float64(record.Arcs())/2
	record.run.Allow(min(size*min(1000*n, 1e5), 2e9) + 1000*size)
	b := &breeder{record: record, populations: map[int]*population{}, longest: 1 << 57}
	if record.run.Budgeted() {
		b.longest = int64(min(record.run.WorkLeft()/8, float64(b.longest)))
	}
	return p.search(record, b, seed)
}

// breeder plans the tasks of Auto.
type breeder struct {
	record      *Record
	populations map[int]*population // by component
	longest     int64               // the most ticks for one flow
}

// population is the state of the search on one component.
type population struct {
	families []*family // by standing
	tasks    int
	spent    [len(shares{})]int64
}

// family is the best layout in a line of descent. A child competes only with its own parent,
// which keeps the families apart.
type family struct {
	Layout
	strain int
	// failures counts the children since the last that was narrower.
	failures int
}

// merit ranks layouts by width, and then by how near the next smaller width was. Less is better.
func merit(width, strain int) float64 { return float64(width) - 1/float64(1+strain) }

// standing is merit with a handicap for failures, by which new families displace those that are stuck.
func (f *family) standing() float64 {
	return merit(f.Width, f.strain) + float64(f.failures)*(0.02+float64(f.Width)/20000)
}

// BoundTicks returns the work to spend on a component's lower bound.
func BoundTicks(g *graph.Graph) int64 { return min(1e7, 200*roundTicks(g)) + 4*roundTicks(g) }

func (b *breeder) plan(t *task) bool {
	if b.record.run.WorkLeft() <= 0 {
		return false
	}
	t.component = b.record.take()
	t.reference = b.record.Layout(t.component).Width
	g, p := b.record.Graph(t.component), b.populations[t.component]
	if p == nil {
		b.populations[t.component] = new(population)
		t.kind, t.buildTicks = bounded, BoundTicks(&g)
		return true
	}
	p.choose(t, sharesFor(slenderness(g.Size(), t.reference)))
	// Slower flows end better, so they lengthen as the search goes on.
	rounds := 200 * math.Sqrt(1+float64(p.tasks)/32) * t.rng.LogUniform(0.6, 1.6)
	ticks := min(int64(min(rounds, 10*float64(g.Size())))*roundTicks(&g), b.longest)
	switch t.kind {
	case fresh:
		t.buildTicks, t.repairTicks = ticks, ticks/10*3
	case swept:
		t.buildTicks, t.repairTicks = ticks/4, ticks/4
	case deepened:
		t.repairTicks = ticks
	default:
		t.buildTicks, t.repairTicks = ticks/10*7, ticks/10*3
	}
	t.pioneer = p.tasks < founders-1
	p.tasks++
	b.charge(t, t.buildTicks+t.repairTicks)
	return true
}

func (b *breeder) charge(t *task, ticks int64) {
	b.populations[t.component].spent[t.kind] += ticks
	b.record.run.Spend(float64(ticks))
}

// choose sets the kind that is furthest behind its share of the work, and the parents.
func (p *population) choose(t *task, shares shares) {
	last, count := deepened, len(p.families)
	if count < founders {
		last = swept
	}
	t.kind = swept
	for k := range last + 1 {
		if float64(p.spent[k])*shares[t.kind] < float64(p.spent[t.kind])*shares[k] {
			t.kind = k
		}
	}
	if t.kind == fresh || count == 0 {
		return
	}
	// Powers of a uniform number favour the best families.
	u := t.rng.Float64()
	if u *= u; t.kind == deepened {
		u *= u
	}
	first := int(u * float64(count))
	if t.parent = p.families[first].Layout; t.kind != swept {
		t.family = p.families[first]
	}
	if t.kind == crossed {
		t.mate = p.families[(first+1+t.rng.IntN(count-1))%count].Layout
	}
}

func (b *breeder) absorb(t *task) {
	if t.layout.Position == nil {
		return
	}
	b.charge(t, t.ticks-t.buildTicks-t.repairTicks)
	p := b.populations[t.component]
	if f := t.family; f == nil {
		// A newcomer always gets in, if only to be a mate.
		room := min(founders+int(math.Sqrt(float64(p.tasks))/2), mostFamilies)
		p.families = append(p.families[:min(len(p.families), room)], &family{Layout: t.layout, strain: t.strain})
	} else {
		if f.failures++; t.layout.Width < f.Width {
			f.failures = 0
		}
		if merit(t.layout.Width, t.strain) <= merit(f.Width, f.strain) {
			f.Layout, f.strain = t.layout, t.strain
		}
	}
	slices.SortStableFunc(p.families, func(a, b *family) int { return cmp.Compare(a.standing(), b.standing()) })
}
