package objective

import (
	"math"
	"testing"

	"github.com/permopt/permopt/qap"
)

func TestGap(t *testing.T) {
	for _, c := range []struct {
		v, best  string
		maximize bool
		want     float64
	}{
		{"101", "1e2", false, 1},
		{"99", "100", true, 1},
		{"99", "100", false, -1},
		{"-99", "-100", false, 1},
		{"0", "0.0", false, 0},
		{"2", "0", false, math.Inf(1)},
		{"10000000000000001", "10000000000000000", false, 1e-14},
		{"123456789012345680000", "123456789012345680000", false, 0},
	} {
		v, errV := Parse(c.v)
		best, errBest := Parse(c.best)
		if got := Gap(v, best, c.maximize); errV != nil || errBest != nil || got != c.want {
			t.Errorf("%+v: got %v, %v, %v", c, got, errV, errBest)
		}
	}
}

func TestFromOptimal(t *testing.T) {
	for _, c := range []struct {
		v, bound int64
		want     string
	}{
		{7, 7, "proved optimal"}, {0, 0, "proved optimal"}, {110, 100, "at most 10.00% from optimal"}, {75, 100, "at most 25.00% from optimal"},
		{1_000_001, 1_000_000, "at most 0.01% from optimal"}, {-90, -100, "at most 10.00% from optimal"},
		{3, 0, "at most 3 from optimal"}, {3, -1, "at most 4 from optimal"},
	} {
		if got := FromOptimal(qap.Int(c.v), qap.Int(c.bound)); got != c.want {
			t.Errorf("%d with the bound %d is %s, want %s", c.v, c.bound, got, c.want)
		}
	}
}
