package batch

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/picture"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// Bandwidth is the kind of job that brings a matrix's entries close to its diagonal.
const Bandwidth Kind = "bandwidth"

var bandwidthKind = kind{
	name:    Bandwidth,
	methods: namesOf(bandwidth.Methods()),
	keys: []*key{
		keyFile, keyGenerate,
		{"drop_zeros", ofProblem, own(func(s *bandwidthSpec, _ *Job, v *jsonlist.Value) (err error) {
			s.dropZeros, err = asBool(v)
			return err
		})},
	},
	outputs: []output{
		orderOutput,
		{key: "write_matrix", write: func(w io.Writer, _ string, in *Instance, r *Result) error {
			return format.WriteMatrixMarket(w, specOf[bandwidthSpec](in.job).matrix(in).Reordered(r.Permutation))
		}},
		{key: "write_picture", write: writePicture, checkPath: checkPicturePath},
	},
	moot:       []string{"padding", "directed"},
	extensions: format.Extensions(),
	read:       readSquare,
	spec:       only[bandwidthSpec],
}

type bandwidthSpec struct {
	dropZeros bool
	given     *bandwidth.Problem
	progress  func(bandwidth.Progress)
}

// NewBandwidthJob returns a job for a pattern in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewBandwidthJob(id string, problem bandwidth.Problem, settings bandwidth.Settings) *Job {
	if g := problem.Graph; g != nil && problem.N == 0 && g.Validate() == nil { // The solver reports the faults.
		edges := g.Edges()
		problem = bandwidth.Problem{N: edges.Vertices, Row: edges.From, Col: edges.To}
	}
	shared := permopt.Settings{
		Method: permopt.Method(settings.Method), Seed: settings.Seed, Limits: settings.Limits, Observer: settings.Observer,
		TimeLimit: settings.TimeLimit, Effort: settings.Effort, Iterations: settings.Iterations,
		Kernel: settings.Kernel, Lp: settings.Lp, Tabu: settings.Tabu,
	}
	if settings.Target != 0 {
		shared.Target = new(qap.Int(int64(settings.Target)))
	}
	entries := len(problem.Row)
	return newJob(id, &bandwidthKind, bandwidthSpec{given: &problem, progress: settings.Progress}, given{
		n: problem.N, size: size{rows: problem.N, layers: 1, entries: entries}, bytes: 8 * int64(entries),
	}, shared)
}

func (s bandwidthSpec) settings(of *permopt.Settings) bandwidth.Settings {
	return bandwidth.Settings{
		Method: bandwidth.Method(of.Method), Seed: of.Seed, Limits: of.Limits, Observer: of.Observer, Progress: s.progress,
		Iterations: of.Iterations, Kernel: of.Kernel, Lp: of.Lp, Tabu: of.Tabu,
	}
}

func (bandwidthSpec) check(j *Job) error {
	if has, err := j.hasSquare(); !has {
		return cmp.Or(err, errNoSquare)
	}
	return nil
}

var bandwidthUsage = map[bandwidth.Method]usage{
	bandwidth.Auto:   {effort: true},
	bandwidth.IRCM:   {iterations: true},
	bandwidth.BiLp:   {groups: []string{"lp"}, except: slices.Concat(ofPaths, ofCuts, ofProximal)},
	bandwidth.BiRoTS: {iterations: true, groups: []string{"tabu"}},
}

func (bandwidthSpec) uses(method string) usage { return bandwidthUsage[bandwidth.Method(method)] }

func (s bandwidthSpec) memory(z size, settings *permopt.Settings) int64 {
	return bandwidth.Memory(z.rows, z.entries, s.settings(settings))
}

func (bandwidthSpec) work(s size, settings *permopt.Settings) float64 {
	n := float64(max(int64(s.rows), s.unread/40, 10))
	switch bandwidth.Method(settings.Method) {
	case bandwidth.RCM:
		return withinLimit(500*n, false, settings)
	case bandwidth.BiLp, bandwidth.BiRoTS:
		return withinLimit(500*n*n*n, false, settings)
	}
	return withinLimit(1e6*n*effortOf(settings), true, settings)
}

func (s bandwidthSpec) changesObjective(*Job) bool { return s.dropZeros }

func (s bandwidthSpec) load(in *Instance, read *inputs) error {
	j := in.job
	read.options.PatternOnly = !s.dropZeros && j.outputPath("write_matrix") == ""
	return in.loadSquare(read)
}

func (s bandwidthSpec) key(d *digest, in *Instance) {
	if s.given != nil {
		d.matrices("a", s.matrix(in))
	}
	d.flag("drop_zeros", s.dropZeros)
}

func (s bandwidthSpec) matrix(in *Instance) *format.Matrix {
	if p := s.given; p != nil {
		return &format.Matrix{Rows: p.N, Cols: p.N, Sparse: true, Field: format.Pattern, Row: p.Row, Col: p.Col}
	}
	return in.a.layers[0]
}

// pose keeps the entries that count. A dense matrix stores no zeros.
func (s bandwidthSpec) pose(in *Instance) (problem, error) {
	m := s.matrix(in)
	p := &bandwidthProblem{in, bandwidth.Problem{N: m.Rows}}
	if s.given != nil {
		p.Graph = s.given.Graph
	}
	if m.Sparse && !s.dropZeros {
		p.Row, p.Col = m.Row, m.Col
		return p, nil
	}
	for e := range m.Stored() {
		if !e.IsZero() {
			p.Row, p.Col = append(p.Row, int32(e.Row)), append(p.Col, int32(e.Col))
		}
	}
	return p, nil
}

func writePicture(w io.Writer, path string, in *Instance, r *Result) error {
	encoding, err := picture.EncodingOf(path)
	if err != nil {
		return err
	}
	s := specOf[bandwidthSpec](in.job)
	return picture.Write(w, encoding, s.matrix(in), r.Permutation, s.dropZeros)
}

type bandwidthProblem struct {
	in *Instance
	bandwidth.Problem
}

func (p *bandwidthProblem) digest(d *digest) {
	d.number("rows", uint64(p.N))
	d.number("entries", uint64(sumOfPattern(graph.Edges{Vertices: p.N, From: p.Row, To: p.Col})))
}

func (p *bandwidthProblem) objective(permutation []int) (permopt.Value, error) {
	width, err := p.Bandwidth(permutation)
	return qap.Int(int64(width)), err
}

func (p *bandwidthProblem) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	found, err := solverIn[bandwidth.Solver](w, Bandwidth).Solve(ctx, p.Problem, specOf[bandwidthSpec](p.in.job).settings(settings))
	r.Permutation, r.Order, r.Labels = found.Permutation, found.Order, p.in.a.labelsOf(found.Order)
	r.Initial = new(found.Initial)
	return found.Outcome(), err
}
