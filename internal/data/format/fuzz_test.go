package format

import (
	"bytes"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/base/text"
)

func seed(f *testing.F, samples ...[]sample) {
	for _, s := range slices.Concat(samples...) {
		f.Add(s.content)
	}
}

// refused reports whether there is an error, which must name the file and be fit to print.
func refused(t *testing.T, err error) bool {
	t.Helper()
	if _, placed := errors.AsType[*text.Error](err); err != nil && (!placed || len(err.Error()) > 1000 || strings.ContainsAny(err.Error(), "\n\x1b")) {
		t.Fatalf("unfit error %q", err)
	}
	return err != nil
}

func fuzzMatrix(f *testing.F, options ...Options) {
	f.Fuzz(func(t *testing.T, content string) {
		for _, o := range options {
			checkSound(t, content, o)
		}
	})
}

// checkSound checks that whatever is read is a sound matrix that can be written back.
func checkSound(t *testing.T, content string, o Options) {
	m, err := ReadMatrix(reader(t, "f", content), o)
	if refused(t, err) {
		return
	}
	if m.Rows < 1 || m.Cols < 1 || !m.Sparse && len(m.Values) != m.Rows*m.Cols ||
		m.RowLabels != nil && len(m.RowLabels) != m.Rows || m.ColLabels != nil && len(m.ColLabels) != m.Cols {
		t.Fatalf("unsound shape: %+v", m)
	}
	for e := range m.All() {
		if e.Row < 0 || e.Row >= m.Rows || e.Col < 0 || e.Col >= m.Cols || math.IsNaN(e.Value-e.Value+e.Imag-e.Imag) {
			t.Fatalf("unsound entry %+v", e)
		}
	}
	if m.Rows == m.Cols && m.Rows < 1000 {
		checkReordering(t, m)
	}
}

func FuzzMatrixMarket(f *testing.F) {
	seed(f, matrixMarketFiles)
	fuzzMatrix(f, Options{Format: MatrixMarket})
}

func FuzzHarwellBoeing(f *testing.F) {
	seed(f, boeingFiles)
	fuzzMatrix(f, Options{Format: HarwellBoeing})
}

func FuzzNumPy(f *testing.F) {
	seed(f, numpyFiles)
	fuzzMatrix(f, Options{Format: NumPy})
}

func FuzzTable(f *testing.F) {
	seed(f, squareTables)
	fuzzMatrix(f, Options{}, Options{Square: true})
}

func FuzzEdgeList(f *testing.F) {
	seed(f, graphs)
	fuzzMatrix(f, Options{Graph: true}, Options{Format: EdgeList})
}

func FuzzQAPLIB(f *testing.F) {
	seed(f, qaplibFiles)
	f.Fuzz(func(t *testing.T, content string) {
		a, b, err := ReadQAPLIB(reader(t, "f", content))
		if refused(t, err) {
			return
		}
		var file bytes.Buffer
		if err := WriteQAPLIB(&file, a, b); err != nil {
			t.Fatal(err)
		}
		if againA, againB, err := ReadQAPLIB(reader(t, "f", file.String())); err != nil || !reflect.DeepEqual(a, againA) || !reflect.DeepEqual(b, againB) {
			t.Fatalf("%v and %v read back as %v and %v, %v", a, b, againA, againB, err)
		}
	})
}

func FuzzSolution(f *testing.F) {
	seed(f, solutionFiles)
	f.Fuzz(func(t *testing.T, content string) {
		for n := 1; n <= 4; n++ {
			s, err := ReadSolution(reader(t, "f", content), n)
			if refused(t, err) {
				continue
			}
			var file bytes.Buffer
			if err := WriteSolution(&file, s.Permutation, "7"); err != nil {
				t.Fatal(err)
			}
			again, err := ReadSolution(reader(t, "f", file.String()), n)
			if err != nil || !slices.Equal(again.Permutation, s.Permutation) || !slices.Equal(slices.Sorted(slices.Values(s.Inverse())), []int{0, 1, 2, 3}[:n]) {
				t.Fatalf("%v reads back as %v, %v", s, again, err)
			}
		}
	})
}

// FuzzLists covers the tables of best-known values and of pairs.
func FuzzLists(f *testing.F) {
	seed(f, bestKnownFiles, pairFiles)
	f.Fuzz(func(t *testing.T, content string) {
		if best, err := ReadBestKnown(reader(t, "f", content)); !refused(t, err) {
			for name, known := range best {
				if name == "" || math.IsNaN(known.Value-known.Value) || known.IsInt && float64(known.Int) != known.Value {
					t.Fatalf("unsound value %q: %+v", name, known)
				}
			}
		}
		if pairs, err := ReadPairs(reader(t, "f", content)); !refused(t, err) {
			if len(pairs) == 0 || slices.ContainsFunc(pairs, func(p Pair) bool { return p.First == "" || p.Second == "" }) {
				t.Fatalf("unsound pairs %v", pairs)
			}
		}
	})
}
