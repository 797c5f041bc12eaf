package batch

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/place"
	"github.com/permopt/permopt/space"
)

const chain = `"a":[[0,5,0],[0,0,2],[1,0,0]]`

func TestASpaceIsItsMatrix(t *testing.T) {
	inFolder(t, "flows.csv", "from,to,flow\nsaw,drill,5\ndrill,paint,2\npaint,saw,1\n", "bays.csv", "bay,x,y\nwest,0,0\nmiddle,3,4\neast,6,8\n",
		"both.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n")
	const line, far = `,"b":[[0,1,2],[1,0,1],[2,1,0]]`, `,"b":[[0,5,10],[5,0,5],[10,5,0]]`
	for _, c := range [][2]string{
		{chain + `,"space":"line:3"`, chain + line},
		{chain + `,"space":"grid:50x1","method":"multilevel"`, chain + line},
		{chain + `,"space":"line:3","maximize":true,"method":"exact"`, chain + line + `,"maximize":true`},
		{chain + `,"space":"line:3","linear":[[9,0,9],[0,0,0],[0,0,0]]`, chain + line + `,"linear":[[9,0,9],[0,0,0],[0,0,0]]`},
		{chain + `,"points":[[0,0],[1,0],[1,1]],"metric":"manhattan"`, chain + line},
		{`"a":"flows.csv","points":"bays.csv","fixed":{"saw":"middle"}`, chain + far + `,"fixed":[[0,1]]`},
		{`"file":"both.mtx","space":"line:3"`, `"a":"both.mtx"` + line},
		{`"a":["both.mtx",[[0,5,0],[0,0,2],[1,0,0]]],"space":"line:3"`, `"a":[[0,6,0],[1,0,3],[1,1,0]]` + line},
	} {
		got, want := solveOne(t, "{"+c[0]+"}"), solveOne(t, "{"+c[1]+"}")
		if got.Status != OK || got.Objective != want.Objective || got.Maximize != want.Maximize || len(got.Warnings) > 0 {
			t.Errorf("%s: %s %s with the warnings %q, want %s", c[0], got.Objective, got.Error, got.Warnings, want.Objective)
		}
	}
	r := solveOne(t, `{"a":"flows.csv","points":"bays.csv","fixed":{"saw":"east"},"write_picture":"bays.svg"}`)
	drawing, err := os.ReadFile("bays.svg")
	if err != nil || !slices.Contains(r.Pairs, [2]any{"drill", "middle"}) || !strings.Contains(string(drawing), ">drill<") {
		t.Errorf("the pairs are %v (%s, %v)", r.Pairs, r.Error, err)
	}
}

func TestWrongPlacesSayWhy(t *testing.T) {
	inFolder(t, "bays.svg", "x,y\n0,0\n1,0\n2,0\n")
	for keys, want := range map[string]string{
		chain + `,"space":"grid:2"`:                               "3 items, but only 2 locations in line:2",
		chain + `,"points":[[0],[1]]`:                             "only 2 locations in the table of points",
		chain + `,"space":"ring:4"`:                               "space: unknown space",
		chain + `,"space":"line:3","points":[[0],[1],[2]]`:        "more than one of",
		four + `,"space":"line:4"`:                                "more than one of",
		four + `,"metric":"manhattan"`:                            `goes with "points"`,
		four + `,"method":"multilevel"`:                           `needs "space", "points" or "network"`,
		four + `,"write_picture":"x.png"`:                         "where the locations are",
		`"space":"line:3"`:                                        "no flows",
		`"generate":"tai50a","space":"line:50"`:                   "distances of its own",
		chain + `,"space":"line:4","write_solution":"x.sln"`:      "as many items as locations",
		chain + `,"points":"bays.svg","write_picture":"bays.svg"`: "is an input of the job",
	} {
		if r := solveOne(t, "{"+keys+"}"); !strings.Contains(r.Error, want) {
			t.Errorf("%s: the error is %q, want %q", keys, r.Error, want)
		}
	}
}

func TestPlacesTellJobsApart(t *testing.T) {
	seen := map[string]string{}
	for _, keys := range []string{
		`"space":"line:4"`, `"space":"torus:4"`, `"space":"tree:2x2:1,2"`, `"space":"tree:2x2:1,3"`, `"space":"line:4","fixed":[[0,0]]`,
		`"points":[[0,0],[1,1],[2,0]]`, `"points":[[0,0],[1,1],[2,1]]`, `"points":[[0,0],[1,1],[2,0]],"metric":"manhattan"`,
		`"space":"line:4","capacity":2`, `"space":"line:4","capacity":[2,1,1,1]`, `"b":[[0,1],[1,0]],"capacity":2`,
		`"network":[[0,1,0],[1,0,1],[0,1,0]]`, `"network":[[0,1,0],[1,0,2],[0,2,0]]`,
	} {
		r := solveOne(t, "{"+chain+","+keys+"}")
		for _, digest := range []string{r.Key, r.Problem} {
			if other, taken := seen[digest]; taken {
				t.Errorf("%s and %s share the digest %q", keys, other, digest)
			}
			seen[digest] = keys
		}
	}
}

func TestPlaceJobFromMemory(t *testing.T) {
	line, err := space.Line(4)
	if err != nil {
		t.Fatal(err)
	}
	flows := graph.Edges{Vertices: 3, From: []int32{0, 1, 2}, To: []int32{1, 2, 0}, Weight: []float64{5, 2, 1}, Directed: true}
	jobs := []*Job{NewPlaceJob("chain", place.Problem{Flows: flows, Space: line}, permopt.Settings{}), NewPlaceJob("empty", place.Problem{}, permopt.Settings{})}
	results, err := collect(t.Context(), slices.Values(jobs), Options{Workers: 1})
	want := solveOne(t, "{"+chain+`,"space":"GRID:4"}`)
	if err != nil || len(results) != 2 {
		t.Fatalf("%d results (%v)", len(results), err)
	}
	for _, r := range results {
		if r.ID == "chain" && (r.Objective != "9" || r.Problem != want.Problem) || r.ID == "empty" && !strings.Contains(r.Error, "no space") {
			t.Errorf("%s: %s with the digest %s (%s)", r.ID, r.Objective, r.Problem, r.Error)
		}
	}
}
