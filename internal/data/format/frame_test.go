package format

import (
	"math"
	"slices"
	"testing"
)

func TestFrames(t *testing.T) {
	gap := math.NaN()
	names := map[int][]string{0: {"a", "b", "c"}, 1: {"a", "b", "c"}}
	for _, c := range []struct {
		frame Frame
		cells []float64
		want  string
	}{
		{Frame{Header: []string{"to", "from", "weight"}, Texts: names}, []float64{1, 0, 1.5, 2, 1, 2}, weighted},
		{Frame{Header: []string{"to", "from", "x"}, Texts: names, Weight: "x"}, []float64{1, 0, 1.5, 2, 1, 2}, weighted},
		{Frame{Header: []string{"to", "from", "weight"}, Texts: names, Unweighted: true}, []float64{1, 0, 1.5, 2, 1, 2}, abc},
		{Frame{Header: []string{"", "b", "a"}, Texts: map[int][]string{0: names[0]}, HasIndex: true}, []float64{0, 5, gap, 1, gap, 7}, "[a b] 0 5; 7 0"},
		{Frame{Header: []string{"", "a", "b", "c"}, Index: names[0], HasIndex: true}, []float64{0, 5, 0, 0, 0, 7, 2, gap, 0}, "[a b c] " + chart + ` ?"NaN" is read`},
		{Frame{Index: names[0]}, []float64{1, 0, 1}, "!3 names for 1 rows"},
		{Frame{Header: []string{"p", "q", "r"}}, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}, "[p q r] 1 2 3; 4 5 6; 7 8 9"},
		{Frame{Header: []string{"to", "from", "weight"}, Texts: names}, []float64{1, 0, 1, 3, 1, 2}, "!f:3: column 1 has no text number 3"},
		{Frame{Header: []string{"to", "from", "weight"}, Texts: names}, []float64{1, 0, math.Inf(1)}, "!must be finite"},
		{Frame{Header: []string{"to"}}, []float64{1, 0, 1}, "!1 names for 3 columns"},
	} {
		c.frame.Title = "f"
		m, err := ReadFrame(&Matrix{Rows: len(c.cells) / 3, Cols: 3, Values: c.cells, Frame: &c.frame}, Options{Graph: true})
		sample{want: c.want}.checkReading(t, m, err)
	}
}

func TestFramesOfNumbersAreNotCopied(t *testing.T) {
	m := &Matrix{Rows: 2, Cols: 2, Values: []float64{0, 5, 7, 0}, Frame: &Frame{Index: []string{"a", "b"}, HasIndex: true}}
	if got, err := ReadFrame(m, Options{Square: true}); err != nil || show(got) != "[a b] 0 5; 7 0" || &got.Values[0] != &m.Values[0] {
		t.Errorf("got %+v, %v", got, err)
	}
}

// Beyond the sample, and in its later columns, a frame's numbers are never spelt.
func TestLargeFramesKeepTheirValues(t *testing.T) {
	const n = 230
	m := &Matrix{Rows: n, Cols: n, Frame: &Frame{}}
	for k := range n * n {
		m.Values = append(m.Values, math.Sqrt(float64(k)))
	}
	for _, read := range []func(*Matrix, Options) (*Matrix, error){ReadFrame, ReadFramePoints} {
		if got, err := read(m, Options{Square: true}); err != nil || !slices.Equal(got.Values, m.Values) {
			t.Errorf("the values differ, or %v", err)
		}
	}
}
