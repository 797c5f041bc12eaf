package objective

import (
	"math"
	"testing"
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
