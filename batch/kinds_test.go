package batch

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/bandwidth"
	"github.com/permopt/permopt/match"
)

const (
	pairMatch     = `{"kind":"match","a":[[0,1],[1,0]],"b":[[0,1],[1,0]]}`
	tinyBandwidth = `{"kind":"bandwidth","a":[[0,0,1],[0,0,0],[1,0,0]]}`
)

func TestFlagsOfOtherKinds(t *testing.T) {
	inFolder(t, "c.csv", "0,100\n0,0\n")
	for _, c := range []struct{ job, key, value, fault, warning string }{
		{pairMatch, "linear", "c.csv", `--linear does not apply to a match job; it belongs to the kind`, ""},
		{"{" + four + "}", "similarity", "c.csv", "--similarity does not apply to a qap job", ""},
		{"{" + four + "}", "score", "overlap", "--score does not apply", ""},
		{tinyBandwidth, "fixed", "0=0", "--fixed does not apply to a bandwidth job", ""},
		{tinyBandwidth, "start", "[0,1,2]", "--start does not apply", ""},
		{tinyBandwidth, "maximize", "true", "--maximize does not apply", ""},
		{pairMatch, "maximize", "true", "", "--maximize does not apply to a match job, and is ignored"},
		{tinyBandwidth, "write_solution", "x.sln", "", "--write-solution does not apply to a bandwidth job, and is ignored"},
		{tinyBandwidth, "rounds", "true", "", "--rounds does not apply to a bandwidth job, and is ignored"},
		{pairMatch, "id", "x", "", "--id is ignored, because the jobs of a list name themselves"},
		{pairMatch, "padding", "adopted", "", ""},
	} {
		var defaults Job
		if err := defaults.Set(c.key, c.value); err != nil {
			t.Fatal(err)
		}
		results, _ := collect(t.Context(), Read(defaults, strings.NewReader(c.job), "-"), Options{Workers: 1})
		if r := results[0]; !strings.Contains(r.Error, c.fault) || (r.Status == OK) != (c.fault == "") || strings.Join(r.Warnings, "|") != c.warning {
			t.Errorf("%s with --%s: got %q and %q", c.job, c.key, r.Error, r.Warnings)
		}
	}
}

func TestIgnoredSettingsAreNamed(t *testing.T) {
	for keys, want := range map[string]string{
		`"params":{"p":0.5}`:                            "the method auto ignores the parameter lp.p",
		`"method":"lp","params":{"p":0.5,"mu":1}`:       "the method lp ignores the parameter lp.mu",
		`"method":"lp-rots","params":{"p":0.5,"hot":1}`: "the method lp-rots ignores the parameter anneal.hot",
		`"method":"rots","params":{"tenure":2}`:         "",
		`"method":"2opt","effort":2,"bound":true`:       "",
		`"iterations":5`:                                "the method auto ignores iterations",
		`"method":"2opt","effort":2`:                    "the method 2opt ignores effort",
		`"effort":2,"time":9`:                           "effort is ignored, because there is a time limit",
		`"rounds":true`:                                 "the method auto has no rounds to record; those of the Lp family do",
		`"sheet":"x"`:                                   "sheet is ignored, because no input is a workbook",
		`"columns":["from",2]`:                          "columns is ignored, because no input is a list of edges",
		`"matrix_format":"edges"`:                       "matrix_format is ignored, because the job reads no matrix file",
	} {
		if r := solveOne(t, "{"+four+","+keys+"}"); r.Status != OK || strings.Join(r.Warnings, "|") != want {
			t.Errorf("%s: got %q %q, want %q", keys, r.Error, r.Warnings, want)
		}
	}
}

// What a warning calls ignored must be so: setting all of it at once changes no step of the search.
func TestIgnoredSettingsChangeNothing(t *testing.T) {
	values := map[string]string{"lp.sigma_minus": "-0.3", "lp.max_inner": "3", "lp.max_rounds": "3", "lp.search_every": "3", "lp.k_max": "2"}
	for _, c := range []struct {
		k        *kind
		generate string
	}{{&qapKind, "tai-b-like-13"}, {&bandwidthKind, "mesh-3x5"}} {
		for _, method := range c.k.methods {
			var plain Job
			plain.kind = c.k
			set := func(job *Job, key, value string) {
				if err := job.Set(key, value); err != nil {
					t.Fatal(err)
				}
			}
			set(&plain, "generate", c.generate)
			set(&plain, "method", method)
			set(&plain, "history", "true")
			uses := plain.spec().uses(method)
			if uses.effort {
				set(&plain, "effort", "0.05")
			}
			if method == string(permopt.Exact) {
				continue // Its threads count nodes in any order.
			} else if method == "multilevel" {
				continue // It needs a space.
			}
			changed := plain
			for _, name := range parameters.Names() {
				if value, listed := values[name]; uses.parameter(name) {
					continue
				} else if listed {
					set(&changed, "params", name+"="+value)
				} else if changed.Set("params", name+"=0.3") != nil {
					set(&changed, "params", name+"=true")
				}
			}
			if !uses.effort {
				set(&changed, "effort", "0.01")
			}
			if !uses.iterations {
				set(&changed, "iterations", "2")
			}
			got, want := runAlone(t, &changed), runAlone(t, &plain)
			if got.Status != OK || len(got.Warnings) == 0 || got.Iterations != want.Iterations || !slices.Equal(got.Permutation, want.Permutation) {
				t.Errorf("%s %s: %d steps to %v, but %d to %v with %q %s", c.k.name, method, want.Iterations, want.Permutation, got.Iterations, got.Permutation, got.Warnings, got.Error)
			}
		}
	}
}

func TestProblemDigestIsOfTheProblemAlone(t *testing.T) {
	inFolder(t, "x.dat", "2\n0 1 2 0\n0 3 4 0\n", "named.csv", ",p,q\np,0,1\nq,2,0\n",
		"x.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 2\n2 1 2\n1 2 1\n",
		"path.edges", "0 1\n1 2\n", "back.edges", "2 1\n1 0\n0 1\n1 2\n")
	const a, b, path = `"a":[[0,1],[2,0]]`, `,"b":[[0,3],[4,0]]`, `[[0,1,0],[1,0,1],[0,1,0]]`
	const paths = `"kind":"match","a":` + path + `,"b":` + path
	seen := map[string]string{}
	for _, alike := range [][]string{
		{a + b, `"file":"x.dat"`, `"a":"named.csv"` + b, `"a":"x.mtx"` + b, a + b + `,"id":"y","seed":4,"method":"lp","start":[1,0],"time":1`},
		{`"a":[[0,1],[3,0]]` + b}, {`"a":[[0,3],[4,0]],"b":[[0,1],[2,0]]`}, {a + b + `,"maximize":true`}, {a + b + `,"linear":[[0,1],[0,0]]`},
		{a + b + `,"fixed":[[0,1],[1,0]]`, a + b + `,"fixed":[[1,0],[0,1]]`}, {a + b + `,"fixed":[[0,1]]`}, {a + b + `,"forbidden":[[0,1]]`},
		{paths, `"kind":"match","a":"path.edges","b":"back.edges"`, paths + `,"directed":true,"padding":"adopted","truth":[[0,0]]`},
		{`"kind":"match","a":[[2,1],[1,0]],"b":[[0,3],[3,0]]`, `"kind":"match","a":[[2,1],[1,0]],"b":[[0,3],[3,0]],"directed":true`},
		{paths + `,"minimize":true`}, {paths + `,"score":"overlap"`}, {paths + `,"similarity":` + path},
		{`"kind":"match","a":"path.edges","b":"back.edges","directed":true`},
		{`"kind":"bandwidth","file":"path.edges"`, `"kind":"bandwidth","a":` + path, `"kind":"bandwidth","file":"back.edges"`},
		{`"kind":"bandwidth","a":[[0,1,1],[1,0,0],[1,0,0]]`},
	} {
		first := solveOne(t, "{"+alike[0]+"}")
		if other, taken := seen[first.Problem]; taken || first.Problem == "" {
			t.Errorf("%s has the digest %q of %s %s", alike[0], first.Problem, other, first.Error)
		}
		seen[first.Problem] = alike[0]
		for _, keys := range alike[1:] {
			if r := solveOne(t, "{"+keys+"}"); r.Problem != first.Problem {
				t.Errorf("%s has another digest than %s %s", keys, alike[0], r.Error)
			}
		}
	}
}

func TestResultsSayWhatRan(t *testing.T) {
	for keys, want := range map[string]string{``: "0 1", `,"effort":2`: "0 2", `,"time":"1.5s"`: "1.5 0", `,"method":"2opt"`: "0 0"} {
		if r := solveOne(t, "{"+four+keys+"}"); fmt.Sprint(r.Time, r.Effort) != want || r.Version == "" {
			t.Errorf("%s: time %v, effort %v, version %q; want %s", keys, r.Time, r.Effort, r.Version, want)
		}
	}
	if r := solveOne(t, `{"generate":"sko-like-200","time":"1ns"}`); r.Status != OK || len(r.Warnings) == 0 {
		t.Errorf("a run without time to search gave no warning: %s", r.Error)
	}
}

func TestJobsInMemoryAgreeWithLists(t *testing.T) {
	path := match.Graph{Vertices: 3, Layers: [][]match.Edge{{{From: 0, To: 2, Weight: 2}, {From: 1, To: 2, Weight: 1}}}}
	const matrix = `[[0,0,2],[0,0,1],[2,1,0]]`
	var reported atomic.Bool
	watch := bandwidth.Settings{Progress: func(bandwidth.Progress) { reported.Store(true) }}
	dense := square(0, 0, 2, 0, 0, 1, 2, 1, 0)
	for list, job := range map[string]*Job{
		`{"a":` + matrix + `,"b":` + matrix + `}`:                                NewJob("", permopt.Problem{A: dense, B: dense}, permopt.Settings{}),
		`{"kind":"match","a":` + matrix + `,"b":` + matrix + `,"minimize":true}`: NewMatchJob("", match.Problem{A: path, B: path, Minimize: true}, permopt.Settings{}),
		`{"kind":"bandwidth","a":` + matrix + `}`:                                NewBandwidthJob("", bandwidth.Problem{N: 3, Row: []int32{0, 1}, Col: []int32{2, 2}}, watch),
	} {
		got, want := runAlone(t, job), solveOne(t, list)
		if got.Status != OK || got.Kind != want.Kind || got.N != 3 || got.Objective != want.Objective || got.Problem != want.Problem {
			t.Errorf("%s: got %+v, want %+v", list, got, want)
		}
		if job.Set("a", "[[1]]") == nil {
			t.Errorf("%s: the problem could be replaced", list)
		}
	}
	if !reported.Load() {
		t.Error("the bandwidth job dropped its callback")
	}
	for _, job := range []*Job{
		NewMatchJob("", match.Problem{A: path, B: match.Graph{Vertices: 1, Layers: path.Layers}}, permopt.Settings{}),
		NewBandwidthJob("", bandwidth.Problem{N: 2, Row: []int32{0, 5}, Col: []int32{1}}, bandwidth.Settings{}),
	} {
		if r := runAlone(t, job); r.Status != Failed || strings.Contains(r.Error, "internal") {
			t.Errorf("a malformed %s job gave %+v", job.Kind(), r)
		}
	}
}

func TestRepeatedEntriesOfAPatternAddUp(t *testing.T) {
	inFolder(t, "twice.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n2 1\n3 2\n2 1\n")
	if r := solveOne(t, `{"kind":"match","a":"twice.mtx","b":"twice.mtx"}`); r.Objective != "10" {
		t.Errorf("got %s %s, want 2*(4+1)", r.Objective, r.Error)
	}
}

func TestSparseMatchNeedsNoSquareMemory(t *testing.T) {
	const n = 20_000
	var ring, scores strings.Builder
	for i := range n {
		fmt.Fprintln(&ring, i, (i+1)%n)
		fmt.Fprintln(&scores, i, i, 1)
	}
	inFolder(t, "ring.edges", ring.String(), "scores.edges", scores.String())
	r := solveList(t, `{"kind":"match","a":"ring.edges","b":"ring.edges","similarity":"scores.edges","effort":0.01}`, Options{Workers: 1, Memory: n * n / 4})[0]
	if r.Status != OK || r.N != n || r.EdgeCoverage == nil {
		t.Errorf("got %s with n = %d", r.Error, r.N)
	}
}
