package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

var qapRules = rules{
	kind:       QAP,
	extensions: []string{".dat", ".qap"},
	read:       readQAP,
	linearKey:  "linear",
	check:      checkQAP,
	memory:     func(s size, settings *permopt.Settings) int64 { return permopt.Memory(s.rows, s.layers, *settings) },
	work:       denseWork,
	solve:      solveQAP,
	objective: func(in *Instance, permutation []int) (permopt.Value, error) {
		problem, err := in.qap()
		if err != nil {
			return permopt.Value{}, err
		}
		return problem.Objective(permutation)
	},
}

func readQAP(in *text.Reader, _ *Job) ([]*format.Matrix, error) {
	found := format.Sniff(in)
	a, b, err := format.ReadQAPLIB(in)
	switch {
	case err == nil:
		return []*format.Matrix{format.FromDense(a), format.FromDense(b)}, nil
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

func checkQAP(j *Job) error {
	switch {
	case j.generate != nil && j.generate.IsGraph():
		return fmt.Errorf(`generate: %s is a graph, which needs the kind "bandwidth"`, j.generate.Name)
	case j.file != "" || j.generate != nil || j.problem != nil:
		return checkMethod(j)
	case j.a == nil && j.b == nil:
		return errors.New(`the job has no problem: give "file", "generate", or "a" and "b"`)
	}
	return cmp.Or(checkSides(j), checkMethod(j))
}

func checkSides(j *Job) error {
	switch {
	case j.a == nil || j.b == nil:
		return errors.New(`the job needs both "a" and "b"`)
	case len(j.a) != len(j.b):
		return fmt.Errorf("a has %s but b has %d", text.Count(len(j.a), "layer", "layers"), len(j.b))
	}
	return nil
}

// checkMethod also gives the method its usual spelling.
func checkMethod(j *Job) (err error) {
	j.settings.Method, err = permopt.ParseMethod(string(j.settings.Method))
	return err
}

func (in *Instance) qap() (problem permopt.Problem, err error) {
	if in.job.problem != nil {
		return *in.job.problem, nil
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
	problem = permopt.Problem{
		A: dense("a", in.a[0]), B: dense("b", in.b[0]), Linear: dense("linear", in.linear),
		Maximize: in.job.maximize, Fixed: in.fixed, Forbidden: in.forbidden, Start: in.start,
	}
	for k := 1; k < len(in.a); k++ {
		problem.Layers = append(problem.Layers, qap.Term{A: dense("a", in.a[k]), B: dense("b", in.b[k])})
	}
	return problem, err
}

func solveQAP(ctx context.Context, w *workspace, in *Instance, settings permopt.Settings, r *Result) (permopt.Value, error) {
	problem, err := in.qap()
	if err != nil {
		return permopt.Value{}, err
	}
	if in.job.outputs[solutionFile] != "" && problem.A.Rows < problem.B.Rows {
		return permopt.Value{}, errors.New("write_solution: a .sln file needs as many items as locations")
	}
	in.job.record(&settings, r)
	found, err := w.qap.Solve(ctx, problem, settings)
	if err != nil {
		return permopt.Value{}, err
	}
	r.take(&found)
	r.Maximize = problem.Maximize
	if in.items.Labels != nil || in.locations.Labels != nil {
		r.Pairs = in.pairs(found.Permutation)
	}
	return found.Objective, nil
}

// record makes a search note in r what the job asks to see of it.
func (j *Job) record(settings *permopt.Settings, r *Result) {
	if next := settings.Progress; j.history {
		settings.Progress = func(p permopt.Progress) {
			r.History = append(r.History, Improvement{Seconds: seconds(p.Elapsed), Objective: p.Objective.Float64()})
			if next != nil {
				next(p)
			}
		}
	}
	if next := settings.Round; j.rounds {
		settings.Round = func(round lp.Round) {
			r.Rounds = append(r.Rounds, Round{
				Path: round.Path, Sigma: round.Sigma, Epsilon: round.Epsilon, Objective: finite(round.Objective),
				Nonzeros: round.Nonzeros, Iterations: round.Iterations, Best: finite(round.Best),
			})
			if next != nil {
				next(round)
			}
		}
	}
}

// finite returns nil for the numbers that JSON lacks.
func finite(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

func (r *Result) take(found *permopt.Result) {
	r.Permutation, r.Stop, r.Iterations = found.Permutation, found.Stop, found.Iterations
	r.Seconds, r.Kernel = seconds(found.Elapsed), found.Kernel.String()
}
