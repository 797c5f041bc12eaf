package batch

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestEditDistanceWarnsOfLabelsThatAreNotNamed(t *testing.T) {
	inFolder(t,
		"atoms.gxl", `<gxl><graph><node id="a"><attr name="atom"><string>C</string></attr></node></graph></gxl>`,
		"atoms.gml", `graph [ node [ id 0 label "a" atom "C" graphics [ x 1 ] ] ]`,
		"atoms.graphml", `<graphml><key id="d" for="node" attr.name="atom"/><graph><node id="a"><data key="d">C</data></node></graph></graphml>`,
		"atoms.csv", "from,to,from_atom,to_atom\na,b,C,O\n",
		"bare.gml", `graph [ node [ id 0 label "a" ] ]`,
	)
	for keys, warns := range map[string]bool{
		`"atoms.gxl"`: true, `"atoms.gml"`: true, `"atoms.graphml"`: true, `"atoms.csv"`: true,
		`"bare.gml"`: false, `"atoms.gml","vertex_label":"atom"`: false,
	} {
		file, _, _ := strings.Cut(keys, ",")
		r := solveOne(t, `{"kind":"match","score":"edit","a":`+file+`,"b":`+keys+`}`)
		warnings := strings.Join(r.Warnings, "\n")
		if r.Status != OK || warns != (strings.Contains(warnings, `atom"`) && strings.Contains(warnings, "--vertex-label")) {
			t.Errorf("%s: got %+v", keys, r)
		}
	}
}

func TestLabelsAndGraphs(t *testing.T) {
	inFolder(t,
		"flow.csv", ",saw,press\nsaw,0,1\npress,1,0\n",
		"bays.csv", ",east,mid,west\neast,0,1,9\nmid,1,0,1\nwest,9,1,0\n",
		"rent.csv", ",west,east,mid\npress,0,50,50\nsaw,70,50,0\n",
		"path.csv", "source,target\nu,v\nv,w\n",
		"weights.csv", "source,target,weight\nu,v,1\nv,w,5\n",
		"numbers.edges", "30 20 5\n10 20 1\n",
		"both.edges", "p q 1\nq p 1\nq r 5\nr q 5\n",
		"arcs.edges", "p q 1\nq p 2\nr q 5\n",
		"second.csv", "source,target\nx,w\n",
		"larger.edges", "p q\nq r\n", "larger2.edges", "s p\n",
		"known.csv", "left,right\nu,30\n",
		"scores.edges", "u 30 100\n",
		"stored.mtx", "%%MatrixMarket matrix coordinate real general\n3 3 3\n1 2 1\n2 3 1\n1 3 0\n",
	)
	const plant, graphs = `"a":"flow.csv","b":"bays.csv",`, `"kind":"match","a":"weights.csv",`
	for job, want := range map[string]string{
		// The rents name their rows and columns in another order.
		plant + `"linear":"rent.csv"`:                              "2 [[saw mid] [press west]]",
		plant + `"fixed":{"press":"east"}`:                         "2 [[saw mid] [press east]]",
		plant + `"fixed":[[0,2]],"forbidden":[["press","mid"]]`:    "18 [[saw west] [press east]]",
		plant + `"fixed":["saw=east"],"start":["east","west"]`:     "2 [[saw east] [press mid]]",
		graphs + `"b":"numbers.edges"`:                             "52 [[u 10] [v 20] [w 30]]",
		graphs + `"b":"numbers.edges","fixed":[["u",30]]`:          "20 [[u 30] [v 20] [w 10]]",
		graphs + `"b":"numbers.edges","fixed":"known.csv"`:         "20 [[u 30] [v 20] [w 10]]",
		graphs + `"b":"numbers.edges","similarity":"scores.edges"`: "120 [[u 30] [v 20] [w 10]]",
		// An edge that is listed both ways with one weight shows no direction, and with two it does.
		graphs + `"b":"both.edges"`:                 "52 [[u p] [v q] [w r]]",
		graphs + `"b":"both.edges","directed":true`: "26 [[u p] [v q] [w r]]",
		graphs + `"b":"arcs.edges"`:                 "25 [[u p] [v r] [w q]]",
		// Each layer names only some of the vertices.
		`"kind":"match","a":["path.csv","second.csv"],"b":["larger.edges","larger2.edges"]`: "6 [[u r] [v q] [w p] [x s]]",
		`"kind":"bandwidth","file":"stored.mtx"`:                                            "2 []",
		`"kind":"bandwidth","file":"stored.mtx","drop_zeros":true`:                          "1 []",
	} {
		job = "{" + job + "}"
		r := solveOne(t, job)
		if got := fmt.Sprint(r.Objective, " ", r.Pairs, r.Error); got != want {
			t.Errorf("%s: got %s, want %s", job, got, want)
			continue
		}
		for job := range Read(Job{}, strings.NewReader(job), "-") {
			in, err := job.Load()
			if err != nil {
				t.Fatal(err)
			}
			if value, err := in.Objective(r.Permutation); err != nil || value.String() != r.Objective.String() {
				t.Errorf("%s: Objective gives %v, %v", want, value, err)
			}
		}
	}
}

func TestOutputFiles(t *testing.T) {
	inFolder(t, "path.csv", "source,target\nu,w\nw,v\n")
	const job = `{"kind":"bandwidth","id":"../up","file":"path.csv","write_order":"out/{id}.txt"%s}`
	r := solveOne(t, fmt.Sprintf(job, ""))
	if entries, _ := os.ReadDir("out"); len(entries) != 1 || len(r.Files) != 1 || r.Files[0] != "out/"+entries[0].Name() {
		t.Fatalf("the job wrote %v (%s), and the folder holds %v", r.Files, r.Error, entries)
	}
	if order, _ := os.ReadFile(r.Files[0]); !strings.Contains(string(order), "\n1\tw\n") || r.Labels[1] != "w" {
		t.Errorf("the order is %q, with the labels %v", order, r.Labels)
	}
	if r := solveOne(t, fmt.Sprintf(job, "")); !strings.Contains(r.Error, "already exists") {
		t.Errorf("a second run gave %+v", r)
	}
	both := solveList(t, fmt.Sprintf(job, `,"runs":2`), Options{Workers: 1, Overwrite: true})
	if both[0].Status != OK || !strings.Contains(both[1].Error, "{seed}") {
		t.Errorf("two runs with one path gave %+v and %+v", both[0], both[1])
	}
}
