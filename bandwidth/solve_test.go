package bandwidth_test

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/testkit"
)

func TestAgainstEnumeration(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	var solver bandwidth.Solver
	trials := 200
	if testing.Short() {
		trials = 30
	}
	for trial := range trials {
		p := randomPattern(r, trial%9, r.Float64())
		best, rcm := optimum(p), solve(t, p, bandwidth.Settings{Method: bandwidth.RCM}).Bandwidth
		for _, method := range bandwidth.Methods() {
			got := solveIn(t.Context(), t, &solver, p, bandwidth.Settings{Method: method, Seed: uint64(trial), Iterations: 50})
			if got.LowerBound > best || got.Bandwidth > rcm || method == bandwidth.Auto && got.Bandwidth != best {
				t.Errorf("%s on %v: bandwidth %d and bound %d; the optimum is %d and rcm gives %d",
					method, p, got.Bandwidth, got.LowerBound, best, rcm)
			}
		}
	}
}

func TestProvenOptima(t *testing.T) {
	for name, c := range map[string]struct {
		p    bandwidth.Problem
		want int
	}{
		"no rows":          {bandwidth.Problem{}, 0},
		"diagonal":         {bandwidth.Problem{N: 3, Row: []int32{0, 2}, Col: []int32{0, 2}}, 0},
		"repeated entries": {bandwidth.Problem{N: 3, Row: []int32{0, 2, 0, 0, 2}, Col: []int32{2, 0, 2, 2, 2}}, 1},
		"path":             {pattern(500, func(i, j int) bool { return j == i+1 }), 1},
		"cycle":            {pattern(101, func(i, j int) bool { return j == i+1 || j-i == 100 }), 2},
		"star":             {pattern(200, func(i, _ int) bool { return i == 0 }), 100},
		"clique with tail": {pattern(60, func(i, j int) bool { return j < 20 || j == i+1 }), 19},
		"binary tree":      {pattern(63, func(i, j int) bool { return i == (j-1)/2 }), 7},
		"full band":        {pattern(300, func(i, j int) bool { return j-i <= 9 }), 9},
	} {
		// With this effort, only the proof ends the search.
		got := solve(t, shuffled(c.p), bandwidth.Settings{Effort: 1e3})
		if got.Bandwidth != c.want || got.Stop != permopt.Optimal {
			t.Errorf("%s: bandwidth %d, bound %d; want %d, proven", name, got.Bandwidth, got.LowerBound, c.want)
		}
	}
}

func TestAutoReachesKnownValues(t *testing.T) {
	if testing.Short() {
		t.Skip("long searches")
	}
	const side = 20
	for name, c := range map[string]struct {
		p    bandwidth.Problem
		want int
	}{
		"hypercube": {shuffled(pattern(128, func(i, j int) bool { return bits.OnesCount(uint(i^j)) == 1 })), 43},
		"king's graph": {shuffled(pattern(side*side, func(i, j int) bool {
			return j/side-i/side <= 1 && max(i%side-j%side, j%side-i%side) <= 1
		})), side + 1},
		"Kneser":  {generated(t, "K(9,4)"), 51},
		"Hamming": {generated(t, "GH(3,4,5)"), 29},
		"band":    {generated(t, "band-100-29"), 29},
	} {
		if got := solve(t, c.p, bandwidth.Settings{Target: c.want, Effort: 20}); got.Bandwidth > c.want {
			t.Errorf("%s: bandwidth %d, want %d", name, got.Bandwidth, c.want)
		}
	}
}

func TestMeshIsOrderedRowByRow(t *testing.T) {
	if got := solve(t, generated(t, "mesh-150x150"), bandwidth.Settings{Effort: 0.02}); got.Bandwidth > 165 {
		t.Errorf("bandwidth %d; row by row it is 151", got.Bandwidth)
	}
}

func TestHarwellBoeing(t *testing.T) {
	for name, want := range map[string]int{"dwt_992": 35, "nos3": 43, "494_bus": 28, "can_445": 52, "west0156": 36} {
		m, err := format.LoadMatrix(testkit.Data(t, "bandwidth", "hb113", name+".mtx"), format.Options{})
		if err != nil {
			t.Fatal(err)
		}
		p := shuffled(bandwidth.Problem{N: m.Rows, Row: m.Row, Col: m.Col})
		if got := solve(t, p, bandwidth.Settings{Target: want, Effort: 20}); got.Bandwidth > want {
			t.Errorf("%s: bandwidth %d, want %d", name, got.Bandwidth, want)
		}
	}
}

func TestPaperMethodsBeatRCM(t *testing.T) {
	p := shuffled(generated(t, "band-40-11"), generated(t, "band-36-11-s2"))
	rcm := solve(t, p, bandwidth.Settings{Method: bandwidth.RCM})
	for _, method := range []bandwidth.Method{bandwidth.IRCM, bandwidth.BiLp, bandwidth.BiRoTS} {
		got := solve(t, p, bandwidth.Settings{Method: method})
		if got.Bandwidth >= rcm.Bandwidth || got.Bandwidth > 12 || got.Iterations == 0 {
			t.Errorf("%s: bandwidth %d after %d iterations; rcm gives %d", method, got.Bandwidth, got.Iterations, rcm.Bandwidth)
		}
	}
}

func TestEveryComponentIsImproved(t *testing.T) {
	fan := pattern(9, func(i, j int) bool { return i == 0 || j == i+1 })
	parts := append(slices.Repeat([]bandwidth.Problem{fan}, 300), bandwidth.Problem{N: 1000})
	if got := solve(t, shuffled(parts...), bandwidth.Settings{}); got.Bandwidth != 4 {
		t.Errorf("bandwidth %d, want 4", got.Bandwidth)
	}
}

func TestGoodInputOrderIsKept(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	p := pattern(400, func(i, j int) bool { return j-i <= 12 && r.IntN(2) == 0 })
	if got := solve(t, p, bandwidth.Settings{Effort: 1e-9}); got.Initial != 12 || got.Bandwidth != 12 {
		t.Errorf("bandwidth went from %d to %d, want 12 for both", got.Initial, got.Bandwidth)
	}
}

func TestAnswerDoesNotDependOnWorkers(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	p := shuffled(randomPattern(r, 90, 0.05), randomPattern(r, 90, 0.05))
	var solver bandwidth.Solver
	for _, s := range []bandwidth.Settings{{}, {Target: 26}, {Method: bandwidth.IRCM, Iterations: 100}} {
		s.Workers = 1
		want := solve(t, p, s)
		for _, s.Workers = range []int{1, 2, 7} {
			s.Spare = semaphore.NewWeighted(2)
			got := solveIn(t.Context(), t, &solver, p, s)
			if !slices.Equal(got.Permutation, want.Permutation) || got.Iterations != want.Iterations {
				t.Errorf("%+v: the answer differs from one worker's", s)
			}
			if !s.Spare.TryAcquire(2) {
				t.Errorf("%+v: a borrowed core was not returned", s)
			}
		}
		s.Seed++
		if slices.Equal(solve(t, p, s).Permutation, want.Permutation) {
			t.Errorf("%+v: the seed made no difference", s)
		}
	}
}

func TestTargetAndProgress(t *testing.T) {
	p := generated(t, "K(9,4)")
	var widths []int
	got := solve(t, p, bandwidth.Settings{Target: 55, TimeLimit: time.Hour, Progress: func(p bandwidth.Progress) {
		if len(widths) > 0 && p.Bandwidth >= widths[len(widths)-1] {
			t.Errorf("progress reported %d after %v", p.Bandwidth, widths)
		}
		widths = append(widths, p.Bandwidth)
	}})
	if got.Stop != permopt.Target || got.Bandwidth > 55 || len(widths) < 2 || widths[len(widths)-1] != got.Bandwidth {
		t.Errorf("stop %s at %d after the reports %v", got.Stop, got.Bandwidth, widths)
	}
}

func TestInterruptionKeepsTheBest(t *testing.T) {
	p := generated(t, "K(9,4)")
	for _, s := range []bandwidth.Settings{{Effort: 1e6}, {TimeLimit: time.Hour}, {Method: bandwidth.IRCM}, {Method: bandwidth.BiLp}} {
		ctx, cancel := context.WithCancel(t.Context())
		var widths []int
		s.Progress = func(p bandwidth.Progress) {
			widths = append(widths, p.Bandwidth)
			if len(widths) == 2 {
				cancel()
			}
		}
		got := solveIn(ctx, t, new(bandwidth.Solver), p, s)
		cancel()
		if got.Stop != permopt.Interrupted || got.Bandwidth > widths[1] {
			t.Errorf("%s: stop %s at %d after the reports %v", s.Method, got.Stop, got.Bandwidth, widths)
		}
	}
}

// Whatever stage a limit falls in, the answer must be valid, and the workspace must stay usable.
func TestEveryTimeLimitGivesAnAnswer(t *testing.T) {
	var solver bandwidth.Solver
	for _, p := range []bandwidth.Problem{generated(t, "mesh-20000"), generated(t, "K(9,4)")} {
		for _, method := range bandwidth.Methods() {
			if p.N > 1000 && strings.HasPrefix(string(method), "bi-") {
				continue
			}
			for limit := time.Microsecond; limit < 50*time.Millisecond; limit = limit * 7 / 4 {
				got := solveIn(t.Context(), t, &solver, p, bandwidth.Settings{Method: method, TimeLimit: limit})
				if got.Stop == permopt.Interrupted || p.N < 1000 && got.Bandwidth == got.Initial {
					t.Errorf("%s in %v: stop %s at %d, from %d", method, limit, got.Stop, got.Bandwidth, got.Initial)
				}
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	edge := bandwidth.Problem{N: 2, Row: []int32{0}, Col: []int32{1}}
	for want, c := range map[string]struct {
		p bandwidth.Problem
		s bandwidth.Settings
	}{
		"-1 rows":                      {p: bandwidth.Problem{N: -1}},
		"1 row indices but 0":          {p: bandwidth.Problem{N: 2, Row: []int32{0}}},
		"entry 1 is (2, 0)":            {p: bandwidth.Problem{N: 2, Row: []int32{0, 2}, Col: []int32{1, 0}}},
		"entry 0 is (0, -1)":           {p: bandwidth.Problem{N: 2, Row: []int32{0}, Col: []int32{-1}}},
		`unknown method "gps"`:         {edge, bandwidth.Settings{Method: "gps"}},
		"target is -1":                 {edge, bandwidth.Settings{Target: -1}},
		"workers is -2":                {edge, bandwidth.Settings{Workers: -2}},
		"has one of 5000, so use auto": {generated(t, "mesh-5000"), bandwidth.Settings{Method: "BI-LP"}},
	} {
		if _, err := bandwidth.Solve(t.Context(), c.p, c.s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	for want, permutation := range map[string][]int{"has 1 entries": {0}, "position 2, outside": {0, 2}, "is repeated": {1, 1}} {
		if _, err := edge.Bandwidth(permutation); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
