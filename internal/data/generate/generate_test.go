package generate

import (
	"hash/crc32"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/testkit"
)

func parse(t *testing.T, name string) Instance {
	t.Helper()
	in, err := Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

func TestPublishedInstancesEqualQAPLIB(t *testing.T) {
	best, err := format.LoadBestKnown(testkit.Data(t, "qaplib", "best.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for name, in := range published {
		wantA, wantB, err := format.LoadQAPLIB(testkit.Data(t, "qaplib", name+".dat"))
		if a, b := in.QAP(); err != nil || !reflect.DeepEqual(a, wantA) || !reflect.DeepEqual(b, wantB) || in.BestKnown != best[name].Int {
			t.Errorf("%s differs from QAPLIB's, %v", name, err)
		}
	}
}

// A name is a promise: results are compared and resumed by it.
func TestNamesKeepTheirData(t *testing.T) {
	for name, want := range map[string]uint32{
		"tai50a": 0x8102eee7, "tai64c": 0xe8373993, "tai-a-like-30": 0x9602ebc8, "tai-a-like-30-s2": 0x93c07cb4,
		"tai-b-like-30": 0x818e935e, "sko-like-30": 0xfb0f9c11, "GH(3,4,5)": 0x9a79cefe, "K(9,3)": 0xb674fb83,
		"band-80-15": 0xbf0ed92a, "mesh-90": 0x28bee662, "planted-a-100-6": 0x1e665355, "planted-b-100-6-10": 0xd1a04b35,
	} {
		sum := crc32.NewIEEE()
		if err := parse(t, name).Write(sum); err != nil || sum.Sum32() != want {
			t.Errorf("%q: %#08x, %v", name, sum.Sum32(), err)
		}
	}
}

func TestSmallestSizes(t *testing.T) {
	for _, family := range []string{"tai-a-like-", "tai-b-like-", "sko-like-"} {
		for n, size := range []string{"1", "2", "3"} {
			if a, b := parse(t, family+size).QAP(); a.Rows != n+1 || a.Data[0] != 0 || b.Data[len(b.Data)-1] != 0 {
				t.Errorf("%s%s: got %v, %v", family, size, a, b)
			}
		}
	}
}

// degrees checks that the graph is simple and within its bound.
func degrees(t *testing.T, in Instance) []int {
	t.Helper()
	g, seen := in.Graph(), map[format.Entry]bool{}
	degree := make([]int, in.N)
	for e := range g.Stored() {
		if e.Row <= e.Col || seen[e] || len(seen) == in.Edges {
			t.Fatalf("%s: edge %+v is a loop, repeated or over the bound", in.Name, e)
		}
		seen[e] = true
		degree[e.Row]++
		degree[e.Col]++
	}
	return degree
}

func TestSymmetricGraphs(t *testing.T) {
	for _, c := range []struct {
		spelt, name string
		n, degree   int
	}{
		{"H(3,5)", "H(3,5)", 125, 12}, {"h-4-3", "H(4,3)", 81, 8}, {"GH(3, 4, 5)", "GH(3,4,5)", 60, 9},
		{"J(9,3)", "J(9,3)", 84, 18}, {"J(11,4)", "J(11,4)", 330, 28}, {"K(5,2)", "K(5,2)", 10, 3}, {"k(11,4)", "K(11,4)", 330, 35},
		{"K(3,2)", "K(3,2)", 3, 0}, {"J(64,63)", "J(64,63)", 64, 63},
	} {
		in := parse(t, c.spelt)
		if got := degrees(t, in); in.Name != c.name || !slices.Equal(got, slices.Repeat([]int{c.degree}, c.n)) {
			t.Errorf("%s: got %s with degrees %v", c.spelt, in.Name, got)
		}
	}
}

func TestRelabelledGraphsHideANarrowOrder(t *testing.T) {
	for name, want := range map[string]struct{ bandwidth, least, most int }{
		"band-200-39": {39, 5800, 6000}, // 0.84 of 7020 places
		"mesh-20x10":  {21, 541, 541},   // 19*10 + 20*9 + 19*9
		"mesh-1":      {0, 0, 0},
		"mesh-1x5":    {1, 4, 4},
	} {
		in := parse(t, name)
		degrees(t, in)
		place := format.Solution{Permutation: relabelling(stream(1, in.N), in.N)}.Inverse()
		g, hidden, given := in.Graph(), 0, 0
		for e := range g.Stored() {
			hidden, given = max(hidden, distance(place[e.Row], place[e.Col])), max(given, e.Row-e.Col)
		}
		if hidden != want.bandwidth || in.N > 100 && given < in.N/2 || len(g.Row) < want.least || len(g.Row) > want.most {
			t.Errorf("%s: %d edges, bandwidth %d as given and %d as planted", name, len(g.Row), given, hidden)
		}
	}
}

func TestPlantedMatchKeepsEveryEdgeOfTheCopy(t *testing.T) {
	a, partner := parse(t, "planted-a-500-10-s3").Graph(), PlantedMatch(500, 3)
	moved := slices.Collect(a.Reordered(partner).Stored())
	for name, share := range map[string]float64{"planted-b-500-10-s3": 1, "planted-b-500-10-20-s3": 0.8} {
		b := parse(t, name).Graph()
		for e := range b.Stored() {
			if !slices.Contains(moved, e) {
				t.Fatalf("%s: %+v is not an edge of the original", name, e)
			}
		}
		if got := float64(len(b.Row)) / 2500; got < share-0.04 || got > share+0.03 || slices.IsSorted(partner) {
			t.Errorf("%s has %d edges", name, len(b.Row))
		}
	}
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	for name, fits := range map[string]bool{"tai-a-like-20000": false, "mesh-30000000": false, "tai-a-like-5000": true, "mesh-1000000": true} {
		if err := parse(t, name).checkFits(2 << 30); (err == nil) != fits {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

var badNames = map[string]string{
	"tai60a": "the names are", "": "the names are", "sko-like-0": "from 1", "tai-a-like-20001": "limit of 20000",
	"sko-like-99999999999999999999": "limit", "sko-like-9-s99999999999999999999": "seed", "H(3)": "the form is H(D,Q)", "H(3,5)-s2": "the form",
	"H(32,50000000)": "limit", "H(999,2)": "from 1 to 32", "H(2,0)": "no vertices", "J(64,32)": "limit", "K(3,4)": "K <= V",
	"band-10-10": "less than N", "band-50000000-1000": "limit", "mesh-0": "no vertices", "mesh-50000000x50000000": "limit",
	"planted-a-5-5": "less than N", "planted-b-50-5-101": "at most 100",
}

func TestBadNames(t *testing.T) {
	for name, want := range badNames {
		if _, err := Parse(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", name, err, want)
		}
	}
}

func FuzzNames(f *testing.F) {
	for _, name := range []string{"H(2,3)", "gh-2-1-3", "J(6,2)", "K(6,2)", "band-9-2-s4", "mesh-3x4", "mesh-7", "planted-b-9-2-50", "tai-b-like-4"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		in, err := Parse(name)
		if err != nil || in.N > 300 {
			return
		}
		if again := parse(t, in.Name); again.N != in.N || again.Name != in.Name {
			t.Fatalf("%q is called %q, which is %+v", name, in.Name, again)
		}
		if in.IsGraph() {
			degrees(t, in)
		} else if a, b := in.QAP(); slices.Min(a.Data) < 0 || slices.Min(b.Data) < 0 {
			t.Fatalf("%s has a negative entry", name)
		}
	})
}
