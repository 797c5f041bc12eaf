package batch

import (
	"cmp"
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
			s.score, err = oneOf("scores", match.Product, match.Overlap, match.Edit)(v)
			return err
		})},
		{"minimize", ofProblem, own(func(s *matchSpec, _ *Job, v *jsonlist.Value) (err error) { s.minimize, err = asBool(v); return err })},
		{"truth", ofRun, own(func(s *matchSpec, j *Job, v *jsonlist.Value) (err error) { s.truth, err = j.asPairs(v); return err })},
		{"vertex_label", ofProblem, ofMatch(asColumns, func(s *matchSpec) *string { return &s.vertexLabel })},
		{"edge_label", ofProblem, ofMatch(asText, func(s *matchSpec) *string { return &s.edgeLabel })},
		{"vertex_costs", ofProblem, ofMatch(asEditCosts, func(s *matchSpec) **editCosts { return &s.vertexCosts })},
		{"edge_costs", ofProblem, ofMatch(asEditCosts, func(s *matchSpec) **editCosts { return &s.edgeCosts })},
		{"attributes_a", ofProblem, setAttributes(0)},
		{"attributes_b", ofProblem, setAttributes(1)},
		{"all_pairs", ofProblem, ofMatch(asBool, func(s *matchSpec) *bool { return &s.allPairs })},
		{"consensus", ofRun, ofMatch(asBool, func(s *matchSpec) *bool { return &s.consensus })},
	},
	outputs: []output{pairsOutput, editsOutput},
	moot:    []string{"maximize", "drop_zeros"},
	read:    func(*text.Reader, format.Options) ([]*format.Matrix, error) { return nil, errTwoGraphs },
	spec:    only[matchSpec],

	boundOnRequest: true,
}

// ofMatch makes the setter of one field of the spec.
func ofMatch[T any](convert func(*jsonlist.Value) (T, error), field func(*matchSpec) *T) setter {
	return own(func(s *matchSpec, _ *Job, v *jsonlist.Value) (err error) {
		*field(s), err = convert(v)
		return err
	})
}

func setAttributes(graph int) setter {
	return own(func(s *matchSpec, j *Job, v *jsonlist.Value) (err error) {
		s.attributes[graph], err = j.asSource(v)
		return err
	})
}

var errTwoGraphs = errors.New(`a match needs two graphs, "a" and "b"`)

type matchSpec struct {
	padding  match.Padding
	directed *bool
	score    match.Score
	minimize bool
	truth    pairList
	given    *match.Problem

	vertexLabel, edgeLabel string
	vertexCosts, edgeCosts *editCosts
	attributes             [2]source
	allPairs, consensus    bool
}

// matchData is the extra of a match's Instance.
type matchData struct {
	directed bool
	stated   string // what the files say about direction, if that changes the graphs
	truth    []qap.Pair
	// These are of a and of b.
	vertexLabels [2][]string
	attributes   [2]match.Attributes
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
	s.attributes = len(problem.A.Attributes.Entries) + len(problem.B.Attributes.Entries)
	spec := matchSpec{given: &problem, score: problem.Score, consensus: problem.Consensus}
	return newJob(id, &matchKind, spec, given{n: problem.A.Vertices, size: s, bytes: bytes}, settings)
}

// listed turns a valid graph.Graph into the list that sizes and digests are taken from. The solver reports the faults.
func listed(g match.Graph) match.Graph {
	if g.Graph == nil || g.Layers != nil || g.Lists != nil || g.Graph.Validate() != nil {
		return g
	}
	return match.Graph{Vertices: g.Graph.Size(), Directed: g.Graph.Directed, Lists: []graph.Edges{g.Graph.Edges()}}
}

func (s matchSpec) hasTruth() bool { return s.truth.pairs != nil || s.truth.paths != nil }

func (s matchSpec) files() []string {
	return slices.Concat(s.truth.paths, []string{s.attributes[0].path, s.attributes[1].path})
}

func (s matchSpec) check(j *Job) error {
	switch {
	case j.given != nil && s.hasTruth():
		return errors.New("truth needs a job that reads its graphs; in memory, use match.Problem.Recovered")
	case s.score != match.Edit && j.outputPath(editsOutput.key) != "":
		return errors.New("write_edits needs the score edit")
	case s.score != match.Edit && (s.vertexCosts != nil || s.edgeCosts != nil):
		return errors.New("vertex_costs and edge_costs need the score edit")
	case s.attributes[0].given() != s.attributes[1].given():
		return errors.New("attributes_a and attributes_b go together")
	case s.allPairs:
		return errors.New("all_pairs needs a job that comes from a list or a command line")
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
		Labelled: s.vertexLabel != "" || s.given != nil && s.given.A.VertexLabels != nil, Consensus: s.consensus, Attributes: z.attributes,
	}.Memory(*settings)
}

// work keeps the dense estimate at the sizes that the first release solved, so that their shards stay as they were.
func (s matchSpec) work(z size, settings *permopt.Settings) float64 {
	if s.score == match.Edit && settings.Method == permopt.Auto { // by the size of the files, which is known before they are read
		const perByte, bytesPerRow = 1e4, 100
		return withinLimit(perByte*effortOf(settings)*float64(z.unread+bytesPerRow*int64(z.rows)), true, settings)
	}
	const largestDense, edgesPerVertex, perEdge = 8000, 10, 5000
	if z.rows <= largestDense || settings.Method != permopt.Auto {
		return denseWork(z, settings)
	}
	return withinLimit(perEdge*effortOf(settings)*float64(max(z.entries, edgesPerVertex*z.rows)), true, settings)
}

func (s matchSpec) changesObjective(j *Job) bool {
	return j.linear.given() || s.minimize || s.score == match.Overlap || s.score == match.Edit ||
		s.vertexLabel+s.edgeLabel != "" || s.attributes[0].given()
}

func (s matchSpec) load(in *Instance, read *inputs) (err error) {
	j := in.job
	s.labelOptions(&read.options)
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
	if err := s.loadVertexData(in, read, &data); err != nil {
		return err
	}
	read.keepsPartial = s.score == match.Edit || s.vertexLabel != ""
	err = in.loadConstraints(read)
	if s.score != match.Edit && j.start.path != "" {
		completeByLabel(in.start, data.vertexLabels[0], data.vertexLabels[1])
	}
	layers := slices.Concat(in.a.layers, in.b.layers)
	in.extra, in.size.entries, in.size.pairs, in.size.directed = data, countEntries(layers), in.size.pairs+len(in.forbidden), data.directed
	in.size.weighted = slices.ContainsFunc(layers, func(m *format.Matrix) bool { return m.Field != format.Pattern })
	return err
}

func (s matchSpec) loadVertexData(in *Instance, read *inputs, data *matchData) (err error) {
	for i, graph := range [2]*side{&in.a, &in.b} {
		from := [2]source{in.job.a[0], in.job.b[0]}[i]
		if data.vertexLabels[i], err = s.loadLabels(read, from, graph); err != nil {
			return fmt.Errorf("%s: %w", placeOf(graph.Title, from), err)
		}
	}
	if s.attributes[0].given() {
		data.attributes, err = s.loadAttributes(in, read)
		in.size.attributes = len(data.attributes[0].Entries) + len(data.attributes[1].Entries)
	}
	return err
}

func (s matchSpec) key(d *digest, in *Instance) {
	d.flag("consensus", s.consensus)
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
	if s.score == match.Edit || s.vertexLabel+s.edgeLabel != "" || s.attributes[0].given() {
		if posed, err := s.pose(in); err == nil { // Otherwise the job fails, whatever its key.
			d.text("problem", problemDigest(Match, posed))
		}
	}
}

func (s matchSpec) pose(in *Instance) (_ problem, err error) {
	if s.given != nil {
		p := &matchProblem{in, *s.given}
		p.Consensus = s.consensus
		return p, nil
	}
	data, _ := in.extra.(matchData)
	p := &matchProblem{in, match.Problem{
		Fixed: in.fixed, Forbidden: in.forbidden, Start: in.start, Padding: s.padding, Score: s.score, Minimize: s.minimize,
		VertexCosts: s.vertexCosts.costs(), EdgeCosts: s.edgeCosts.costs(), Consensus: s.consensus,
	}}
	if p.A, err = matchGraph(in.a, data.directed); err != nil {
		return nil, fmt.Errorf("a: %w", err)
	}
	if p.B, err = matchGraph(in.b, data.directed); err != nil {
		return nil, fmt.Errorf("b: %w", err)
	}
	p.A.VertexLabels, p.B.VertexLabels = data.vertexLabels[0], data.vertexLabels[1]
	p.A.Attributes, p.B.Attributes = data.attributes[0], data.attributes[1]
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
	if m := s.layers[0]; m.EdgeLabels != nil {
		return labelledGraph(m, directed)
	}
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
