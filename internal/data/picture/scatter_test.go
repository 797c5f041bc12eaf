package picture

import (
	"bytes"
	"encoding/xml"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/numeric/metric"
	"github.com/permopt/permopt/space"
)

func TestPrincipalAxesKeepTheDistancesInATiltedPlane(t *testing.T) {
	flat := [][2]float64{{0, 0}, {9, 1}, {4, -2}, {-7, 2}}
	s := Scatter{Points: blas64.General{Rows: 4, Cols: 3, Stride: 3}, Chosen: []int{1}, Labels: []string{"a", "<b>", "c", "d"}}
	for _, p := range flat {
		s.Points.Data = append(s.Points.Data, 100+0.6*p[0], p[1], 0.8*p[0])
	}
	x, y := s.project()
	for i, p := range flat {
		if got, want := math.Hypot(x[i]-x[0], y[i]-y[0]), math.Hypot(p[0], p[1]); math.Abs(got-want) > 1e-9 {
			t.Errorf("point %d is %v from the first, want %v", i, got, want)
		}
	}
	var out bytes.Buffer
	var parsed struct {
		Texts []string `xml:"text"`
	}
	if err := s.Write(&out, SVG); err != nil || xml.Unmarshal(out.Bytes(), &parsed) != nil || !slices.Equal(parsed.Texts, []string{"", "<b>"}) {
		t.Errorf("the SVG has the texts %q (%v)", parsed.Texts, err)
	}
}

// At 60 degrees north, two degrees of longitude are as long as one of latitude.
func TestMapsKeepTheirShape(t *testing.T) {
	degrees := []float64{60, 10, 60, 12, 60.5, 10, 59.5, 10}
	places, errPlaces := space.Points(degrees, 2, space.Haversine)
	points, errPoints := metric.New(blas64.General{Rows: 4, Cols: 2, Stride: 2, Data: degrees}, "haversine", false)
	if err := errors.Join(errPlaces, errPoints); err != nil {
		t.Fatal(err)
	}
	for _, plan := range [][]float64{Plan(places), (&Scatter{Points: points.Coordinates, Globe: true}).Plan()} {
		east, north, lean := plan[2]-plan[0], plan[5]-plan[7], plan[4]-plan[6]
		if north <= 0 || math.Abs(east/north-1) > 1e-6 || math.Abs(lean/north) > 1e-6 {
			t.Errorf("the map is %v", plan)
		}
	}
}
