package params

import (
	"maps"
	"slices"
	"strings"
	"testing"
)

type settings struct {
	Seed uint64
	Lp   struct {
		P          float64
		MaxCGSteps int8
		Exact      bool
		Trace      func()
	}
	Tabu struct {
		P     float64
		Steps uint
		Rule  string
	}
}

var table = Of[settings]()

func TestNames(t *testing.T) {
	want := []string{"lp.exact", "lp.max_cg_steps", "lp.p", "tabu.p", "tabu.rule", "tabu.steps"}
	if got := table.Names(); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSet(t *testing.T) {
	var s settings
	for name, text := range map[string]string{"lp.p": "0.5", "Max-CG-Steps": "1e2", "exact": "true", "steps": "7", "rule": "Long"} {
		if err := table.Set(&s, name, text); err != nil {
			t.Fatal(err)
		}
	}
	want := map[string]any{"lp.p": 0.5, "lp.max_cg_steps": int8(100), "lp.exact": true, "tabu.steps": uint(7), "tabu.rule": "long"}
	if got := table.Values(&s); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestErrors(t *testing.T) {
	for _, c := range [][3]string{
		{"p", "1", "lp.p or tabu.p"},
		{"stepz", "1", `the nearest is "steps"`},
		{"seed", "1", "unknown parameter"},
		{"lp.p", "NaN", "expected a number"},
		{"steps", "-1", "expected a whole number"},
		{"steps", "1.5", "expected a whole number"},
		{"max_cg_steps", "300", "expected a whole number"},
		{"exact", "maybe", "true or false"},
	} {
		if err := table.Set(new(settings), c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s=%s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}
