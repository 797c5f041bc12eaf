package format

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/qap"
)

func published(t *testing.T, least int, pattern ...string) []string {
	t.Helper()
	paths, err := filepath.Glob(testkit.Data(t, pattern...))
	if err != nil || len(paths) < least {
		t.Fatalf("found %d files for %v, %v", len(paths), pattern, err)
	}
	return paths
}

func TestPublishedSolutionsCostWhatTheyState(t *testing.T) {
	inverted := []string{"esc128", "kra30a", "kra30b", "ste36c", "tai60a", "tai80a", "tho30", "tho150"}
	paths := slices.Concat(published(t, 136, "qaplib", "*.sln"), published(t, 22, "hard", "*.sln"), published(t, 1, "formats", "qaplib", "*.sln"))
	for _, path := range paths {
		name, folder := text.Stem(path), filepath.Dir(path)
		if filepath.Base(folder) == "qaplib" {
			folder = testkit.Data(t, "qaplib")
		}
		a, b, err := LoadQAPLIB(filepath.Join(folder, name+".dat"))
		if err != nil {
			t.Fatal(err)
		}
		s, err := LoadSolution(path, a.Rows)
		if err != nil {
			t.Fatal(err)
		}
		if slices.Contains(inverted, name) {
			s.Permutation = s.Inverse()
		}
		if name == "kra32" {
			s.Objective = "88700" // the file misprints it
		}
		if got, err := (&qap.Problem{A: a, B: b}).Objective(s.Permutation); err != nil || !s.States(got.String()) {
			t.Errorf("%s states %s, but costs %v, %v", path, s.Objective, got, err)
		}
	}
}

func TestPublishedInstances(t *testing.T) {
	best, err := LoadBestKnown(testkit.Data(t, "hard", "best.csv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, path := range slices.Concat(published(t, 27, "hard", "tai*.dat"), published(t, 8, "formats", "qaplib", "*.[dq]a[tp]")) {
		a, _, err := LoadQAPLIB(path)
		if n, _ := PeekSize(path); err != nil || n != a.Rows {
			t.Errorf("%s: n is %d, but seemed %d, %v", path, a.Rows, n, err)
		}
		if _, ok := best.Lookup(text.Stem(path)); !ok && strings.Contains(text.Stem(path), "e0") {
			t.Errorf("%s has no best-known value", path)
		}
	}
}

func TestPublishedMatrices(t *testing.T) {
	loaded := map[string]*Matrix{}
	for _, path := range published(t, 55, "formats", "matrix-market", "*") {
		name := filepath.Base(path)
		m, err := LoadMatrix(path, Options{})
		switch {
		case strings.HasPrefix(name, "vector"):
			sample{name, "!a vector"}.check(t, "", err)
		case err != nil:
			t.Fatal(err)
		case m.Rows == m.Cols:
			checkReordering(t, m)
		}
		loaded[name] = m
	}
	// Several matrices come in two forms.
	twins := map[string]string{"bcsstk01.rb": "bcsstk01.rsa", "julia_test.mtx.gz": "julia_test.mtx", "nist_ex1_more_freeformat.mtx": "nist_ex1.mtx"}
	for name := range loaded {
		if twin := strings.Replace(name, "_general", "", 1); twin != name && loaded[twin] != nil {
			twins[name] = twin
		}
	}
	for name, twin := range twins {
		if got, want := show(loaded[name]), show(loaded[twin]); got != want {
			t.Errorf("%s is %s, but %s is %s", name, got, twin, want)
		}
	}
	for name, entries := range map[string]int{"can_24.psa": 160, "lap_25.rb": 169, "west0067.rua": 294, "fs_183_6.rua": 1069, "steam3.mtx": 928} {
		if got := len(slices.Collect(loaded[name].All())); got != entries {
			t.Errorf("%s has %d entries, expected %d", name, got, entries)
		}
	}
	if got := loaded["bcsstk01.rsa"].Values[0]; math.Abs(got-2832268.51852) > 1e-6 {
		t.Errorf("bcsstk01 starts with %v", got)
	}
}

func TestPublishedGraphs(t *testing.T) {
	for file, want := range map[string][2]int{
		"celegans/herm_chem_edgelist.csv": {286, 2838}, "voles/mammalia-voles-plj-trapping_100.txt": {713, 2391}, "yeast/yeast0_Y2H1.txt": {1004, 8323},
	} {
		m, err := LoadMatrix(testkit.Data(t, "graphs", file), Options{Graph: true})
		if err != nil {
			t.Fatal(err)
		}
		if got := [2]int{m.Rows, len(m.Row)}; got != want {
			t.Errorf("%s has %v vertices and edges, expected %v", file, got, want)
		}
	}
}

// The figures are those of networkx, SciPy and pandas: the vertices, and the sum
// of all entries, in which an undirected edge counts twice.
func TestPublishedGraphFormats(t *testing.T) {
	for file, want := range map[string]string{
		"karate.graph": "34 156", "karate.gml": "34 156", "lesmis.graph": "77 1640", "test.mgraph": "766 2628", "myciel3.col": "11 40",
		"RNorvegicus.gw": "1657 4660", "RNorvegicus.gml": "1657 4660", "RNorvegicus.xml": "1657 4660", "links.net": "4 3",
		"hamming6-4.edgelist": "64 1408", "foodweb-baydry.konect": "128 2327", "witvliet_2020_1.xlsx": "187 1400",
		"bays29.tsp": "29 167312", "gr17.tsp": "17 74692", "edgelist1.dl": "!UCINET", "RNorvegicus.lgf": "!LEMON",
	} {
		m, err := LoadMatrix(testkit.Data(t, "formats", "graphs", file), asGraph)
		got := ""
		if err == nil {
			sum := 0.0
			for e := range m.All() {
				sum += e.Value
			}
			got = fmt.Sprintf("%d %.0f", m.Rows, sum)
		}
		sample{file, want}.check(t, got, err)
	}
}

func TestBurma14HasItsPublishedOptimum(t *testing.T) {
	m, err := LoadMatrix(testkit.Data(t, "formats", "graphs", "burma14.tsp"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	tour, length := []int{0, 1, 13, 2, 3, 4, 5, 11, 6, 12, 7, 10, 8, 9, 0}, 0.0
	for k, to := range tour[1:] {
		length += m.Values[tour[k]*m.Cols+to]
	}
	if length != 3323 {
		t.Errorf("the best tour has the length %v", length)
	}
}
