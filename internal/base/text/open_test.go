package text

import (
	"os"
	"path/filepath"
	"testing"
)

func TestPathsWithAPart(t *testing.T) {
	literal := filepath.Join(t.TempDir(), "a.xlsx#1.csv")
	if err := os.WriteFile(literal, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string][3]string{ // the file, its extension and the stem
		"Plant.XLSX#Flows v1.2": {"Plant.XLSX", ".xlsx", "Plant#Flows v1.2"},
		"run#2.npz.gz#a#b":      {"run#2.npz.gz", ".npz", "run#2#a#b"},
		"run#2.csv":             {"run#2.csv", ".csv", "run#2"},
		literal:                 {literal, ".csv", "a.xlsx#1"},
	} {
		if got := [3]string{FilePath(path), Ext(path), Stem(path)}; got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}
