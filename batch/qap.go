package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/solve"
)

// QAP is the kind of job that places items at locations. It is the default.
const QAP Kind = "qap"

var qapKind = kind{
	name:    QAP,
	methods: namesOf(place.Methods()),
	keys: []*key{
		keyB, keyFile, keyGenerate, keyFixed, keyForbidden, keyStart, keyRounds, keyBound, keySpace, keyPlacePoints, keyPlaceMetric,
		keyStandardize,
		keyNetwork, keyNetworkDirected, keyCapacity,
		{"linear", ofProblem, setLinear},
		{"maximize", ofProblem, own(func(s *qapSpec, _ *Job, v *jsonlist.Value) (err error) { s.maximize, err = asBool(v); return err })},
	},
	outputs: []output{
		{key: "write_solution", write: func(w io.Writer, _ string, _ *Instance, r *Result) error {
			return format.WriteSolution(w, r.Permutation, r.Objective.String())
		}},
		pairsOutput, layoutOutput,
	},
	moot:       []string{"padding", "drop_zeros"},
	extensions: []string{".dat", ".qap"},
	read:       readQAP,
	spec:       qapOrPlace,

	boundOnRequest: true,
}

type qapSpec struct {
	maximize bool
	given    *permopt.Problem
}

// NewJob returns a QAP job for a problem in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewJob(id string, problem permopt.Problem, settings permopt.Settings) *Job {
	terms := 1 + len(problem.Layers)
	return newJob(id, &qapKind, qapSpec{given: &problem}, given{
		n: problem.A.Rows, size: size{rows: problem.B.Rows, layers: terms}, bytes: 8 * int64(len(problem.A.Data)+len(problem.B.Data)) * int64(terms),
	}, settings)
}

func readQAP(in *text.Reader, _ format.Options) ([]*format.Matrix, error) {
	found := format.Sniff(in)
	a, b, err := format.ReadQAPLIB(in)
	switch {
	case err == nil:
		flows := format.FromDense(a)
		flows.Format, flows.Warnings = format.QAPLIB, in.Warnings()
		return []*format.Matrix{flows, format.FromDense(b)}, nil
	case found == format.JSON:
		return nil, in.ErrorAt(0, "this is a job list, where a QAPLIB instance is expected")
	case text.Ext(in.Name()) == ".sln":
		return nil, in.ErrorAt(0, "this is a solution, where an instance is expected")
	case found != format.QAPLIB:
		return nil, in.ErrorAt(0, "this is neither a QAPLIB instance nor a JSON job list; "+
			"give two matrices as a and b, or reorder one with the bandwidth command")
	}
	return nil, err
}

func (qapSpec) check(j *Job) error {
	if err := j.checkNoSpace(); err != nil {
		return err
	}
	return j.checkMatrices()
}

// checkMatrices refuses a job that lacks the flows or the distances.
func (j *Job) checkMatrices() error {
	switch {
	case j.generate != nil && j.generate.IsGraph():
		return fmt.Errorf(`generate: %s is a graph, which needs the kind "bandwidth"`, j.generate.Name)
	case j.file != "" || j.generate != nil || j.given != nil:
		return nil
	case j.a == nil && j.b == nil:
		return errors.New(`the job has no problem: give "file", "generate", or "a" and "b"`)
	}
	return j.checkSides()
}

func (qapSpec) uses(method string) usage { return denseUsage[permopt.Method(method)] }

func (qapSpec) memory(s size, settings *permopt.Settings) int64 {
	return permopt.Memory(s.rows, s.layers, *settings)
}

func (qapSpec) leastMemory(s size) int64 {
	const perEntry = 28 // of symmetric whole numbers
	return int64(min(perEntry*float64(s.rows)*float64(s.rows)*float64(s.layers), 1<<62))
}

func (qapSpec) work(s size, settings *permopt.Settings) float64 { return denseWork(s, settings) }

func (s qapSpec) changesObjective(j *Job) bool { return s.maximize || j.linear.given() }

func (s qapSpec) load(in *Instance, read *inputs) error {
	read.warnOfIdleDirection(in.job)
	if err := s.loadSides(in, read); err != nil {
		return err
	}
	if in.job.linear.given() {
		var err error
		if in.linear, err = read.linear(in.job.linear, &in.a, &in.b); err != nil {
			return fmt.Errorf("linear: %w", err)
		}
	}
	for _, m := range slices.Concat(in.a.layers, in.b.layers, []*format.Matrix{in.linear}) {
		if m != nil && m.Sparse { // A dense one is the solver's own.
			in.size.kept += bytesOf(m)
		}
	}
	return in.loadConstraints(read)
}

func (s qapSpec) loadSides(in *Instance, read *inputs) error {
	both, err := in.job.whole(read)
	switch {
	case err != nil:
	case both != nil:
		if in.a, err = read.held("a", in.job.file, both[0]); err == nil {
			in.b, err = read.held("b", "", both[1])
		}
	default:
		in.a, in.b, err = read.flowsAndDistances(in.job.a, in.job.b, s.maximize)
	}
	return err
}

func (s qapSpec) key(d *digest, in *Instance) {
	p := s.given
	if p == nil {
		d.flag("maximize", s.maximize)
		d.constraints(in.fixed, in.forbidden, in.start)
		return
	}
	for _, term := range termsOf(p) {
		d.general("a", term.A)
		d.general("b", term.B)
	}
	d.general("linear", p.Linear)
	d.flag("maximize", p.Maximize)
	d.constraints(p.Fixed, p.Forbidden, p.Start)
}

func termsOf(p *permopt.Problem) []qap.Term { return append([]qap.Term{{A: p.A, B: p.B}}, p.Layers...) }

func (s qapSpec) pose(in *Instance) (_ problem, err error) {
	if s.given != nil {
		return &qapProblem{in, *s.given}, nil
	}
	dense := func(key string, m *format.Matrix) blas64.General {
		if m == nil || err != nil {
			return blas64.General{}
		}
		g, errDense := m.Dense()
		if errDense != nil {
			err = fmt.Errorf("%s: %w", key, errDense)
		}
		return g
	}
	a, b := in.a.layers, in.b.layers
	p := &qapProblem{in, permopt.Problem{
		A: dense("a", a[0]), B: dense("b", b[0]), Linear: dense("linear", in.linear),
		Maximize: s.maximize, Fixed: in.fixed, Forbidden: in.forbidden, Start: in.start,
	}}
	for k := 1; k < len(a); k++ {
		p.Layers = append(p.Layers, qap.Term{A: dense("a", a[k]), B: dense("b", b[k])})
	}
	return p, err
}

type qapProblem struct {
	in *Instance
	permopt.Problem
}

func (p *qapProblem) digest(d *digest) {
	d.quadratic(termsOf(&p.Problem), p.Linear, p.Maximize, p.Fixed, p.Forbidden)
}

func (p *qapProblem) memory(settings *permopt.Settings) int64 {
	return permopt.MemoryFor(p.Problem, *settings)
}

func (p *qapProblem) objective(permutation []int) (permopt.Value, error) {
	return p.Objective(permutation)
}

func (p *qapProblem) solve(ctx context.Context, w workspace, settings *permopt.Settings, r *Result) (solve.Outcome, error) {
	if p.in.job.outputPath("write_solution") != "" && p.A.Rows < p.B.Rows {
		return solve.Outcome{}, errSpareInSolution
	}
	found, err := solverIn[permopt.Solver](w, QAP).Solve(ctx, p.Problem, *settings)
	p.in.describePlacement(&found, p.Maximize, r)
	return found.Outcome(), err
}

// describePlacement fills in a QAP's answer, whether its distances are a matrix or a space.
func (in *Instance) describePlacement(found *permopt.Result, maximize bool, r *Result) {
	r.Permutation, r.Maximize, r.Nodes = found.Permutation, maximize, found.Nodes
	if in.a.Labels != nil || in.b.Labels != nil {
		r.Pairs = in.pairs(found.Permutation)
	}
}
