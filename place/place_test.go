package place_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/space"
)

func spaces(t *testing.T, r *rand.Rand) (list []*space.Space) {
	for _, spec := range []string{
		"line:1", "line:70", "grid:9x7", "grid:1x12x5", "torus:2x9", "torus:5x4x4", "torus:3x2x3x2x3", "grid:5x5x3",
		"tree:9:4", "tree:4x3x6:1,10,100", "tree:2x1x5x2x4:0,7,1,1,2.5", "tree:40x3:1,2",
	} {
		list = append(list, parse(t, spec))
	}
	for dimensions, values := range []int{1: 50, 2: 1000, 3: 2, 4: 9} { // few values make points coincide
		if values == 0 {
			continue
		}
		coordinates := make([]float64, 80*dimensions)
		for i := range coordinates {
			coordinates[i] = float64(r.IntN(values))
		}
		s, err := space.Points(coordinates, dimensions, []space.Metric{space.Euclidean, space.Manhattan}[dimensions%2])
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, s)
	}
	return list
}

// constrain adds constraints that a hidden answer obeys, and returns that answer.
func constrain(r *rand.Rand, p *place.Problem) []int {
	hidden := r.Perm(p.Space.Size())[:p.Flows.Vertices]
	fixed, barred := []float64{0, 0.1, 0.9}[r.IntN(3)], []float64{0, 0.05, 0.95}[r.IntN(3)]
	for item, location := range hidden {
		if r.Float64() < fixed {
			p.Fixed = append(p.Fixed, qap.Pair{Item: item, Location: location})
		}
		for other := range p.Space.Size() {
			if other != location && r.Float64() < barred {
				p.Forbidden = append(p.Forbidden, qap.Pair{Item: item, Location: other})
			}
		}
	}
	return hidden
}

func TestMultilevelAnswersAreValidAndExactlyCosted(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for _, s := range spaces(t, r) {
		for trial := range 8 {
			items := []int{s.Size(), 1 + r.IntN(s.Size())}[trial%2]
			p := place.Problem{Flows: randomFlows(r, items, r.IntN(4*items)), Space: s}
			hidden := constrain(r, &p)
			if trial%3 == 0 {
				p.Start = hidden
			}
			got := solve(t, p, permopt.Settings{Method: place.Multilevel, Effort: 0.05, Seed: uint64(trial)})
			other, _ := p.Objective(hidden)
			if got.Bound != nil && other.Less(*got.Bound) || p.Start != nil && other.Less(got.Objective) {
				t.Errorf("%v: another answer costs %v; ours %v, with the bound %v", s, other, got.Objective, got.Bound)
			}
		}
	}
}

func TestStencilsFindTheirOwnShape(t *testing.T) {
	for flows, spec := range map[string]string{
		"grid:24x24": "grid:24x24", "grid:31x17": "grid:17x31", "grid:50x15": "grid:64x64", "grid:8x8x8": "torus:8x8x8",
		"torus:8x8x8": "torus:8x8x8", "torus:20x13": "torus:20x13", "line:500": "line:600",
	} {
		p := place.Problem{Flows: stencil(t, flows), Space: parse(t, spec)}
		got, err := place.Solve(t.Context(), p, permopt.Settings{Effort: 0.1})
		if err != nil || got.Method != place.Multilevel || got.Stop != permopt.Optimal || got.Objective != qap.Int(int64(2*len(p.Flows.From))) {
			t.Errorf("%s on %s: %s ended as %s at %v, for %d edges (%v)", flows, spec, got.Method, got.Stop, got.Objective, len(p.Flows.From), err)
		}
	}
}

func TestAStencilFallsIntoCubesOnATree(t *testing.T) {
	// Each node is a cube of side 4, and each socket one of side 2.
	const betweenNodes, betweenSockets, all = 3 * 64, 8 * 3 * 16, 3 * 7 * 64
	got := solve(t, place.Problem{Flows: stencil(t, "grid:8x8x8"), Space: parse(t, "tree:8x8x8:1,10,100")}, permopt.Settings{Effort: 0.1})
	if want := qap.Int(2 * (all + 99*betweenNodes + 9*betweenSockets)); got.Objective != want {
		t.Errorf("the objective is %v, want %v", got.Objective, want)
	}
}

func TestFixedItemsDrawTheirNeighbours(t *testing.T) {
	// Four chains of ten, each tied at one end to a far place of its own.
	p := place.Problem{Flows: graph.Edges{Vertices: 40, Directed: true}}
	for item := range int32(40) {
		if item%10 > 0 {
			p.Flows.From, p.Flows.To = append(p.Flows.From, item-1), append(p.Flows.To, item)
		}
	}
	for _, spec := range []string{"grid:40x40", "tree:10x4x40:1,10,100"} {
		p.Space, p.Fixed = parse(t, spec), []qap.Pair{{Item: 0, Location: 0}, {Item: 10, Location: 439}, {Item: 20, Location: 1200}, {Item: 30, Location: 1599}}
		// About one run in eight leaves a kink in a chain. A chain that was not drawn to its end would cost dozens more.
		var objectives []float64
		for seed := range uint64(4) {
			objectives = append(objectives, solve(t, p, permopt.Settings{Seed: seed}).Objective.Float64())
		}
		if slices.Min(objectives) != 36 || slices.Max(objectives) > 45 {
			t.Errorf("%s: the objectives are %v, want 36", spec, objectives)
		}
	}
}

func TestAnswersDoNotDependOnTheCores(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	for _, spec := range []string{"grid:25x25", "tree:8x4x20:1,10,100"} {
		p := place.Problem{Flows: randomFlows(r, 600, 1500), Space: parse(t, spec)}
		one, five := solve(t, p, permopt.Settings{Effort: 0.1, Workers: 1}), solve(t, p, permopt.Settings{Effort: 0.1, Workers: 5})
		if !slices.Equal(one.Permutation, five.Permutation) || one.Iterations != five.Iterations {
			t.Errorf("%s: one core finds %v, and five %v", spec, one.Objective, five.Objective)
		}
	}
}

func TestLimitsAreKept(t *testing.T) {
	const step = 50 * time.Microsecond
	for _, spec := range []string{"grid:30x30", "tree:10x10x9:1,10,100"} {
		p := place.Problem{Flows: randomFlows(rand.New(rand.NewPCG(7, 7)), 900, 2500), Space: parse(t, spec)}
		for _, steps := range []time.Duration{1, 30, 1000} {
			got, err := place.Solve(testkit.SteppingClock(t.Context(), step), p, permopt.Settings{TimeLimit: steps * step, Workers: 1})
			objective, errAnswer := p.Objective(got.Permutation)
			if err != nil || errAnswer != nil || objective != got.Objective || got.Stop != permopt.Budget {
				t.Fatalf("%s: %s at %v (%v, %v)", spec, got.Stop, got.Objective, err, errAnswer)
			}
			if got.Elapsed > (steps+30)*step || got.Elapsed < steps*step*3/4 || (len(got.Warnings) > 0) != (steps < 1000) {
				t.Errorf("%s: a limit of %v ended after %v, with the warnings %q", spec, steps*step, got.Elapsed, got.Warnings)
			}
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		first, err := place.Solve(ended, p, permopt.Settings{})
		if err != nil || first.Stop != permopt.Interrupted || len(first.Warnings) == 0 {
			t.Errorf("%s: an ended context gives %s with the warnings %q (%v)", spec, first.Stop, first.Warnings, err)
		}
		target := qap.Float(0.9 * first.Objective.Float64())
		if got := solve(t, p, permopt.Settings{Target: &target}); got.Stop != permopt.Target || target.Less(got.Objective) {
			t.Errorf("%s: %s at %v, for the target %v", spec, got.Stop, got.Objective, target)
		}
	}
}

func TestSmallProblemsTakeEveryMethodAndOption(t *testing.T) {
	r := rand.New(rand.NewPCG(9, 9))
	flows := graph.Edges{Vertices: 4, From: []int32{0, 1, 2, 0}, To: []int32{1, 2, 3, 2}, Weight: []float64{5, 3, 8, 1}}
	for _, method := range place.Methods() {
		solve(t, place.Problem{Flows: flows, Space: parse(t, "grid:6x2")}, permopt.Settings{Method: method})
	}
	p := place.Problem{Flows: flows, Space: parse(t, "torus:3x2"), Maximize: true}
	dense := asMatrices(p)
	p.Layers, p.Linear = []qap.Term{{A: dense.A, B: dense.B}}, dense.B
	p.Linear.Rows = 4
	p.Start = constrain(r, &p)
	want, err := permopt.Solve(t.Context(), asMatrices(p), permopt.Settings{})
	if got := solve(t, p, permopt.Settings{}); err != nil || got.Objective != want.Objective || got.Method != permopt.Auto {
		t.Errorf("%s finds %v, want %v (%v)", got.Method, got.Objective, want.Objective, err)
	}
}

func TestACornerOfTheSpaceHoldsTheOptimum(t *testing.T) {
	r := rand.New(rand.NewPCG(11, 11))
	for _, spec := range []string{"line:12", "grid:5x4", "torus:4x5", "tree:4x5:1,3"} {
		p := place.Problem{Flows: randomFlows(r, 3, 9), Space: parse(t, spec)}
		got, n := solve(t, p, permopt.Settings{}), p.Space.Size()
		for code := range n * n * n {
			if other, err := p.Objective([]int{code % n, code / n % n, code / n / n}); err == nil && other.Less(got.Objective) && !near(other, got.Objective) {
				t.Fatalf("%s: %v is below our %v", spec, other, got.Objective)
			}
		}
	}
	huge := place.Problem{Flows: stencil(t, "grid:2x2"), Space: parse(t, "grid:30000x30000")}
	for _, method := range []permopt.Method{permopt.Auto, place.Multilevel} {
		settings := permopt.Settings{Method: method, Workers: 1}
		got, err := place.Solve(t.Context(), huge, settings)
		if again, _ := huge.Objective(got.Permutation); err != nil || got.Objective != qap.Int(8) || again != got.Objective || huge.Memory(settings) > 1<<24 {
			t.Errorf("%s: a square on a huge grid costs %v, or %v (%v)", method, got.Objective, again, err)
		}
	}
}

func TestBadProblemsSayWhy(t *testing.T) {
	onlyFirst := func(items ...int) (pairs []qap.Pair) {
		for _, item := range items {
			for location := 1; location < 6; location++ {
				pairs = append(pairs, qap.Pair{Item: item, Location: location})
			}
		}
		return pairs
	}
	for want, spoil := range map[string]func(*place.Problem){
		"no space": func(p *place.Problem) { p.Space = nil },
		"no items": func(p *place.Problem) { p.Flows = graph.Edges{} },
		"6 items, but only 5 locations in line:5": func(p *place.Problem) { p.Space = parse(t, "line:5") },
		"flows: edge 0":                func(p *place.Problem) { p.Flows.To[0] = 6 },
		"overflow":                     func(p *place.Problem) { p.Flows.Weight[0], p.Space = 1e299, parse(t, "line:100") },
		"fixed: location 6 is outside": func(p *place.Problem) { p.Fixed = []qap.Pair{{Location: 6}} },
		"location 0 is given both item 0 and item 1": func(p *place.Problem) { p.Fixed = []qap.Pair{{}, {Item: 1}} },
		"both fixed and forbidden":                   func(p *place.Problem) { p.Fixed, p.Forbidden = []qap.Pair{{}}, []qap.Pair{{}} },
		"leave items 2, 4":                           func(p *place.Problem) { p.Forbidden = onlyFirst(2, 4) },
		"start: location 0 is repeated":              func(p *place.Problem) { p.Start = make([]int, 6) },
		"some flows are negative":                    func(p *place.Problem) { p.Flows.Weight[0] = -1 },
		"distances fall":                             func(p *place.Problem) { p.Space = parse(t, "tree:2x3:10,1") },
		"maximised":                                  func(p *place.Problem) { p.Maximize = true },
	} {
		p := place.Problem{Flows: stencil(t, "line:6"), Space: parse(t, "grid:3x2")}
		p.Flows.Weight = []float64{1, 1, 1, 1, 1}
		spoil(&p)
		_, err := place.Solve(t.Context(), p, permopt.Settings{Method: place.Multilevel})
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, qap.ErrInfeasible) != (len(p.Forbidden) > 0) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	large := place.Problem{Flows: stencil(t, "line:6"), Space: parse(t, "line:50000"), Maximize: true}
	if _, err := place.Solve(t.Context(), large, permopt.Settings{}); err == nil || !strings.Contains(err.Error(), "only the dense methods") {
		t.Errorf("the error is %v", err)
	}
}

func TestHugeWholeFlowsAreSolvedAsReals(t *testing.T) {
	const weight = 1 << 52
	path := graph.Edges{Vertices: 4, From: []int32{0, 2, 1}, To: []int32{2, 1, 3}, Weight: []float64{weight, weight, weight}}
	for _, method := range []permopt.Method{permopt.Auto, place.Multilevel} {
		got, err := place.Solve(t.Context(), place.Problem{Flows: path, Space: parse(t, "grid:30x30")}, permopt.Settings{Method: method})
		if err != nil || got.Objective.Float64() != 6*weight {
			t.Errorf("%s: %v (%v), want %d", method, got.Objective, err, int64(6*weight))
		}
	}
}
