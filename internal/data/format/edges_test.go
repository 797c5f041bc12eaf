package format

import (
	"fmt"
	"slices"
	"testing"
)

const (
	abc      = "[a b c] " + path
	numbered = "[10 20 30] " + path
	ring     = "[10 20 30 40] 0 1 0 0; 0 0 1 0; 1 0 0 1; 0 0 0 0"
)

var edgeLists = []sample{
	// Indices, ids, layers and remarks.
	{`"","V1","V2"` + "\n" + `"1",10,20` + "\n" + `"2",20,30` + "\n" + `"3",30,10` + "\n" + `"4",30,40`, ring},
	{`"V1" "V2"` + "\n" + `"1" 10 20` + "\n" + `"2" 20 30` + "\n" + `"3" 30 10` + "\n" + `"4" 30 40`, ring},
	{",0,1\n0,10,20\n1,20,30\n2,30,10\n3,30,40\n", ring},
	{",foo,bar\n7,10,20\n3,20,30\n9,30,10\n4,30,40\n", ring},
	{"V1,V2\n10,20\n20,30\n30,10\n30,40\n", ring},
	{"0,1\na,b\nb,c\n", abc},
	{"V1,V2\na,b\nb,c\n", abc},
	{"0,a,b\n1,b,c\n", abc},
	{"0,1,2\na,b,1.5\nb,c,2\n", weighted},
	{",0,1,2\n0,a,b,1.5\n1,b,c,2\n", weighted},
	{"V1,V2,V3\na,b,1.5\nb,c,2\n", weighted},
	{`"from" "to" "weight"` + "\n" + `"1" "a" "b" 1.5` + "\n" + `"2" "b" "c" 2`, weighted},
	{",Unnamed: 0,u,v,weight\n0,0,a,b,1.5\n1,1,b,c,2\n", "[a b c] 0 1.5 0; 0 0 2; 0 0 0"},
	{"edge_id,foo,bar,weight\n1,a,b,1.5\n2,b,c,2\n", weighted},
	{"id,x,y\ne1,a,b\ne2,b,c\n", abc},
	{"e1,a,b,1.5\ne2,b,c,2\n", weighted + " ?column 2 and column 3 are taken ?column 1 holds text"},
	{"source,target,2020\na,b,1.5\nb,c,2\n", weighted},
	{"source,target,label,target_count\na,b,3,1\nb,c,4,1\n", abc + " ?are not used"},
	{"u,v,key,length\na,b,0,1.5\nb,c,0,2\n", weighted},
	{"source,target,key\na,b,0\nb,c,0\n", abc},
	{",bodyId_pre,bodyId_post\n0,10,20\n1,20,30\n", numbered},
	{"Source,Target,Type,Id,Label,timeset,Weight\na,b,Directed,0,,,1.5\nb,c,Directed,1,,,2\n", weighted},
	{"Source,Target,Type,Id,Label,Weight\na,b,Directed,0,,\nb,c,Directed,1,,\n", abc},
	{"source_type,source_id,target_type,target_id\nx,a,x,b\nx,b,y,c\n", abc},
	{"SUID,interaction,name,selected\n81,pp,a (pp) b,false\n82,pp,b (pp) c,false\n", abc},
	{"source,interaction,target\na,pp,b\nb,pd,c\n", abc},
	{"#node1\tnode2\tcombined_score\na\tb\t1.5\nb\tc\t2\n", weighted},
	{"# weight source target\n1.5 a b\n2 b c\n", weighted},
	{"# Directed graph\n# FromNodeId\tToNodeId\n10\t20\n20\t30\n", numbered},
	{"pre post type synapses\na\tb\tchemical\t1.5\nb\tc\telectrical\t2\n", weighted},
	{"layerID nodeID1 nodeID2 weight\n1 10 20 1\n2 20 30 1\n", numbered + " ?merged into one"},
	{"a,b,1.5,new\nb,c,2,old\n", weighted + " ?column 4 holds text"},
	{"a,b,1.5\nb,c,2,check this\nc,c,0\n", weighted + " ?remark"},
	{"a b 1.5 # first\nb c 2\n", weighted},
	{"a likes b\nb likes c\n", abc + " ?column 1 and column 3 are taken ?column 2 holds text"},
	{"1.5,a,b\n2,b,c\n", weighted + " ?column 2 and column 3 are taken"},
	{"source,target\na,b\nsource,target\nb,c\n", abc},
	{"source,target,weight\n,,kg\na,b,1.5\nb,c,2\n", weighted},
	{"|source|target|weight|\n|---|---|--:|\n|a|b|1.5|\n|b|c|2|\n", weighted},
	{"Links from Ann to Bob\nsource target\na b\nb c\n", abc},
	{"source,target\na,b\nc,\n", "[a b c] 0 1 0; 0 0 0; 0 0 0 ?no partner"},
	{"1 1 2 1\n1 1 3 1\n1 2 4 1\n1 3 5 1\n2 4 5 1\n2 5 6 1\n2 1 6 1\n2 2 3 1\n2 2 5 1\n2 3 4 1\n2 3 6 1\n2 4 6 1\n2 1 4 1\n", "!--columns 1,2,3 or --columns 2,3,4"},
	{"a b c\nb c d\nc d\n", "!one edge on each line"},

	// Weights.
	{"pre_root_id,post_root_id,neuropil,syn_count,nt_type\na,b,AL,1.5,ACH\nb,c,AL,2,ACH\n", weighted},
	{"gene1,gene2,pvalue,weight\na,b,0.5,1.5\nb,c,0.5,2\n", weighted + ` ?the numbers of "pvalue" are not used`},
	{"source,target,p_value,score\na,b,0.5,1.5\nb,c,0.5,2\n", weighted + ` ?"p_value" are not used`},
	{"source,target,foo\na,b,1.5\nb,c,2\n", weighted + ` ?"foo" is taken as the weight`},
	{"source,target,year\na,b,1999\nb,c,2004\n", abc + ` ?"year" are not used`},
	{"a b 1.5 1700000000\nb c 2 1700000001\n", weighted + " ?column 4 are not used"},
	{"a b {'capacity': 3}\nb c {}\n", abc + ` ?"capacity" is not used`},
	{"a b 1\nb c 2\na b 0.5\n", weighted + " ?more than once"},
	{"source,target,count,score\na,b,1,2\nb,c,3,4\n", `!the weight may be "count" or "score": give --columns source,target,count or --columns source,target,score`},
	{"source,target,foo,bar\na,b,1,2\nb,c,3,4\n", `!the weight may be "foo" or "bar"`},
	{"source,target,weight\na,b,\nb,c,2\n", "!the weight is missing"},
	{"source,target,weight\na,b,heavy\nb,c,2\n", `!"heavy" is not a number`},

	// Separators and marks in names.
	{"source,target\na;1x,b\na;1x,c\n", "[a;1x b c] 0 1 1; 0 0 0; 0 0 0"},
	{"source target\na,x b,y\nb,y c,z\n", "[a,x b,y c,z] " + path},
	{"Flows, by day\na;b;1,5\nb;c;2,0\n", weighted},
	{"source,target\na,%b\n%b,c\n", "[a %b c] " + path},
	{"source,target\n%a,b\nb,c\n", "[%a b c] " + path + " ?is read as a name"},
	{"#a,#b,1.5\n#b,c,2\n", "[#a #b c] 0 1.5 0; 0 0 2; 0 0 0"},
	{"#a #b\n#b #c\n", "[#a #b #c] " + path},
	{"from,to\n#,%\n%,\" \"\n", "[# %  ] " + path},
	{"a b\n%saved today\nb c\n# the end\n", abc},
	{"a,b,1.5\n#a,c,7\nb,c,2\n", weighted + " ?skipped as a comment"},
	{"10 20\n#10 30\n20 30\n30 10\n30 40\n", ring + " ?skipped as a comment"},
	{"#nodes 4\n10 20\n20 30\n30 10\n30 40\n", ring},
	{"Ann,bob\nBob,cy\nAnn,cy\n", `[Ann bob Bob cy] 0 1 0 1; 0 0 0 0; 0 0 0 1; 0 0 0 0 ?"bob" and "Bob" differ only`},

	// The first line.
	{"Regulator,Gene\na,b\nb,c\n", abc},
	{"Teacher,Pupil\na,b\n", "[Teacher Pupil a b] 0 1 0 0; 0 0 0 0; 0 0 0 1; 0 0 0 0 ?read as an edge"},
	{"n1,n2\nn3,n4\n", "[n1 n2 n3 n4] 0 1 0 0; 0 0 0 0; 0 0 0 1; 0 0 0 0"},
	{"gene1,gene2\ngene3,gene4\n", "[gene1 gene2 gene3 gene4] 0 1 0 0; 0 0 0 0; 0 0 0 1; 0 0 0 0"},
	{"z\na b\nb c\n", abc + " ?skipped as a title"},
	{"3 2\n1 2\n2 3\n", "[1 2 3] " + path + " ?numbers of vertices and edges"},
	{"4 2\n0 1 1\n1 2 1\n", "[0 1 2 3] 0 1 0 0; 0 0 1 0; 0 0 0 0; 0 0 0 0"},
	{"4 4 3\n1 2 1\n2 3 1\n3 4 5\n", "[1 2 3 4] 0 1 0 0; 0 0 1 0; 0 0 0 5; 0 0 0 0 ?numbers of vertices and edges"},
	{"3\n1 2\n2 3\n", "[1 2 3] " + path},
	{"3 2\n0 1 4\n0 2 5\n1 2 6\n", "[0 1 2] 0 4 5; 0 0 6; 0 0 0"},
	{"1 2\n2 3\n3 1\n", "[1 2 3] 0 1 0; 0 0 1; 1 0 0"},
	{"5 4\n1 2 1\n2 3 1\n", "!promises 4 edges, but 2 follow"},

	// Tables are graphs too.
	{",a,b,c\na,,1,\nb,,,1\nc,,,\n", abc},
	{"a,b,c\n,1,\n,,1\n,,\n", abc},
	{"0,1,2\n0,1,0\n1,0,1\n0,1,0\n", "[0 1 2] 0 1 0; 1 0 1; 0 1 0"},
}

func TestEdgeLists(t *testing.T) { checkReadings(t, Options{Graph: true}, nil, edgeLists) }

func TestStatedColumns(t *testing.T) {
	const file = "Survey of 2024\nkind,boss,aide,hours,pay\nx,a,b,1.5,7\ny,b,c,2,9\n"
	for columns, want := range map[string]string{
		"boss,aide,hours": weighted, "2,3,4": weighted, "Boss, 3": abc, "aide,boss": "[b a c] 0 1 0; 0 0 0; 1 0 0",
		"boss,aid":       `!has no column "aid": its columns are "kind", "boss"`,
		"1,6":            `!has no column "6"`,
		"boss":           "!FROM,TO or FROM,TO,WEIGHT",
		"boss,2":         `!name "boss" twice`,
		"boss,aide,kind": `!"x" is not a number`,
	} {
		checkReadings(t, Options{Graph: true, Columns: columns}, nil, []sample{{file, want}})
	}
	checkReadings(t, Options{Graph: true, Columns: "2,3"}, nil, []sample{
		{"1 10 20 5\n2 20 30 5\n", numbered},
		{",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n", abc},
	})
}

func TestDoubtsAboutWeightsNeedNoAnswerForAPattern(t *testing.T) {
	checkReadings(t, Options{Graph: true, PatternOnly: true}, nil, []sample{
		{"source,target,foo,bar\na,b,1,2\nb,c,3,4\n", abc},
		{"source,target,count,score\na,b,1.5,2\nb,c,2,4\n", weighted},
		{"a b\nb c\na b\n", "[a b c] 0 2 0; 0 0 1; 0 0 0"},
	})
}

func TestStatedDirection(t *testing.T) {
	for content, want := range map[string]bool{
		"Source,Target,Type\na,b,Directed\nb,c,directed\n":                   true,
		"Source,Target,Type\na,b,Undirected\nb,a,Undirected\nb,c,Undirected": false,
		"Source,Target,Type\na,b,Undirected\nb,c,Directed\n":                 true,
		"source,target,directed\na,b,TRUE\n":                                 true,
		"source,target,selected\na,b,true\n":                                 false,
		",a,b,c\na,,1,\nb,,,1\nc,,,\n":                                       false,
		",a,b,c\na,0,1,0\nb,0,0,1\nc,0,0,0\n":                                true,
		"a b\nb c\n":                                                         false,
		"a b\nb a\nb c\n":                                                    true,
	} {
		if m, err := ReadMatrix(reader(t, "f", content), Options{Graph: true}); err != nil || m.ShowsDirection() != want {
			t.Errorf("%q: want %v, got %+v, %v", content, want, m, err)
		}
	}
	checkReadings(t, Options{Graph: true}, nil, []sample{{"Source,Target,Type\na,b,Undirected\nb,c,Directed\n", "[a b c] 0 1 0; 1 0 1; 0 0 0"}})
}

// readings are the ways in which FuzzLayouts reads a sheet. Points are asked for by PointsOnly.
var readings = []Options{
	{Square: true}, {Graph: true}, {Graph: true, PatternOnly: true}, {Rows: 3, Cols: 3}, {Graph: true, Columns: "2,1,3"},
	{Format: Table}, {Format: EdgeList}, {Format: Elements}, {Graph: true, Ranking: true}, {Graph: true, Columns: "1,2,3,4"},
	{Graph: true, Winner: "3", SkipColumns: "1"}, {Square: true, Labels: "2", SkipColumns: "3"}, {Graph: true, EdgeLabel: "3"},
	{PointsOnly: true}, {PointsOnly: true, Labels: "2", Columns: "3,1"}, {Format: Table, Square: true, Labels: NoLabels},
}

// FuzzLayouts runs the layouts of tables and edge lists through everything that follows the reading.
func FuzzLayouts(f *testing.F) {
	for k, s := range slices.Concat(flowCharts, distanceTables, edgeLists, pointTables, games, meshes) {
		f.Add(s.content, uint8(k))
		f.Add(s.content, uint8(k+len(readings)/2))
	}
	f.Fuzz(func(t *testing.T, content string, way uint8) {
		o := readings[int(way)%len(readings)]
		m, err := pick(o.PointsOnly, ReadPoints, ReadMatrix)(reader(t, "f.csv", content), o)
		if refused(t, err) || m.Rows > 1000 {
			return
		}
		if !m.Sparse && len(m.Values) != m.Rows*m.Cols || m.Blank != nil && len(m.Blank) != len(m.Values) ||
			m.RowLabels != nil && len(m.RowLabels) != m.Rows || m.ColLabels != nil && len(m.ColLabels) != m.Cols ||
			m.EdgeLabels != nil && len(m.EdgeLabels) != len(m.Row) {
			t.Fatalf("unsound shape: %+v", m)
		}
		for e := range m.Stored() {
			if e.Row >= m.Rows || e.Col >= m.Cols {
				t.Fatalf("unsound entry %+v of %+v", e, m)
			}
		}
		m.Describe()
	})
}

// A large number is first looked up by its hash, and later in the table by number.
func TestVerticesKeepTheirIndex(t *testing.T) {
	var table vertexTable
	const n = 30_000
	for range 2 {
		for k := range n {
			name := fmt.Sprint(pick(k%3 == 0, pick(k%2 == 0, "v", "a long name "), ""), 7*(n-k))
			if got := table.index([]byte(name)); got != k {
				t.Fatalf("%s is vertex %d, want %d", name, got, k)
			}
		}
	}
	table.index([]byte("9999999"))
	if len(table.byNumber) > 1<<20 {
		t.Errorf("the table by number has %d entries", len(table.byNumber))
	}
}
