package metric

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

func rows(cols int, data ...float64) blas64.General {
	return blas64.General{Rows: len(data) / cols, Cols: cols, Stride: cols, Data: data}
}

func TestKnownDistances(t *testing.T) {
	for _, test := range []struct {
		metric      string
		standardize bool
		points      blas64.General
		want        float64
	}{
		{"", false, rows(2, 0, 0, 3, 4), 5},
		{"", true, rows(3, 0, 0.1, 7, 300, 0.1, 8), math.Sqrt(8)},
		{"Manhattan", false, rows(2, 0, 0, 3, -4), 7},
		{"cosine", false, rows(2, 1e-200, 0, 3, 4), 0.4},
		{"cosine", false, rows(2, 0, 0, 3, 4), 1},
		{"correlation", false, rows(3, 1, 2, 3, 9, 7, 5), 2},
		{"correlation", false, rows(3, 1, 2, 3, 1, 3, 2), 0.5},
		{"correlation", false, rows(3, 0.1, 0.1, 0.1, 5, 5, 5), 0},
		{"tanimoto", false, rows(4, 1, 1, 0, 0, 0, 1, 1, 0), 2.0 / 3},
		{"jaccard", false, rows(2, 0, 0, 0, 0), 0},
		{"jaccard", false, rows(2, 2, 1, 1, 3), 1 - 2.0/5},
		{"haversine", false, rows(2, 0, 179, 0, -179), 2 * math.Pi * earthRadius / 180},
		{"haversine", false, rows(2, 90, 0, -90, 0), math.Pi * earthRadius},
	} {
		table, err := New(test.points, test.metric, test.standardize)
		if err != nil {
			t.Fatal(err)
		}
		got, between := table.Distance(0, 1), table.Name.Between(table.Row(0), table.Row(1))
		if !(math.Abs(got-test.want) <= 1e-12*test.want) || between != got {
			t.Errorf("%s of %v is %v and %v, want %v", test.metric, test.points.Data, got, between, test.want)
		}
	}
}

func TestBlocksGiveTheSameDistances(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, metric := range []string{"euclidean", "manhattan", "cosine", "correlation", "jaccard", "tanimoto", "haversine"} {
		points := newMatrix(170, 600)
		for k := range points.Data {
			points.Data[k] = 80 * rng.Float64()
			if metric == "tanimoto" {
				points.Data[k] = float64(rng.IntN(2))
			}
		}
		if metric == "haversine" {
			points.Cols = 2
		}
		table, err := New(points, metric, false)
		if err != nil || (table.bits != nil) != (metric == "tanimoto") {
			t.Fatal(metric, err)
		}
		for _, level := range kernels.Supported() {
			var block Block
			items, got := grow.Identity(nil, 170)[20:], make([]float64, Padded(150))
			block.Load(table, items, level, func(int) bool { return true })
			block.Distances(got, 25)
			for k, j := range items {
				if got[k] != table.Distance(25, j) {
					t.Fatalf("%s, %s: %v, want %v", metric, level, got[k], table.Distance(25, j))
				}
			}
		}
	}
}

func TestUnsuitablePointsSayWhy(t *testing.T) {
	for _, test := range []struct {
		metric      string
		standardize bool
		points      blas64.General
		want        string
	}{
		{"taxi", false, rows(1, 1), "unknown metric"},
		{"jaccard", false, rows(2, 1, math.NaN()), "point 0 has the coordinate NaN"},
		{"jaccard", false, rows(1, 1, -1), "point 1 has the coordinate -1"},
		{"jaccard", true, rows(1, 1), "does not go with standardize"},
		{"haversine", false, rows(3, 1, 2, 3), "the points have 3"},
		{"haversine", false, rows(2, 139, 35), "the latitude first"},
		{"correlation", false, rows(1, 1, 2), "at least two"},
		{"correlation", false, rows(2, 1, 2, 3, 3), "point 1, are constant"},
		{"", false, rows(2, 1, 100, 2, 500, 1, 900, 2, 300, 1, 700), "coordinate 2 of 2 varies"},
	} {
		table, err := New(test.points, test.metric, test.standardize)
		if err != nil {
			table = &Table{Warnings: []string{err.Error()}}
		}
		if got := strings.Join(table.Warnings, ""); !strings.Contains(got, test.want) {
			t.Errorf("got %q, want %q", got, test.want)
		}
	}
}
