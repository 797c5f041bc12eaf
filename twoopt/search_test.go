package twoopt

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

func TestMethodsReturnWhatTheyClaim(t *testing.T) {
	var s Search // one workspace for every size and lane
	for seed := range seeds() / 2 {
		m, _ := randomModel(t, seed)
		in := m.Instance()
		check := func(method string, p []int, cost qap.Value) {
			if !slices.Equal(slices.Sorted(slices.Values(p)), grow.Identity(nil, in.N)) || !feasible(in, p) {
				t.Fatalf("seed %d: %s gives %v", seed, method, p)
			}
			if cost != in.Cost(p) || in.Cost(in.Start).Less(cost) {
				t.Fatalf("seed %d: %s claims %v for %v, from %v", seed, method, cost, in.Cost(p), in.Cost(in.Start))
			}
		}
		s.Begin(m, seed)
		s.Improved = func(p []int, cost qap.Value) { check("an announcement", p, cost) }
		p := slices.Clone(in.Start)
		cost := s.Descend(t.Context(), p)
		check("descent", p, cost)
		for i := 0; i < in.N && seed%4 == 0; i++ {
			for j := range i {
				p[i], p[j] = p[j], p[i]
				if feasible(in, p) && difference(in.Cost(p), cost) < -1e-13*m.bound {
					t.Fatalf("seed %d: swapping %d and %d improves on the descent", seed, i, j)
				}
				p[i], p[j] = p[j], p[i]
			}
		}
		uphill := s.UphillCost(t.Context(), p)
		copy(p, in.Start)
		check("a sprint", p, s.Sprint(t.Context(), p, 300, 5))
		check("tabu search", p, s.Tabu(t.Context(), p, 300, TabuSettings{Aspiration: 0.3}))
		check("descent after it", p, s.Descend(t.Context(), p))
		copy(p, in.Start)
		check("annealing", p, s.Anneal(t.Context(), p, 3000, uphill, uphill/5))
	}
}

func TestTabuAndAnnealingFindTinyOptima(t *testing.T) {
	var s Search
	for seed := range seeds() {
		m, _ := randomModel(t, seed)
		in := m.Instance()
		if in.N > 6 || !in.Integer || len(in.Forbidden) > 0 {
			continue
		}
		best := in.Cost(in.Start)
		testkit.Placements(in.N, in.N, func(p []int) {
			if cost := in.Cost(p); cost.Less(best) {
				best = cost
			}
		})
		s.Begin(m, seed)
		if got := s.Tabu(t.Context(), slices.Clone(in.Start), 2000, TabuSettings{}); got != best {
			t.Errorf("seed %d: tabu search reaches %v, not %v", seed, got, best)
		}
		if got := s.Anneal(t.Context(), slices.Clone(in.Start), 100_000, m.bound, m.bound/1000); got != best {
			t.Errorf("seed %d: annealing reaches %v, not %v", seed, got, best)
		}
	}
}

func TestEndedContextLeavesThePermutation(t *testing.T) {
	m, _ := randomModel(t, 3)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var s Search
	s.Begin(m, 1)
	p := slices.Clone(m.in.Start)
	if cost := s.Tabu(ctx, p, 1<<40, TabuSettings{}); cost != m.in.Cost(p) || !slices.Equal(p, m.in.Start) {
		t.Errorf("got %v at %v", p, cost)
	}
	if err := m.Load(ctx, m.in, m.level); err == nil {
		t.Error("Load ignored the context")
	}
}

// At a high temperature nearly every proposal is a swap, so the proposals alone would take far longer.
func TestMostWorkHurriesAnnealing(t *testing.T) {
	const n, most = 60, 1_000_000
	r, style := rand.New(rand.NewPCG(1, 1)), testkit.Style{Largest: 99, Symmetric: true}
	in := &qap.Instance{N: n, Terms: []qap.Term{{A: style.Square(r, n), B: style.Square(r, n)}}, Start: r.Perm(n), Integer: true}
	var m Model
	if err := m.Load(t.Context(), in, kernels.Auto); err != nil {
		t.Fatal(err)
	}
	s := Search{MostWork: most}
	s.Begin(&m, 1)
	p := slices.Clone(in.Start)
	cost := s.Anneal(t.Context(), p, 100_000_000, 1e5, 1)
	if s.Work() < most || s.Work() > 2*most {
		t.Errorf("annealing took %d of work", s.Work())
	}
	if descended := s.Descend(t.Context(), p); cost.Float64() > 1.005*descended.Float64() {
		t.Errorf("annealing ended hot, at %v, from where a descent reaches %v", cost, descended)
	}
}
