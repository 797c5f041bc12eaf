package portfolio

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// enumerator costs every answer of a tiny problem. Twins take their locations in ascending order, so each
// distinct answer comes up once.
type enumerator struct {
	in      *qap.Instance
	meter   clock.Meter
	run     *engine.Run
	answers int64

	p     []int
	taken []bool
	// previous is each item's nearest earlier twin, or -1, and later counts its later ones.
	previous, later []int
	last            []int // by class
}

// suits reports whether enumeration takes no longer than a few dozen milliseconds. That covers 8 items.
func (e *enumerator) suits(m *twoopt.Model) bool {
	const mostWork = 3e7
	n := m.Instance().N
	seen := grow.Zeroed(e.last, m.Classes())
	e.last = seen
	answers := 1.0 // n! over the factorials of the classes' sizes
	for item := 0; item < n && answers < mostWork; item++ {
		seen[m.Class(item)]++
		answers *= float64(item+1) / float64(seen[m.Class(item)])
	}
	return m.Classes() == 1 || answers*float64(3*n*n) <= mostWork/2
}

func (e *enumerator) search(run *engine.Run, m *twoopt.Model) engine.Stop {
	n := m.Instance().N
	e.in, e.run, e.answers = m.Instance(), run, 0
	e.p, e.taken = grow.To(e.p, n), grow.Zeroed(e.taken, n)
	e.previous, e.later, e.last = grow.To(e.previous, n), grow.Zeroed(e.later, n), grow.Filled(e.last, m.Classes(), -1)
	for item := range n {
		e.previous[item], e.last[m.Class(item)] = e.last[m.Class(item)], item
	}
	for item := n - 1; item >= 0; item-- {
		if twin := e.previous[item]; twin >= 0 {
			e.later[twin] = e.later[item] + 1
		}
	}
	e.meter.Watch(run.Context())
	e.place(0)
	if run.Count(e.answers); e.meter.Stopped() {
		return engine.Budget
	}
	_, cost := run.Best()
	run.Prove(cost)
	return engine.Optimal
}

func (e *enumerator) place(item int) {
	n := len(e.p)
	if item == n {
		e.answers++
		e.run.Offer(e.p, e.in.Cost(e.p))
		e.meter.Spend(n * n)
		return
	}
	first := 0
	if twin := e.previous[item]; twin >= 0 {
		first = e.p[twin] + 1
	}
	// Going down from the top, skip as many free locations as the later twins need.
	for location, skip := n-1, e.later[item]; location >= first && e.meter.Spend(2); location-- {
		switch {
		case e.taken[location]:
		case skip > 0:
			skip--
		case e.in.Allows(item, location):
			e.p[item], e.taken[location] = location, true
			e.place(item + 1)
			e.taken[location] = false
		}
	}
}
