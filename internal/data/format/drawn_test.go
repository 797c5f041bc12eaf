package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"
)

// yEd is a drawing of Store, Lathe and Paint, whose first edge has these arrowheads.
func yEd(source, target string) string {
	node := `<node id="n%d"><data key="d6"><y:ShapeNode><y:NodeLabel>%s<y:LabelModel/></y:NodeLabel></y:ShapeNode></data></node>`
	edge := `<edge source="n%d" target="n%d"><data key="d9"><y:PolyLineEdge><y:Arrows source="%s" target="%s"/><y:EdgeLabel>%d</y:EdgeLabel></y:PolyLineEdge></data></edge>`
	return `<graphml xmlns:y="y"><key for="node" id="d6" yfiles.type="nodegraphics"/><key for="edge" id="d9" yfiles.type="edgegraphics"/><graph edgedefault="directed">` +
		fmt.Sprintf(node+node+node+edge+edge, 0, "Store", 1, "Lathe", 2, "Paint\nshop", 0, 1, source, target, 5, 1, 2, "none", "standard", 7) + "</graph></graphml>"
}

// yEdGML is the same drawing in GML, whose first edge has these graphics and this label.
func yEdGML(graphics, label string) string {
	return `Creator "yFiles" Version "2.17" graph [ hierarchic 1 directed 1
node [ id 0 label "Store" graphics [ x 1.0 ] ] node [ id 1 label "Lathe" ] node [ id 2 label "Paint
shop" ] edge [ source 0 target 1 label "` + label + `" graphics [ fill "#000000" Line [ point [ x 1.0 ] ] ` + graphics + ` ] ]
edge [ source 1 target 2 label "7" graphics [ targetArrow "standard" ] ] ]`
}

const yEdNames, yEdWeights = "[Store Lathe Paint shop] ", ` ?"label" was taken as the weight`

var drawings = []sample{
	{yEd("none", "standard"), yEdNames + "0 5 0; 0 0 7; 0 0 0" + yEdWeights},
	{yEd("standard", "none"), yEdNames + "0 0 0; 5 0 7; 0 0 0" + yEdWeights},
	{yEd("none", "none"), yEdNames + "0 5 0; 5 0 7; 0 0 0" + yEdWeights},
	{yEdGML(`targetArrow "standard"`, "5"), yEdNames + "0 5 0; 0 0 7; 0 0 0" + yEdWeights},
	{yEdGML(`sourceArrow "delta"`, "5"), yEdNames + "0 0 0; 5 0 7; 0 0 0" + yEdWeights},
	{yEdGML(`arrow "both"`, "5"), yEdNames + "0 5 0; 5 0 7; 0 0 0" + yEdWeights},
	{yEdGML("", "5 t"), yEdNames + "0 1 0; 1 0 7; 0 0 0 ?no plain number ?got the weight 1" + yEdWeights},
	{`<graphml><key attr.name="label" for="node" id="label"/><key attr.name="Edge Label" for="edge" id="edgelabel"/><graph edgedefault="directed">
<node id="7"><data key="label">a</data></node><node id="8"><data key="label">b</data></node><edge source="7" target="8"/></graph></graphml>`, "[a b] 0 1; 0 0"},
	{`<gexf><graph mode="dynamic" defaultedgetype="directed"><attributes class="edge" mode="dynamic"><attribute id="weight" title="Weight" type="double"/></attributes>
<nodes><node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b" weight="1"><attvalues><attvalue for="weight" value="30" timestamp="2024"/>
<attvalue for="weight" value="2" timestamp="2025"/></attvalues></edge></edges></graph></gexf>`, "[a b] 0 32; 0 0 ?weights added up"},
}

func TestDrawingPrograms(t *testing.T) {
	checkReadings(t, Options{Graph: true}, nil, drawings)
	m, err := ReadMatrix(reader(t, "f", drawings[0].content), Options{Graph: true})
	if err != nil || !slices.Equal(m.IDs, []string{"n0", "n1", "n2"}) {
		t.Errorf("the ids: got %+v, %v", m, err)
	}
}

const ballotHead = "# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 7\n# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n# ALTERNATIVE NAME 3: c\n"

var ballots = []sample{
	{ballotHead + "4: 1,{2,3}\n3: 3, 1\n", "[a b c] 0 4 4; 0 0 0; 3 0 0"},
	{"3\n1,a\n2,b\n3,c\n7,7,2\n4,1,{2,3}\n3,3,1\n", "[a b c] 0 4 4; 0 0 0; 3 0 0"},
	{strings.ReplaceAll(ballotHead, " ", "\u00a0") + "7:\u00a01,2\n", "[a b c] 0 7 0; 0 0 0; 0 0 0"},
	{strings.Replace(ballotHead, "NAME 2", "NAME2", 1) + "7: 1,2\n", "[a 2 c] 0 7 0; 0 0 0; 0 0 0 ?alternative 2 has no name"},
	{ballotHead + "4: {},{1},2\n", "[a b c] 0 4 0; 0 0 0; 0 0 0 ?promises 7 voters"},
	{ballotHead + "7: 1,2,1\n", "!f.csv:7: the ballot has alternative 1 twice"},
	{ballotHead + "7: 1,{2,3\n", "!braces"},
	{ballotHead + "7: 4\n", "!outside 1 to 3"},
	{ballotHead, "!no ballots"},
	{"# NUMBER ALTERNATIVES: 5001\n", "!limit of 5000"},
}

func TestBallots(t *testing.T) { checkReadings(t, Options{Graph: true, Format: PrefLib}, nil, ballots) }

func FuzzPrefLib(f *testing.F) { fuzzFormat(f, PrefLib, ballots) }
