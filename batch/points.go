package batch

import (
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/space"
)

// What order and choose share: a table of points in place of their matrix, and a criterion.

// pointTable is a job's table of points, and the way to measure between its rows.
type pointTable struct {
	source
	metric      space.Metric
	standardize bool
}

var (
	keyPoints = &key{"points", ofProblem, func(j *Job, v *jsonlist.Value) (err error) {
		j.points.source, err = j.asSource(v)
		return err
	}}
	keyMetric      = &key{"metric", ofProblem, store(parsed(space.ParseMetric), func(j *Job, m space.Metric) { j.points.metric = m })}
	keyStandardize = &key{"standardize", ofProblem, store(asBool, func(j *Job, on bool) { j.points.standardize = on })}
	keyCriterion   = &key{"criterion", ofProblem, store(parsed(parseCriterion), func(j *Job, name string) { j.criterion = name })}
)

// parseCriterion takes a criterion of either kind, since a flag may be set before the kind is known.
func parseCriterion(name string) (string, error) {
	_, errOrder := order.ParseCriterion(name)
	if _, errChoose := choose.ParseCriterion(name); errOrder != nil && errChoose != nil {
		return "", fmt.Errorf("%w, and for choose %s", errOrder, joined(namesOf(choose.Criteria())))
	}
	return strings.ToLower(strings.TrimSpace(name)), nil
}

var errStandardize = errors.New(`"standardize" goes with "points"`)

// checkSquareOrPoints makes sure that the job has one of the two.
func (j *Job) checkSquareOrPoints() error {
	square, err := j.hasSquare()
	switch {
	case err != nil:
		return err
	case square == j.points.given():
		return errors.New(`the job needs one source of pairs: give "file", "generate", "a" or "points"`)
	case square && j.points.metric != "":
		return errMetric
	case square && j.points.standardize:
		return errStandardize
	}
	return nil
}

// loadPoints makes the job's points its items.
func (in *Instance) loadPoints(read *inputs) error {
	read.options.Globe = in.job.points.metric == space.Haversine
	m, err := read.points(in.job.points.source)
	if err != nil {
		return fmt.Errorf("points: %w", err)
	}
	in.a = side{Axis: labels.Axis{Title: "points", Size: m.Rows, Labels: m.RowLabels}, layers: []*format.Matrix{m}}
	in.size.entries, in.size.columns = m.Rows*m.Cols, m.Cols
	return nil
}

// standardized returns a table of points with its columns standardized, if the job asks for that.
func (p pointTable) standardized(table blas64.General, m space.Metric) (blas64.General, error) {
	if !p.standardize {
		return table, nil
	}
	if _, err := metric.New(table, string(m), true); err != nil {
		return table, err
	}
	return metric.Standardized(table), nil
}

// measure adds a metric in the form that the second release gave its two.
func (d *digest) measure(m space.Metric, standardize bool) {
	switch m, _ := space.ParseMetric(string(m)); m { // The solver reports an unknown one.
	case space.Euclidean:
	case space.Manhattan:
		d.flag("manhattan", true)
	default:
		d.text("metric", string(m))
	}
	d.flag("standardize", standardize)
}
