package engine

import (
	"testing"

	"github.com/permopt/permopt/qap"
)

func TestSum(t *testing.T) {
	type term struct {
		weight float64
		times  int64
	}
	for name, c := range map[string]struct {
		terms []term
		want  qap.Value
	}{
		"nothing":          {nil, qap.Int(0)},
		"beyond float64":   {[]term{{1 << 30, 1 << 30}, {3, 1}, {-2, 1}}, qap.Int(1<<60 + 1)},
		"beyond int64":     {[]term{{1 << 40, 1 << 40}, {1 << 40, 1 << 40}}, qap.Float(0x1p81)},
		"a growing total":  {[]term{{3 << 60, 1}, {3 << 60, 1}, {3 << 60, 1}, {3 << 60, 1}}, qap.Float(3 << 62)},
		"fractions":        {[]term{{2, 3}, {0.5, 3}}, qap.Float(7.5)},
		"lost in rounding": {[]term{{0.25, 1}, {1e300, 1}, {-1e300, 1}}, qap.Float(0.25)},
	} {
		var sum Sum
		for _, term := range c.terms {
			sum.Add(term.weight, term.times)
		}
		if got := sum.Value(); got != c.want {
			t.Errorf("%s: got %#v, want %#v", name, got, c.want)
		}
	}
}
