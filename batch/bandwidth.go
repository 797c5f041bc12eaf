package batch

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/qap"
)

var bandwidthRules = rules{
	kind:       Bandwidth,
	extensions: []string{".mtx", ".mm", ".npy", ".edges", ".hb", ".rb", ".rsa", ".rua", ".rza", ".psa", ".pua", ".csa", ".cua", ".cha"},
	read: func(in *text.Reader, j *Job) ([]*format.Matrix, error) {
		return readMatrix(in, format.Options{Format: j.matrixFormat, Graph: true})
	},
	graphs: true,
	check:  checkBandwidth,
	memory: func(s size, settings *permopt.Settings) int64 {
		return bandwidth.Memory(s.rows, s.entries, bandwidthSettings(settings))
	},
	work:  sparseWork,
	solve: solveBandwidth,
	objective: func(in *Instance, permutation []int) (permopt.Value, error) {
		pattern := in.pattern()
		width, err := pattern.Bandwidth(permutation)
		return qap.Int(int64(width)), err
	},
}

func checkBandwidth(j *Job) error {
	switch {
	case j.generate != nil && !j.generate.IsGraph():
		return fmt.Errorf("generate: %s is a QAP instance, not a graph", j.generate.Name)
	case j.file == "" && j.generate == nil && len(j.a) != 1, j.b != nil:
		return errors.New(`the job needs one matrix: give "file", "generate" or "a"`)
	}
	method, err := bandwidth.ParseMethod(string(j.settings.Method))
	j.settings.Method = permopt.Method(method)
	return err
}

func bandwidthSettings(s *permopt.Settings) bandwidth.Settings {
	settings := bandwidth.Settings{
		Method: bandwidth.Method(s.Method), Seed: s.Seed, TimeLimit: s.TimeLimit, Effort: s.Effort, Iterations: s.Iterations,
		Workers: s.Workers, Spare: s.Spare, Kernel: s.Kernel, Lp: s.Lp, Tabu: s.Tabu,
	}
	if s.Target != nil {
		settings.Target = int(max(math.MinInt32, min(math.Floor(s.Target.Float64()), math.MaxInt32)))
	}
	return settings
}

// pattern returns the entries that count. A dense matrix stores no zeros.
func (in *Instance) pattern() bandwidth.Problem {
	m := in.a[0]
	if m.Sparse && !in.job.dropZeros {
		return bandwidth.Problem{N: m.Rows, Row: m.Row, Col: m.Col}
	}
	pattern := bandwidth.Problem{N: m.Rows}
	for e := range m.Stored() {
		if !e.IsZero() {
			pattern.Row, pattern.Col = append(pattern.Row, int32(e.Row)), append(pattern.Col, int32(e.Col))
		}
	}
	return pattern
}

func solveBandwidth(ctx context.Context, w *workspace, in *Instance, shared permopt.Settings, r *Result) (permopt.Value, error) {
	settings := bandwidthSettings(&shared)
	if in.job.history {
		settings.Progress = func(p bandwidth.Progress) {
			r.History = append(r.History, Improvement{Seconds: seconds(p.Elapsed), Objective: float64(p.Bandwidth)})
		}
	}
	found, err := w.bandwidth.Solve(ctx, in.pattern(), settings)
	if err != nil {
		return permopt.Value{}, err
	}
	r.take(&permopt.Result{
		Permutation: found.Permutation, Stop: found.Stop, Iterations: found.Iterations, Elapsed: found.Elapsed, Kernel: found.Kernel,
	})
	r.Order, r.Initial, r.LowerBound = found.Order, &found.Initial, &found.LowerBound
	if in.items.Labels != nil {
		for _, row := range found.Order {
			r.Labels = append(r.Labels, in.items.Labels[row])
		}
	}
	return qap.Int(int64(found.Bandwidth)), nil
}
