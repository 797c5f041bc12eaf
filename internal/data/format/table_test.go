package format

import (
	"errors"
	"testing"
)

const (
	plain    = "0 1.5; 1000 0"
	labelled = "[A B] " + plain
)

var squareTables = []sample{
	{"0,1.5\n1000,0\n", plain},
	{"  0   1.5\r\n\r\n1e3\t0.0", plain},
	{"0\t1,5\n1D3\t0\n", plain},
	{"0;1,5;\r1000;0;\r;;\r", plain},
	{"0 1,5\n1000 0\n", plain},
	{`"0","1,5"` + "\n" + `"1000","0"`, plain},
	{"sep=;\n0;1,5\n1000;0\n", plain},
	{"# saved by a script\n0, 1.5\n1000, 0\n", plain},
	{"```\n0,1.5\n1000,0\n```\n", plain},
	{"2\n0 1.5\n1000 0\n", plain},
	{",A,B\nA,0,1.5\nB,1000,0\n", labelled},
	{"Flows 2024,,\n,,\nfrom/to,A,B\nA,0,1.5\nB,1000,0\n", labelled},
	{",,A,B\n,A,0,1.5\n,B,1000,0\n", labelled},
	{"Dept,A,B\n,kg,kg\nA,0,1.5\nB,1000,0\n", labelled},
	{"A,B\n0,1.5\n1000,0\n", labelled},
	{"A,0,1.5\nB,1000,0\n", labelled},
	{`"A" "B"` + "\n" + `"A" 0 1.5` + "\n" + `"B" 1000 0`, labelled},
	{",B,A\nA,1.5,0\nB,0,1000\n", labelled},
	{"| |A|B|\n|-|-|-|\n|A|0|1.5|\n|B|1000|0|\n", labelled},
	{",0,1\n0,0,1.5\n1,1000,0\n", "[0 1] " + plain},
	{"0,1\n0,1.5\n1000,0\n", "[0 1] " + plain},
	{"room,101,102\n101,0,1.5\n102,1000,0\n", "[101 102] " + plain},
	{",\"a, \"\"b\"\"\",B\xfcro\n\"a, \"\"b\"\"\",0,1.5\nB\xfcro,1000,0\n", `[a, "b" Büro] ` + plain},
	{",left,right\nleft,0,1.5\nright,1000,0\n", "[left right] " + plain},
	{"start,end\n0,1.5\n1000,0\n", "[start end] " + plain},
	{"source,target,weight\nA,B,1.5\nB,A,1000\n", labelled},
	{"5\n", "5"},

	{"", "!f.csv: the file is empty"},
	{"A,B\n", "!f.csv:1: the file fits no layout: it is no matrix, as it has no rows of numbers"},
	{",A,B\nA,0,NaN\nB,1,0\n", `!f.csv:2: row "A", column "B": "NaN" is not allowed`},
	{"0,1\n-inf,0\n", `!f.csv:2: row 1, column 0: "-inf" is not allowed`},
	{"0,9007199254740993\n1,0\n", "!row 0, column 1: the integer"},
	{"0,1,2\n1,0\n2,3,0\n", "!f.csv:2: row 1 has 2 entries, expected 3"},
	{"0,l,2\n1,0,3\n2,3,0\n", `!f.csv:1: row 0, column 1: "l" is not a number`},
	{"5,1,2\n1,0,3\n", "!not square"},
	{"0;1.000\n2.000;0\n", `!f.csv:1: "1.000" is ambiguous`},
	{",A,A\nA,0,1\nA,1,0\n", "!used twice"},
	{",A,Total\nA,1,1\nTotal,1,1\n", "!remove the totals"},
	{"\"A,B\n0,1\n1,0\n", "!f.csv:1: a quote is never closed"},
}

func TestSquareTables(t *testing.T) { checkMatrices(t, "f.csv", Options{Square: true}, squareTables) }

func TestRectangularTables(t *testing.T) {
	checkMatrices(t, "f.txt", Options{}, []sample{
		{"1 2 3\n4 5 6\n", "1 2 3; 4 5 6"},
		{"1\n2\n3\n", "1; 2; 3"},
		{"0,1,2\n", "0 1 2"},
		{",x,y,z\nA,1,2,3\nB,4,5,6\n", "[A B] 1 2 3; 4 5 6"},
		{",0,1,2\n0,1,2,3\n1,4,5,6\n", "[0 1] 1 2 3; 4 5 6"},
		{"left,right\n1,2\n3,4\n5,6\n", "[left right] 1 2; 3 4; 5 6"},
	})
}

func TestJSONMatrix(t *testing.T) {
	checkMatrices(t, "f.JSON", Options{}, []sample{
		{"[\n [0, 1.5],\n [1000, 0]\n]\n", plain},
		{`{"a": [[0]]}`, "!array of rows"},
		{"[[0]]\n[[1]]", "!f.JSON:2: more text"},
	})
}

const (
	path     = "0 1 0; 0 0 1; 0 0 0"
	weighted = "[a b c] 0 1.5 0; 0 0 2; 0 0 0"
)

var graphs = []sample{
	{"a b\nb c\n", "[a b c] " + path},
	{"Source,Target\na,b\nb,c\n", "[a b c] " + path},
	{"gene1\tgene2\na\tb\nb\tc\n", "[a b c] " + path},
	{"source,target,type\na,b,Directed\nb,c,Directed\n", "[a b c] " + path},
	{"New York,Köln\nKo\u0308ln,#tag\n", "[New York Köln #tag] " + path},
	{"this,that\n10,20\n20.0,30\n30,30\n", "[10 20 30] 0 1 0; 0 0 1; 0 0 1"},
	{"from to\n20 30\n10 20\n", "[10 20 30] " + path},
	{"from to\n007 7\n7 8\n", "[007 7 8] " + path},
	{"Problem name: x\n3 3 2\n1 2\n2 3\n", "[1 2 3] " + path},
	{"a,b,1.5\nb,c,2\n", weighted},
	{"My network\n\nvon;nach;Menge\na;b;1,5\nb;c;2\n", weighted},
	{",weight,target,source\n0,1.5,b,a\n1,2,c,b\n", weighted},
	{"a b {'weight': 1.5}\nb c {'weight': 2}\n", weighted},
	{"a b 1\nb c 2\na b 0.5\n", weighted},
	{"0 1 0\n1 0 1\n0 1 0\n", "0 1 0; 1 0 1; 0 1 0"},
	{",a,b\na,0,1\nb,1,0\n", "[a b] 0 1; 1 0"},

	{"source,target\n", "!no edges"},
	{"a b\nc\nb d\n", "!f.txt:2: an edge needs two vertices"},
	{"a,b,n/a\nc,d,1\nd,e,2\n", `!f.txt:1: the edge from "a" to "b": "n/a" is not a number`},
	{"a,b\nc,d,1\nd,e,2\n", "!f.txt:1: the edge from \"a\" to \"b\": the weight is missing"},
	{"7 8 x\n1 2 1\n2 3 1\n3 4 1\n4 5 1\n", `!f.txt:1: the edge from "7" to "8"`},
	{"a b 1\nb c nan\n", "!must be finite"},
	{"3 3 5\n1 2\n2 3\n", "!promises 5 edges, but 2 follow"},
}

func TestGraphs(t *testing.T) { checkMatrices(t, "f.txt", Options{Graph: true}, graphs) }

func TestNamedFormatSettlesAnAmbiguousGraph(t *testing.T) {
	const content = "0 1\n1 2\n"
	if _, err := ReadMatrix(reader(t, "f", content), Options{Graph: true}); !errors.Is(err, ErrAmbiguous) {
		t.Errorf("got %v", err)
	}
	for name, want := range map[string]string{"EDGES": "[0 1 2] " + path, "dense": "0 1; 1 2"} {
		f, err := ParseFormat(name)
		if err != nil {
			t.Fatal(err)
		}
		checkMatrices(t, "f", Options{Graph: true, Format: f}, []sample{{content, want}})
	}
}

func TestUndirected(t *testing.T) {
	for _, s := range []sample{
		{"a b 2\nb a 2\nb c 1\nc c 5\n", "[a b c] 0 2 0; 2 0 1; 0 1 5"},
		{"a b\nb a\na b\n", "[a b] 0 2; 2 0"},
		{"a b 2\nb a 3\n", "!not undirected"},
	} {
		m, err := ReadMatrix(reader(t, "f", s.content), Options{Graph: true})
		if err != nil || !m.HasOppositeEdges() {
			t.Fatalf("%q: no opposite edges, %v", s.content, err)
		}
		got := ""
		if m, err = m.Undirected(); err == nil {
			got = show(m)
			if m.HasOppositeEdges() {
				t.Errorf("%q: an edge is stored twice", s.content)
			}
		}
		s.check(t, got, err)
	}
}
