package picture

import (
	"bytes"
	"encoding/xml"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"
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
