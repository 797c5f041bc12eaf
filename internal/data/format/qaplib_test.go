package format

import (
	"bytes"
	"fmt"
	"testing"
)

const instance = "[0 1.5 1000 0] [0 2 3 0]"

var qaplibFiles = []sample{
	{"2\n\n0 1.5\n1000 0\n\n0 2\n3 0\n", instance},
	{"2 0 1.5 1e3 0 0\r\n2 3\r\n0", instance},
	{"2 -5 17\n0 1.5\n1D3 0\n0 2\n3 0\n99\n", instance},
	{"Plant of 2024\n2.0\n0,1.5\n1000,0\n0,2\n3,0\n", instance},
	{"2;;\n0;1,5;\n1000;0;\n;;\n0;2;\n3;0;\n", instance},
	{"1\n5\n7\n", "[5] [7]"},

	{"", "!f: the file is empty"},
	{"hello\n", "!f:1: expected the size n"},
	{"0\n", "!f:1: the size n is 0"},
	{"2.5\n", "!not a whole number"},
	{"2\n0 1\n1 0\n0 2\n", "!f:4: the file ends after 6 of the 8 entries"},
	{"2\n0 1 5\n1 0\n0 2\n3 0\n", "!f:5: \"0\" follows the 8 entries"},
	{"2\n0 1\n1 0\n0 2\nInf 0\n", "!f:5: b[1][0]: \"Inf\" is not allowed"},
	{"2\n0 1,000\n1 0\n0 2\n3 0\n", "!ambiguous"},
}

func TestQAPLIB(t *testing.T) {
	for _, s := range qaplibFiles {
		a, b, err := ReadQAPLIB(reader(t, "f", s.content))
		s.check(t, fmt.Sprint(a.Data, b.Data), err)
	}
}

var solutionFiles = []sample{
	{"4 10\n2 3 1 4\n", "{[1 2 0 3] 10}"},
	{"4 10\n1,2,\n0,3\n", "{[1 2 0 3] 10}"},
	{"10\n2 3 1 4\n", "{[1 2 0 3] 10}"},
	{"4\n2 3 1 4\n", "{[1 2 0 3] }"},
	{"[1, 2, 0, 3]", "{[1 2 0 3] }"},

	{"5 10\n2 3 1 4 5\n", "!f:1: the solution is for n = 5"},
	{"4 10\n2 3 1\n", "!lists 3 of"},
	{"4 10\n2 3\n2 4\n", "!f:3: location 2 is listed twice"},
	{"4 10\n2 3 1 5\n", "!outside 1 to 4"},
}

func TestSolutions(t *testing.T) {
	for _, s := range solutionFiles {
		got, err := ReadSolution(reader(t, "f", s.content), 4)
		s.check(t, fmt.Sprint(got), err)
	}
	if large := (Solution{Objective: "9007199254740993"}); large.States("9007199254740992") || !large.States("9007199254740993") {
		t.Error("large objectives are not compared exactly")
	}
}

var bestKnownFiles = []sample{
	{"name,n,best_known\nNug12,12,578\nother,5,\n", "{578 578 true}"},
	{"Records\n\nBest known;Name\n578,5;nug12\n", "{578.5 0 false}"},
	{"nug12 9007199254740993\n", "{9.007199254740992e+15 9007199254740993 true}"},

	{"name,n\nnug12,12\n", "!columns name and best_known"},
	{"name,best_known\nnug12,NaN\n", "!f:2: best_known of \"nug12\""},
	{"name,best_known\nnug12,1\nnug12,2\n", "!f:3: \"nug12\" is listed twice"},
}

func TestBestKnown(t *testing.T) {
	for _, s := range bestKnownFiles {
		best, err := ReadBestKnown(reader(t, "f", s.content))
		known, _ := best.Lookup("NUG12")
		s.check(t, fmt.Sprint(known), err)
	}
}

var pairFiles = []sample{
	{"Known pairs\nHall 1;7\nb;8\n", "[{Hall 1 7 2} {b 8 3}]"},
	{"The pairs we know\n0 1\n2 3\n", "[{0 1 2} {2 3 3}]"},
	{"a,b,c\nd,e\n", "!f:1: expected a pair, found 3 cells"},
	{"0\n2 3\n", "!f:1: expected a pair, found 1 cell"},
}

func TestPairs(t *testing.T) {
	for _, s := range pairFiles {
		pairs, err := ReadPairs(reader(t, "f", s.content))
		s.check(t, fmt.Sprint(pairs), err)
	}
}

func TestOrderKeepsLabelsInert(t *testing.T) {
	var file bytes.Buffer
	err := WriteOrder(&file, []int{2, 0, 1}, []string{"=1+1", "a\x1b[2J", "Büro"})
	sample{want: "2\tBüro\n0\t'=1+1\n1\t\"a\\x1b[2J\"\n"}.check(t, file.String(), err)
}
