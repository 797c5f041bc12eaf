package order

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/internal/search/ordering"
	"github.com/permopt/permopt/internal/search/tour"
)

func (in *instance) loadPoints(p *Problem) error {
	if p.Criterion == "" {
		in.criterion = Blocks
	}
	switch {
	case p.Graph != nil || p.A.Rows != 0:
		return errors.New("the problem has both points and a matrix; give one")
	case !in.criterion.measures():
		return fmt.Errorf("points serve the criteria %s and %s; %s needs a square matrix", Blocks, Path, in.criterion)
	case p.Distances:
		return errors.New("distances goes with a square matrix; points are measured by a metric")
	}
	points, err := metric.New(p.Points, string(p.Metric), p.Standardize)
	if err != nil {
		return err
	}
	if p.Both && points.Name == metric.Haversine {
		return errors.New("both does not go with the metric haversine, whose columns are latitude and longitude")
	}
	in.N, in.between, in.warnings = points.Len(), points, points.Warnings
	in.whole = in.criterion == Path && points.Whole()
	return nil
}

// orderColumns solves the transposed problem, in a share of the run's time that follows the number of columns.
func (c *call) orderColumns(run *engine.Run) ([]int, error) {
	const leastShare, mostShare = 0.1, 0.8
	points := c.problem.Points
	if points.Rows == 1 && c.between.(*metric.Table).Name == metric.Correlation {
		return nil, errors.New("the metric correlation needs at least two rows to order the columns")
	}
	if c.problem.Standardize {
		points = metric.Standardized(points)
	}
	limits := run.Limits()
	limits.Target = nil
	if run.Timed() {
		share := min(max(float64(points.Cols)/float64(points.Rows+points.Cols), leastShare), mostShare)
		limits.Time = max(time.Duration(share*float64(run.TimeLeft())), 1)
	}
	columns := Problem{Points: transposed(points), Metric: c.problem.Metric, Criterion: c.criterion}
	settings := Settings{Method: c.settings.Method, Seed: c.settings.Seed, Limits: limits, Kernel: run.Kernel(), Lp: c.settings.Lp}
	found, err := Solve(c.ctx, columns, settings)
	if err != nil {
		return nil, fmt.Errorf("the columns: %w", err)
	}
	if found.Iterations == 0 && found.Bound == nil {
		run.Warn("the run ended before the columns were ordered; allow more time")
	}
	if slices.Contains(found.Warnings, lateOrder) {
		run.Warn(lateOrder)
	}
	return found.Order, nil
}

func transposed(m blas64.General) blas64.General {
	t := blas64.General{Rows: m.Cols, Cols: m.Rows, Stride: m.Rows, Data: make([]float64, m.Rows*m.Cols)}
	for i := range m.Rows {
		for j, x := range m.Data[i*m.Stride:][:m.Cols] {
			t.Data[j*t.Stride+i] = x
		}
	}
	return t
}

// MemoryForPoints is [Memory] for a table of points, under either of their criteria and with Both.
func MemoryForPoints(rows, columns int, settings Settings) int64 {
	const copies = 5 // the table, its standard scores, its directions, and the transposes of those two
	n := max(rows, columns)
	workers := min(settings.request().Limits.Cores(), ordering.MostWorkers(n, 2*blockNeighbours*n))
	panels := int64(workers) * 8 * int64(metric.Padded(1)) * int64(n)
	return copies*8*int64(rows)*int64(columns) + panels + max(Memory(n, 2*blockNeighbours*n, settings), tour.Memory(n))
}
