package place

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/qap"
)

// mostDense bounds the locations of the dense methods: the distances alone take 8 GiB there.
const mostDense = 1 << 15

// checkDense refuses a problem that is too large for the dense methods.
func (c *checked) checkDense() error {
	size := c.neededSize()
	if size <= mostDense {
		return nil
	}
	if obstacle := c.multilevelObstacle(); obstacle != nil {
		return fmt.Errorf("%w, which only the dense methods allow; they take up to %d locations, not %d", obstacle, mostDense, size)
	}
	return fmt.Errorf("the dense methods take up to %d locations, not %d; use the method %s or %s",
		mostDense, size, permopt.Auto, Multilevel)
}

// denseForm is a problem written out as matrices.
type denseForm struct {
	qap.Problem
	// locations gives the user's number of each location here, ascending.
	locations []int
	shown     []int
}

// writeOut returns the problem on the locations that it needs, from a start if that lies on them. It returns nil if ctx
// ends first. Only a problem without constraints or further terms leaves any locations out.
func (c *checked) writeOut(ctx context.Context, start []int) *denseForm {
	if ctx.Err() != nil {
		return nil
	}
	d := &denseForm{locations: c.neededLocations()}
	d.Problem = qap.Problem{Layers: c.layers, Linear: c.linear, Maximize: c.maximize, Fixed: c.Fixed, Forbidden: c.Forbidden}
	d.B = zeroMatrix(len(d.locations), len(d.locations))
	for k, from := range d.locations {
		if ctx.Err() != nil {
			return nil
		}
		row := d.B.Data[k*d.B.Stride:]
		for l, to := range d.locations {
			row[l] = c.Space.Distance(from, to)
		}
	}
	d.A = c.flowMatrix()
	for _, location := range start {
		k, found := slices.BinarySearch(d.locations, location)
		if !found {
			d.Start = nil
			break
		}
		d.Start = append(d.Start, k)
	}
	return d
}

func zeroMatrix(rows, columns int) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}
}

func (c *checked) flowMatrix() blas64.General {
	n := c.Flows.Vertices
	a := zeroMatrix(n, n)
	for k, from := range c.Flows.From {
		i, j, weight := int(from), int(c.Flows.To[k]), 1.0
		if c.Flows.Weight != nil {
			weight = c.Flows.Weight[k]
		}
		a.Data[i*n+j] += weight
		if !c.Flows.Directed && i != j {
			a.Data[j*n+i] += weight
		}
	}
	return a
}

// show returns an answer in the user's terms. The slice is valid until the next call.
func (d *denseForm) show(answer []int) []int {
	d.shown = d.shown[:0]
	for _, k := range answer {
		d.shown = append(d.shown, d.locations[k])
	}
	return d.shown
}

// translated returns a callback that passes on progress in the user's terms, or nil for nil.
func (d *denseForm) translated(next func(permopt.Progress)) func(permopt.Progress) {
	if next == nil {
		return nil
	}
	return func(found permopt.Progress) {
		found.Permutation = d.show(found.Permutation)
		next(found)
	}
}

// searchDensely hands the problem to package permopt.
func (in *instance) searchDensely(run *engine.Run, start []int) (engine.Stop, error) {
	form := in.writeOut(run.Context(), start)
	if form == nil {
		return engine.Budget, nil
	}
	delegation, settings := run.Delegate(in.maximize), in.settings
	settings.Method, settings.Limits = in.method, delegation.Limits()
	observer := delegation.Observer()
	settings.Observer = engine.Observer{Improved: form.translated(observer.Improved), Proved: form.translated(observer.Proved)}
	if restart := settings.Restart; restart != nil {
		settings.Restart = form.translated(func(found permopt.Progress) {
			found.Elapsed = run.Elapsed()
			restart(found)
		})
	}
	found, err := in.dense.Solve(run.Context(), form.Problem, settings)
	if err != nil {
		return engine.Budget, err
	}
	in.nodes = found.Nodes
	return delegation.Finish(form.show(found.Permutation), found.Outcome()), nil
}
