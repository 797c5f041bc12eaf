package space

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/metric"
)

// Metric is a way to measure between points. Packages order and choose take the same.
type Metric string

// The metrics.
const (
	// Euclidean is the straight line. It is the default.
	Euclidean Metric = "euclidean"
	// Manhattan sums the differences along the axes.
	Manhattan Metric = "manhattan"
	// Cosine is 1 less the cosine of the angle between two points. A point of zeros is at 1 from all others.
	Cosine Metric = "cosine"
	// Correlation is 1 less Pearson's correlation of two points' coordinates. A constant point is at 1 from all others.
	Correlation Metric = "correlation"
	// Jaccard is 1 - sum min(x, y) / sum max(x, y), for bits or counts. Chemists know it as Tanimoto's distance.
	Jaccard Metric = "jaccard"
	// Haversine is the distance on the Earth in kilometres, between points of latitude and longitude in degrees.
	Haversine Metric = "haversine"
)

// ParseMetric reads a metric's name, in any case. The empty name is Euclidean, and "tanimoto" is Jaccard.
func ParseMetric(name string) (Metric, error) {
	parsed, err := metric.Parse(name)
	return Metric(parsed), err
}

// Points returns a location for each row of a table of coordinates, which it copies. The empty metric is Euclidean.
// Under Cosine, Correlation and Haversine, the space's own coordinates are unit vectors, with one dimension more.
func Points(coordinates []float64, dimensions int, measure Metric) (*Space, error) {
	measure, err := ParseMetric(string(measure))
	switch {
	case err != nil:
		return nil, err
	case len(coordinates) == 0:
		return nil, errors.New("there are no points")
	case dimensions < 1 || len(coordinates)%dimensions != 0:
		return nil, fmt.Errorf("%d coordinates do not make points of %d dimensions", len(coordinates), dimensions)
	case len(coordinates)/dimensions > MaxLocations:
		return nil, errTooLarge
	}
	s := &Space{kind: KindPoints, size: len(coordinates) / dimensions, dimensions: dimensions, metric: measure}
	s.coordinates = slices.Clone(coordinates)
	if measure == Euclidean || measure == Manhattan {
		err = s.measureBox()
	} else {
		err = s.embed()
	}
	if err != nil {
		return nil, err
	}
	return s, nil
}

// measureBox checks the points, and takes the diagonal of the box round them for the diameter.
func (s *Space) measureBox() error {
	s.whole = s.metric == Manhattan || s.dimensions == 1
	low, high := slices.Clone(s.point(0)), slices.Clone(s.point(0))
	for i, x := range s.coordinates {
		if math.IsNaN(x) || math.IsInf(x, 0) {
			return fmt.Errorf("point %d has the coordinate %v; coordinates must be finite", i/s.dimensions, x)
		}
		axis := i % s.dimensions
		low[axis], high[axis] = min(low[axis], x), max(high[axis], x)
		s.whole = s.whole && isWhole(x)
	}
	s.diameter = s.Between(low, high)
	if math.IsInf(s.diameter, 0) {
		return errors.New("overflow: the points are too far apart; scale the coordinates down")
	}
	s.whole = s.whole && isWhole(s.diameter)
	return nil
}

// embed takes the coordinates in which the metric measures, and its greatest possible distance for the diameter.
func (s *Space) embed() error {
	points := blas64.General{Rows: s.size, Cols: s.dimensions, Stride: s.dimensions, Data: s.coordinates}
	table, err := metric.New(points, string(s.metric), false)
	if err != nil {
		return err
	}
	s.coordinates, s.dimensions = table.Coordinates.Data, table.Coordinates.Cols
	s.diameter = s.Between([]float64{1}, []float64{-1})
	if s.metric == Jaccard {
		s.diameter = 1
	}
	return nil
}
