package metric

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
)

func newMatrix(rows, cols int) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
}

// moments returns the mean and the standard deviation of each column. A constant column has the deviation 0 exactly.
func moments(points blas64.General) (means, deviations []float64) {
	n, first := float64(points.Rows), rowOf(points, 0)
	means, deviations = make([]float64, points.Cols), make([]float64, points.Cols)
	for i := range points.Rows {
		for k, x := range rowOf(points, i) {
			means[k] += x - first[k]
		}
	}
	for k := range means {
		means[k] = first[k] + means[k]/n
	}
	for i := range points.Rows {
		for k, x := range rowOf(points, i) {
			deviations[k] += float64((x - means[k]) * (x - means[k]))
		}
	}
	for k, sum := range deviations {
		deviations[k] = math.Sqrt(sum / n)
	}
	return means, deviations
}

// Standardized returns a copy in which each column has the mean 0 and the variance 1. A constant column becomes 0.
func Standardized(points blas64.General) blas64.General {
	means, deviations := moments(points)
	scores := newMatrix(points.Rows, points.Cols)
	for i := range points.Rows {
		for k, x := range rowOf(points, i) {
			if deviations[k] > 0 {
				scores.Data[i*scores.Stride+k] = (x - means[k]) / deviations[k]
			}
		}
	}
	return scores
}

// compareColumns warns if no column varies, or if most hardly count beside the widest, as happens when they have
// different units.
func (t *Table) compareColumns() {
	const fewestRows, ratio = 5, 30
	if t.Len() < fewestRows {
		return
	}
	_, deviations := moments(t.Coordinates)
	widest := floats.MaxIdx(deviations)
	largest := deviations[widest]
	deviations = slices.DeleteFunc(deviations, func(deviation float64) bool { return deviation == 0 })
	slices.Sort(deviations)
	if len(deviations) == 0 {
		t.Warnings = append(t.Warnings, "the points all coincide, or differ by less than 1e-160, so their distances tell nothing")
		return
	}
	if median := deviations[(len(deviations)-1)/2]; largest > ratio*median {
		t.Warnings = append(t.Warnings, fmt.Sprintf("coordinate %d of %d varies %.0f times as much as most others, which therefore "+
			"hardly count; if the columns have different units, use the option standardize", widest+1, t.Coordinates.Cols, largest/median))
	}
}

// toDirections scales each row to the length 1, for Correlation after taking off its mean. A row without a direction
// gets one of its own, in a further coordinate, and so is at the distance 1 from all that have one.
func (t *Table) toDirections() error {
	points, centred := t.Coordinates, t.Name == Correlation
	if centred && points.Cols < 2 {
		return errors.New("the metric correlation needs at least two coordinates")
	}
	t.Coordinates = newMatrix(points.Rows, points.Cols+1)
	blank, firstBlank := 0, 0
	for i := range points.Rows {
		row := t.Row(i)[:points.Cols]
		copy(row, rowOf(points, i))
		if centred {
			floats.AddConst(-row[0], row) // leaves a constant row exactly zero
			floats.AddConst(-total(row)/float64(len(row)), row)
		}
		if normalize(row) {
			continue
		}
		t.Row(i)[points.Cols] = 1
		if blank == 0 {
			firstBlank = i
		}
		blank++
	}
	if blank > 0 {
		fault := map[Name]string{Cosine: "all zero", Correlation: "constant"}[t.Name]
		t.Warnings = append(t.Warnings, fmt.Sprintf("%d of the points, the first being point %d, are %s and have no %s; "+
			"they count as equal to each other and at the distance 1 from the rest", blank, firstBlank, fault, t.Name))
	}
	return nil
}

// normalize gives a row the length 1, or reports false if it is zero.
func normalize(row []float64) bool {
	largest := max(slices.Max(row), -slices.Min(row))
	if largest == 0 {
		return false
	}
	sum := 0.0
	for k := range row {
		row[k] /= largest // so that the squares do not underflow
		sum += float64(row[k] * row[k])
	}
	for k := range row {
		row[k] /= math.Sqrt(sum)
	}
	return true
}

// toSphere turns latitudes and longitudes into unit vectors. Their first two coordinates point east and north at the
// mean longitude, so that they make a map.
func (t *Table) toSphere() error {
	const radians = math.Pi / 180
	points := t.Coordinates
	if points.Cols != 2 {
		return fmt.Errorf("the metric haversine needs two coordinates, latitude and longitude in degrees, but the points have %d", points.Cols)
	}
	var east, ahead float64
	for i := range points.Rows {
		latitude, longitude := rowOf(points, i)[0], rowOf(points, i)[1]
		if math.Abs(latitude) > 90 || math.Abs(longitude) > 360 {
			return fmt.Errorf("point %d is (%v, %v); the metric haversine needs the latitude first, from -90 to 90 degrees, "+
				"and then the longitude", i, latitude, longitude)
		}
		east += math.Sin(longitude * radians)
		ahead += math.Cos(longitude * radians)
	}
	centre := math.Round(math.Atan2(east, ahead) / radians)
	t.Coordinates = newMatrix(points.Rows, 3)
	for i := range points.Rows {
		north, level := math.Sincos(rowOf(points, i)[0] * radians)
		east, ahead := math.Sincos((rowOf(points, i)[1] - centre) * radians)
		copy(t.Row(i), []float64{level * east, north, level * ahead})
	}
	return nil
}

func (t *Table) sumCounts() error {
	t.totals = make([]float64, t.Len())
	for i := range t.Len() {
		if least := slices.Min(t.Row(i)); least < 0 {
			return fmt.Errorf("point %d has the coordinate %v; the metric jaccard needs bits or counts, which are not negative", i, least)
		}
		t.totals[i] = total(t.Row(i))
	}
	return nil
}
