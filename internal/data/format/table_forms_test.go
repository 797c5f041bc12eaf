package format

import (
	"fmt"
	"strings"
	"testing"
)

// checkReadings is checkMatrices, where want also has " ?" and a part of each warning.
func checkReadings(t *testing.T, o Options, view func(*Matrix) (*Matrix, error), samples []sample) {
	t.Helper()
	for _, s := range samples {
		m, err := ReadMatrix(reader(t, "f.csv", s.content), o)
		if err == nil && view != nil {
			m, err = view(m)
		}
		s.checkReading(t, m, err)
	}
}

func (s sample) checkReading(t *testing.T, m *Matrix, err error) {
	t.Helper()
	got := ""
	if err == nil {
		got = show(m)
		wanted := strings.Split(s.want, " ?")[1:]
		for k, warning := range m.Warnings {
			if k < len(wanted) && strings.Contains(warning, wanted[k]) {
				warning = wanted[k]
			}
			got += " ?" + warning
		}
	}
	s.check(t, got, err)
}

const (
	chart     = "0 5 0; 0 0 7; 2 0 0"
	abcChart  = "[A B C] " + chart
	distances = "0 6 2 9; 6 0 11 3; 2 11 0 5; 9 3 5 0"
	bays      = "[W X Y Z] " + distances
)

var flowCharts = []sample{
	{",A,B,C\nA,,5,\nB,,,7\nC,2,,\n", abcChart},
	{"\tA\tB\tC\nA\t\t5\t\nB\t\t\t7\nC\t2\t\t\n", abcChart},
	{"Trips per day;;;\n;;;\nfrom/to;A;B;C\nA;-;5;\nB;;-;7\nC;2;;-\n", abcChart},
	{"Exported,2024\nPlant,North\n\n,A,B,C\nA,X,5,\nB,,X,7\nC,2,,X\n", abcChart},
	{",,,,\n,,A,B,C\n,A,,5,\n,B,,,7\n,C,2,,\n", abcChart},
	{",To,,\nFrom,A,B,C\nA,,5,\nB,,,7\nC,2,,\n", abcChart},
	{",A,B,C\n,kg,kg,kg\nA,,5,\nB,,,7\nC,2,,\n", abcChart},
	{"to,A,B,C\nfrom,,,\nA,,5,\nB,,,7\nC,2,,\n", abcChart},
	{"A,B,C\n,5,\n,,7\n2,,\n", abcChart},
	{"A,,5,\nB,,,7\nC,2,,\n", abcChart},
	{",5,\n,,7\n2,,\n", chart},
	{",,5\n1,0,2\n3,4,0\n", "0 0 5; 1 0 2; 3 4 0"},
	{"0,1,2\n1,,3\n2,3,0\n", "0 1 2; 1 0 3; 2 3 0"},
	{",5,3\n,,\n2,,\n", "0 5 3; 0 0 0; 2 0 0"},
	{"A B C\nA - 5 0\nB 0 - 7\nC 2 0 -\n", abcChart},
	{`"","A","B","C"` + "\n" + `"A",NA,5,NA` + "\n" + `"B",NA,NA,7` + "\n" + `"C",2,NA,NA`, abcChart + ` ?"NA" is read as an empty cell (and 2 more`},
	{",A,B,C\nA,0,5,0\nB,0,0,7\nC,2,,0\n", abcChart + ` ?row "C", column "B" is empty`},
	{",A,B,C\nA,,5,\nB,1,,\n", "[A B C] 0 5 0; 1 0 0; 0 0 0 ?joined by label"},
	{",A,B,C\nA,,5\nB,,,7\nC,2\n", abcChart + " ?2 rows end early"},
	{",A,B,C\nA,,,\nB,1,2,3\nC,4,5,6\n", "[A B C] 0 0 0; 1 2 3; 4 5 6"},
	{",A,B,C\nA,1,2,\nB,3,4,\nC,5,6,\n", "[A B C] 1 2 0; 3 4 0; 5 6 0"},
	{",1,2,3\n1,,5,\n2,,,7\n3,2,,\n", "[1 2 3] " + chart + " ?taken as labels"},
	{"from,101,102,103\n101,,5.0,\n102,,,7.0\n103,2.0,,\n", "[101 102 103] " + chart},

	// Labels in any column, an index, remarks and totals.
	{"C,B,A,\n0,5,0,A\n7,0,0,B\n0,0,2,C\n", abcChart},
	{"A,B,Dept,C\n0,5,A,0\n0,0,B,7\n2,0,C,0\n", abcChart},
	{",Dept,A,B,C\n0,A,0,5,0\n1,B,0,0,7\n2,C,2,0,0\n", abcChart},
	{"No.,Dept,A,B,C\n1,A,0,5,0\n2,B,0,0,7\n3,C,2,0,0\n", abcChart},
	{",A,B,C,Notes\nA,0,5,0,new\nB,0,0,7,\nC,2,0,0,moves in May\n", abcChart + ` ?"Notes" holds text`},
	{"Name,Code,A,B,C\nAssembly,A,0,5,0\nBoring,B,0,0,7\nCutting,C,2,0,0\n", abcChart + ` ?"Name" holds text`},
	{",A,B,C,Notes\nA,0,5,0,\nB,0,0,7,\nC,2,0,0,\n", abcChart},
	{",A,,B,C\nA,0,,5,0\nB,0,,0,7\nC,2,,0,0\n", abcChart},
	{",A,B,C\nA,0,5,0\nB,0,0,7\nC,2,0,0\nSource: the 2024 survey\n", abcChart + " ?has no entries"},
	{",A,B,C,Total\nA,0,5,0,5\nB,0,0,7,7\nC,2,0,0,2\nTotal,2,5,7,14\n", abcChart},
	{"from,A,B,C,All\nA,,5,,5\nB,,,7,7\nC,2,,,2\nAll,2,5,7,14\n", abcChart},
	{",A,B,C,Total out\nA,0,5,0,5\nB,0,0,7,7\nC,2,0,0,2\n,2,5,7,14\n", abcChart},
	{"No,Department,1,2,3\n1,Store,0,5,0\n2,Lathe,0,0,7\n3,Paint,2,0,0\n", "[1 2 3] " + chart + ` ?"Department" holds text`},
	{"Department,No,1,2,3\nStore,1,,5,\nLathe,2,,,7\nPaint,3,2,,\n", "[1 2 3] " + chart + ` ?"Department" holds text`},
	{"i,j,d\n1,2,5\n2,3,7\n3,1,2\n", "[1 2 3] " + chart + ` ?"d" is taken as the weight`},
	{",A,B,C,\nA,0,5,0,5\nB,0,0,7,7\nC,2,0,0,2\n", abcChart},
	{",A,B,C,\nA,0,5,0,1\nB,0,0,7,1\nC,2,0,0,1\n", "!has no label"},
	{"#,A,B,C\nA,0,5,0\nB,0,0,7\nC,2,0,0\n", abcChart},
	{`,#,%," "` + "\n#,0,5,0\n%,0,0,7\n" + `" ",2,0,0`, "[# %  ] " + chart},

	// Rows and columns with other labels.
	{"from/to,Cut,Weld,Ship\nCut,0,5,0\nWeld,2,0,9\nDock,7,0,0\n", `[Cut Weld Dock Ship] 0 5 0 0; 2 0 0 9; 7 0 0 0; 0 0 0 0 ?"Dock", "Ship"`},
	{",B,C\nA,0,1\nB,1,0\n", "[A B C] 0 0 1; 0 1 0; 0 0 0 ?joined by label"},
	{",A,B,C\nA,0,5,0\nB,0,0,7\n", "[A B C] 0 5 0; 0 0 7; 0 0 0 ?joined by label"},
	{"from,2,3,4\n1,5,0,0\n2,0,7,0\n3,0,0,2\n", "[1 2 3 4] 0 5 0 0; 0 0 7 0; 0 0 0 2; 0 0 0 0 ?joined by label"},
	{",M1,M2,M4\nM1,0,5,0\nM2,0,0,7\nM3,2,0,0\n", "[M1 M2 M3 M4] 0 5 0 0; 0 0 0 7; 2 0 0 0; 0 0 0 0 ?joined by label"},
	{",St,La,Paint\nStore,0,5,0\nLathe,0,0,7\nPaint,2,0,0\n", "[Store Lathe Paint] " + chart},
	{",V1,V2,V3\nA,0,5,0\nB,0,0,7\nC,2,0,0\n", abcChart},
	{",B.1,X1st,C\n1st,5,0,0\nB 1,0,0,7\nC,0,2,0\n", "[1st B 1 C] " + chart},
	{",Store,Lahte,Paint\nStore,0,5,0\nLathe,0,0,7\nPaint,2,0,0\n", "[Store Lathe Paint] " + chart + " ?same place"},
	{",P,Q,R\nA,0,5,0\nB,0,0,7\nC,2,0,0\n", abcChart + " ?same place"},
	{",Ｃ,b,a\nA,0,5,0\nB,7,0,0\nC,0,0,2\n", abcChart},
	{",A,a,B\na,5,0,0\nA,0,0,7\nB,0,2,0\n", "[a A B] " + chart + " ?differ only in case"},

	// Long tables.
	{"node_start,node_finish,varCost\n1,2,5\n2,3,7\n3,1,2\n", "[1 2 3] " + chart},
	{"1,2,5\n2,3,7\n3,1,2\n1,1,0\n", "[1 2 3] " + chart},
	{"foo,bar,qty\n1,2,5\n2,3,7\n3,1,2\n1,1,0\n", "[1 2 3] " + chart},
	{`"","Var1","Var2","Freq"` + "\n1,A,B,5\n2,B,C,7\n3,C,A,2\n", abcChart},
	{"from,to,flow\nA,B,5\nA,C,\nB,C,7\nC,A,2\n", abcChart + " ?has no value"},
	{"from,to,flow\nA,B,5\nB,C,7\nC,A,2\nTotal,,14\n", abcChart + ` ?"Total" is skipped`},
	{"0,1,2\n0,5,0\n0,0,7\n2,0,0\n", "[0 1 2] " + chart},

	{",A,B,C\nA,0,5,0\nB,0,7\nC,2,0,0\n", `!f.csv:3: row "B" has 2 entries, expected 3`},
	{",A,B,C\nA,0,5,0\nB,0,0,7,1\nC,2,0,0\n", `!f.csv:3: row "B" has 4 entries, expected 3`},
	{",A,B,C\nA,,five,\nB,,,7\nC,2,,\n", `!f.csv:2: row "A", column "B": "five" is not a number`},
	{",A,B,C\nA,,x,\nB,,,7\nC,2,,\n", `!"x" is not a number`},
	{",A,B,C\nA,0,5,0\nB,0,0,7\nC,2,0,0\nTotal,1,1,1\n", "!remove the totals"},
	{",X,Y,Z\nA,0,5,0\nB,0,0,7\n", "!not square"},
}

func TestFlowCharts(t *testing.T) { checkReadings(t, Options{Square: true}, nil, flowCharts) }

var distanceTables = []sample{
	{",W,X,Y,Z\nW,0,6,2,9\nX,,0,11,3\nY,,,0,5\nZ,,,,0\n", bays},
	{",W,X,Y,Z\nW,,6,2,9\nX,,,11,3\nY,,,,5\nZ,,,,\n", bays},
	{",W,X,Y,Z\nW,,,,\nX,6,,,\nY,2,11,,\nZ,9,3,5,\n", bays},
	{",W,X,Y,Z\nW,0\nX,6,0\nY,2,11,0\nZ,9,3,5,0\n", bays},
	{",W,X,Y,Z\nW\nX,6\nY,2,11\nZ,9,3,5\n", bays},
	{",X,Y,Z\nW,6,2,9\nX,,11,3\nY,,,5\n", bays + " ?joined by label"},
	{"  W X Y\nX 6\nY 2 11\nZ 9 3 5\n", "[X Y Z W] 0 11 3 6; 11 0 5 2; 3 5 0 9; 6 2 9 0 ?joined by label"},
	{"W X Y Z\nW 0 6 2 9\nX 0 11 3\nY 0 5\nZ 0\n", bays},
	{"W X Y Z\n6 2 9\n11 3\n5\n", bays},
	{"W,X,Y,Z\n,6,2,9\n,,11,3\n,,,5\n,,,\n", bays},
	{"4\nW\nX 6\nY 2 11\nZ 9 3 5\n", bays},
	{"W 0\nX 6 0\nY 2 11 0\nZ 9 3 5 0\n", bays},
	{"0\n6 0\n2 11 0\n9 3 5 0\n", distances},
	{"0 6 2 9\n0 11 3\n0 5\n0\n", distances},
	{"4\n6\n2 11\n9 3 5\n", distances},
	{"0,6,2,9\n,0,11,3\n,,0,5\n,,,0\n", distances},
	{",6,2,9\n,,11,3\n,,,5\n,,,\n", distances},
	{",,,\n6,,,\n2,11,,\n9,3,5,\n", distances},
	{",6,2,9\n6,,11,3\n2,11,,5\n9,3,5,\n", distances + " ?taken as entries"},
	{"from,to,km\nW,X,6\nW,Y,2\nZ,W,9\nX,Y,11\nX,Z,3\nY,Z,5\n", bays},
	{"from,to,km\nW,X,6\nW,Y,2\nZ,W,9\nX,Y,11\nX,Z,3\nY,Z,5\nW,X,6\n", bays},
	{"from,to,km\nW,X,6\nX,W,7\n", "[W X] 0 6; 7 0"},

	{"6\n2 11\n9 3 5\n", "!may hold its diagonal"},
	{",W,X,Y\nW,0,6,\nX,6,0,11\nY,,11,0\n", `!the distance between "W" and "Y" is missing`},
	{",W,X,Y\nW,0,6,2\nX,6,0,11\nY,,11,0\n", `!the distance from "Y" to "W" is missing`},
	{"from,to,km\nW,X,6\nX,Y,11\n", `!the distance between "W" and "Y" is missing`},
	{"from,to,km\nW,X,6\nW,Y,2\nX,Y,\n", `!the distance between "X" and "Y" is missing`},
	{"from,to,km\nW,X,6\nW,X,7\n", "!is given as both 6 and 7"},
}

func TestDistances(t *testing.T) {
	checkReadings(t, Options{Square: true}, (*Matrix).Distances, distanceTables)
}

func TestScores(t *testing.T) {
	checkReadings(t, Options{Rows: 3, Cols: 3}, nil, []sample{
		{"1 2 9\n2 3 8\n3 1 7\n", "1 2 9; 2 3 8; 3 1 7 ?read as a matrix"},
		{"1 2 0.9\n2 3 0.8\n3 1 0.7\n", "!--matrix-format dense or edges"},
		{"1 2 0.9\n2 1 0.8\n", "[1 2] 0 0.9; 0.8 0"},
		{"a 2 0.9\nb 2 0.8\n", "[a 2 b] 0 0.9 0; 0 0 0; 0 0.8 0"},
		{"left,right,score\n1,2,9\n2,1,8\n1,1,7\n", "[1 2] 7 9; 8 0"},
		{",x,y\na,1,2\nb,,4\n", "[a b] 1 2; 0 4"},
		{",x,y,z\na,,,\nb,1,2,3\nc,4,,6\n", "[a b c] 0 0 0; 1 2 3; 4 0 6"},
	})
}

// The layout comes from the first rows, and must hold for the rest.
func TestLargeTriangles(t *testing.T) {
	const n = 260
	for form, cell := range map[string]func(i, j int) string{
		"lower":        func(i, j int) string { return pick(j < i, fmt.Sprint(",", i+j), ",") },
		"upper":        func(i, j int) string { return pick(j > i, fmt.Sprint(",", i+j), ",") },
		"ragged lower": func(i, j int) string { return pick(j < i, fmt.Sprint(",", i+j), pick(i == j, ",0", "")) },
	} {
		for _, hasLabels := range []bool{true, false} {
			var file strings.Builder
			for i := -1; i < n; i++ {
				line := pick(i < 0, "", fmt.Sprint("p", i))
				for j := range n {
					line += pick(i < 0, fmt.Sprint(",p", j), cell(i, j))
				}
				_, bare, _ := strings.Cut(line, ",")
				file.WriteString(pick(hasLabels, line, pick(i < 0, "", bare)) + "\n")
			}
			m, err := ReadMatrix(reader(t, "f", file.String()), Options{Square: true})
			if err == nil {
				m, err = m.Distances()
			}
			if err != nil || m.Rows != n {
				t.Errorf("%s, labels %v: %v", form, hasLabels, err)
				continue
			}
			for k, v := range m.Values {
				if i, j := k/n, k%n; v != float64(pick(i == j, 0, i+j)) {
					t.Fatalf("%s, labels %v: entry %d, %d is %v", form, hasLabels, i, j, v)
				}
			}
		}
	}
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

var pointTables = []sample{
	{"name,x,y\nA,0,1.5\nB,2,3\n", "[A B] 0 1.5; 2 3"},
	{"Bays\n\nx;y;bay;note\n0;1,5;A;old\n2;3;B;old\n", "[A B] 0 1.5; 2 3"},
	{",name,x,y\n0,A,0,1.5\n1,B,2,3\n", "[A B] 0 1.5; 2 3"},
	{"id,east,north\n7,0,1.5\n9,2,3\n", "[7 9] 0 1.5; 2 3"},
	{",0,1\n0,0,1.5\n1,2,3\n", "[0 1] 0 1.5; 2 3"},
	{"A 0 1.5\nB 2 3\n", "[A B] 0 1.5; 2 3"},
	{"0 1 2\n2 3 4\n", "0 1 2; 2 3 4"},
	{"4\n6\n", "4; 6"},
	{"1 0 5\n2 2 3\n3 4 4\n", "[1 2 3] 0 5; 2 3; 4 4 ?taken as their labels"},
	{"name,x,y,area\nA,0,1,50\nB,2,3,60\n", `[A B] 0 1; 2 3 ?"area" are not used`},
	{"city,lat,lon\nA,50,8\nB,52,13\n", "[A B] 50 8; 52 13 ?plane coordinates"},
	{"name,x,y\nA,0,\nB,2,3\n", `!f.csv:2: point "A", "y": the coordinate is missing`},
	{"name,x,y\nA,0,1\nB,2,NaN\n", `!f.csv:3: point "B", "y": "NaN"`},
	{"name,x,y\nA,0,1\nA,2,3\n", "[A A (2)] 0 1; 2 3 ?used twice"},
}

func TestPoints(t *testing.T) {
	for _, s := range pointTables {
		m, err := ReadPoints(reader(t, "f.csv", s.content), Options{})
		s.checkReading(t, m, err)
	}
	m, err := ReadPoints(reader(t, "f.csv", "name,a,b,c\nA,1,2,3\n"), Options{Columns: "c,a"})
	sample{want: "[A] 3 1"}.checkReading(t, m, err)
}
