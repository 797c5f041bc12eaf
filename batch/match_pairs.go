package batch

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// pairSeparator stands between the names of two graphs in the id of their job.
const pairSeparator = "|"

// Graphs returns the names of the two graphs behind a result of the key all_pairs, and whether it is one.
func (r *Result) Graphs() (a, b string, ok bool) {
	a, b, ok = strings.Cut(r.ID, pairSeparator)
	return a, b, ok && r.Kind == Match
}

// comparesAll reports whether the job stands for one job for each pair of its graphs.
func (j *Job) comparesAll() bool { return j.Kind() == Match && specOf[matchSpec](j).allPairs }

// eachPair yields a job for each two of the graphs, or of the files in those that are folders. It returns false once
// yield has.
func (j *Job) eachPair(given []source, yield func(*Job) bool) bool {
	graphs, err := listGraphs(given)
	if err == nil && (len(graphs) < 2 || j.b != nil) {
		err = errors.New(`all_pairs needs two or more graphs, or a folder of them, and no "b"`)
	}
	if err != nil {
		failed := *j
		failed.origin.Err = err
		return yield(&failed)
	}
	spec := specOf[matchSpec](j)
	spec.allPairs = false
	pattern := *j
	setSpec(&pattern, spec)
	names := graphNames(graphs)
	for first := range graphs {
		for second := first + 1; second < len(graphs); second++ {
			job := pattern
			job.id = names[first] + pairSeparator + names[second]
			job.a, job.b = graphs[first:first+1], graphs[second:second+1]
			if !yield(&job) {
				return false
			}
		}
	}
	return true
}

// listGraphs replaces each folder by its files. Beside files that are made for graphs, a table is taken to describe them.
func listGraphs(given []source) (graphs []source, err error) {
	for _, s := range given {
		if info, err := os.Stat(s.path); err != nil || !info.IsDir() {
			graphs = append(graphs, s)
			continue
		}
		entries, err := os.ReadDir(s.path)
		if err != nil {
			return nil, err
		}
		var tables, others []source
		for _, e := range entries {
			file, ext := source{path: filepath.Join(s.path, e.Name())}, text.Ext(e.Name())
			switch {
			case e.IsDir() || strings.HasPrefix(e.Name(), ".") || !slices.Contains(format.Extensions(), ext):
			case ext == ".csv" || ext == ".tsv" || ext == ".xlsx":
				tables = append(tables, file)
			default:
				others = append(others, file)
			}
		}
		if len(others) <= len(tables) {
			others = append(others, tables...)
		}
		graphs = append(graphs, others...)
	}
	return graphs, nil
}

// graphNames calls each graph by its file's stem, or by its path or its position where that is not enough.
func graphNames(graphs []source) []string {
	names := make([]string, len(graphs))
	for _, name := range []func(index int) string{
		func(index int) string { return text.Stem(graphs[index].path) },
		func(index int) string { return graphs[index].path },
		func(index int) string { return fmt.Sprint(index) },
	} {
		for index := range names {
			names[index] = strings.ReplaceAll(name(index), pairSeparator, "_")
		}
		if len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names) {
			break
		}
	}
	return names
}
