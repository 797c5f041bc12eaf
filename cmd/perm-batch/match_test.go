package main

import (
	"os"
	"strings"
	"testing"
)

func inFolderWith(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, content := range files {
		must(t, os.WriteFile(name, []byte(content), 0o600))
	}
}

// expect runs a command line, and looks for some text in what it prints.
func expect(t *testing.T, line, want string) {
	t.Helper()
	if stdout, stderr, _ := call(strings.Fields(line)...); !strings.Contains(stdout+stderr, want) {
		t.Errorf("%s: got %s%s, want %s", line, stdout, stderr, want)
	}
}

func TestEditDistancesOfAllPairs(t *testing.T) {
	const header, flags = "from,to,from_atom,to_atom,bond\n", " --score edit --vertex-label from_atom,to_atom --edge-label bond"
	inFolderWith(t, map[string]string{
		"ethanal.csv": header + "a,b,C,C,1\nb,c,C,O,2\n", "ethanol.csv": header + "x,y,O,C,1\nz,y,C,C,1\n", "amine.csv": header + "m,n,C,N,1\n",
		"jobs.jsonl": `{"kind": "match", "a": ["ethanal.csv", "ethanol.csv"], "all_pairs": true, "score": "edit", "edge_label": "bond",` +
			`"vertex_label": ["from_atom", "to_atom"], "edge_costs": {"relabel": {"2": {"1": 0.25}}}}`,
	})
	expect(t, "match ethanal.csv amine.csv"+flags, `"lower_bound":3,`)
	expect(t, "match ethanal.csv ethanol.csv --write-edits edits.csv --edge-costs 1,0.1"+flags, `"objective":0.1,`)
	if got := read(t, "edits.csv"); !strings.HasSuffix(got, "cost\nrelabel,edge,b,c,y,x,2,1,0.1\n") {
		t.Errorf("the edits are %s", got)
	}
	expect(t, "solve jobs.jsonl", `"objective":0.25,`)
	expect(t, "match ethanal.csv amine.csv --write-pairs pairs.csv --vertex-costs 1,5"+flags, `"objective":6,`)
	expect(t, "eval --kind match --a ethanal.csv --b amine.csv pairs.csv --vertex-costs 1,5"+flags, "6\n")
	expect(t, "match ethanal.csv amine.csv --vertex-costs 1,5", "need the score edit")

	const all, table = "match --all-pairs ethanal.csv ethanol.csv amine.csv" + flags, ",ethanal,ethanol,amine\nethanal,0,1,3\nethanol,1,0,3\namine,3,3,0\n"
	expect(t, all+" --shard 0/2 --out 0.jsonl", "solved")
	expect(t, all+" --shard 1/2 --out 1.jsonl", "solved")
	expect(t, "merge 0.jsonl 1.jsonl --write-matrix merged.csv", "3 solved")
	expect(t, all+" --out 0.jsonl --resume --write-matrix resumed.csv", "already done")
	expect(t, all+" --out 0.jsonl --resume --edge-costs 2,2", "3 solved")
	expect(t, "merge 0.jsonl --write-matrix mixed.csv", "different problems")
	if merged, resumed := read(t, "merged.csv"), read(t, "resumed.csv"); merged != table || resumed != table {
		t.Errorf("the tables are %s and %s", merged, resumed)
	}
}

func TestAttributesAreLinedUpByName(t *testing.T) {
	inFolderWith(t, map[string]string{
		"a.csv": "from,to\np,q\nq,r\nr,p\n", "b.csv": "from,to\nx,y\ny,z\nz,x\n",
		"fa.csv": "name,age,height\nr,70,160\np,20,150\nq,45,190\nlonely,1,1\n", "fb.csv": "name,height,age\nx,188,44\ny,161,72\nz,149,21\n",
		"cities.csv": "name,height,city,age\nx,188,Rome,44\ny,161,Rome,72\nz,149,Oslo,21\n",
		"short.csv":  "name,height,age\nx,188,44\ny,161,72\n",
	})
	const both = "match a.csv b.csv --attributes-a fa.csv --attributes-b "
	expect(t, both+"fb.csv --consensus --effort 0.1", `"pairs":[["p","z"],["q","x"],["r","y"]]`)
	expect(t, both+"cities.csv", `the attributes leave out "city"`)
	expect(t, both+"short.csv", "the vertex z has no row")
}
