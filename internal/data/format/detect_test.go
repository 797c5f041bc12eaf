package format

import (
	"bytes"
	"compress/gzip"
	"strings"
	"testing"
)

var refusedFiles = []sample{
	{"DL n=3\nformat = edgelist1\ndata:\n1 2\n", "!UCINET"},
	{"dl\nN=3\ndata:\n", "!UCINET"},
	{"@nodes\nlabel\n1\n2\n@arcs\n1 2\n", "!LEMON"},
	{"// note\nstrict digraph \"g\" {\ngraph [ rankdir=LR ]\na -> b\n}\n", "!DOT"},
	{"nodedef>name VARCHAR\na\n", "!GDF"},
	{"*Node data\nID\na\n", "!VNA"},
	{">>graph6<<Bg\n", "!graph6"},
	{"#x.py\n# GMT Mon Jan  5 10:00:00 2026\n# \n0 1 2\n1 2 3\n", "!adjacency lists"},
	{`{"directed": false, "nodes": [], "links": []}`, "!a graph as JSON"},
	{"<!DOCTYPE html>\n<html lang=\"en\">\n", "!an HTML page"},
	{"<?xml version=\"1.0\"?>\n<network><graph/></network>", "!neither GraphML nor GEXF"},
	{"version https://git-lfs.github.com/spec/v1\noid sha256:1\nsize 2\n", "!Git LFS"},
	{"MATLAB 5.0 MAT-file, Platform: posix\n", "!MATLAB"},
	{"MATLAB 7.3 MAT-file\n", "!MATLAB"},
	{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "!old .xls"},
	{"\x89HDF\r\n\x1a\n", "!HDF5"},
}

func TestKnownFormatsAreRefusedByName(t *testing.T) {
	checkFiles(t, "f", asGraph, refusedFiles)
	checkFiles(t, "f.lgl", asGraph, []sample{{"# a\nb 1\nc 2\n", "!LGL"}})
	checkFiles(t, "f.mat", asGraph, []sample{{"\x00\x00\x00\x00\x02\x00\x00\x00", "!MATLAB"}, {"0 1.5\n1.5 0\n", "0 1.5; 1.5 0"}})
	checkFiles(t, "f.lgl", Options{Format: EdgeList}, []sample{{"a b\n", "[a b] 0 1; 0 0"}})
}

// Vertices may be called like the keywords of any format.
func TestEdgeListsThatResembleOtherFormats(t *testing.T) {
	const chain = " 0 1 0; 0 0 1; 0 0 0"
	for _, name := range []string{"f", "f.net", "f.col"} {
		checkFiles(t, name, asGraph, []sample{
			{"c p\np e\n", "[c p e]" + chain},
			{"graph dl\ndl n\n", "[graph dl n]" + chain},
			{"<a> <b>\n<b> <c>\n", "[<a> <b> <c>]" + chain},
			{"@ann @edges\n@edges @cy\n", "[@ann @edges @cy]" + chain},
			{"% symmetric links\na b\nb c\n", "[a b c]" + chain},
		})
	}
	checkFiles(t, "f", Options{Graph: true}, []sample{{"1 2\n2 3\n#\n1 3\n", "[1 2 3] 0 1 1; 0 0 1; 0 0 0"}})
}

func tsplib(kind, layout, data string) string {
	return "NAME: t\nCOMMENT : three (of 4)\nTYPE: TSP\nDIMENSION : 3\nEDGE_WEIGHT_TYPE: " + kind + "\nEDGE_WEIGHT_FORMAT: " + layout + "\n" + data + "\nEOF\n"
}

func tsplibWeights(layout, numbers string) string {
	return tsplib("EXPLICIT", layout, "EDGE_WEIGHT_SECTION\n"+numbers)
}

func tsplibPoints(kind string) string {
	return tsplib(kind, "FUNCTION", "NODE_COORD_SECTION\n1 0 0\n3 1 1\n2 3e1 4.0e1")
}

const threeCities = "0 1 2; 1 0 3; 2 3 0"

var tsplibFiles = []sample{
	{tsplibWeights("FULL_MATRIX", "9 1 2 3\n9 4 5 6 9\nDISPLAY_DATA_SECTION\n1 0 0"), "9 1 2; 3 9 4; 5 6 9"},
	{tsplibWeights("UPPER_ROW", "1 2 3"), threeCities},
	{tsplibWeights("LOWER_ROW", "1 2 3"), threeCities},
	{tsplibWeights("UPPER_DIAG_ROW", "0 1 2 0 3 0"), threeCities},
	{tsplibWeights("LOWER_DIAG_COL", "0 1 2 0 3 0"), threeCities},
	{tsplibWeights("LOWER_DIAG_ROW", "0 1 0 2 3 0"), threeCities},
	{tsplibWeights("UPPER_DIAG_COL", "0 1 0 2 3 0"), threeCities},
	{strings.Replace(tsplibWeights("UPPER_COL", "1 2 3 4 5 6"), ": 3", ": 4", 1), "0 1 2 4; 1 0 3 5; 2 3 0 6; 4 5 6 0"},
	{strings.Replace(tsplibWeights("LOWER_COL", "1 2 3 4 5 6"), ": 3", ": 4", 1), "0 1 2 3; 1 0 4 5; 2 4 0 6; 3 5 6 0"},
	{tsplibPoints("EUC_2D"), "0 50 1; 50 0 49; 1 49 0"},
	{tsplibPoints("CEIL_2D"), "0 50 2; 50 0 49; 2 49 0"},
	{tsplibPoints("MAN_2D"), "0 70 2; 70 0 68; 2 68 0"},
	{tsplibPoints("MAX_2D"), "0 40 1; 40 0 39; 1 39 0"},
	{tsplibPoints("ATT"), "0 16 1; 16 0 16; 1 16 0"},
	{tsplib("EUC_3D", "FUNCTION", "NODE_COORD_SECTION\n1 0 0 0\n2 1 2 2\n3 0 0 9"), "0 3 9; 3 0 7; 9 7 0"},
	// On the equator a degree is 111.3 km, and 0.30 is half of one.
	{tsplib("GEO", "FUNCTION", "NODE_COORD_SECTION\n1 0 0\n2 0 1\n3 0 -0.30"), "0 112 56; 112 0 167; 56 167 0"},
	{tsplibWeights("UPPER_ROW", "1 2"), "!f:9: the TSPLIB section ends after 2 of the 3"},
	{tsplibWeights("UPPER_ROW", "1 2 3 4"), "!f:8: the TSPLIB section has more"},
	{tsplibPoints("XRAY1"), "!EDGE_WEIGHT_TYPE is \"XRAY1\""},
	{tsplib("EUC_2D", "FUNCTION", "NODE_COORD_SECTION\n1 0 0\n1 1 1\n3 2 2"), "!each node from 1 to 3 once"},
	{"NAME : t\nTYPE : TOUR\nDIMENSION : 2\nTOUR_SECTION\n1\n2\n-1\n", "!a tour"},
	{"DIMENSION: 20001\nNODE_COORD_SECTION\n", "!limit of 20000"},
}

func TestTSPLIB(t *testing.T) { checkFiles(t, "f", Options{Square: true}, tsplibFiles) }
func FuzzTSPLIB(f *testing.F) { fuzzFormat(f, TSPLIB, tsplibFiles) }

var lolibFiles = []sample{
	{"3\n1 2 3 4\n5 6 7 8\n9\n", "1 2 3; 4 5 6; 7 8 9"},
	{"INPUT-OUTPUT TABLE 1975\n 2\n 1 2 3 4\n", "1 2; 3 4"},
	{"2\n1\n2\n3\n4\n", "1 2; 3 4"},
}

func TestLOLIB(t *testing.T) {
	checkFiles(t, "f", asGraph, lolibFiles)
	for _, content := range []string{"3\n1 2 3 4\n5 6 7 8\n", "3\n1 2 3 4\n5 6 7 8\n9 10\n"} {
		if m, err := ReadMatrix(reader(t, "f", content), asGraph); err == nil {
			t.Errorf("%q was read as %s", content, show(m))
		}
	}
}

// FuzzRecognition leaves the choice of the reader to the content.
func FuzzRecognition(f *testing.F) {
	seed(f, refusedFiles, lolibFiles, unusualMatrixMarket)
	fuzzMatrix(f, asGraph, Options{})
}

var unusualMatrixMarket = []sample{
	{banner + "coordinate pattern symmetric\n%3 3 2\n2 1\n3 2\n", path3},
	{banner + "coordinate real general\n% note\n% 3 3 2\n1 2 5\n2 3 7\n", arcs3},
	{banner + "coordinate real general\n% 9 9 3\n3 3 2\n1 2 5\n2 3 7\n", arcs3},
	{banner + "coordinate pattern symmetric\n%3 3 3\n2 1\n3 2\n", "!ends after 2 of the 3"},
	{banner + "array real general\n2 2\n1 2\n3 4\n", "!laid out like the rows of a table"},
	{banner + "array real general\n2 3\n1 2 3\n4 5 6\n", "!laid out like the rows of a table"},
	{banner + "array real symmetric\n3 3\n0\n1 0\n2 3 0\n", "!laid out like the rows of a table"},
	{banner + "array real symmetric\n3 3\n0 1 2\n0 3\n0\n", threeCities},
	{banner + "array real general\n2 2\n1 2\n2 4\n", "1 2; 2 4"},
	{banner + "array real general\n2 3\n1 2\n3 4\n5 6\n", "1 3 5; 2 4 6"},
}

func TestUnusualMatrixMarket(t *testing.T) {
	checkFiles(t, "f", Options{}, unusualMatrixMarket)
	checkFiles(t, "f", Options{Format: MatrixMarket}, []sample{{banner + "array real general\n2 2\n1 2\n3 4\n", "1 3; 2 4"}})
}

// A trial that fails must leave the whole file to the next reader, from any source.
func TestTrialsConsumeNothing(t *testing.T) {
	const edges = 40_000
	content := "90000 5\n" + strings.Repeat("1 2\n", edges-1)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(content)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	for _, file := range []string{content, packed.String()} {
		fromDisk, errDisk := LoadMatrix(writeFile(t, "f", file), asGraph)
		fromPipe, errPipe := ReadMatrix(reader(t, "f", file), asGraph)
		if errDisk != nil || errPipe != nil || len(fromDisk.Row) != edges || len(fromPipe.Row) != edges {
			t.Errorf("expected %d edges twice; the errors are %v and %v", edges, errDisk, errPipe)
		}
	}
}

func TestWindows1252IsAWarning(t *testing.T) {
	checkFiles(t, "f", asGraph, []sample{
		{"source,target\r\na,b\r\nb,M\xfcller\r\n", "[a b Müller] 0 1 0; 0 0 1; 0 0 0 ?f:3: the text is not UTF-8 and was read as Windows-1252, in which the byte 0xfc is 'ü'"},
		{strings.Repeat("# a long preamble\n", 9000) + "a \x80\n", "[a €] 0 1; 0 0 ?f:9001: the text is not UTF-8"},
		{"a ü\n", "[a ü] 0 1; 0 0"},
	})
}

func TestPeekSizeOfGraphs(t *testing.T) {
	for name, content := range map[string]string{"g.graph": metisFiles[0].content, "g.col": dimacsFiles[0].content, "g.net": pajekFiles[0].content, "d.tsp": tsplibFiles[0].content} {
		if n, ok := PeekSize(writeFile(t, name, content)); n != 3 || !ok {
			t.Errorf("%s: got %d, %v", name, n, ok)
		}
	}
}
