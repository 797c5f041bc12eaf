package batch

import (
	"fmt"
	"strings"
	"testing"
)

func TestInputsAreCompletedOrRefused(t *testing.T) {
	inFolder(t,
		"flow.csv", ",Saw,Press\nSaw,,1\nPress,,\n",
		"mutual.csv", "Source,Target,Type,Weight\nSaw,Press,Undirected,1\n",
		"bays.csv", ",east,mid,west\neast,,1,9\nmid,,,2\nwest,,,\n",
		"near.csv", "from,to,weight\neast,mid,1\nmid,west,2\n",
		"trips.csv", "from,to,trips\nx,y,1\ny,z,2\n",
		"zeros.csv", ",east,mid,west\neast,0,1,9\nmid,0,0,2\nwest,0,0,0\n",
		"rent.csv", ",east,mid,west\nSaw,5,,5\nPress,1,7,7\n",
		"shouted.csv", "item,place\nSAW,ｗｅｓｔ\n",
		"part.csv", "Saw,west\n", "twice.csv", "Saw,west\nPress,west\n",
		"a.el", "a b\nb c\n", "b.el", "x y\ny z\n", "again.el", "a b\nb c\na b\n",
		"extra.el", "a z 5\nq x 2\n", "turned.el", "z a 5\n", "foreign.el", "p q 5\n",
		"scores.csv", ",z,q\na,5,1\nr,1,1\n",
		"out.csv", "Source,Target,Type\na,b,Directed\na,c,Directed\n", "in.csv", "Source,Target,Type\ny,x,Directed\nz,x,Directed\n",
	)
	const plant, graphs = `"a":"flow.csv","b":"bays.csv"`, `"kind":"match","a":"a.el","b":"b.el"`
	for _, c := range []struct{ job, objective, says string }{
		{plant, "1", ""},
		{`"a":"mutual.csv","b":"bays.csv"`, "2", ""},
		{`"a":"flow.csv","b":"near.csv"`, "", `the distance between "east" and "west" is missing`},
		{`"a":"flow.csv","b":"near.csv","maximize":true`, "2", "counts as 0"},
		{`"a":"flow.csv","b":"zeros.csv"`, "0", "the way back is free"},
		{`"a":"bays.csv","b":"trips.csv"`, "0", ""},
		{plant + `,"linear":"rent.csv"`, "2", "an empty cell costs 0"},
		{plant + `,"fixed":"shouted.csv"`, "2", `"SAW" is taken for the label "Saw"`},
		{plant + `,"start":"part.csv","forbidden":[["Press","east"]]`, "1", "gives 1 of 2 pairs"},
		{plant + `,"start":"twice.csv"`, "", "twice.csv:2: "},
		{graphs + `,"similarity":"extra.el"`, "9", `skipped 1 score for unknown vertices: a has no label "q"`},
		{graphs + `,"similarity":"scores.csv"`, "9", "skipped 3 scores"},
		{graphs + `,"similarity":"turned.el"`, "9", "the other way round"},
		{graphs + `,"similarity":"foreign.el"`, "", "no score fits"},
		{`"kind":"match","a":"again.el","b":"b.el"`, "6", "more than once"},
		{`"kind":"match","a":"again.el","b":"b.el","directed":true`, "3", "more than once"},
		{`"kind":"match","a":"out.csv","b":"in.csv"`, "1", ""},
		{`"kind":"match","a":"out.csv","b":"in.csv","directed":false`, "4", ""},
	} {
		r := solveOne(t, "{"+c.job+"}")
		objective, said := "", r.Error+strings.Join(r.Warnings, "\n")
		if r.Status == OK {
			objective = fmt.Sprint(r.Objective)
		}
		if objective != c.objective || !strings.Contains(said, c.says) || (said == "") != (c.says == "") {
			t.Errorf("%s: got %q and %q, want %q and %q", c.job, objective, said, c.objective, c.says)
		}
	}
}
