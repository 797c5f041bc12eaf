// Package metric measures between the rows of a table of points. It is the one set of metrics for placing, ordering and
// choosing.
//
// Each metric maps the rows to coordinates in which its distance follows from the sum of the squared differences, or of
// the absolute ones. That sum is the work of one kernel.
package metric

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Name is a metric.
type Name string

// The metrics. Package space describes them.
const (
	Euclidean   Name = "euclidean"
	Manhattan   Name = "manhattan"
	Cosine      Name = "cosine"
	Correlation Name = "correlation"
	Jaccard     Name = "jaccard"
	Haversine   Name = "haversine"
)

// earthRadius is the mean radius in kilometres, as the IUGG defines it.
const earthRadius = 6371.0088

// Parse reads a metric's name, in any case. The empty name is Euclidean, and "tanimoto" is Jaccard.
func Parse(text string) (Name, error) {
	switch name := Name(strings.ToLower(text)); {
	case name == "":
		return Euclidean, nil
	case name == "tanimoto":
		return Jaccard, nil
	case slices.Contains([]Name{Euclidean, Manhattan, Cosine, Correlation, Jaccard, Haversine}, name):
		return name, nil
	}
	return "", fmt.Errorf("unknown metric %q; the metrics are euclidean, manhattan, cosine, correlation, "+
		"jaccard (or tanimoto) and haversine", text)
}

// Between returns the distance between two positions in a [Table]'s coordinates.
func (n Name) Between(x, y []float64) float64 {
	switch n {
	case Euclidean:
		return math.Sqrt(squares(x, y))
	case Manhattan:
		return absolutes(x, y)
	case Jaccard:
		return jaccard(absolutes(x, y), total(x)+total(y))
	}
	return n.fromSquares(squares(x, y))
}

// fromSquares turns a sum of squared differences into the distance.
func (n Name) fromSquares(sum float64) float64 {
	switch n {
	case Cosine, Correlation: // for unit vectors, 1 - x.y = |x - y|^2 / 2
		return sum / 2
	case Haversine: // the arc over a chord
		return 2 * earthRadius * math.Asin(min(math.Sqrt(sum)/2, 1))
	}
	return math.Sqrt(sum)
}

// jaccard returns 1 - sum min(x, y) / sum max(x, y), given sum |x - y| and sum (x + y).
func jaccard(difference, both float64) float64 {
	if difference == 0 {
		return 0
	}
	return 2 * difference / (both + difference)
}

func squares(x, y []float64) (sum float64) {
	for k, own := range x[:len(y)] {
		d := own - y[k]
		sum += float64(d * d) // the conversion forbids fusing, so every CPU agrees
	}
	return sum
}

func absolutes(x, y []float64) (sum float64) {
	for k, own := range x[:len(y)] {
		sum += math.Abs(own - y[k])
	}
	return sum
}

func total(x []float64) (sum float64) {
	for _, value := range x {
		sum += value
	}
	return sum
}
