package main

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"sync"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/system/replace"
)

const writeMatrixHelp = "write the objectives of --all-pairs to `FILE`, as a labelled table"

// checkMatrix finds the faults of --write-matrix before the search has been paid for.
func (f *runFlags) checkMatrix(allPairs bool) error {
	switch {
	case f.matrix == "":
		return nil
	case !allPairs:
		return errors.New("--write-matrix needs --all-pairs")
	case f.shard != "":
		return errors.New("a shard has only some of the pairs: give --write-matrix to merge")
	}
	if err := replace.Check(f.matrix, f.output.overwrite || f.resume); err != nil {
		return fmt.Errorf("--write-matrix: %w", err)
	}
	return nil
}

// pairTable gathers the best objective of each pair of graphs. It is safe for concurrent use.
type pairTable struct {
	mutex sync.Mutex
	// after counts the graphs that follow each one, by which they are put in the order in which they were given.
	after map[string]int
	cells map[[2]string]json.Number
	// problems holds the digest of each cell, and mixed says that some pair has results of two problems.
	problems map[[2]string]string
	mixed    bool
}

func (t *pairTable) add(r *batch.Result) {
	if r == nil {
		return
	}
	a, b, isPair := r.Graphs()
	if !isPair {
		return
	}
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.cells == nil {
		t.after, t.cells = map[string]int{}, map[[2]string]json.Number{}
		t.problems = map[[2]string]string{}
	}
	pair := [2]string{a, b}
	old, seen := t.cells[pair]
	if !seen {
		t.after[a]++
		t.after[b] += 0 // which lists it
		t.cells[pair] = ""
	}
	if r.Finished() {
		t.mixed = t.mixed || old != "" && t.problems[pair] != r.Problem
		t.problems[pair] = r.Problem
	}
	before, _ := old.Float64()      // An empty cell is tested for below.
	now, _ := r.Objective.Float64() // A finished result has a number.
	if r.Finished() && (old == "" || now != before && now > before == r.Maximize) {
		t.cells[pair] = r.Objective
	}
}

// write refuses a table with a hole, which other commands would read as 0.
func (t *pairTable) write(path string, overwrite bool) error {
	if len(t.cells) == 0 {
		return errors.New("--write-matrix: no result is that of --all-pairs")
	}
	if t.mixed {
		return errors.New("--write-matrix: some pair has results of different problems; leave the stale ones out with --list and --drop-stale")
	}
	names := slices.SortedFunc(maps.Keys(t.after), func(a, b string) int { return cmp.Or(t.after[b]-t.after[a], cmp.Compare(a, b)) })
	rows := [][]string{{""}}
	for _, a := range names {
		row := []string{inert.Cell(a)}
		rows[0] = append(rows[0], row[0])
		for _, b := range names {
			cell := cmp.Or(t.cells[[2]string{a, b}], t.cells[[2]string{b, a}])
			if cell == "" && a != b {
				return fmt.Errorf("--write-matrix: %s and %s have no finished result, so the table was not written", inert.Line(a), inert.Line(b))
			}
			row = append(row, cmp.Or(cell.String(), "0"))
		}
		rows = append(rows, row)
	}
	return replace.File(path, overwrite, func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) })
}
