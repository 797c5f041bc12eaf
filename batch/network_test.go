package batch

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
)

func inSite(t *testing.T) {
	inFolder(t,
		"aisles.csv", "from,to,length\nwest,hall,2\nhall,east,3\nhall,north,4\nwest,east,9\nwest,hall,7\n",
		"oneway.csv", "from,to\na,b\nb,c\nc,a\n",
		"split.csv", "from,to\na,b\nc,d\nd,e\n",
		"junctions.csv", "place,capacity\nhall,0\n",
		"seats.csv", "0,2\n1,1\n2,0\n",
		"start.csv", "0,1\n1,1\n",
		"bad.csv", "place,seats\nwest,2\neast,many\n")
}

func TestNetworksAndCapacitiesAreTheirMatrices(t *testing.T) {
	inSite(t)
	const pairsOfSeats = `,"b":[[0,0,4,4],[0,0,4,4],[4,4,0,0],[4,4,0,0]]`
	for _, c := range [][2]string{
		{`,"network":"aisles.csv","capacity":"junctions.csv"`, `,"b":[[0,5,6],[5,0,7],[6,7,0]]`},
		{`,"network":"aisles.csv"`, `,"b":[[0,2,5,6],[2,0,3,4],[5,3,0,7],[6,4,7,0]]`},
		{`,"network":"oneway.csv"`, `,"b":[[0,1,1],[1,0,1],[1,1,0]]`},
		{`,"network":"oneway.csv","directed":true,"maximize":true`, `,"b":[[0,1,2],[2,0,1],[1,2,0]],"maximize":true`},
		{`,"network":[[0,1,0],[1,0,1],[0,1,0]]`, `,"space":"line:3"`},
		{`,"network":"split.csv","capacity":{"a":0,"b":0}`, `,"space":"line:3"`},
		{`,"b":[[0,4],[4,0]],"capacity":2`, pairsOfSeats},
		{`,"b":[[1,0],[0,1]],"capacity":2,"maximize":true`, `,"b":[[1,1,0],[1,1,0],[0,0,1]],"maximize":true`},
		{`,"points":[[0],[4],[5]],"capacity":"seats.csv"`, pairsOfSeats},
		{`,"space":"tree:2:4","capacity":[2,1],"method":"multilevel"`, pairsOfSeats},
		{`,"space":"tree:2:4","capacity":[[0,2],[1,2]],"fixed":[[1,0],[2,0]]`, pairsOfSeats + `,"fixed":[[1,0],[2,1]]`},
	} {
		got, want := solveOne(t, "{"+chain+c[0]+"}"), solveOne(t, "{"+chain+c[1]+"}")
		if got.Status != OK || got.Objective != want.Objective || len(got.Warnings) > 0 {
			t.Errorf("%s: %s %s with the warnings %q, want %s", c[0], got.Objective, got.Error, got.Warnings, want.Objective)
		}
	}
}

func TestAPartialStartMayShareALocation(t *testing.T) {
	inSite(t)
	r := solveOne(t, "{"+chain+`,"space":"line:3","capacity":2,"start":"start.csv","forbidden":[[2,0]],"target":1000}`)
	if !slices.Equal(r.Permutation, []int{1, 1, 2}) {
		t.Errorf("the answer is %v (%s)", r.Permutation, r.Error)
	}
}

func TestAPictureListsTheItemsOfALocation(t *testing.T) {
	inSite(t)
	r := solveOne(t, "{"+chain+`,"network":"aisles.csv","capacity":{"hall":0,"west":2},"write_picture":"site.svg"}`)
	drawing, err := os.ReadFile("site.svg")
	if err != nil || len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], `leaves out 2 locations, such as "east"`) {
		t.Fatalf("%s with the warnings %q (%v)", r.Error, r.Warnings, err)
	}
	for label, count := range map[string]int{">west<": 1, ">north<": 1, ">hall<": 0, ">0<": 1, ">1<": 1, "NaN": 0} {
		if got := strings.Count(string(drawing), label); got != count {
			t.Errorf("%s is drawn %d times", label, got)
		}
	}
}

func TestWrongNetworksAndCapacitiesSayWhy(t *testing.T) {
	inSite(t)
	for keys, want := range map[string]string{
		`"network":"split.csv"`:                                   `no path leads from "a" to "c", or to 2 other places`,
		`"network":"aisles.csv","directed":true`:                  "edges are one-way",
		`"network":[[0,-1,1],[-1,0,1],[1,1,0]]`:                   "from 0 to 1 has the length -1",
		`"network":"oneway.csv","space":"line:3"`:                 "more than one of",
		`"network":"aisles.csv","capacity":"bad.csv"`:             "bad.csv:3",
		`"network":"aisles.csv","capacity":{"wets":2}`:            `"wets"`,
		`"space":"line:2","capacity":1`:                           "3 items, but only 2 locations",
		`"space":"line:2","capacity":[2,0]`:                       "room for only 2",
		`"space":"line:3","capacity":[2,1]`:                       "one for each of the 3 locations",
		`"space":"line:3","capacity":2.5`:                         "not a whole number",
		`"space":"line:3","capacity":[]`:                          "expected a number",
		`"space":"line:3","capacity":[[3,1]]`:                     "out of range",
		`"space":"line:3","capacity":[[0,1],[0,2]]`:               "both 1 and 2",
		`"space":"line:3","capacity":[2,1,1],"start":"start.csv"`: "room for 1 there",
		`"space":"line:3","capacity":2,"write_solution":"x.sln"`:  "one item at each location",
		`"capacity":2`: `needs both "a" and "b"`,
	} {
		if r := solveOne(t, "{"+chain+","+keys+"}"); !strings.Contains(r.Error, want) {
			t.Errorf("%s: the error is %q, want %q", keys, r.Error, want)
		}
	}
}

func TestCouplingsAsDistancesPointToTheNetwork(t *testing.T) {
	inFolder(t, "path.edges", "0 1\n1 2\n2 3\n", "path.csv", "0,1,0,0\n1,0,1,0\n0,1,0,1\n0,0,1,0\n",
		"path.mtx", "%%MatrixMarket matrix coordinate integer symmetric\n4 4 3\n2 1 1\n3 2 1\n4 3 1\n")
	for _, b := range []string{`"path.edges"`, `"path.csv"`, `"path.mtx"`, `[[0,1,0,0],[1,0,1,0],[0,1,0,1],[0,0,1,0]]`} {
		if r := solveOne(t, "{"+chain+`,"b":`+b+"}"); len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "--network") {
			t.Errorf("%s: the warnings are %q (%s)", b, r.Warnings, r.Error)
		}
	}
}

func TestAnInterruptionEndsTheShortestPaths(t *testing.T) {
	inSite(t)
	ctx, cancel := context.WithCancel(t.Context())
	job := "{" + chain + `,"network":"aisles.csv"}`
	jobs := slices.Collect(Read(Job{}, strings.NewReader(job), "-"))
	cancel()
	if _, err := load(ctx, jobs[0], newFiles(0), nil); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}
