package ordering

import (
	"math"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/kernels"
)

// randomComponent is connected. Its weights are antisymmetric for Feedback.
func randomComponent(t *testing.T, c *Criterion, n, extra int, unit float64) *component {
	t.Helper()
	rng, edges := random.New(uint64(n), uint64(extra)), graph.Edges{Vertices: n, Directed: true}
	for k := range n - 1 + extra {
		v := k%(n-1) + 1
		u, weight, back := rng.IntN(v), unit*float64(1+rng.IntN(9)), 1.0
		if c == Feedback {
			weight, back = weight*float64(2*rng.IntN(2)-1), -1
		}
		edges.From, edges.To = append(edges.From, int32(v), int32(u)), append(edges.To, int32(u), int32(v))
		edges.Weight = append(edges.Weight, weight, back*weight)
	}
	g, err := graph.New(t.Context(), edges)
	if err != nil {
		t.Fatal(err)
	}
	return &component{graph: g}
}

// shuffled returns a worker whose line has a random order of the component.
func shuffled(t *testing.T, c *Criterion, p *component) *worker {
	s := &Search{run: new(engine.Run), criterion: c}
	s.run.Start(t.Context(), engine.Limits{}, engine.Observer{})
	t.Cleanup(s.run.Close)
	w := new(worker)
	w.bind(s)
	w.profileMoves.reach = 100
	reverseNumbering(w, &task{component: p})
	random.Shuffle(&w.line.rng, w.line.order)
	w.line.place()
	return w
}

func inserted(l *line, from, to int32) []int32 {
	order := slices.Insert(slices.Delete(slices.Clone(l.order), int(from), int(from)+1), int(to), l.order[from])
	position := make([]int32, len(order))
	for at, v := range order {
		position[v] = int32(at)
	}
	return position
}

func TestColdSweepsNeverRaiseTheCostAndKeepTheirState(t *testing.T) {
	for name, c := range map[string]*Criterion{"arrangement": Arrangement, "two-sum": TwoSum, "profile": Profile, "feedback": Feedback} {
		for _, extra := range []int{0, 40, 900} {
			p := randomComponent(t, c, 53, extra, 1)
			if extra > 100 && c.mirrored {
				p.tabulate()
			}
			w := shuffled(t, c, p)
			l, m := &w.line, map[*Criterion]neighbourhood{Arrangement: &w.arrangementMoves, TwoSum: &w.twoSumMoves, Profile: &w.profileMoves, Feedback: &w.feedbackMoves}[c]
			m.load()
			first := c.cost(l.g, l.position)
			last := first
			for range 60 {
				m.sweep(0, true)
				cost := c.cost(l.g, l.position)
				if cost > last {
					t.Fatalf("%s, %d: a sweep raised the cost from %v to %v", name, extra, last, cost)
				}
				last = cost
			}
			state := func() []float64 { return slices.Concat(l.cut, l.cutStep, w.twoSumMoves.moment) }
			m.sweep(m.scale(), true)
			kept := state()
			m.load()
			if !slices.Equal(kept, state()) || last >= first {
				t.Errorf("%s, %d: the cost went from %v to %v, and the state has drifted: %v", name, extra, first, last, !slices.Equal(kept, state()))
			}
		}
	}
}

func TestProfileCostsEveryInsertion(t *testing.T) {
	for _, extra := range []int{0, 15, 100} {
		w := shuffled(t, Profile, randomComponent(t, Profile, 24, extra, 1))
		l := &w.line
		w.profileMoves.load()
		for from, v := range l.order {
			for to := range int32(len(l.order)) {
				from, got := int32(from), 0.0
				if to > from {
					got = w.profileMoves.costLater(v, from, to+1)
				} else if to < from {
					got = w.profileMoves.costEarlier(v, from, to)
				}
				if want := profileOf(l.g, inserted(l, from, to)) - profileOf(l.g, l.position); got != want {
					t.Fatalf("%d more edges: from %d to %d costs %v, not %v", extra, from, to, want, got)
				}
			}
		}
	}
}

func TestDenseDescentLeavesNoBetterInsertion(t *testing.T) {
	for _, level := range kernels.Supported() {
		for _, unit := range []float64{1, 0.1, 1e9} {
			p := randomComponent(t, Feedback, 45, 500, unit)
			w := shuffled(t, Feedback, p)
			w.kernel = level
			if fitsInt32(&p.graph) != (unit == 1) {
				t.Fatalf("weights in units of %v are taken for the wrong kind", unit)
			}
			p.strip()
			generateDense(w, &task{component: p})
			l := &w.line
			cost := Feedback.cost(l.g, l.position)
			if unit == 1 && w.knownCost != cost {
				t.Errorf("%v: the descent counts %v, and the order costs %v", level, w.knownCost, cost)
			}
			for move := range int32(45 * 45) {
				if other := Feedback.cost(l.g, inserted(l, move/45, move%45)); other < cost-1e-9*math.Abs(cost) {
					t.Fatalf("%v, unit %v: an insertion lowers %v to %v", level, unit, cost, other)
				}
			}
		}
	}
}

func TestStrongComponentsComeInTopologicalOrder(t *testing.T) {
	for extra := range 40 {
		g := &randomComponent(t, Feedback, 30, extra, 1).graph
		var reaches [30][30]bool
		for v := range int32(30) {
			reaches[v][v] = true
			for k, u := range g.Neighbours(v) {
				reaches[v][u] = g.Weights(v)[k] > 0
			}
		}
		for k := range 30 * 30 * 30 {
			via, v, u := k/900, k/30%30, k%30
			reaches[v][u] = reaches[v][u] || reaches[v][via] && reaches[via][u]
		}
		vertices, ends := strongComponents(g)
		for i, v := range vertices {
			for j, u := range vertices[:i] {
				together := !slices.ContainsFunc(ends, func(end int) bool { return j < end && end <= i })
				if u == v || reaches[v][u] != together || together && !reaches[u][v] {
					t.Fatalf("%d more arcs: %d and %d are misplaced in %v, %v", extra, u, v, vertices, ends)
				}
			}
		}
	}
}
