package twoopt

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

// checkTable compares every entry of the table at p with the recomputed cost of its swap, and of its bars.
func checkTable(t *testing.T, s *Search, p []int) {
	t.Helper()
	switch w := s.lanes.(type) {
	case *walker[int32, int64]:
		checkEntries(t, w, p)
	case *walker[int64, int64]:
		checkEntries(t, w, p)
	case *walker[float64, float64]:
		checkEntries(t, w, p)
	}
}

func checkEntries[T kernels.Lane, S kernels.Sum](t *testing.T, w *walker[T, S], p []int) {
	t.Helper()
	m, in := w.model, w.model.in
	if w.search.meter.Watch(t.Context()); !w.start(p, &w.table) {
		t.Fatal("there is nothing to search")
	}
	for rank, item := range m.item {
		p[item] = w.location(rank)
	}
	here, _ := in.Cost(p).Int64()
	for i := range m.n {
		for j := range int(m.classStart[m.class[i]]) {
			next := slices.Clone(p)
			next[m.item[i]], next[m.item[j]] = next[m.item[j]], next[m.item[i]]
			there, _ := in.Cost(next).Int64()
			want := there - here
			for _, item := range []int{m.item[i], m.item[j]} {
				if !in.Allows(item, next[item]) {
					want += int64(w.bar)
				}
			}
			if got := int64(w.table.delta(i, j)); got != want || int64(w.Cost) != here || max(there-here, here-there) > int64(w.bound) {
				t.Fatalf("%s on %v: swap %d, %d costs %d, want %d, with the bound %v", m.lanes, m.level, i, j, got, want, w.bound)
			}
		}
	}
}

// lastSize returns the largest size of data for which a model keeps a property.
func lastSize(t *testing.T, build func(size int64) *qap.Instance, keeps func(m *Model) bool) int64 {
	low, high := int64(1), int64(1)<<53
	for m := new(Model); high-low > 1; {
		if middle := (low + high) / 2; m.Load(t.Context(), build(middle), kernels.Auto) == nil && keeps(m) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// searchAtEdge checks the table before and after each method, at every level.
func searchAtEdge(t *testing.T, in *qap.Instance, want Lanes) {
	t.Helper()
	for _, level := range kernels.Supported() {
		var m Model
		var s Search
		if err := m.Load(t.Context(), in, level); err != nil || want != "" && m.Lanes() != want {
			t.Fatalf("got %s (%v), want %s", m.Lanes(), err, want)
		}
		s.Begin(&m, 1)
		for _, method := range []func(p []int) qap.Value{
			func(p []int) qap.Value { return s.Descend(t.Context(), p) },
			func(p []int) qap.Value { return s.Sprint(t.Context(), p, 200, 5) },
			func(p []int) qap.Value { return s.Tabu(t.Context(), p, 200, TabuSettings{Aspiration: 0.5}) },
			func(p []int) qap.Value { return s.Anneal(t.Context(), p, 2000, m.bound, m.bound/10) },
		} {
			p := slices.Clone(in.Start)
			checkTable(t, &s, p)
			if cost := method(p); cost != in.Cost(p) || !feasible(in, p) {
				t.Fatalf("%s on %v: %v is said to cost %v", m.lanes, level, p, cost)
			}
			checkTable(t, &s, p)
		}
	}
}

// The swap of items 0 and 1 costs the whole bound. If it also puts both at forbidden locations it carries two bars,
// and else one while it is tabu.
func TestHeadroomForBars(t *testing.T) {
	const n = 5
	for _, forbidden := range []bool{false, true} {
		build := func(size int64) *qap.Instance {
			in := &qap.Instance{N: n, Integer: true, Start: grow.Identity(nil, n)}
			in.Terms = []qap.Term{{
				A: testkit.Matrix(n, n, func(i, j int) float64 { return float64(i * j / 12 * min(i^j, 1)) }),
				B: testkit.Matrix(n, n, func(k, l int) float64 { return float64(min(k^l, 1) * ((k + l) % 2)) }),
			}}
			in.Linear = testkit.Matrix(n, n, func(i, k int) float64 {
				if i+k == 1 {
					return float64(size)
				}
				return float64(i * k % 2 * min(i^k, 1))
			})
			if forbidden {
				in.Forbidden = make([]bool, n*n)
				in.Forbidden[1], in.Forbidden[n] = true, true
			}
			return in
		}
		for _, lanes := range [][2]Lanes{{Int16, Float64}, {Float64, Int64}} {
			size := lastSize(t, build, func(m *Model) bool { return m.Lanes() == Int16 || m.Lanes() == lanes[0] })
			searchAtEdge(t, build(size), lanes[0])
			searchAtEdge(t, build(size+1), lanes[1])
		}
		searchAtEdge(t, build(1<<57), Int64)
	}
}

// Entries lie at the two ends of their range, so that differences and folded sums reach the limits of bytes, int16 and int32.
func TestWidestEntries(t *testing.T) {
	const n = 7
	for seed := range uint64(16) {
		sized, symmetricA, symmetricB, signed := seed&1, seed&2 != 0, seed&4 != 0, seed&8 != 0
		build := func(size int64) *qap.Instance {
			r := rand.New(rand.NewPCG(seed, 2))
			term := qap.Term{
				A: testkit.Style{Largest: 1, Symmetric: symmetricA, Hollow: true}.Square(r, n),
				B: testkit.Style{Largest: 1, Symmetric: symmetricB, Hollow: true}.Square(r, n),
			}
			data, low := [][]float64{term.A.Data, term.B.Data}[sized], int64(0)
			if signed {
				low = -size / 2
			}
			for at, v := range data {
				if at%(n+2) != 0 { // off the diagonal
					data[at] = float64(low + int64(v)*size)
				}
			}
			return &qap.Instance{N: n, Integer: true, Start: grow.Identity(nil, n), Terms: []qap.Term{term}}
		}
		for _, keeps := range []func(m *Model) bool{
			func(m *Model) bool { return m.fitsBytes },
			func(m *Model) bool { return m.Lanes() == Int16 },
			func(m *Model) bool { return m.Lanes() == Int16 || m.Lanes() == Int32 },
			func(m *Model) bool { return m.Lanes() != Int64 },
		} {
			size := lastSize(t, build, keeps)
			searchAtEdge(t, build(size), "")
			searchAtEdge(t, build(size+1), "")
		}
		searchAtEdge(t, build(1<<53-1), Int64)
	}
}

// The sizes leave a short last range, odd or even.
func TestBlocksDescend(t *testing.T) {
	for seed, unit := range []float64{1, 1, 1000, 0.37} {
		if testing.Short() && seed > 0 {
			break
		}
		r, n := rand.New(rand.NewPCG(uint64(seed), 3)), largeSize+1+9*seed
		a, b := testkit.Style{Largest: 30, Unit: unit, Signed: true, Symmetric: seed != 1}, testkit.Style{Largest: 30}
		in := &qap.Instance{N: n, Integer: unit >= 1, Terms: []qap.Term{{A: a.Square(r, n), B: b.Square(r, n)}}, Forbidden: make([]bool, n*n)}
		for at := range in.Forbidden {
			in.Forbidden[at] = at/n != at%n && r.IntN(4) == 0
		}
		var m Model
		var s Search
		if err := m.Load(t.Context(), in, kernels.Auto); err != nil {
			t.Fatal(err)
		}
		s.Begin(&m, 1)
		s.meter.Watch(t.Context())
		switch w := s.lanes.(type) {
		case *walker[int32, int64]:
			checkBlock(t, w)
		case *walker[float64, float64]:
			checkBlock(t, w)
		}
	}
}

// checkBlock compares what one block gains in the small instance and in the whole.
func checkBlock[T kernels.Lane, S kernels.Sum](t *testing.T, w *walker[T, S]) {
	in, p := w.model.in, grow.Identity(nil, w.n)
	before := in.Cost(p)
	w.place(p)
	if w.blocks.open(); !w.blocks.suits() || !w.blocks.cutOut([]int{largeSize, 0, 5 * blockRange, 2 * blockRange}) {
		t.Fatal("no block was cut out")
	}
	start := w.blocks.small.Cost
	swaps := w.blocks.descendSmall()
	for rank, item := range w.model.item {
		p[item] = w.location(rank)
	}
	if got, want := float64(w.blocks.small.Cost-start), difference(in.Cost(p), before); swaps < 50 || !feasible(in, p) || math.Abs(got-want) > 1e-3 {
		t.Errorf("%s: %d swaps change the block by %v, and the whole by %v", w.model.lanes, swaps, got, want)
	}
}
