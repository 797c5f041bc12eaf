package format

import (
	"fmt"
	"strings"
	"testing"
)

// checkFiles is checkMatrices, but adds "?" to what is shown if there are
// warnings, and "?" with a part of one of them may end the expectation.
func checkFiles(t *testing.T, name string, o Options, samples []sample) {
	t.Helper()
	for _, s := range samples {
		m, err := ReadMatrix(reader(t, name, s.content), o)
		if err == nil && m.Unordered {
			m, err = m.Undirected()
		}
		got := ""
		if err == nil {
			got = show(m)
			_, warning, _ := strings.Cut(s.want, " ?")
			if all := strings.Join(m.Warnings, "\n"); warning != "" && strings.Contains(all, warning) {
				got += " ?" + warning
			} else if all != "" {
				got += " ?" + all
			}
		}
		s.check(t, got, err)
	}
}

var asGraph = Options{Graph: true}

const (
	path3     = "0 1 0; 1 0 1; 0 1 0"
	weighted3 = "0 5 0; 5 0 7; 0 7 0"
	arcs3     = "0 5 0; 0 0 7; 0 0 0"
)

var metisFiles = []sample{
	{"% a path\n3 2\n2\n1 3\n% between\n2\n", path3},
	{"3 2 1\n2 5\n1 5 3 7\n2 7\n\n", weighted3},
	{"3 2 011\n9 2 5\n9 1 5 3 7\n9 2 7\n", weighted3},
	{"3 2 110 2\n1 8 9 2\n1 8 9 1 3\n1 8 9 2", path3},
	{"4 1\n\n3\n2\n", "0 0 0 0; 0 0 1 0; 0 1 0 0; 0 0 0 0"},
	{"4 6 0\r\n2 3 4\r\n1 3 4\r\n1 2 4\r\n1 2 3\r\n", "0 1 1 1; 1 0 1 1; 1 1 0 1; 1 1 1 0"},
}

var brokenMETIS = []sample{
	{"3 2\n2\n1 3\n1\n", "!vertex 2 lists 3, and not so the other way round"},
	{"3 2 1\n2 5\n1 5 3 7\n2 8\n", "!vertex 2 lists 3"},
	{"3 2\n2\n1 3\n", "!g.graph:3: the METIS graph ends after 2 of the 3 vertices"},
	{"3 3\n2\n1 3\n2\n", "!g.graph:1: the METIS graph promises 3 edges, but has 2"},
	{"3 2\n1\n0 2\n1\n", "!g.graph:3: METIS's line for vertex 2: neighbour 0 is outside 1 to 3"},
	{"3 2\n2\n1 3\n2\n1\n", "!g.graph:5: the METIS graph has more lines"},
	{"3 2 1\n2 5\n1 5 3\n2 7\n", "!g.graph:3: METIS's line for vertex 2: the weight of neighbour 3"},
	{"1 2\n2 3\n3 1\n", "[1 2 3] 0 1 0; 0 0 1; 1 0 0 ?no METIS graph"},
	{"a b\nb c\n", "[a b c] 0 1 0; 0 0 1; 0 0 0"},
}

func TestMETIS(t *testing.T) {
	checkFiles(t, "g.graph", asGraph, metisFiles)
	checkFiles(t, "g.txt", asGraph, metisFiles)
	checkFiles(t, "g.txt", Options{Format: METIS}, metisFiles)
	checkFiles(t, "g.graph", asGraph, brokenMETIS)
	checkFiles(t, "g.txt", asGraph, []sample{{"3 3\n2 3\n1 3\n1 2\n", "0 1 1; 1 0 1; 1 1 0 ?could be an edge list"}})
}

var dimacsFiles = []sample{
	{"c a path\nc\np edge 3 2\ne 1 2\nc between\ne 3 2\n", path3},
	{strings.Repeat("c a long preamble\n", 500) + "p col 3 2\nn 1 9\ne 1 2 5\ne 2 3 7\n", weighted3},
	{"p edge 3 4\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", path3},
	{"p edge 3 2\ne 1 2\ne 2 1\ne 2 3\ne 3 2\n", path3},
	{"p edge 3 4\ne 1 2\ne 2 3\n", path3 + " ?counts each edge twice"},
	{"p edge 3 3\ne 1 2\ne 2 1\ne 2 3\n", path3 + " ?counted once"},
	{"p edge 2 2\ne 1 2\ne 1 2\n", "0 2; 2 0 ?added up"},
	{"p sp 3 2\na 1 2 5\na 2 3 7\n", arcs3},
	{"p roads 3 2\na 1 2 5\na 2 3 7\n", arcs3},
	{"p tw 3 2\n1 2\n2 3\n", path3},
	{"4\n3 2\ne 1 2\ne 2 3\n", path3 + " ?the vertices were taken to be 1 to 3"},
	{"p edge 3 3\ne 1 2\ne 2 3\n", "!f:1: the DIMACS graph promises 3 edges, but has 2"},
	{"p edge 3 1\ne 1 4\n", "!f:2: vertex 4 is outside 1 to 3"},
	{"p edge 3 2\ne 1 2 5\ne 2 3\n", "!f:3: the weight is missing"},
	{"p edge 2 2\ne 1 2 5\ne 2 1 6\n", "!has weight 5, but 6 the other way"},
	{"p min 2 1\na 1 2 0 4 9\n", "!f:2: the DIMACS edge has several numbers"},
	{"p cnf 2 1\n1 -2 0\n", "!a DIMACS formula"},
	{"p edge 99999999999 1\n", "!the limit of 50000000"},
}

var pajekFiles = []sample{
	{"% note\n*Network x\n*Vertices 3\n1 \"a b\" 0.1 0.2 box\n3 c\n*Edges\n1 2 5 c Blue\n2 3 7\n", "[a b 2 c] " + weighted3},
	{"*vertices 3\n*arcs\n1 2 5\n2 3 7\n*edges\n", arcs3},
	{"*Vertices 3\n*Arcs\n*Edges\n1 2 c Red\n2 3\n", path3},
	{"*Vertices 3\n*Arcs\n1 2 5\n*Edges\n2 3 7\n", "0 5 0; 0 0 7; 0 7 0"},
	{"*Vertices 3\n*Edgeslist\n2 1 3\n", path3},
	{"*Vertices 3\n*Arcslist\n2 1 3\n", "0 0 0; 1 0 1; 0 0 0"},
	{"*Vertices 3\n*Matrix\n0 5 0\n0 0 7\n0 0 0\n", arcs3},
	{"*Vertices 3 1\n*Matrix\n5 7\n", "0 5 7; 5 0 0; 7 0 0"},
	{"*Vertices 3\n*Edges\n1 2\n2 3\n*Partition p\n*Vertices 3\n1\n1\n2\n", path3},
	{"*Vertices 3\n*Edges :1 \"likes\"\n1 2\n*Edges :2 \"knows\"\n2 3\n", path3 + " ?several relations"},
	{"*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n", "0 1; 1 0 ?two vertices are called \"a\""},
	{"*Vertices 2\n*Edges\n1 3\n", "!f:3: vertex 3 is outside"},
	{"*Vertices 2\n*Edges\n1 2 nan\n", "!f:3: the weight of the edge from 1 to 2"},
	{"*Vertices 2\n*Matrix\n0 1\n1\n", "!lacks its last 1 entry"},
	{"*Vertices 2\n1 \"a\n", "!f:2: a quote is never closed"},
	{"*Vertices 2\n*Network b\n*Vertices 2\n", "!a second network"},
}

const ledaVertices = "3\n|{a}|\n|{b b}|\n|{c}|\n"

var ledaFiles = []sample{
	{"# note\nLEDA.GRAPH\nstring\nint\n-2\n" + ledaVertices + "# edges\n2\n1 2 0 |{5}|\n2 3 0 |{7}|\n", "[a b b c] " + weighted3},
	{"LEDA.GRAPH\nstring\ndouble\n-1\n" + ledaVertices + "2\n1 2 0 |{5}|\n2 3 0 |{7}|\n", "[a b b c] " + arcs3},
	{"LEDA.GRAPH\nvoid\nvoid\n-2\n3\n|{}|\n|{}|\n|{}|\n2\n1 2 0 |{}|\n2 3 0 |{}|\n", path3},
	{"LEDA.GRAPH\nstring\nstring\n" + ledaVertices + "1\n1 2 0 |{pp}|\n", "[a b b c] 0 1 0; 0 0 0; 0 0 0"},
	{"LEDA.GRAPH\nstring\nint\n-2\n" + ledaVertices + "2\n1 2 0 |{0}|\n2 3 0 |{0}|\n", "[a b b c] " + path3 + " ?without weights"},
	{"LEDA.GRAPH\nstring\nint\n-2\n" + ledaVertices + "2\n1 2 0 |{5}|\n", "!ends after 1 of its 2 edges"},
	{"LEDA.GRAPH\nstring\nint\n-2\n" + ledaVertices + "0\n1 2 0 |{5}|\n", "!f:10: more follows"},
	{"LEDA.GRAPH\nstring\nint\n-2\n4\n|{a}|\n1\n", "!f:7: expected LEDA's data"},
}

var konectFiles = []sample{
	{"% sym unweighted\n1 2\n2 3\n", "[1 2 3] " + path3},
	{"% asym posweighted\n% 2 3 3\n1 2  5 1000\n2\t3 7 2000\n", "[1 2 3] " + arcs3},
	{"%sym positive\n10,20,5\n20,90,7\n", "[10 20 90] " + weighted3},
	{"% asym posweighted\n1 2 0,5\n", "[1 2] 0 0.5; 0 0"},
	{"% sym unweighted\n% 1 3 3\n1 3\n", "[1 2 3] 0 0 1; 0 0 0; 1 0 0"},
	{"% bip unweighted\n% 2 2 1\n1 1\n2 1\n", "[L1 L2 R1] 0 0 1; 0 0 1; 1 1 0"},
	{"% sym unweighted\n% 3 3 3\n1 2\n2 3\n", "[1 2 3] " + path3 + " ?promises 3 edges"},
	{"% asym positive\n1 2 5\n2 3\n", "!f:3: some edges have a weight"},
}

var sifFiles = []sample{
	{"101 pp 205\n205 pp 9 101x\n7\n", "[101 205 9 101x 7] 0 1 0 0 0; 0 0 1 1 0; 0 0 0 0 0; 0 0 0 0 0; 0 0 0 0 0"},
	{"gene a\tinteracts with\tb\nb\tinteracts with\tc\n", "[gene a b c] 0 1 0; 0 0 1; 0 0 0"},
	{"a pp b\nb pd c\n", "[a b c] 0 1 0; 0 0 1; 0 0 0 ?put together"},
}

var tgfFiles = []sample{
	{"1 ann lee\n2 bob\n3\n#\n1 2 knows\n2 3\n", "[ann lee bob 3] 0 1 0; 0 0 1; 0 0 0"},
	{"0 a\n1 b\n2 c\n#\n0 1 5\n1 2 7\n", "[a b c] " + arcs3 + " ?taken as the weight"},
}

func gml(body string) string {
	return "Creator \"x [y]\"\ngraph\n[\n node [ id 4 label \"a &amp; b\" graphics [ x 1.0 ] ]\n node [ id 2 label \"&#228;\" ]\n node [ id 9 ]\n" + body + "]\n"
}

const gmlLabels = "[a & b ä 9] "

var gmlFiles = []sample{
	{gml("edge [ source 4 target 2 id 7 ]\n# note\nedge [ target 2 source 9 note \"two\nlines\" ]\n"), gmlLabels + path3},
	{gml("edge [ source 4 target 2 value 5 ] edge [ source 2 target 9 value 7.0E0 ]"), gmlLabels + weighted3},
	{gml("edge [ source 4 target 2 weight \"5\" ] edge [ source 2 target 9 weight 7 ] directed 1 "), gmlLabels + arcs3},
	{gml("edge [ source 4 target 2 syn 5 ] edge [ source 2 target 9 syn 7 ]"), gmlLabels + weighted3 + " ?\"syn\" was taken as the weight"},
	{gml("edge [ source 4 target 2 year 1999 weight 5 ] edge [ source 2 target 9 weight 7 ]"), gmlLabels + weighted3 + " ?and not \"year\""},
	{gml("edge [ source 4 target 2 ] edge [ source 2 target 9 weight 7 ]"), gmlLabels + "0 1 0; 1 0 7; 0 7 0 ?1 edge has no \"weight\""},
	{"graph[node[id 1]edge[source 1 target 2]]", "[1 2] 0 1; 1 0 ?does not declare"},
	{"graph [\nedge [ source a target b ]\n", "[a b] 0 1; 1 0 ?never closed"},
	{gml("edge [ source 4 target 2 km 5 hours 2 ]"), "!any of the attributes \"km\" and \"hours\" could be the weight"},
	{gml("edge [ source 4 target 2 weight NAN ]"), "!f:7: the attribute \"weight\""},
	{gml("node [ id 4 ]"), "!f:7: the id \"4\" is given to two"},
	{gml("edge [ source 4 ]"), "!needs a source and a target"},
	{strings.TrimSuffix(gml("edge [ source 4 target 2 ]\n"), "]\n"), "!cut short"},
	{gml("") + "graph [ ]", "!a second graph"},
	{"graph [ " + strings.Repeat("a [ ", 100), "!nested deeper"},
}

func graphML(keys, direction, body string) string {
	return `<?xml version="1.0"?><!-- note --><graphml xmlns="http://graphml.graphdrawing.org/xmlns">` + keys + "\n<graph edgedefault=\"" + direction +
		`"><node id="a"/><node id="b &amp; c"/><node id="7"/>` + "\n" + body + "</graph></graphml>"
}

const (
	xmlLabels = "[a b & c 7] "
	weightKey = `<key id="d0" for="edge" attr.name="weight" attr.type="double"><default>7</default></key>`
	twoEdges  = `<edge source="a" target="b &amp; c"><data key="d0"> 5 </data></edge><edge source="b &amp; c" target="7"/>`
)

var graphMLFiles = []sample{
	{graphML(weightKey, "undirected", twoEdges), xmlLabels + weighted3},
	{graphML(weightKey, "directed", twoEdges), xmlLabels + arcs3},
	{graphML(`<key id="d0" attr.name="kind" attr.type="string"/>`, "undirected", twoEdges), xmlLabels + path3},
	{graphML("", "undirected", `<edge source="a" target="7" directed="true"/><edge source="a" target="b &amp; c"/>`), xmlLabels + "0 1 1; 1 0 0; 0 0 0"},
	{`<graphml><key id="v" for="node" attr.name="name"/><graph><edge source="n0" target="n1"/><node id="n0"><data key="v">x</data></node>` +
		`<node id="n1"><data key="v"><![CDATA[y]]></data></node></graph></graphml>`, "[x y] 0 1; 1 0"},
	{"<?xml version='1.0' encoding='ISO-8859-1'?><graphml><graph><node id='\xe4'/></graph></graphml>", "[ä] 0"},
	{"<graphml><graph><node id='\xe4'/></graph></graphml>", "[ä] 0 ?Windows-1252"},
	{`<graphml><graph><node id="g"><graph><node id="a"/></graph></node></graph></graphml>`, "[g a] 0 0; 0 0 ?a graph of its own"},
	{`<graphml><graph><edge source="a" target="b"/>`, "[a b] 0 1; 1 0 ?never closed"},
	{strings.TrimSuffix(graphML("", "directed", twoEdges), "</graph></graphml>"), "!cut short"},
	{graphML("", "directed", "<hyperedge/>"), "!f:3: the file has hyperedges"},
	{graphML("", "directed", "</graph><graph>"), "!a second graph"},
	{graphML("", "directed", "<edge source='a' target='7'></node>"), "!f:3: the XML is broken"},
	{`<!DOCTYPE graphml [<!ENTITY a "aaaa">]><graphml><graph><node id="&a;"/></graph></graphml>`, "!no entity that XML itself defines"},
	{"<graphml>" + strings.Repeat("<a>", 100), "!nested deeper"},
}

func gexf(direction, edges string) string {
	return `<gexf version="1.2"><graph defaultedgetype="` + direction + `"><attributes class="edge"><attribute id="0" title="kind" type="string"/></attributes>
<nodes><node id="0" label="a"/><node id="1" label="b &amp; c"/><node id="7"/></nodes><edges>` + edges + `</edges></graph></gexf>`
}

var gexfFiles = []sample{
	{gexf("undirected", `<edge source="0" target="1"><attvalues><attvalue for="0" value="3"/></attvalues></edge><edge source="1" target="7"/>`), xmlLabels + path3},
	{gexf("directed", `<edge source="0" target="1" weight="5.0"/><edge source="1" target="7" type="mutual"/>`), xmlLabels + "0 5 0; 0 0 1; 0 1 0"},
}

// The name f has no extension, so each format is known by its content.
func gxl(mode, edges string) string {
	return `<?xml version="1.0"?><!DOCTYPE gxl SYSTEM "gxl-1.0.dtd"><gxl><graph id="g"` + mode + `><node id="a"><attr name="atom"><string>C </string></attr></node>
<node id="b &amp; c"><attr name="atom"><string>O</string></attr><attr name="at"><seq><int>1</int></seq></attr></node><node id="7"/>` + edges + `</graph></gxl>`
}

var gxlFiles = []sample{
	{gxl(` edgemode="undirected"`, `<edge from="a" to="b &amp; c"/><edge from="7" to="b &amp; c"/>`), xmlLabels + path3},
	{gxl("", `<edge from="a" to="b &amp; c"><attr name="weight"><float>5</float></attr></edge>
<edge from="7" to="b &amp; c" isdirected="false"><attr name="weight"><int>1</int></attr></edge>`), xmlLabels + "0 5 0; 0 0 1; 0 1 0"},
	{gxl("", `<rel><relend target="a"/></rel>`), "!hyperedges"},
	{gxl("", `<edge from="a"/>`), "!needs a source and a target"},
}

func TestLabelsAreKeptAndAreNoWeights(t *testing.T) {
	for _, file := range []string{
		gxl(` edgemode="undirected"`, `<edge from="a" to="7"><attr name="bond"><int>2</int></attr></edge>`),
		`graph [ node [ id 0 atom "C" ] node [ id 1 atom "O" ] node [ id 2 ] edge [ source 0 target 2 bond 2 ] ]`,
		`<graphml><key id="d0" for="node" attr.name="atom"/><key id="d1" for="edge" attr.name="bond" attr.type="int"><default>2</default></key>
<graph><node id="a"><data key="d0">C</data></node><node id="b"><data key="d0">O</data></node><node id="c"/><edge source="a" target="c"/></graph></graphml>`,
	} {
		m, err := ReadMatrix(reader(t, "f", file), Options{Graph: true, VertexLabel: "atom", EdgeLabel: "Bond"})
		if err != nil || fmt.Sprintf("%q %q", m.VertexLabels, m.EdgeLabels) != `["C" "O" ""] ["2"]` || m.Values != nil || len(m.Warnings) != 1 {
			t.Errorf("%s: got %+v (%v)", file, m, err)
		}
		_, err = ReadMatrix(reader(t, "f", file), Options{Graph: true, VertexLabel: "element"})
		if err == nil || !strings.Contains(err.Error(), `no attribute "element"`) || !strings.Contains(err.Error(), "atom") {
			t.Errorf("%s: an unknown attribute gives %v", file, err)
		}
	}
}

func TestGraphFormats(t *testing.T) {
	for f, samples := range map[Format][]sample{
		DIMACS: dimacsFiles, Pajek: pajekFiles, LEDA: ledaFiles, KONECT: konectFiles, SIF: sifFiles, TGF: tgfFiles, GML: gmlFiles, GraphML: graphMLFiles, GEXF: gexfFiles,
		GXL: gxlFiles,
	} {
		t.Run(f.String(), func(t *testing.T) { checkFiles(t, "f", asGraph, samples) })
	}
	checkFiles(t, "f.clq", asGraph, []sample{{strings.Repeat("c a very long preamble\n", 4000) + dimacsFiles[0].content, path3}})
	checkFiles(t, "f.sif", asGraph, []sample{{"a binds b\n", "[a b] 0 1; 0 0"}, {"a b\n", "!f.sif:1: a SIF line is"}})
	checkFiles(t, "f.tgf", asGraph, []sample{{"x a\ny b\n#\nx y\n", "[a b] 0 1; 0 0"}, {"1 a\n#\n1 2\n", "!f.tgf:3: the vertex \"2\" is not listed"}})
	checkFiles(t, "f.gml", asGraph, []sample{{"a b\nb c\n", "!has no graph"}})
}

func TestChoosingTheWeightAttribute(t *testing.T) {
	file := gml("edge [ source 4 target 2 km 5 hours 2 ] edge [ source 2 target 9 hours 3 km 7 ]")
	checkFiles(t, "f", Options{Columns: "source,target,KM"}, []sample{{file, gmlLabels + weighted3}})
	checkFiles(t, "f", Options{Columns: "source,target"}, []sample{{file, gmlLabels + path3}})
	checkFiles(t, "f", Options{PatternOnly: true}, []sample{{file, gmlLabels + path3}})
	checkFiles(t, "f", Options{Columns: "source,target,miles"}, []sample{{file, "!no attribute \"miles\": their numbers are \"km\" and \"hours\""}})
	checkFiles(t, "f", Options{Columns: "1,2,4"}, []sample{{"% asym positive\n1 2 1 5\n2 3 1 7\n", "[1 2 3] " + arcs3}})
}

func TestDirectionOfGraphFormats(t *testing.T) {
	for content, directed := range map[string]bool{
		"p sp 2 2\na 1 2 1\na 2 1 1\n": true, "% asym unweighted\n1 2\n": true, gml("directed 1 edge [ source 4 target 2 ]"): true,
		"% sym unweighted\n1 2\n": false, "a pp b\nb pp c\n": false, "*Vertices 2\n*Edges\n1 2\n": false,
	} {
		if m, err := ReadMatrix(reader(t, "f", content), asGraph); err != nil || m.ShowsDirection() != directed {
			t.Errorf("%q: expected directed to be %v, got %+v, %v", content, directed, m, err)
		}
	}
}

func fuzzFormat(f *testing.F, format Format, samples ...[]sample) {
	seed(f, samples...)
	fuzzMatrix(f, Options{Format: format}, asGraph)
}

func FuzzMETIS(f *testing.F)   { fuzzFormat(f, METIS, metisFiles, brokenMETIS) }
func FuzzDIMACS(f *testing.F)  { fuzzFormat(f, DIMACS, dimacsFiles) }
func FuzzPajek(f *testing.F)   { fuzzFormat(f, Pajek, pajekFiles) }
func FuzzLEDA(f *testing.F)    { fuzzFormat(f, LEDA, ledaFiles) }
func FuzzKONECT(f *testing.F)  { fuzzFormat(f, KONECT, konectFiles) }
func FuzzSIF(f *testing.F)     { fuzzFormat(f, SIF, sifFiles) }
func FuzzTGF(f *testing.F)     { fuzzFormat(f, TGF, tgfFiles) }
func FuzzGML(f *testing.F)     { fuzzFormat(f, GML, gmlFiles, drawings) }
func FuzzGraphML(f *testing.F) { fuzzFormat(f, GraphML, graphMLFiles, drawings) }
func FuzzGXL(f *testing.F)     { fuzzFormat(f, GXL, gxlFiles) }
func FuzzGEXF(f *testing.F)    { fuzzFormat(f, GEXF, gexfFiles, drawings) }
