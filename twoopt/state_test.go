package twoopt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// randomModel mixes every kind of data, and magnitudes that call for every lane.
func randomModel(t *testing.T, seed uint64) (*Model, *rand.Rand) {
	t.Helper()
	r := rand.New(rand.NewPCG(seed, 1))
	n := []int{2 + r.IntN(18), 40 + r.IntN(12)}[r.IntN(4)/3]
	sizes := [][2]int64{{9, 9}, {100, 8000}, {3, 100_000}, {1 << 17, 1 << 17}, {1 << 23, 1 << 24}}[r.IntN(5)]
	a, b := testkit.RandomStyle(r, sizes[0]), testkit.RandomStyle(r, sizes[1])
	if n >= 40 {
		a.Zeros, b.Zeros = 0.94, []float64{0, 0.98}[r.IntN(2)]
	}
	if r.IntN(5) == 0 {
		a.Unit = 0.37
	}
	items := n - r.IntN(2)*r.IntN(n)
	problem := qap.Problem{A: a.Square(r, items), B: b.Square(r, n), Maximize: r.IntN(3) == 0}
	if r.IntN(4) == 0 {
		problem.Layers = []qap.Term{{A: a.Square(r, items), B: b.Square(r, n)}}
	}
	if r.IntN(4) == 0 {
		problem.Linear = b.Rectangle(r, items, n)
	}
	for range r.IntN(4) / 3 * n {
		if pair := (qap.Pair{Item: r.IntN(items), Location: r.IntN(n)}); pair.Item != pair.Location {
			problem.Forbidden = append(problem.Forbidden, pair)
		}
	}
	in, err := new(qap.Reduction).Load(&problem)
	if err != nil {
		t.Fatal(err)
	}
	levels, m := kernels.Supported(), new(Model)
	if err := m.Load(t.Context(), in, levels[r.IntN(len(levels))]); err != nil {
		t.Fatal(err)
	}
	return m, r
}

func seeds() uint64 {
	if testing.Short() {
		return 150
	}
	return 500
}

func feasible(in *qap.Instance, p []int) bool {
	for item, location := range p {
		if !in.Allows(item, location) {
			return false
		}
	}
	return true
}

// difference returns a - b, without rounding if both are integers.
func difference(a, b qap.Value) float64 {
	if x, exact := a.Int64(); exact {
		y, _ := b.Int64()
		return float64(x - y)
	}
	return a.Float64() - b.Float64()
}

func TestDeltasEqualRecomputedObjectives(t *testing.T) {
	seen := map[string]int{}
	for seed := range seeds() {
		m, r := randomModel(t, seed)
		var s Search
		s.Begin(m, seed)
		s.meter.Watch(t.Context())
		seen[string(m.Lanes())]++
		switch w := s.lanes.(type) {
		case *walker[int32, int64]:
			checkStates(t, seed, w, r, seen)
		case *walker[int64, int64]:
			checkStates(t, seed, w, r, seen)
		case *walker[float64, float64]:
			checkStates(t, seed, w, r, seen)
		}
	}
	for _, kind := range []string{"int16", "int32", "int64", "float64", "table", "field", "pattern"} {
		if seen[kind] == 0 {
			t.Errorf("no instance used %s", kind)
		}
	}
}

func checkStates[T kernels.Lane, S kernels.Sum](t *testing.T, seed uint64, w *walker[T, S], r *rand.Rand, seen map[string]int) {
	m, in := w.model, w.model.in
	for _, kind := range []struct {
		name  string
		state state[T]
		suits bool
	}{{"table", &w.table, true}, {"field", &w.field, m.Sparse()}, {"pattern", &w.pattern, w.twoClasses}} {
		p := slices.Clone(in.Start)
		if !kind.suits || !w.start(p, kind.state) {
			continue
		}
		seen[kind.name]++
		for range 60 {
			i, j := r.IntN(m.n), r.IntN(m.n)
			next := slices.Clone(p)
			next[m.item[i]], next[m.item[j]] = next[m.item[j]], next[m.item[i]]
			want := difference(in.Cost(next), in.Cost(p))
			if m.class[i] == m.class[j] {
				if math.Abs(want) > float64(w.slack) {
					t.Fatalf("seed %d: swapping twins costs %v", seed, want)
				}
				continue
			}
			got := kind.state.delta(i, j)
			if allowed := feasible(in, next); allowed != (got <= w.bound) {
				t.Fatalf("seed %d, %s: allowed is %v, but the swap costs %v of at most %v", seed, kind.name, allowed, got, w.bound)
			} else if !allowed {
				continue
			}
			kind.state.swap(i, j)
			p = next
			if math.Abs(float64(got)-want) > float64(w.slack) || in.Integer && qap.Int(int64(w.Cost)) != in.Cost(p) {
				t.Fatalf("seed %d, %s in %s: delta %v and cost %v, want %v and %v", seed, kind.name, m.lanes, got, w.Cost, want, in.Cost(p))
			}
		}
	}
}
