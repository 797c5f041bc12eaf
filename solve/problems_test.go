package solve_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/solve"
	"github.com/permopt/permopt/space"
)

// problems are those that the suite holds to the contract. A new problem joins with a row.
var problems = []problem{
	{"qap", 4, 6, 40, drawQAP},
	{"place", 4, 6, 260, drawPlace},
	{"seats", 4, 5, 260, drawSeats},
	{"match", 5, 6, 300, drawMatch},
	{"edit", 4, 5, 200, drawEdit},
	{"order", 6, 7, 300, drawOrder},
	{"blocks", 2, 7, 300, drawBlocks},
	{"bandwidth", 2, 7, 300, drawBandwidth},
	{"choose", 6, 12, 300, drawChoose},
	{"smooth", 1, 12, 60, drawSmooth},
}

type problem struct {
	name string
	// variants counts the criteria, spaces or ways to search that draw tells apart.
	variants int
	// An instance of the small size can be enumerated, and one of the large size gets the search that large ones do.
	small, large int
	draw         func(d data, variant int) instance
}

// instance is a drawn problem, with an objective that owes nothing to its package.
type instance struct {
	maximize bool
	// answers visits every answer, and valid recognises one.
	answers func(visit func([]int))
	valid   func(answer []int) bool
	// terms gives the products whose sum is an answer's objective.
	terms func(answer []int, add func(a, b float64))
	// solve calls the package's Solve. The start may be nil.
	solve  func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error)
	memory func(limits solve.Limits) int64
}

// data draws the numbers of an instance with n items.
type data struct {
	*rand.Rand
	n int
	// degree is the mean number of a vertex's edges.
	degree float64
	weight func(*rand.Rand) float64
}

// graph draws a graph without loops.
func (d data) graph(n int, directed bool) *graph.Graph {
	edges := graph.Edges{Vertices: n, Directed: directed, Weight: []float64{}}
	for i := range int32(n) {
		for j := range int32(n) {
			if i == j || !directed && j < i || d.Float64()*float64(n) > d.degree {
				continue
			}
			if weight := d.weight(d.Rand); weight != 0 {
				edges.From = append(edges.From, i)
				edges.To = append(edges.To, j)
				edges.Weight = append(edges.Weight, weight)
			}
		}
	}
	g, err := graph.New(context.Background(), edges)
	if err != nil {
		panic(err)
	}
	return &g
}

func eachArc(g *graph.Graph, visit func(i, j int, weight float64)) {
	for v := range int32(g.Size()) {
		for arc := g.Start[v]; arc < g.Start[v+1]; arc++ {
			visit(int(v), int(g.Adjacent[arc]), g.ArcWeight(arc))
		}
	}
}

func table(g *graph.Graph) blas64.General {
	m := testkit.Matrix(g.Size(), g.Size(), func(int, int) float64 { return 0 })
	eachArc(g, func(i, j int, weight float64) { m.Data[i*m.Stride+j] = weight })
	return m
}

func at(m blas64.General, i, j int) float64 { return m.Data[i*m.Stride+j] }

func distance(i, j int) float64 { return math.Abs(float64(i - j)) }

// placing returns an instance whose answers give each item a location of its own.
func placing(items, locations int) instance {
	return instance{
		answers: func(visit func([]int)) { testkit.Placements(items, locations, visit) },
		valid:   func(answer []int) bool { return distinct(answer, items, locations) },
	}
}

// distinct reports whether a list has so many different numbers, from 0 to below the end.
func distinct(list []int, count, end int) bool {
	sorted := slices.Compact(slices.Sorted(slices.Values(list)))
	return len(list) == count && len(sorted) == count && sorted[0] >= 0 && sorted[count-1] < end
}

// qapSettings tries the ways to a proof in turn. Exact would not end on a large instance.
func qapSettings(d data, variant int, limits solve.Limits, observer solve.Observer) permopt.Settings {
	const provable = 12
	settings := permopt.Settings{Limits: limits, Observer: observer, Bound: variant%4 == 1}
	if variant%4 == 2 && d.n <= provable {
		settings.Method = permopt.Exact
	}
	return settings
}

func drawQAP(d data, variant int) instance {
	flows := d.graph(d.n, variant%2 == 1)
	p := permopt.Problem{A: table(flows), B: testkit.Style{Largest: 9, Symmetric: variant < 2}.Square(d.Rand, d.n), Maximize: variant == 3}
	in := placing(d.n, d.n)
	in.maximize = p.Maximize
	in.terms = func(answer []int, add func(a, b float64)) {
		eachArc(flows, func(i, j int, weight float64) { add(weight, at(p.B, answer[i], answer[j])) })
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := permopt.Solve(ctx, p, qapSettings(d, variant, limits, observer))
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		return permopt.MemoryFor(p, qapSettings(d, variant, limits, solve.Observer{}))
	}
	return in
}

func drawPlace(d data, variant int) instance {
	spec := []string{"grid:2x%d", "torus:2x%d", "tree:2x%d:1,10", "line:%d"}[variant]
	side := (d.n + 1) / 2
	if variant == 3 {
		side = d.n
	}
	locations, err := space.Parse(fmt.Sprintf(spec, side))
	if err != nil {
		panic(err)
	}
	p := place.Problem{Graph: d.graph(d.n, variant == 1), Space: locations}
	settings := func(limits solve.Limits, observer solve.Observer) permopt.Settings {
		s := qapSettings(d, variant, limits, observer)
		if variant%3 == 0 && !slices.ContainsFunc(p.Graph.Weight, math.Signbit) {
			s.Method = place.Multilevel
		}
		return s
	}
	in := placing(d.n, locations.Size())
	in.terms = func(answer []int, add func(a, b float64)) {
		eachArc(p.Graph, func(i, j int, weight float64) { add(weight, locations.Distance(answer[i], answer[j])) })
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := place.Solve(ctx, p, settings(limits, observer))
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 { return p.Memory(settings(limits, solve.Observer{})) }
	return in
}

func drawMatch(d data, variant int) instance {
	directed, smaller := variant == 3, d.n-variant%2
	a := d.graph(smaller, directed)
	d.weight = func(r *rand.Rand) float64 { return float64(1 + r.IntN(3)) }
	b := d.graph(d.n, directed)
	p := match.Problem{A: match.Graph{Graph: a}, B: match.Graph{Graph: b}, Minimize: variant == 3}
	if variant == 4 && !slices.ContainsFunc(a.Weight, math.Signbit) {
		p.Score = match.Overlap
	}
	weights := table(b)
	in := placing(smaller, d.n)
	in.maximize = !p.Minimize
	in.terms = func(answer []int, add func(a, b float64)) {
		eachArc(a, func(i, j int, weight float64) {
			if other := at(weights, answer[i], answer[j]); p.Score == match.Overlap {
				add(min(weight, other), 1)
			} else {
				add(weight, other)
			}
		})
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := match.Solve(ctx, p, qapSettings(d, variant, limits, observer))
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		size := match.Size{
			VerticesA: smaller, VerticesB: d.n, EdgesA: len(a.Adjacent), EdgesB: len(b.Adjacent), Layers: 1,
			Directed: directed, Weighted: true, Score: p.Score,
		}
		return size.Memory(qapSettings(d, variant, limits, solve.Observer{}))
	}
	return in
}

// drawEdit gives each vertex a label of its own, and draws the costs of editing them.
func drawEdit(d data, variant int) instance {
	directed := variant == 3
	a, b := d.graph(d.n-variant%2, directed), d.graph(d.n, directed)
	costs := testkit.Matrix(d.n+1, d.n+1, func(int, int) float64 { return math.Abs(d.weight(d.Rand)) }) // the last is no vertex
	names, number := make([]string, d.n), map[string]int{}
	for v := range names {
		names[v] = string(rune('a' + v))
		number[names[v]] = v
	}
	p := match.Problem{A: match.Graph{Graph: a, VertexLabels: names[:a.Size()]}, B: match.Graph{Graph: b, VertexLabels: names}, Score: match.Edit}
	p.VertexCosts = match.Costs{
		Delete:  func(label string) float64 { return at(costs, number[label], d.n) },
		Insert:  func(label string) float64 { return at(costs, d.n, number[label]) },
		Relabel: func(from, to string) float64 { return at(costs, number[from], number[to]) },
	}
	var in instance
	in.answers = func(visit func([]int)) {
		testkit.Placements(a.Size(), d.n+a.Size(), func(padded []int) {
			answer := slices.Clone(padded)
			for u, v := range padded {
				if v >= d.n && v != d.n+u {
					return
				} else if v >= d.n {
					answer[u] = -1
				}
			}
			visit(answer)
		})
	}
	in.valid = func(answer []int) bool {
		paired := slices.DeleteFunc(slices.Clone(answer), func(v int) bool { return v == -1 })
		return len(answer) == a.Size() && (len(paired) == 0 || distinct(paired, len(paired), d.n))
	}
	weights := table(b)
	in.terms = func(answer []int, add func(a, b float64)) {
		arcs := len(a.Adjacent) + len(b.Adjacent)
		eachArc(a, func(i, j int, _ float64) {
			if answer[i] >= 0 && answer[j] >= 0 && at(weights, answer[i], answer[j]) != 0 {
				arcs -= 2
			}
		})
		if !directed {
			arcs /= 2
		}
		add(float64(arcs), 1)
		for u, v := range answer {
			add(at(costs, u, (v+d.n+1)%(d.n+1)), 1)
		}
		for v := range d.n {
			if !slices.Contains(answer, v) {
				add(at(costs, d.n, v), 1)
			}
		}
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := match.Solve(ctx, p, qapSettings(d, variant, limits, observer))
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		size := match.Size{VerticesA: a.Size(), VerticesB: d.n, EdgesA: len(a.Adjacent), EdgesB: len(b.Adjacent), Score: match.Edit}
		return size.Memory(qapSettings(d, variant, limits, solve.Observer{}))
	}
	return in
}

func drawOrder(d data, variant int) instance {
	criterion := []order.Criterion{order.Arrangement, order.TwoSum, order.Profile, order.Feedback, order.Bandwidth, order.Path}[variant]
	p := order.Problem{Graph: d.graph(d.n, criterion == order.Feedback), Criterion: criterion}
	in := placing(d.n, d.n)
	in.terms = func(position []int, add func(a, b float64)) {
		reach := make([]float64, d.n) // from each row back to its first neighbour
		eachArc(p.Graph, func(i, j int, weight float64) {
			if position[i] < position[j] {
				return
			}
			length := distance(position[i], position[j])
			reach[i] = max(reach[i], length)
			switch criterion {
			case order.Arrangement:
				add(weight, length)
			case order.TwoSum:
				add(weight, length*length)
			case order.Feedback:
				add(weight, 1)
			case order.Path:
				if length == 1 {
					add(-weight, 1)
				}
			}
		})
		if criterion == order.Path && len(p.Graph.Weight) > 0 { // each step costs the largest similarity less its own
			add(max(slices.Max(p.Graph.Weight), 0), float64(d.n-1))
		}
		if criterion == order.Bandwidth {
			add(slices.Max(reach), 1)
		}
		for i := 0; criterion == order.Profile && i < d.n; i++ {
			add(reach[i], 1)
		}
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		p.Start = start
		r, err := order.Solve(ctx, p, order.Settings{Limits: limits, Observer: observer})
		return r.Permutation, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		return order.Memory(d.n, len(p.Graph.Adjacent), order.Settings{Limits: limits})
	}
	return in
}

func drawBandwidth(d data, variant int) instance {
	g := d.graph(d.n, variant == 1)
	method := []bandwidth.Method{bandwidth.Auto, bandwidth.IRCM}[variant]
	in := placing(d.n, d.n)
	in.terms = func(position []int, add func(a, b float64)) {
		widest := 0.0
		eachArc(g, func(i, j int, _ float64) { widest = max(widest, distance(position[i], position[j])) })
		add(widest, 1)
	}
	in.solve = func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
		settings := bandwidth.Settings{Method: method, Iterations: 20, Limits: limits, Observer: observer}
		if start == nil {
			r, err := bandwidth.Solve(ctx, bandwidth.Problem{Graph: g}, settings)
			return r.Permutation, r.Outcome(), err
		}
		// The input's own order is the start, so the rows are renumbered.
		p := bandwidth.Problem{N: d.n}
		eachArc(g, func(i, j int, _ float64) {
			p.Row = append(p.Row, int32(start[i]))
			p.Col = append(p.Col, int32(start[j]))
		})
		settings.Observer = solve.Observer{}
		r, err := bandwidth.Solve(ctx, p, settings)
		answer := make([]int, len(r.Permutation))
		for row := range answer {
			answer[row] = r.Permutation[start[row]]
		}
		return answer, r.Outcome(), err
	}
	in.memory = func(limits solve.Limits) int64 {
		return bandwidth.Memory(d.n, len(g.Adjacent), bandwidth.Settings{Method: method, Limits: limits})
	}
	return in
}

func drawChoose(d data, variant int) instance {
	g := d.graph(d.n, false)
	worths := table(g)
	p := choose.Problem{K: []int{3, d.n / 3, d.n / 2, d.n - 2, d.n / 3, 3}[variant], Graph: g, Minimize: variant%4 == 1}
	if variant >= 4 {
		p.Criterion = choose.Spread
	}
	entries := len(g.Adjacent)
	if variant%2 == 0 {
		p.A, p.Graph, entries = worths, nil, d.n*d.n
	}
	return instance{
		maximize: !p.Minimize,
		answers:  func(visit func([]int)) { subsets(nil, 0, p.K, d.n, visit) },
		valid:    func(chosen []int) bool { return distinct(chosen, p.K, d.n) && slices.IsSorted(chosen) },
		terms: func(chosen []int, add func(a, b float64)) {
			var pairs []float64
			for k, i := range chosen {
				for _, j := range chosen[:k] {
					pairs = append(pairs, at(worths, i, j))
				}
			}
			switch {
			case p.Criterion == choose.Spread && p.Minimize:
				pairs = []float64{slices.Max(pairs)}
			case p.Criterion == choose.Spread:
				pairs = []float64{slices.Min(pairs)}
			}
			for _, worth := range pairs {
				if worth != 0 {
					add(worth, 1)
				}
			}
		},
		solve: func(ctx context.Context, start []int, limits solve.Limits, observer solve.Observer) ([]int, solve.Outcome, error) {
			p.Start = start
			r, err := choose.Solve(ctx, p, choose.Settings{Limits: limits, Observer: observer})
			return r.Chosen, r.Outcome(), err
		},
		memory: func(limits solve.Limits) int64 { return choose.Memory(d.n, entries, choose.Settings{Limits: limits}) },
	}
}

// subsets visits every way to fill a set up to k items, from those between first and n.
func subsets(set []int, first, k, n int, visit func([]int)) {
	if len(set) == k {
		visit(set)
		return
	}
	for item := first; item < n; item++ {
		subsets(append(set, item), item+1, k, n, visit)
	}
}
