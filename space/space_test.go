package space_test

import (
	"math"
	"strings"
	"testing"

	"github.com/permopt/permopt/space"
)

func TestDistancesFollowTheRule(t *testing.T) {
	for _, c := range []struct {
		spec, canonical string
		size, k, l      int
		want, diameter  float64
	}{
		{"line:100", "line:100", 100, 7, 31, 24, 99},
		{"GRID: 5 x 3", "grid:5x3", 15, 4, 10, 6, 6},
		{"grid:2×3×4", "grid:2x3x4", 24, 1, 22, 6, 6},
		{"torus:8x4", "torus:8x4", 32, 0, 31, 2, 6},
		{"torus:5", "torus:5", 5, 0, 3, 2, 2},
		{"tree:16x4x64:1,10,100", "tree:16x4x64:1,10,100", 4096, 0, 15, 1, 100},
		{"tree:16x4x64:1, 10, 1e2", "tree:16x4x64:1,10,100", 4096, 15, 16, 10, 100},
		{"tree:2x1x2:0.5,900,3", "tree:2x1x2:0.5,900,3", 4, 1, 2, 3, 3},
	} {
		s, err := space.Parse(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		if s.String() != c.canonical || s.Size() != c.size || s.Diameter() != c.diameter || s.Whole() == strings.Contains(c.spec, ".") {
			t.Errorf("%s is %v, with %d locations and the diameter %v", c.spec, s, s.Size(), s.Diameter())
		}
		if got := s.Distance(c.k, c.l); got != c.want || s.Distance(c.l, c.k) != got || s.Distance(c.k, c.k) != 0 {
			t.Errorf("%s: from %d to %d is %v, want %v", c.spec, c.k, c.l, got, c.want)
		}
		if s.Dimensions() > 0 && s.Between(s.AppendCoordinates(nil, c.k), s.AppendCoordinates(nil, c.l)) != c.want {
			t.Errorf("%s: the coordinates of %d and %d are not %v apart", c.spec, c.k, c.l, c.want)
		}
	}
}

func TestWrongSpecsSayWhy(t *testing.T) {
	for spec, want := range map[string]string{
		"": "unknown space", "mesh:4x4": "the spaces are like line:100", "grid": "the size is missing; an example is grid:64x64",
		"grid:4x": `the size "" is not`, "grid:4,4": `"4,4" is not a whole number`, "grid:0x4": "at least 1", "line:4x4": "one size",
		"torus:4:1": "nothing after them", "tree:4x4": "distances of the levels are missing", "tree:4x4:1": "so 2 and not 1",
		"tree:4x4:1,far": `"far" is not a number`, "tree:4x4:1,-2": "not negative", "tree:4:nan": "finite",
		"grid:100000x100000": "at most", "line:99999999999999999999": "at most",
	} {
		if _, err := space.Parse(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: the error is %v, want %q", spec, err, want)
		}
	}
}

func TestPoints(t *testing.T) {
	coordinates := []float64{0, 0, 3, 4}
	for metric, want := range map[space.Metric]float64{"": 5, "Manhattan": 7} {
		s, err := space.Points(coordinates, 2, metric)
		if err != nil || s.Matrix().Data[1] != want || s.Whole() != (metric != "") {
			t.Errorf("the metric %q gives %v (%v)", metric, s.Matrix().Data, err)
		}
	}
	for want, wrong := range map[string][]float64{"no points": nil, "3 coordinates": {1, 2, 3}, "point 1": {0, 0, math.NaN(), 1}, "overflow": {0, 0, 1e200, 0}} {
		if _, err := space.Points(wrong, 2, ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
	if _, err := space.Points(coordinates, 2, "taxi"); err == nil {
		t.Error("an unknown metric passed")
	}
}

func TestPointsOnTheGlobe(t *testing.T) {
	// The equator at Greenwich, the north pole, and the antipode of the first.
	s, err := space.Points([]float64{0, 0, 90, 0, 0, 180}, 2, space.Haversine)
	if err != nil {
		t.Fatal(err)
	}
	if quarter, half := int(s.Distance(0, 1)), int(s.Distance(0, 2)); quarter != 10007 || half != 20015 || int(s.Diameter()) != half {
		t.Errorf("the distances are %d and %d km, and the diameter is %v", quarter, half, s.Diameter())
	}
}
