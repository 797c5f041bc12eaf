package format

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/base/text"
)

func itemsOf(content []byte) ([]Item, error) {
	r, err := text.NewReader("list.txt", bytes.NewReader(content))
	if err != nil {
		return nil, err
	}
	return ReadItems(r)
}

var awkwardLabels = []string{"plain", "two words", "a,b", "=sum", `say "hi"`, "17"}

func TestAWrittenOrderReadsBack(t *testing.T) {
	order := []int{4, 0, 5, 3, 1, 2}
	var out bytes.Buffer
	if err := WriteOrder(&out, order, awkwardLabels); err != nil {
		t.Fatal(err)
	}
	items, err := itemsOf(out.Bytes())
	if err != nil || !slices.EqualFunc(items, order, func(item Item, row int) bool { return item.Index == row && item.Names(awkwardLabels[row]) }) {
		t.Errorf("%q reads as %v (%v)", &out, items, err)
	}
	items, err = itemsOf([]byte("\ufeffNew York\r\n\r\n \"Rome, Italy\"\r\n3"))
	if want := []Item{{1, "New York", -1}, {3, "Rome, Italy", -1}, {4, "3", -1}}; err != nil || !slices.Equal(items, want) {
		t.Errorf("got %v (%v), want %v", items, err, want)
	}
}

func TestAWrittenTableReadsBack(t *testing.T) {
	m, order := &Matrix{Rows: 3, Cols: 3, Values: []float64{1, 0.1, -3, 4e-9, 5, 6, 7, 8, 1e20}}, []int{2, 0, 1}
	for _, labels := range [][]string{nil, {"a,b", "two words", `say "hi"`}} {
		var out bytes.Buffer
		table, _ := m.Dense()
		if err := WriteTable(&out, table, Listing{order, labels}, Listing{order, labels}); err != nil {
			t.Fatal(err)
		}
		r, err := text.NewReader("table.csv", bytes.NewReader(out.Bytes()))
		if err != nil {
			t.Fatal(err)
		}
		m.RowLabels = labels
		want := m.Reordered([]int{1, 2, 0})
		if got, err := ReadMatrix(r, Options{Square: true}); err != nil || !slices.Equal(got.Values, want.Values) || !slices.Equal(got.Labels(), want.Labels()) {
			t.Errorf("%q reads as %+v (%v)", &out, got, err)
		}
	}
}

func FuzzItems(f *testing.F) {
	f.Add([]byte("3\tParis\n\"a\\tb\"\n\n0\t\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		items, err := itemsOf(content)
		if err != nil && !strings.Contains(err.Error(), "list.txt") {
			t.Errorf("the error names no file: %v", err)
		}
		if !slices.IsSortedFunc(items, func(a, b Item) int { return a.Line - b.Line }) {
			t.Errorf("the lines are out of order: %v", items)
		}
	})
}
