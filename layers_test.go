package permopt_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/permopt/permopt"

// layers reads the table under "Layers" in the architecture page, and numbers its folders from the top.
func layers(t *testing.T) map[string]int {
	t.Helper()
	page, err := os.ReadFile("docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(page), "## Layers")
	section, _, _ = strings.Cut(section, "\n## ")
	ranks, quoted := map[string]int{}, regexp.MustCompile("`([^`]+)`")
	for rank, line := range strings.Split(section, "\n") {
		if cells := strings.Split(line, "|"); len(cells) > 3 {
			for _, folder := range quoted.FindAllStringSubmatch(cells[1], -1) {
				if _, err := os.Stat(folder[1]); err != nil {
					t.Errorf("the table names %s: %v", folder[1], err)
				}
				ranks[folder[1]] = rank
			}
		}
	}
	return ranks
}

// layerOf returns the folder of the table that a package lies in.
func layerOf(ranks map[string]int, folder string) (string, bool) {
	for {
		if _, found := ranks[folder]; found {
			return folder, true
		}
		if folder = path.Dir(folder); folder == "." {
			return "", false
		}
	}
}

// eachSourceFile visits the Go files of the repository, without its tests.
func eachSourceFile(t *testing.T, visit func(name string)) {
	t.Helper()
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && (entry.Name() == "testdata" || name != "." && strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir // as the go command does
		case !entry.IsDir() && strings.HasSuffix(name, ".go") && !strings.HasSuffix(name, "_test.go"):
			visit(name)
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestImportsPointDownTheLayers(t *testing.T) {
	ranks := layers(t)
	eachSourceFile(t, func(name string) {
		from, found := layerOf(ranks, path.Dir(name))
		if !found {
			t.Errorf("%s is in no layer", name)
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.ImportsOnly)
		if err != nil {
			t.Fatal(err)
		}
		for _, spec := range file.Imports {
			if rest, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), module); ours {
				if to, _ := layerOf(ranks, path.Join(".", rest)); to != from && ranks[to] <= ranks[from] {
					t.Errorf("%s imports %s, which is not below %s", name, spec.Path.Value, from)
				}
			}
		}
	})
}
