package batch

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/choose"
	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/order"
)

// The path a - c - b, with the weights 2 and 1.5, as people write it.
var pathFiles = []string{
	"table.csv", ",a,b,c\na,0,0,2\nb,0,0,1.5\nc,2,1.5,0\n",
	"triangle.csv", ",a,b,c\na,0,0,2\nb,,0,1.5\nc,,,0\n",
	"once.csv", "from,to,weight\na,a,7\nb,b,7\nc,a,2\nb,c,1.5\n",
	"both.csv", "from,to,weight\na,b,0\nb,a,0\na,c,2\nc,a,2\nb,c,1.5\nc,b,1.5\n",
	"path.mtx", "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n3 1 2\n3 2 1.5\n",
}

func TestEveryFormOfAGraphCountsItsEdgesOnce(t *testing.T) {
	inFolder(t, pathFiles...)
	for file := range slices.Chunk(pathFiles, 2) {
		r := solveOne(t, `{"kind":"order","file":"`+file[0]+`"}`)
		if r.Objective != "3.5" || r.InitialObjective() != "5.5" || r.Order[1] != 2 || r.Labels != nil && r.Labels[1] != "c" || r.Warnings != nil {
			t.Errorf("order %s: %+v", file[0], r)
		}
		r = solveOne(t, `{"kind":"choose","k":2,"file":"`+file[0]+`"}`)
		if r.Objective != "2" || !slices.Equal(r.Chosen, []int{0, 2}) || !r.Maximize || r.Permutation != nil || r.Warnings != nil {
			t.Errorf("choose %s: %+v", file[0], r)
		}
	}
}

func TestFeedbackTakesArcsAsWritten(t *testing.T) {
	inFolder(t, "games.csv", "winner,loser\nb,a\nc,b\nd,c\nd,a\n", "wrapped.lop", "4\n0 1 1 1 5 0\n1 1 5 5 0 1\n5 5 5 0\n")
	if r := solveOne(t, `{"kind":"order","criterion":"feedback","file":"games.csv"}`); r.Objective != "0" || strings.Join(r.Labels, "") != "dcba" {
		t.Errorf("a list of games: %+v", r)
	}
	if r := solveOne(t, `{"kind":"order","criterion":"feedback","file":"wrapped.lop"}`); r.Objective != "6" || r.InitialObjective() != "30" {
		t.Errorf("LOLIB: %+v", r)
	}
}

func TestAnOrderIsWrittenAndStartsTheNextRun(t *testing.T) {
	inFolder(t, append(pathFiles, "labels.txt", "row\nc\na\nb\n", "numbers.txt", "2\n0\n1\n", "pairs.csv", "c,0\na,1\nb,2\n", "p.sln", "3 0\n2 3 1\n")...)
	r := solveOne(t, `{"kind":"order","file":"once.csv","write_order":"o.txt","write_matrix":"m.csv","write_picture":"p.png"}`)
	table, _ := os.ReadFile("m.csv")
	if !slices.Contains([]string{",a,c,b\na,7,2,0\nc,2,0,1.5\nb,0,1.5,7\n", ",b,c,a\nb,7,1.5,0\nc,1.5,0,2\na,0,2,7\n"}, string(table)) || len(r.Files) != 3 {
		t.Errorf("wrote %v, and the table\n%s", r.Files, table)
	}
	rotated := []int{1, 2, 0}
	for start, want := range map[string][]int{
		`"o.txt"`: r.Permutation, `"labels.txt"`: rotated, `"numbers.txt"`: rotated, `"pairs.csv"`: rotated, `"p.sln"`: rotated,
		`[1,2,0]`: rotated, `["c","a","b"]`: rotated, `["c","c","b"]`: nil, `["c"]`: nil,
	} {
		for job := range Read(Job{}, strings.NewReader(`{"kind":"order","file":"table.csv","start":`+start+`}`), "-") {
			if in, err := job.Load(); (err != nil) != (want == nil) || err == nil && !slices.Equal(in.Start(), want) {
				t.Errorf("start %s: %v, want %v", start, err, want)
			}
		}
	}
}

func TestChooseReadsItsKeys(t *testing.T) {
	inFolder(t, "sites.csv", "name,x,y\nP,0,0\nQ,3,4\nR,6,8\nS,0,9\n", "rent.csv", "site,rent\nS,-2\nR,-20\nQ,0\nP,0\n", "no.txt", "P\nS\n",
		"mdp.txt", "4 2\n0 1 1\n0 2 5\n0 3 2\n1 2 3\n1 3 7\n2 3 4\n")
	for keys, want := range map[string]string{
		`"points":"sites.csv","k":2`:                               "10 P R",
		`"points":"sites.csv","k":2,"metric":"manhattan"`:          "14 P R",
		`"points":"sites.csv","k":2,"linear":"rent.csv"`:           "7 P S",
		`"points":"sites.csv","k":1,"linear":[1,4,2,3]`:            "4 Q",
		`"points":"sites.csv","k":2,"exclude":"no.txt"`:            "5 Q R",
		`"points":"sites.csv","k":2,"include":"P, S"`:              "9 P S",
		`"points":"sites.csv","k":2,"include":[0],"minimize":true`: "5 P Q",
		`"points":"sites.csv","k":2,"start":["Q","R"],"target":1`:  "5 Q R",
		`"file":"mdp.txt"`: "7 1 3",
		`"file":"mdp.txt","k":3,"method":"lp","exclude":[0],"include":[]`: "14 1 2 3",
	} {
		r := solveOne(t, `{"kind":"choose",`+keys+`}`)
		if got := r.Objective.String() + " " + strings.Join(r.Labels, " "); got != want || r.Warnings != nil {
			t.Errorf("%s: got %q (%s%q), want %q", keys, got, r.Error, r.Warnings, want)
		}
	}
	for job, want := range map[string]string{
		`"kind":"choose","file":"sites.csv","k":2`:                     "give the file as --points",
		`"kind":"order","file":"sites.csv"`:                            "give the file as --points",
		`"kind":"choose","points":"sites.csv"`:                         "how many items",
		`"kind":"choose","points":"sites.csv","file":"mdp.txt"`:        "one source",
		`"kind":"choose","file":"mdp.txt","metric":"manhattan"`:        `goes with "points"`,
		`"kind":"choose","points":"sites.csv","k":2,"include":"Z"`:     `no label "Z"`,
		`"kind":"choose","file":"mdp.txt","linear":[[1,2],[3,4]]`:      "one number for each item",
		`"kind":"order","a":[[0]],"criterion":"profile","method":"lp"`: "does not serve",
	} {
		if r := solveOne(t, "{"+job+"}"); !strings.Contains(r.Error, want) {
			t.Errorf("%s: got %q, want %q", job, r.Error, want)
		}
	}
}

func TestChooseCountsBothArcsOfANetwork(t *testing.T) {
	inFolder(t, "arcs.csv", "from,to,weight\na,b,1\nb,a,2\nc,a,4\nb,d,3\n")
	if r := solveOne(t, `{"kind":"choose","k":3,"file":"arcs.csv"}`); r.Objective != "7" || len(r.Warnings) != 1 {
		t.Errorf("%+v", r)
	}
}

func TestOrdersAndChoicesInMemory(t *testing.T) {
	const matrix = `[[0,0,2],[0,0,1],[2,1,0]]`
	dense, reports := square(0, 0, 2, 0, 0, 1, 2, 1, 0), 0
	for list, job := range map[string]*Job{
		`{"kind":"order","criterion":"two-sum","a":` + matrix + `}`: NewOrderJob("", order.Problem{A: dense, Criterion: order.TwoSum},
			order.Settings{Progress: func(order.Progress) { reports |= 1 }}),
		`{"kind":"choose","k":2,"a":` + matrix + `}`: NewChooseJob("", choose.Problem{A: dense, K: 2},
			choose.Settings{Progress: func(choose.Progress) { reports |= 2 }}),
	} {
		if got, want := runAlone(t, job), solveOne(t, list); got.Status != OK || got.N != 3 || got.Objective != want.Objective || got.Problem != want.Problem {
			t.Errorf("%s: got %+v, want %+v", list, got, want)
		}
	}
	if reports != 3 {
		t.Error("a job dropped its callback")
	}
	broken := &graph.Graph{Start: []int32{0, 4}}
	for _, job := range []*Job{NewOrderJob("", order.Problem{Graph: broken}, order.Settings{}), NewChooseJob("", choose.Problem{Graph: broken}, choose.Settings{})} {
		if r := runAlone(t, job); r.Status != Failed || strings.Contains(r.Error, "internal") {
			t.Errorf("a malformed %s job gave %+v", job.Kind(), r)
		}
	}
}
