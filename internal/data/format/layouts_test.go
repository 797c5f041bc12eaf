package format

import (
	"slices"
	"strings"
	"testing"
)

const oakBeatsElm = "[Oak Elm Ash] 0 2 0; 0 0 0; 0 1 0"

var games = []sample{
	{"date,home,away,home_score,away_score\n2024-03-01,Oak,Elm,2,1\n2024-03-01,Elm,Ash,0,3\n2024-03-08,Ash,Oak,1,1\n2024-03-08,Elm,Oak,0,1\n", oakBeatsElm},
	{"score2,team1,team2,score1\n1,Oak,Elm,2\n3,Elm,Ash,0\nNA,Ash,Oak,NA\n1,Elm,Oak,0\n", oakBeatsElm + " ?has no value"},
	{"model_a,model_b,winner\nOak,Elm,model_a\nElm,Ash,model_b\nAsh,Oak,tie (bothbad)\nElm,Oak,Oak\n", oakBeatsElm},
	{"HomeTeam,AwayTeam,Result\nOak,Elm,H\nElm,Ash,A\nAsh,Oak,D\nElm,Oak,A\n", oakBeatsElm},
	{"White,Black,Result\nOak,Elm,1-0\nElm,Ash,0-1\nAsh,Oak,1/2-1/2\nElm,Oak,0-1\n", oakBeatsElm},
	{"home,away,score\nOak,Elm,2-1\nElm,Ash,0:3\nAsh,Oak,1 - 1\nElm,Oak,9-10\n", oakBeatsElm},
	{"team,opponent,result\nOak,Elm,W\nElm,Ash,L\nAsh,Oak,D\nElm,Oak,loss\n", oakBeatsElm},
	{"home,away,result\nA,B,A\nB,D,D\nD,A,H\n", "[A B D] 0 0 0; 1 0 0; 1 0 0"},
	{"p1,p2,winner\nOak,Elm,1\nElm,Ash,2\nAsh,Oak,0\nElm,Oak,2\n", oakBeatsElm},
	{"white,black,result\nOak,Elm,1\nElm,Ash,0\nAsh,Oak,0.5\nElm,Oak,0\n", oakBeatsElm},
	{"p1,p2,winner\nOak,Elm,1\nElm,Ash,-1\n", `!the winner "-1" is neither`},
	{"left,right,winner\nOak,Elm,1\nElm,Ash,0\n", `!the winner "1" is neither`},
	{"home,away,FTR\nOak,Elm,2\nElm,Ash,X\nAsh,Elm,X\n", `[Oak Elm Ash] 0 1 0; 0 0 1; 0 1 0 ?give --winner FTR`},
	{"Timestamp,2nd choice,1st choice,3rd choice\n2024-03-01,Elm,Oak,Ash\n2024-03-01,Elm,Ash,\n", "[Oak Elm Ash] 0 1 1; 0 0 1; 0 1 0"},
	{"1st,2nd,3rd\nOak,Elm,Ash\nAsh,Elm,Oak\n", "[Oak Elm Ash] 0 1 1; 1 0 1; 1 1 0"},
	{"loser,winner\nElm,Oak\nElm,Ash\nElm,Oak\n", oakBeatsElm + " ?more than once"},
	{"home,away,hs,as\nOak,Elm,2,1\n", "!--columns home,away,hs,as if they are the scores of games"},
	{",A,B,C\nA,x,,X\nB,✓,B,\nC,,,\n", "[A B C] 0 0 1; 1 0 0; 0 0 0 ?runs from its row to its column"},
}

func TestGames(t *testing.T) {
	checkReadings(t, Options{Graph: true, Ranking: true}, nil, games)
	const file = "p,q,best,ps,qs\nOak,Elm,p,2,1\nElm,Ash,Ash,0,3\nElm,Oak,q,1,4\n"
	for o, want := range map[Options]string{
		{Columns: "p,q,ps,qs"}:                 oakBeatsElm,
		{Columns: "p,q", Winner: "best"}:       oakBeatsElm,
		{Winner: "best", SkipColumns: "ps,qs"}: oakBeatsElm,
		{Columns: "p,q,qs", Winner: "3"}:       "[Oak Elm Ash] 0 5 0; 0 0 0; 0 3 0",
		{Columns: "p,q", Winner: "qs"}:         `!f.csv:2: the winner "1" is neither`,
		{Columns: "p,q,ps,qs", Winner: "best"}: "!both scores and a column of winners",
	} {
		o.Graph = true
		checkReadings(t, o, nil, []sample{{file, want}})
	}
	checkReadings(t, Options{Graph: true, Winner: "away_win"}, nil, []sample{{"home,away,away_win\nOak,Elm,False\nElm,Ash,True\nElm,Oak,1\n", oakBeatsElm}})
}

const strip = "[1 2 3 4] 0 1 1 0; 1 0 1 1; 1 1 0 1; 0 1 1 0"

var meshes = []sample{
	{"node1,node2,node3\n1,2,3\n2,4,3\n", strip},
	{"node3,node1,node2\n3,1,2\n3,2,4\n", strip},
	{"id,n1,n2,n3,n4,material\n7,1,2,3,,steel\n8,2,4,3,,steel\n", strip},
}

func TestMeshes(t *testing.T) {
	checkReadings(t, Options{Graph: true}, nil, meshes)
	checkReadings(t, Options{Graph: true, Format: Elements}, nil, []sample{{"1 2 3\n2 4 3\n", strip}})
	m, err := ReadMatrix(reader(t, "f", "1 2 5\n2 6 5\n2 3 6\n3 7 6\n3 4 7\n4 8 7\n8 1 4\n5 6 8\n"), Options{Graph: true, PatternOnly: true})
	if err != nil || len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], "--matrix-format elements") {
		t.Errorf("triangles without a header: got %+v, %v", m, err)
	}
}

func TestWhatIsLeftOverIsReported(t *testing.T) {
	checkReadings(t, Options{Graph: true}, nil, []sample{
		{"day,boss,aide\n2024-03-01,a,b\n2024-03-01,b,c\n", abc},
		{"league,boss,aide,hours\nE0,a,b,1.5\nE0,b,c,2\n", weighted + ` ?"boss" and "aide" are taken as the ends ?"hours" is taken as the weight`},
		{"source,target,via\na,b,c\nb,c,a\n", abc + ` ?"via" names vertices too`},
		{"source,target\na,b\nb,#N/A\n", "[a b #N/A] " + path + ` ?"#N/A" is read as a vertex`},
		{"from,to,trips\na,b,1\nfrom,to,km\nb,c,2\n", "!f.csv:3: a second list starts here"},
		{"model,range,wt\nAlfa,21.5,2.6\nBrio,18.1,3.4\nCora,24.4,2.1\n", "!give the file as --points"},
		{"4 3\n3 2\n2 1\n1 0\n", "[0 1 2 3 4] 0 0 0 0 0; 1 0 0 0 0; 0 1 0 0 0; 0 0 1 0 0; 0 0 0 1 0 ?read as an edge"},
		{",0,1\n0,a,b\n1,b,c\n", abc},
		{"from,to,trips\n,,-\na,b,1.5\nb,c,2\n", weighted},
		{",a,b,c\n,-,-,-\na,0,1,0\nb,0,0,1\nc,0,0,0\n", abc},
		{"Flows\na,,1,\nb,,,1\nc,,,0\n", abc},
		{"Flows\n,5,\n,,7\n2,,\n", chart},
		{"from,to,0\na,b,1.5\nb,c,2\n", weighted},
		{",,0\na,b,1.5\nb,c,2\n", weighted},
		{"age,income\n21,60\n32,40\n48,60\n", "[21 32 40 48 60] 0 0 0 0 1; 0 0 1 0 0; 0 0 0 0 0; 0 0 0 0 1; 0 0 0 0 0 ?no vertex is in both"},
		{"from,to\na,b\n\nsrc,dst\n", "[a b src dst] 0 1 0 0; 0 0 0 0; 0 0 0 1; 0 0 0 0 ?a second list"},
		{"from,to\na,b\nb,a;b\n", "[a b a;b] " + path + " ?if it lists several"},
		{",A,B\nA,0,1\nB,2,0\n\n,A,B\nA,0,3\nB,4,0\n", "!fits no layout"},
		{"from;to;bytes\na;b;1,500\nb;c;2,000,000\n", "[a b c] 0 1500 0; 0 0 2e+06; 0 0 0"},
		{"from;to;bytes\na;b;1,5\nb;c;2,000,000\n", `!"1,5" does not fit the other numbers`},
	})
	checkReadings(t, Options{Graph: true, Columns: "1,2"}, nil, []sample{{"3 2\n1 2\n2 3\n", "[1 2 3] 0 1 0; 0 0 1; 0 1 0"}})
}

func TestWhatPandasAndRWrite(t *testing.T) {
	checkReadings(t, Options{Graph: true}, nil, []sample{
		{",a,b,c\na,False,True,False\nb,False,False,True\nc,False,False,False\n", abc},
		{`"a" "b" "c"` + "\n" + `"a" FALSE TRUE FALSE` + "\n" + `"b" FALSE FALSE TRUE` + "\n" + `"c" FALSE FALSE FALSE`, abc},
		{"False,True,False\nFalse,False,True\nFalse,False,False\n", path},
		{",1,2,3\na,,x,\nb,,,x\nc,,,\n", abc},
		{`"1.1" "1.2"` + "\n" + `"1.1" 0 5` + "\n" + `"1.2" 7 0`, "[1.1 1.2] 0 5; 7 0"},
		{"from,to,linked\na,b,True\nb,c,False\n", abc + ` ?"linked" holds text`},
		{"level_0,level_1,0\na,b,1.5\nb,c,2\n", weighted},
		{",,0\n10,20,1\n20,30,1\n30,10,1\n30,40,1\n", ring},
		{"a b {'weight': 1.5, 'color': 'red'}\nb c {'color': 'red', 'weight': 2}\n", weighted},
		{"a,b,1.5\nb,c,2\n\nSource: the survey of May\n", weighted + " ?remark"},
		{"A B D\nB C K\nD E J\nI F J\nK E B\n", "!one edge on each line"},
		{"from,to,p,q,r\na,b,1,2,3\n", `!the weight may be "p", "q" or "r": give`},
		{"7,0,5,0,1\n9,0,0,7,1\n4,2,0,0,1\n3,1,1,1,0\n", "!give --labels 1"},
		{",A,B,C,moved,new\nA,0,5,0,Yes,x\nB,0,0,7,No,x\nC,2,0,0,No,\n", abcChart + ` ?"moved" holds text ?"new" holds text`},
		{"from,to,to_kind\na,b,B\nb,c,C\n", abc},
		{"x y 1\ny z 2\nx y 0.5\n", "[x y z] 0 1.5 0; 0 0 2; 0 0 0 ?more than once"},
		{`"from" "to"` + "\n" + `"1" "#a" "#b"` + "\n" + `"2" "#b" "#c"`, "[#a #b #c] " + path},
		{"A,0,1.5\nB,1000,0\n", "[A 0 B 1000] 0 1.5 0 0; 0 0 0 0; 0 0 0 0; 0 0 0 0 ?no vertex is in both"},
		{",Total,A,B,C\nTotal,14,2,5,7\nA,5,0,5,0\nB,7,0,0,7\nC,2,2,0,0\n", abcChart},
		{",A,B,C,Somme\nA,0,5,0,5\nB,0,0,7,7\nC,2,0,0,2\nSomme,2,5,7,14\n", "[A B C Somme] 0 5 0 5; 0 0 7 7; 2 0 0 2; 2 5 7 14 ?seems to sum up"},
	})
	for _, s := range []sample{
		{",mean,mean\n,x,y\nsite,,\nA,0,1.5\nB,2,3\n", "[A B] 0 1.5; 2 3"},
		{`"east" "north"` + "\n" + `"70" 0 1.5` + "\n" + `"9" 2 3`, "[70 9] 0 1.5; 2 3"},
		{"id,east,north\n1.1,0,1.5\n1.2,2,3\n", "[1.1 1.2] 0 1.5; 2 3"},
		{",a,b\n70,True,False\n9,True,True\n", "[70 9] 1 0; 1 1"},
		{",a,b,share\n70,0,1.5,12%\n9,2,3,5%\n", `[70 9] 0 1.5; 2 3 ?"share" holds text`},
		{"Plot,2019,2020\nA,0,1.5\nB,2,3\n", "[A B] 0 1.5; 2 3 ?taken as a header"},
		{"A,2000,2050\nB,0,1.5\nC,2,3\n", "[A B C] 2000 2050; 0 1.5; 2 3"},
		{"3\n3 2\n1 2\n2 3\n", "3 2; 1 2; 2 3"},
		{"age,smoker\n30,True\n41,False\n", `[age] 30; 41 ?"smoker" holds text`},
		{"day,a,b\n01.03.2024,0,1.5,A\n01.03.2024,2,3,B\n", "[A B] 0 1.5; 2 3"},
	} {
		m, err := ReadPoints(reader(t, "f.csv", s.content), Options{})
		s.checkReading(t, m, err)
	}
}

func TestFlagsSettleATable(t *testing.T) {
	const file = "Dept,area,A,B,C\nA,50,0,5,0\nB,70,0,0,7\nC,20,2,0,0\n"
	checkReadings(t, Options{Square: true, SkipColumns: "area"}, nil, []sample{{file, abcChart}})
	checkReadings(t, Options{Square: true, SkipColumns: "2", Labels: NoLabels}, nil, []sample{{file, chart}})
	const points = "t,town,region,u,v\n1,Ash,N,0,1.5\n2,Ash,S,2,3\n3,Elm,W,4,4\n"
	for o, want := range map[Options]string{
		{}:                                   `[N S W] 0 1.5; 2 3; 4 4 ?"t" counts the points`,
		{Labels: "t"}:                        "[1 2 3] 0 1.5; 2 3; 4 4",
		{Labels: "town", SkipColumns: "t,u"}: "[Ash Ash (2) Elm] 1.5; 3; 4 ?used twice",
		{Labels: NoLabels}:                   "[t u v] 1 0 1.5; 2 2 3; 3 4 4",
		{Columns: "5,1", PointsOnly: true}:   "[N S W] 1.5 1; 3 2; 4 3",
	} {
		m, err := ReadPoints(reader(t, "f.csv", points), o)
		sample{points, want}.checkReading(t, m, err)
	}
}

func TestEveryColumnHasARole(t *testing.T) {
	m, err := ReadMatrix(reader(t, "f", ",to,date,from,p,weight,note,spare\n0,b,2024-01-01,a,0.5,2,new,\n"), Options{Graph: true})
	want := []Fact{
		{"index", "column 1"}, {"to", `"to"`}, {"date", `"date"`}, {"from", `"from"`},
		{"not used", `"p"`}, {"weight", `"weight"`}, {"remarks", `"note"`}, {"empty", `"spare"`},
	}
	if err != nil || !slices.Equal(m.Reading.Roles, want) || !strings.HasPrefix(m.Reading.Layout, "edge list") {
		t.Errorf("got %+v, %v", m, err)
	}
}

func TestEdgeLabels(t *testing.T) {
	m, err := ReadMatrix(reader(t, "f", "bond,a,b\n2,C,O\n1,C,H\n"), Options{Graph: true, EdgeLabel: "bond"})
	if err != nil || !slices.Equal(m.EdgeLabels, []string{"2", "1"}) || show(m) != "[C O H] 0 1 1; 0 0 0; 0 0 0" {
		t.Errorf("got %+v, %v", m, err)
	}
}
