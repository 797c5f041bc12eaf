package batch

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/system/release"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

// The client improves the end of the path of Auto by itself.
var variantOfMethod = map[permopt.Method]lp.Variant{
	permopt.Auto: lp.Basic, permopt.Lp: lp.Plain, permopt.LpBasic: lp.Basic, permopt.LpCP: lp.Cuts, permopt.LpNegProx: lp.NegProx,
	permopt.LpCPNegProx: lp.CutsNegProx, permopt.LagSA: lp.LagSA, permopt.LagSABB: lp.LagSABB,
}

// minimize runs lp.Minimize on a function that the client evaluates. The job holds only settings.
func (s *server) minimize(ctx context.Context, job *Job, r *Result) error {
	n, settings := job.request.Minimize, job.settings
	method := cmp.Or(permopt.Method(strings.ToLower(string(settings.Method))), permopt.Auto)
	variant, known := variantOfMethod[method]
	if !known {
		return fmt.Errorf("unknown method %q; the methods for minimize are %s", method, joined(namesOf(slices.Sorted(maps.Keys(variantOfMethod)))))
	}
	const matrices = 16 // of n by n float64 that a path holds, and those on their way to the client
	if matrices*8*float64(n)*float64(n) > float64(s.budget) {
		return fmt.Errorf("n is %d, for which the memory does not suffice", n)
	}
	searching, cancel := context.WithCancel(ctx)
	defer cancel()
	if settings.Limits.Time > 0 {
		var stopTimer context.CancelFunc
		searching, stopTimer = context.WithTimeout(searching, settings.Limits.Time)
		defer stopTimer()
	}
	r.N, r.Method, r.Seed, r.Stop = n, string(method), job.firstSeed(), permopt.Converged
	options := lp.Options{Variant: variant, Settings: settings.Lp, Seed: r.Seed, Kernel: settings.Kernel}
	const mostSteps = 50 // of a round, as each is a call of the client
	options.Settings.MaxInner = cmp.Or(options.Settings.MaxInner, mostSteps)
	options.Observer.Improved = func(_ []int, cost qap.Value) {
		if target := settings.Limits.Target; target != nil && cost.Float64() <= target.Float64() {
			r.Stop = permopt.Target
			cancel()
		}
	}
	f := &remoteObjective{ask: func(question block, count int) ([]float64, error) { return s.ask(ctx, question, count) }}
	found, err := lp.Minimize(searching, n, f, options)
	if err := cmp.Or(f.err, err); err != nil {
		return err
	}
	if found.Interrupted && r.Stop != permopt.Target {
		r.Stop = permopt.Budget
	}
	level, err := settings.Kernel.Resolve()
	r.Permutation, r.Iterations, r.Kernel = found.Permutation, found.Iterations, level.String()
	r.Effort = settings.Limits.Effort
	r.Params, r.Time, r.Version = parameters.Values(&settings), seconds(settings.Limits.Time), release.Version()
	return err
}

// ask sends a block, and waits for the request that answers it with one dense matrix of so many values.
func (s *server) ask(ctx context.Context, question block, count int) ([]float64, error) {
	if err := s.sendBlock(question); err != nil {
		return nil, err
	}
	answer := s.take(ctx)
	switch {
	case answer == nil:
		return nil, context.Cause(ctx)
	case answer.origin.Err != nil:
		return nil, answer.origin.Err
	case len(answer.request.Matrices) != 1 || len(answer.request.Matrices[0].matrix.Values) != count:
		return nil, errors.New("the answer to a block is malformed")
	}
	return answer.request.Matrices[0].matrix.Values, nil
}

// remoteObjective is an lp.Objective that the client evaluates. After a failure it gives NaN, which ends the search.
type remoteObjective struct {
	ask func(question block, count int) ([]float64, error)
	err error
	// known holds the values of permutations, since the descents of successive rounds go over the same ground.
	known map[string]float64
}

func (f *remoteObjective) Value(x blas64.General) float64 {
	const mostKnownBytes = 32 << 20
	locations := permutationOf(x)
	if locations == nil {
		return f.evaluate(denseBlock("value", x), 1)[0]
	}
	var key []byte
	for _, location := range locations {
		key = binary.AppendUvarint(key, uint64(location))
	}
	value, found := f.known[string(key)]
	if !found {
		if f.known == nil || len(f.known)*(len(key)+48) > mostKnownBytes {
			f.known = map[string]float64{}
		}
		value = f.evaluate(block{Name: "permutation", Rows: 1, Cols: x.Rows, values: locations}, 1)[0]
		f.known[string(key)] = value
	}
	return value
}

func (f *remoteObjective) Gradient(dst, x blas64.General) {
	gradient := f.evaluate(denseBlock("gradient", x), x.Rows*x.Cols)
	for i := range dst.Rows {
		copy(dst.Data[i*dst.Stride:][:dst.Cols], gradient[i*dst.Cols:])
	}
}

func (f *remoteObjective) evaluate(question block, count int) (values []float64) {
	if f.err == nil {
		values, f.err = f.ask(question, count)
	}
	if f.err != nil {
		return slices.Repeat([]float64{math.NaN()}, count)
	}
	return values
}

func denseBlock(name string, x blas64.General) block {
	b := block{Name: name, Rows: x.Rows, Cols: x.Cols, values: make([]float64, 0, x.Rows*x.Cols)}
	for i := range x.Rows {
		b.values = append(b.values, x.Data[i*x.Stride:][:x.Cols]...)
	}
	return b
}

// permutationOf returns the column of the 1 in each row of a permutation matrix, or nil for any other matrix.
func permutationOf(x blas64.General) []float64 {
	locations, taken := make([]float64, 0, x.Rows), make([]bool, x.Cols)
	for i := range x.Rows {
		for k, share := range x.Data[i*x.Stride:][:x.Cols] {
			if share == 0 {
				continue
			}
			if share != 1 || taken[k] || len(locations) != i {
				return nil
			}
			locations, taken[k] = append(locations, float64(k)), true
		}
	}
	if len(locations) != x.Rows {
		return nil
	}
	return locations
}
