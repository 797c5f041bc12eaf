package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/match"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Match is the kind of job that pairs the vertices of two graphs.
const Match Kind = "match"

var matchKind = kind{
	name:    Match,
	methods: namesOf(append(permopt.Methods(), permopt.Exact)),
	keys: []*key{
		keyB, keyFixed, keyForbidden, keyStart, keyRounds, keyBound,
		{"similarity", ofProblem, setLinear},
		{"padding", ofProblem, own(func(s *matchSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.padding, err = oneOf("paddings", match.Naive, match.Adopted)(v)
			return err
		})},
		{"directed", ofProblem, own(func(s *matchSpec, _ *Job, v *jsonlist.Value) error {
			on, err := asBool(v)
			s.directed = &on
			return err
		})},
		{"score", ofProblem, own(func(s *matchSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.score, err = oneOf("scores", match.Product, match.Overlap)(v)
			return err
		})},
		{"minimize", ofProblem, own(func(s *matchSpec, _ *Job, v *jsonlist.Value) (err error) { s.minimize, err = asBool(v); return err })},
		{"truth", ofRun, own(func(s *matchSpec, j *Job, v *jsonlist.Value) (err error) { s.truth, err = j.asPairs(v); return err })},
	},
	outputs: []output{pairsOutput},
	moot:    []string{"maximize", "drop_zeros"},
	read:    func(*text.Reader, format.Options) ([]*format.Matrix, error) { return nil, errTwoGraphs },
	spec:    only[matchSpec],

	boundOnRequest: true,
}

var errTwoGraphs = errors.New(`a match needs two graphs, "a" and "b"`)

type matchSpec struct {
	padding  match.Padding
	directed *bool
	score    match.Score
	minimize bool
	truth    pairList
	given    *match.Problem
}

// matchData is the extra of a match's Instance.
type matchData struct {
	directed bool
	stated   string // what the files say about direction, if that changes the graphs
	truth    []qap.Pair
}

// NewMatchJob returns a job for two graphs in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewMatchJob(id string, problem match.Problem, settings permopt.Settings) *Job {
	problem.A, problem.B = listed(problem.A), listed(problem.B)
	s := size{
		rows: max(problem.A.Vertices, problem.B.Vertices), items: problem.A.Vertices, layers: max(1, len(problem.A.Layers), len(problem.A.Lists)),
		pairs:    len(problem.Similarity.Data) + len(problem.SparseSimilarity) + len(problem.Forbidden),
		directed: problem.A.Directed || problem.B.Directed, weighted: true,
	}
	for _, g := range [...]match.Graph{problem.A, problem.B} {
		for _, edges := range g.Layers {
			s.entries += len(edges)
		}
		for _, list := range g.Lists {
			s.entries += len(list.From)
		}
	}
	bytes := 24*int64(s.entries) + 8*int64(len(problem.Similarity.Data))
	return newJob(id, &matchKind, matchSpec{given: &problem, score: problem.Score}, given{n: problem.A.Vertices, size: s, bytes: bytes}, settings)
}

// listed turns a valid graph.Graph into the list that sizes and digests are taken from. The solver reports the faults.
func listed(g match.Graph) match.Graph {
	if g.Graph == nil || g.Layers != nil || g.Lists != nil || g.Graph.Validate() != nil {
		return g
	}
	return match.Graph{Vertices: g.Graph.Size(), Directed: g.Graph.Directed, Lists: []graph.Edges{g.Graph.Edges()}}
}

func (s matchSpec) hasTruth() bool { return s.truth.pairs != nil || s.truth.paths != nil }

func (s matchSpec) files() []string { return s.truth.paths }

func (s matchSpec) check(j *Job) error {
	switch {
	case j.given != nil && s.hasTruth():
		return errors.New("truth needs a job that reads its graphs; in memory, use match.Problem.Recovered")
	case j.given != nil:
		return nil
	case j.file != "" || j.generate != nil:
		return errTwoGraphs
	}
	return j.checkSides()
}

func (matchSpec) uses(method string) usage { return denseUsage[permopt.Method(method)] }

func (s matchSpec) memory(z size, settings *permopt.Settings) int64 {
	// The job's own lists, perhaps again with each edge once; and a vertex's label, and its place in the result.
	perEdge, perVertex := int64(16), int64(250)
	if z.weighted {
		perEdge *= 2
	}
	return perEdge*int64(z.entries) + perVertex*int64(z.rows) + 40*int64(z.pairs) + match.Size{
		VerticesA: cmp.Or(z.items, z.rows), VerticesB: z.rows, EdgesA: z.entries / 2, EdgesB: z.entries - z.entries/2, Layers: z.layers,
		Pairs: z.pairs, Directed: z.directed, Weighted: z.weighted, Score: s.score,
	}.Memory(*settings)
}

// work keeps the dense estimate at the sizes that the first release solved, so that their shards stay as they were.
func (matchSpec) work(s size, settings *permopt.Settings) float64 {
	const largestDense, edgesPerVertex, perEdge = 8000, 10, 5000
	if s.rows <= largestDense || settings.Method != permopt.Auto {
		return denseWork(s, settings)
	}
	return withinLimit(perEdge*effortOf(settings)*float64(max(s.entries, edgesPerVertex*s.rows)), true, settings)
}

func (s matchSpec) changesObjective(j *Job) bool {
	return j.linear.given() || s.minimize || s.score == match.Overlap
}

func (s matchSpec) load(in *Instance, read *inputs) (err error) {
	j := in.job
	if in.a, in.b, err = read.graphs(j.a, j.b); err != nil {
		return err
	}
	if j.linear.given() {
		if in.linear, err = read.similarity(j.linear, &in.a, &in.b); err != nil {
			return fmt.Errorf("similarity: %w", err)
		}
		in.size.pairs = countEntries([]*format.Matrix{in.linear})
	}
	data := matchData{directed: directed(s.directed, &in.a, &in.b), stated: statedDirection(s.directed, &in.a, &in.b)}
	if data.truth, err = read.knownPairs(s.truth, &in.a, &in.b); err != nil {
		return fmt.Errorf("truth: %w", err)
	}
	for _, pair := range data.truth {
		if min(pair.Item, pair.Location) < 0 || pair.Item >= in.a.Size || pair.Location >= in.b.Size {
			return fmt.Errorf("truth: the pair %d, %d is out of range: indices count from 0 to %d and %d", pair.Item, pair.Location, in.a.Size-1, in.b.Size-1)
		}
	}
	err = in.loadConstraints(read)
	layers := slices.Concat(in.a.layers, in.b.layers)
	in.extra, in.size.entries, in.size.pairs, in.size.directed = data, countEntries(layers), in.size.pairs+len(in.forbidden), data.directed
	in.size.weighted = slices.ContainsFunc(layers, func(m *format.Matrix) bool { return m.Field != format.Pattern })
	return err
}

func (s matchSpec) key(d *digest, in *Instance) {
	if p := s.given; p != nil {
		d.text("problem", problemDigest(Match, &matchProblem{in, *p}))
		d.constraints(nil, nil, p.Start)
		return
	}
	data, _ := in.extra.(matchData)
	d.constraints(in.fixed, in.forbidden, in.start)
	d.flag("adopted", s.padding == match.Adopted)
	d.flag("directed", s.directed != nil && *s.directed)
	d.flag("undirected", s.directed != nil && !*s.directed)
	d.text("stated_direction", data.stated)
	d.flag("overlap", s.score == match.Overlap)
	d.flag("minimize", s.minimize)
	d.pairSet("truth", data.truth)
}

func (s matchSpec) pose(in *Instance) (_ problem, err error) {
	if s.given != nil {
		return &matchProblem{in, *s.given}, nil
	}
	data, _ := in.extra.(matchData)
	p := &matchProblem{in, match.Problem{
		Fixed: in.fixed, Forbidden: in.forbidden, Start: in.start, Padding: s.padding, Score: s.score, Minimize: s.minimize,
	}}
	if p.A, err = matchGraph(in.a, data.directed); err != nil {
		return nil, fmt.Errorf("a: %w", err)
	}
	if p.B, err = matchGraph(in.b, data.directed); err != nil {
		return nil, fmt.Errorf("b: %w", err)
	}
	switch m := in.linear; {
	case m == nil:
	case m.Sparse:
		err = m.CheckReal()
		p.SparseSimilarity = make([]match.Edge, 0, len(m.Row))
		for e := range m.All() {
			p.SparseSimilarity = append(p.SparseSimilarity, match.Edge{From: e.Row, To: e.Col, Weight: e.Value})
		}
	default:
		p.Similarity, err = m.Dense()
	}
	if err != nil {
		return nil, fmt.Errorf("similarity: %w", err)
	}
	return p, nil
}

func matchGraph(s side, directed bool) (match.Graph, error) {
	g := match.Graph{Vertices: s.Size, Directed: directed}
	for _, m := range s.layers {
		list, err := edgeList(m, directed)
		if err != nil {
			return g, err
		}
		g.Lists = append(g.Lists, list)
	}
	return g, nil
}

type matchProblem struct {
	in *Instance
	match.Problem
}

func (p *matchProblem) digest(d *digest) {
	for _, g := range [...]match.Graph{p.A, p.B} {
		d.number("vertices", uint64(g.Vertices))
		for _, edges := range g.Layers {
			d.number("layer", uint64(sumOf(edges, g.Directed)))
		}
		for _, list := range g.Lists {
			list.Directed = g.Directed
			d.number("layer", uint64(sumOfList(list)))
		}
	}
	similarity := sumOf(p.SparseSimilarity, true)
	if s := p.Similarity; wellFormed(s) {
		for e := range format.FromDense(s).Stored() {
			similarity.add(e.Row, e.Col, e.Value)
		}
	}
	d.number("similarity", uint64(similarity))
	d.flag("adopted", p.Padding == match.Adopted && p.A.Vertices != p.B.Vertices)
	d.flag("overlap", p.Score == match.Overlap)
	d.flag("minimize", p.Minimize)
	d.pairSet("fixed", p.Fixed)
	d.pairSet("forbidden", p.Forbidden)
}

func sumOf(edges []match.Edge, directed bool) (sum entrySum) {
	for _, e := range edges {
		sum.addEdge(e.From, e.To, e.Weight, directed)
	}
	return sum
}

func (p *matchProblem) objective(matching []int) (permopt.Value, error) { return p.Objective(matching) }

func (p *matchProblem) measure(matching []int, r *Result) error {
	found, err := p.Evaluate(matching)
	if err == nil {
		p.count(&found, matching, r)
	}
	return err
}

// count fills in what a matching keeps and finds.
func (p *matchProblem) count(found *match.Result, matching []int, r *Result) {
	r.Maximize, r.Directed = !p.Minimize, new(p.A.Directed)
	r.EdgesKept, r.EdgesA, r.EdgesB = new(found.EdgesKept), new(found.EdgesA), new(found.EdgesB)
	r.EdgeCoverage, r.S3 = new(found.EdgeCoverage), new(found.S3)
	if data, _ := p.in.extra.(matchData); data.truth != nil {
		recovery := p.Recovered(matching, data.truth)
		r.TruthFound, r.TruthPairs, r.TruthShare = new(recovery.Found), new(recovery.Known), new(recovery.Share())
	}
}

func (p *matchProblem) solve(ctx context.Context, _ workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	found, err := match.Solve(ctx, p.Problem, *settings)
	if err != nil {
		return solve.Outcome{}, err
	}
	p.count(&found, found.Permutation, r)
	r.Permutation, r.Pairs = found.Permutation, p.in.pairs(found.Permutation)
	r.Nodes, r.Restarts = found.Nodes, found.Restarts
	r.Agreement = make([]float64, 0, len(found.Agreement))
	for vertex, partner := range found.Permutation {
		if partner >= 0 {
			r.Agreement = append(r.Agreement, found.Agreement[vertex])
		}
	}
	return found.Outcome(), nil
}
