package files_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/permopt/permopt/files"
)

func write(t *testing.T, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func ExampleDecodeGraph() {
	const file = "*Vertices 3\n1 Store\n2 Lathe\n3 Paint\n*Edges\n1 2 5\n2 3 7\n"
	g, err := files.DecodeGraph("plant.net", strings.NewReader(file), files.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(g.Format, g.Labels, g.Neighbours(1), g.Weights(1), g.Warnings)
	// Output: Pajek [Store Lathe Paint] [0 2] [5 7] []
}

func ExampleDecodeMatrix() {
	m, err := files.DecodeMatrix("flows.csv", strings.NewReader(";Store;Lathe\nStore;0;12,5\nLathe;4;0\n"), files.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(m.RowLabels, m.Data)
	// Output: [Store Lathe] [0 12.5 4 0]
}

func TestReadGraph(t *testing.T) {
	for _, c := range []struct {
		content   string
		direction files.Direction
		want      string // directed, Start, Adjacent, Weight
	}{
		{"a b\nb c\n", files.AsFileShows, "false [0 1 3 4] [1 0 2 1] []"},
		{"a b\nb c\n", files.Directed, "true [0 1 2 2] [1 2] []"},
		{"a b\nb a\n", files.AsFileShows, "false [0 1 2] [1 0] []"},
		{"a b\nb a\nb c\n", files.AsFileShows, "true [0 1 3 3] [1 0 2] []"},
		{"a b\nb a\nb c\n", files.Undirected, "false [0 1 3 4] [1 0 2 1] []"},
		{"a b\na b\nb b\n", files.AsFileShows, "false [0 1 3] [1 0 1] [2 2 1]"},
		{"p sp 2 1\na 1 2 5\n", files.AsFileShows, "true [0 1 1] [1] [5]"},
		{"p edge 3 1\ne 1 2\n", files.Directed, "true [0 1 2 2] [1 0] []"},
		{"% sym unweighted\n1 2\n", files.Directed, "true [0 1 2] [1 0] []"},
		{"0 2.5\n2.5 0\n", files.AsFileShows, "false [0 1 2] [1 0] [2.5 2.5]"},
		{"0 2.5\n0 0\n", files.AsFileShows, "true [0 1 1] [1] [2.5]"},
		{"%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 3\n", files.AsFileShows, "true [0 1 2] [1 0] [-3 3]"},
	} {
		g, err := files.ReadGraph(write(t, "g", c.content), files.Options{Direction: c.direction})
		if err != nil {
			t.Errorf("%q: %v", c.content, err)
		} else if got := fmt.Sprint(g.Directed, g.Start, g.Adjacent, g.Weight); got != c.want {
			t.Errorf("%q, direction %d: got %s, want %s", c.content, c.direction, got, c.want)
		}
	}
}

func TestReadMatrix(t *testing.T) {
	const pairs = "from,to,metres\na,b,5\na,c,6\nb,M\xfcller,7\n"
	for _, c := range []struct {
		read    func(string, files.Options) (*files.Matrix, error)
		content string
		options files.Options
		want    string // the data and the number of warnings, or a part of the error
	}{
		{files.ReadMatrix, "1 2 3\n4 5 6\n", files.Options{Rectangular: true, Format: "dense"}, "[1 2 3 4 5 6] 0"},
		{files.ReadMatrix, "1 2 3\n4 5 6\n", files.Options{Format: "dense"}, "not square"},
		{files.ReadMatrix, "1\n", files.Options{Format: "xls"}, "unknown matrix format"},
		{files.ReadMatrix, "% sym positive\n1 2 5\n", files.Options{}, "[0 5 5 0] 0"},
		{files.ReadMatrix, ",a,\xfc\na,0,1\n\xfc,2,0\n", files.Options{}, "[0 1 2 0] 1"},
		{files.ReadMatrix, "graph [ node [ id 1 ] edge [ source 1 target 1 km 3 h 4 ] ]", files.Options{Columns: []string{"source", "target", "h"}}, "[4] 0"},
		{files.ReadMatrix, "%%MatrixMarket matrix array complex general\n1 1\n1 2\n", files.Options{}, "complex"},
		{files.ReadDistances, "from,to,distance\na,b,5\n", files.Options{}, "[0 5 5 0] 0"},
		{files.ReadDistances, pairs, files.Options{}, "Müller"},
	} {
		m, err := c.read(write(t, "m", c.content), c.options)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprint(m.Data, len(m.Warnings))
		}
		if !strings.Contains(got, c.want) {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}

func TestInstanceAndSolution(t *testing.T) {
	in, err := files.ReadQAPLIB(write(t, "i.dat", "3\n0 1 2\n3 0 4\n5 6 0\n0 7 0\n0 0 1\n2 0 0\n"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := files.ReadSolution(write(t, "i.sln", "3 36\n2 1 3\n"), in.A.Rows)
	if err != nil {
		t.Fatal(err)
	}
	// 3*7 + 2*1 + 6*2, and the file misstates it.
	if cost, err := in.Objective(s.Permutation); err != nil || cost.String() != "35" || s.Objective != "36" {
		t.Errorf("%v costs %v, %v", s, cost, err)
	}
}

func TestErrorsHaveAPlace(t *testing.T) {
	_, err := files.DecodeQAPLIB("i.dat", strings.NewReader("1\n1\nx\n"))
	if placed, ok := errors.AsType[*files.Error](err); !ok || placed.File != "i.dat" || placed.Line != 3 {
		t.Errorf("got %v", err)
	}
	if _, err := files.ReadGraph(filepath.Join(t.TempDir(), "none.xlsx#A"), files.Options{}); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}
