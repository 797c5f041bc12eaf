package matching

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
)

func entry(g *graph.Graph, from, to int) float64 {
	if from >= g.Size() {
		return 0
	}
	if at := slices.Index(g.Neighbours(int32(from)), int32(to)); at >= 0 {
		return g.ArcWeight(g.Start[from] + int32(at))
	}
	return 0
}

// definedCost follows the definitions, entry by entry.
func definedCost(p *Problem, placement []int) (objective float64) {
	for i, k := range placement {
		objective += entry(&p.Similarity, i, k)
		for layer := range p.A {
			for j, l := range placement {
				a, b := entry(&p.A[layer], i, j), entry(&p.B[layer], k, l)
				score := a * b
				if p.Overlap {
					score = min(a, b)
				}
				if p.Adopted {
					score = AdoptedFactor*score - p.Surcharge(layer)*b
				}
				objective += score
			}
		}
	}
	return -p.sign() * objective
}

func TestSearchAndBoundAgainstEnumeration(t *testing.T) {
	for seed := range uint64(150) {
		p := randomProblem(t, rand.New(rand.NewPCG(seed, 1)), 6)
		m, n := p.Sizes()
		least := math.Inf(1)
		testkit.Placements(m, n, func(placement []int) {
			if obeys(p, placement) {
				least = min(least, definedCost(p, placement))
			}
		})
		if bound, found := p.bound(); found && bound.Float64() > least {
			t.Fatalf("seed %d: the bound %v is above the optimum %v", seed, bound, least)
		}
		run := begin(t, p, engine.Limits{Workers: 1})
		_, err := Search(run, p, Options{Seed: seed, Kernel: level()})
		if got, cost := run.Best(); err != nil || !obeys(p, got) || cost.Float64() != least || definedCost(p, got) != least {
			t.Errorf("seed %d: got %v at %v (%v), want %v", seed, got, cost, err, least)
		}
	}
}

func TestFeasibleAgainstEnumeration(t *testing.T) {
	for seed := range uint64(500) {
		r := rand.New(rand.NewPCG(seed, 2))
		p := randomProblem(t, r, 6)
		m, n := p.Sizes()
		p.Forbidden, p.Fixed = rows(r, m, n, r.IntN(2*m*n), true, nil), slices.Repeat([]int32{none}, m)
		exists := false
		testkit.Placements(m, n, func(placement []int) { exists = exists || obeys(p, placement) })
		if placement, stuck := p.Feasible(0); exists != (stuck == nil) || exists && !obeys(p, placement) {
			t.Fatalf("seed %d: got %v, stuck %v, but that there is a placement is %v", seed, placement, stuck, exists)
		}
	}
}

// Every operator must leave a valid state whose running score is the problem's, and every proposal must state its gain.
func TestOperatorsKeepTheirBooks(t *testing.T) {
	for seed := range uint64(200) {
		p := randomProblem(t, rand.New(rand.NewPCG(seed, 3)), 60)
		run := begin(t, p, engine.Limits{Workers: 1})
		s := &search{problem: p, run: run, team: newTeam(run)}
		s.m = newModel(p, level(), s.team)
		m, w := s.m, s.team.worker(0, s.m)
		if seed%4 == 0 {
			m.longRow = 2
		}
		start, _ := run.Best()
		s.lead, s.placement = w, slices.Clone(start)
		s.load(start)
		offset := p.Cost(start).Float64() + s.best.score*m.scale
		check := func(name string, found *state) {
			m.export(s.placement, found.place)
			var fresh state
			fresh.copyFrom(found)
			w.rescore(&fresh)
			if cost := p.Cost(s.placement).Float64(); !obeys(p, s.placement) || math.Abs(cost+found.score*m.scale-offset) > 1e-4 ||
				!slices.EqualFunc(fresh.contribution, found.contribution, func(a, b float64) bool { return math.Abs(a-b) < 1e-6 }) {
				t.Fatalf("seed %d, %s: %v costs %v, and is booked at %v", seed, name, s.placement, cost, offset-found.score*m.scale)
			}
		}
		if m.attracts {
			w.computeSignatures([2][]float32{})
			var empty state
			m.clearMatching(&empty)
			s.seeds = slices.Clone(w.findSeeds(&empty, 20))
		}
		for _, u := range m.freeVertices(nil) {
			if drawn := w.propose(&s.best, u, 1, random.New(seed, 0)); drawn.v != none {
				before := s.best.score
				gain := w.gain(&s.best, u, drawn.v)
				if w.swap(&s.best, u, drawn.v); math.Abs(gain-float64(drawn.gain)) > 1e-3 || math.Abs(s.best.score-before-gain) > 1e-6 {
					t.Fatalf("seed %d: proposed a gain of %v, which is %v, and books as %v", seed, drawn.gain, gain, s.best.score-before)
				}
			}
		}
		for i := range operators {
			if o := &operators[i]; o.suits(m) {
				job := task{operator: i, seed: seed, length: 1e5, seeds: s.seeds}
				job.state.copyFrom(&s.best)
				w.Perform(&job)
				check(o.name, &job.state)
				better := max(job.state.score, s.best.score)
				if s.adopt(&job.state); s.best.score < better {
					t.Fatalf("seed %d: fusing with %s lost %v", seed, o.name, better-s.best.score)
				}
				check("fusing with "+o.name, &s.best)
			}
		}
		if slices.ContainsFunc(w.accumulator.at, func(x float32) bool { return x != 0 }) {
			t.Fatalf("seed %d: the tally is not clear", seed)
		}
	}
}

// Hubs of one degree each fit the budget of a sweep, but not all together.
func TestWorkFollowsTheEdgesBesideHubs(t *testing.T) {
	work := func(n int) float64 {
		p := &Problem{Fixed: slices.Repeat([]int32{none}, n)}
		for seed, side := range []*[]graph.Graph{&p.A, &p.B} {
			r, list := rand.New(rand.NewPCG(uint64(seed), 4)), graph.Edges{Vertices: n}
			for hub := range 5 {
				for _, v := range r.Perm(n - 5)[:n/2] {
					list.From, list.To = append(list.From, int32(hub)), append(list.To, int32(5+v))
				}
			}
			for range n {
				list.From, list.To = append(list.From, 5+r.Int32N(int32(n-5))), append(list.To, 5+r.Int32N(int32(n-5)))
			}
			g, _ := graph.New(t.Context(), list)
			*side = []graph.Graph{g}
		}
		run := begin(t, p, engine.Limits{Workers: 1, Effort: 1e-3})
		s := newSearch(run, p, Options{Kernel: level()})
		if err := p.Measure(); err != nil || !s.begin() {
			t.Fatal(err)
		}
		s.runSteps(s.describe, s.growFirst)
		return run.Spent()
	}
	if small, large := work(4000), work(16_000); large > 6*small {
		t.Errorf("four times the edges take %.1f times the work", large/small)
	}
}
