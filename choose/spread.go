package choose

import (
	"errors"
	"fmt"
	"math"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/search/spread"
	"github.com/permopt/permopt/kernels"
)

func (p *Problem) checkSpread() error {
	switch {
	case p.Linear != nil:
		return errors.New("the criterion spread takes no linear term")
	case p.K < 2:
		return fmt.Errorf("k is %d; the criterion spread measures pairs, so it needs at least 2", p.K)
	}
	return nil
}

// distance is the worth of a pair with the sign that makes more better.
func (in *instance) distance(i, j int) float64 { return -in.sign() * in.pair(min(i, j), max(i, j)) }

// spread returns the objective of a set under the criterion Spread.
func (in *instance) spread(chosen []int) permopt.Value {
	_, least := in.closest(chosen)
	var value engine.Sum
	value.Add(-in.sign()*least, 1)
	return value.Value()
}

// searchSpread runs the search of package spread. That ignores the pairs of included items, so that the others are well
// spread even if two of those are not.
func (in *instance) searchSpread(run *engine.Run, seed uint64, meter *clock.Meter) (engine.Stop, error) {
	p := in.spreadProblem(run.Kernel(), meter)
	if p == nil {
		return engine.Budget, nil
	}
	err := spread.Solve(run, p, in.narrow(in.Start), seed)
	_, cost := run.Best()
	if pair, least := in.closest(in.included); cost != engine.Uncosted && least < -cost.Float64() {
		run.Warn(fmt.Sprintf("the included items %d and %d decide the objective; all other pairs reach %.6g",
			pair[0], pair[1], in.sign()*cost.Float64()))
		run.Raise(engine.Exact(cost))
	}
	return engine.Budget, err
}

// spreadProblem returns nil if the meter stopped it.
func (in *instance) spreadProblem(level kernels.Level, meter *clock.Meter) *spread.Problem {
	p := &spread.Problem{N: len(in.free), K: in.open(), Triangular: in.points != nil && in.points.Triangular() && !in.Minimize}
	row, ticks := in.freeRows(level, meter)
	if row == nil {
		return nil
	}
	p.Row, p.RowTicks = func(dst []float64, v int) { row(dst, in.free[v]) }, ticks
	if len(in.included) > 0 {
		p.Ceiling = grow.Filled(p.Ceiling, p.N, math.Inf(1))
	}
	distances := make([]float64, metric.Padded(p.N))
	for _, i := range in.included {
		row(distances, i)
		for v, ceiling := range p.Ceiling {
			p.Ceiling[v] = min(ceiling, distances[v])
		}
		if !meter.Spend(ticks) {
			return nil
		}
	}
	return p
}

// freeRows returns a function that writes the distances from any item to the free ones, and its work. It returns nil if
// the meter stopped it.
func (in *instance) freeRows(level kernels.Level, meter *clock.Meter) (row func(dst []float64, i int), ticks int) {
	const entryTicks = 6
	if in.points == nil {
		return func(dst []float64, i int) {
			for v, j := range in.free {
				dst[v] = in.distance(i, j)
			}
		}, entryTicks * len(in.free)
	}
	block := new(metric.Block)
	if !block.Load(in.points, in.free, level, meter.Spend) {
		return nil, 0
	}
	return func(dst []float64, i int) {
		block.Distances(dst, i)
		for v := 0; v < len(dst) && in.Minimize; v++ {
			dst[v] = -dst[v]
		}
	}, block.Ticks()
}
