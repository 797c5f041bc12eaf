package place_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

func randomMatrix(r *rand.Rand, rows, columns int) blas64.General {
	m := blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}
	for k := range m.Data {
		m.Data[k] = float64(r.IntN(10))
	}
	return m
}

// randomNetwork is a ring with chords.
func randomNetwork(t *testing.T, r *rand.Rand, vertices int, directed bool, junctions ...int) *space.Space {
	t.Helper()
	edges := graph.Edges{Vertices: vertices, Directed: directed}
	for k := range vertices + vertices/2 {
		from, to := k, (k+1)%vertices
		if k >= vertices {
			from, to = r.IntN(vertices), r.IntN(vertices)
		}
		edges.From, edges.To = append(edges.From, int32(from)), append(edges.To, int32(to))
		edges.Weight = append(edges.Weight, float64(r.IntN(9)))
	}
	s, err := space.Network(t.Context(), edges, junctions)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// seatedCost checks and costs an answer without the package's help. It returns NaN for one that is not feasible.
func seatedCost(p *place.Problem, flows blas64.General, answer []int) (cost float64) {
	loads := make([]int, p.Space.Size())
	for i, k := range answer {
		loads[k]++
		if loads[k] > p.Capacity[k%len(p.Capacity)] || p.Space.Junction(k) || slices.Contains(p.Forbidden, qap.Pair{Item: i, Location: k}) {
			return math.NaN()
		}
		for j, l := range answer {
			cost += flows.Data[i*flows.Stride+j] * p.Space.Distance(k, l)
			for _, layer := range p.Layers {
				cost += layer.A.Data[i*layer.A.Stride+j] * layer.B.Data[k*layer.B.Stride+l]
			}
		}
		if p.Linear.Rows > 0 {
			cost += p.Linear.Data[i*p.Linear.Stride+k]
		}
	}
	if slices.ContainsFunc(p.Fixed, func(pair qap.Pair) bool { return answer[pair.Item] != pair.Location }) {
		return math.NaN()
	}
	return cost
}

// bestSeating compares every way to give each item a location. It returns NaN if none is feasible.
func bestSeating(p *place.Problem, flows blas64.General) (best float64, anyAnswer []int) {
	best, answer := math.NaN(), make([]int, p.Flows.Vertices)
	for code := range int(math.Pow(float64(p.Space.Size()), float64(len(answer)))) {
		for i := range answer {
			answer[i] = code % p.Space.Size()
			code /= p.Space.Size()
		}
		cost := seatedCost(p, flows, answer)
		if !math.IsNaN(cost) && anyAnswer == nil {
			best, anyAnswer = cost, slices.Clone(answer)
		}
		if cost < best && !p.Maximize || cost > best && p.Maximize {
			best = cost
		}
	}
	return best, anyAnswer
}

func wholeFlows(r *rand.Rand, items, count int) graph.Edges {
	flows := randomFlows(r, items, count)
	for k := range flows.Weight {
		flows.Weight[k] = float64(r.IntN(10))
	}
	return flows
}

func smallSeating(t *testing.T, r *rand.Rand, trial int) place.Problem {
	table, errTable := space.Table(randomMatrix(r, 4, 4))
	points, errPoints := space.Points(randomMatrix(r, 4, 2).Data, 2, space.Manhattan)
	if err := errors.Join(errTable, errPoints); err != nil {
		t.Fatal(err)
	}
	spaces := []*space.Space{
		table, points, parse(t, "line:4"), parse(t, "torus:2x2"), parse(t, "tree:2x2:1,5"),
		randomNetwork(t, r, 5, true, 2), randomNetwork(t, r, 5, false, 0),
	}
	items := 2 + r.IntN(4)
	p := place.Problem{Flows: wholeFlows(r, items, 2*items), Space: spaces[trial%len(spaces)], Capacity: []int{1 + r.IntN(3)}}
	for r.IntN(2) == 0 && len(p.Capacity) == 1 {
		for len(p.Capacity) < p.Space.Size() {
			p.Capacity = append(p.Capacity, r.IntN(4))
		}
	}
	for _, pairs := range []*[]qap.Pair{&p.Fixed, &p.Forbidden, &p.Forbidden} {
		for range r.IntN(3) {
			*pairs = append(*pairs, qap.Pair{Item: r.IntN(items), Location: r.IntN(p.Space.Size())})
		}
	}
	if trial%4 == 0 {
		p.Maximize, p.Linear = trial%8 == 0, randomMatrix(r, items, p.Space.Size())
		p.Layers = []qap.Term{{A: randomMatrix(r, items, items), B: randomMatrix(r, p.Space.Size(), p.Space.Size())}}
	}
	return p
}

func TestCapacitiesAndNetworksAgainstEnumeration(t *testing.T) {
	r, solved := rand.New(rand.NewPCG(6, 6)), 0
	for trial := range 400 {
		p := smallSeating(t, r, trial)
		flows := asMatrices(p).A
		want, anyAnswer := bestSeating(&p, flows)
		if trial%3 == 0 {
			p.Start = anyAnswer
		}
		for _, method := range []permopt.Method{permopt.Auto, permopt.Exact, permopt.RoTS, place.Multilevel} {
			if method == place.Multilevel && (p.Linear.Rows > 0 || !p.Space.Symmetric()) {
				continue
			}
			got, err := place.Solve(t.Context(), p, permopt.Settings{Method: method, Workers: 1, Iterations: 50})
			if (err != nil) != (anyAnswer == nil) {
				t.Fatalf("trial %d, %s: the error is %v, and %v is feasible", trial, method, err, anyAnswer)
			}
			if err != nil {
				continue
			}
			solved++
			cost, proves := seatedCost(&p, flows, got.Permutation), method == permopt.Auto || method == permopt.Exact
			falseBound := got.Bound != nil && !p.Maximize && got.Bound.Float64() > want
			if cost != got.Objective.Float64() || falseBound || proves && (cost != want || got.Stop != permopt.Optimal) {
				t.Errorf("trial %d, %s: %s at %v, really %v, with the bound %v; the optimum is %v",
					trial, method, got.Stop, got.Objective, cost, got.Bound, want)
			}
		}
	}
	if solved < 500 {
		t.Errorf("only %d runs had an answer", solved)
	}
}

func TestMultilevelKeepsCapacities(t *testing.T) {
	r := rand.New(rand.NewPCG(8, 8))
	for trial, s := range append(spaces(t, r), randomNetwork(t, r, 60, false), randomNetwork(t, r, 90, false)) {
		p, seats := place.Problem{Space: s}, []int(nil)
		for k := range s.Size() {
			p.Capacity = append(p.Capacity, []int{3, r.IntN(6), 1 + r.IntN(2)}[trial%3])
			seats = append(seats, slices.Repeat([]int{k}, p.Capacity[k])...)
		}
		r.Shuffle(len(seats), func(i, j int) { seats[i], seats[j] = seats[j], seats[i] })
		p.Start = seats[:len(seats)-r.IntN(2)*len(seats)/3]
		p.Flows = wholeFlows(r, len(p.Start), 3*len(p.Start))
		for item := 0; item < len(p.Start) && trial%2 == 1; item += 7 {
			p.Fixed = append(p.Fixed, qap.Pair{Item: item, Location: p.Start[item]})
			other := r.IntN(len(p.Start))
			p.Forbidden = append(p.Forbidden, qap.Pair{Item: other, Location: (p.Start[other] + 1) % s.Size()})
		}
		got, err := place.Solve(t.Context(), p, permopt.Settings{Method: place.Multilevel, Effort: 0.1})
		if err != nil {
			t.Fatalf("%v: %v", s, err)
		}
		flows := asMatrices(p).A
		cost, before := seatedCost(&p, flows, got.Permutation), seatedCost(&p, flows, p.Start)
		if !near(qap.Float(cost), got.Objective) || cost > 0.9*before {
			t.Errorf("%v: the objective is %v, really %v, from %v", s, got.Objective, cost, before)
		}
	}
}

func TestPlantedGroupsShareTheirTables(t *testing.T) {
	const tables, seats = 24, 10
	r := rand.New(rand.NewPCG(10, 10))
	groupOf, flows := r.Perm(tables*seats), graph.Edges{Vertices: tables * seats}
	for i := range groupOf {
		groupOf[i] %= tables
		for j := range i {
			if chance := r.Float64(); chance < 0.01 || chance < 0.7 && groupOf[i] == groupOf[j] {
				flows.From, flows.To = append(flows.From, int32(i)), append(flows.To, int32(j))
			}
		}
	}
	apart := parse(t, "tree:24:1")
	table, err := space.Table(apart.Matrix())
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range []*space.Space{apart, table} {
		p := place.Problem{Flows: flows, Space: s, Capacity: []int{seats}}
		want, _ := p.Objective(groupOf)
		if got, err := place.Solve(t.Context(), p, permopt.Settings{Effort: 0.2}); err != nil || got.Objective != want {
			t.Errorf("%v: the objective is %v, want %v (%v)", s, got.Objective, want, err)
		}
	}
}

func TestBadCapacitiesSayWhy(t *testing.T) {
	for want, p := range map[string]place.Problem{
		"6 items, but the 3 locations have room for only 5": {Capacity: []int{2, 0, 3}},
		"capacity has 2 entries":                            {Capacity: []int{5, 5}},
		"entry 1 is -1":                                     {Capacity: []int{9, -1, 9}},
		"fixed: location 1 has room for 0, but is given 1":  {Capacity: []int{3, 0, 3}, Fixed: []qap.Pair{{Item: 4, Location: 1}}},
		"start: location 0 has room for 2, but is given 3":  {Capacity: []int{2}, Start: []int{0, 0, 1, 0, 2, 2}},
	} {
		p.Flows, p.Space = stencil(t, "line:6"), parse(t, "line:3")
		if _, err := place.Solve(t.Context(), p, permopt.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}
