package batch

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/system/replace"
)

// An output is a file that a job can write besides its result.
type output struct {
	key string
	// checkPath, if not nil, refuses a name that gives no format.
	checkPath func(path string) error
	write     func(w io.Writer, path string, in *Instance, r *Result) error
}

var pairsOutput = output{key: "write_pairs", write: func(w io.Writer, _ string, in *Instance, r *Result) error {
	return format.WritePairs(w, in.a.Labels, in.b.Labels, r.Permutation)
}}

// An outputPath says where an output goes.
type outputPath struct {
	*output
	path string
}

func (o *output) set(j *Job, v *jsonlist.Value) error {
	path, err := asPath(v)
	if err == nil && o.checkPath != nil {
		err = o.checkPath(path)
	}
	j.outputs = slices.DeleteFunc(slices.Clone(j.outputs), func(old outputPath) bool { return old.key == o.key })
	j.outputs = append(j.outputs, outputPath{o, j.resolve(path)})
	return err
}

// outputPath returns the value of a write_ key, or "".
func (j *Job) outputPath(key string) string {
	for _, o := range j.outputs {
		if o.key == key {
			return o.path
		}
	}
	return ""
}

// outputsOf lists the files that one run writes.
func (j *Job) outputsOf(seed uint64) (paths []outputPath) {
	k := j.kindOf()
	for i := range k.outputs {
		if path := j.outputPath(k.outputs[i].key); path != "" {
			path = strings.NewReplacer("{id}", inert.FileName(j.ID()), "{seed}", strconv.FormatUint(seed, 10)).Replace(path)
			paths = append(paths, outputPath{&k.outputs[i], path})
		}
	}
	return paths
}

// outputs keeps the jobs of a batch from writing over each other's files, over older ones, or over their inputs.
type outputs struct {
	overwrite bool
	reserved  []string
	claimed   sync.Map
}

// claim is called for finished runs too, since their files are as precious as new ones.
func (o *outputs) claim(j *Job, paths []outputPath) error {
	for _, p := range paths {
		if _, taken := o.claimed.LoadOrStore(filepath.Clean(p.path), true); taken {
			return fmt.Errorf("%s: another job or run writes %s too; put {id} and {seed} in the path", p.key, p.path)
		}
		same := func(other string) bool { return replace.Same(p.path, other) }
		if slices.ContainsFunc(o.reserved, same) {
			return fmt.Errorf("%s: the batch already reads or writes %s", p.key, p.path)
		}
		// A start may be improved in place, and a matrix reordered in place. A table of points might lose columns.
		if (p.key != "write_matrix" || j.points.given()) && slices.ContainsFunc(j.problemFiles(), same) {
			return fmt.Errorf("%s: %s is an input of the job", p.key, p.path)
		}
	}
	return nil
}

// check finds most faults before the search has been paid for.
func (o *outputs) check(paths []outputPath) error {
	for _, p := range paths {
		if err := replace.Check(p.path, o.overwrite); err != nil {
			return fmt.Errorf("%s: %w", p.key, err)
		}
	}
	return nil
}

func (o *outputs) write(paths []outputPath, in *Instance, r *Result) error {
	for _, p := range paths {
		if err := replace.File(p.path, o.overwrite, func(w io.Writer) error { return p.write(w, p.path, in, r) }); err != nil {
			return fmt.Errorf("%s: %w", p.key, err)
		}
		r.Files = append(r.Files, p.path)
	}
	return nil
}

// restore writes the files that a finished run lacks, from its stored result.
func (o *outputs) restore(paths []outputPath, in *Instance, stored *Result) error {
	if stored == nil {
		return nil
	}
	paths = slices.DeleteFunc(paths, func(p outputPath) bool {
		_, err := os.Stat(p.path)
		return err == nil && slices.Contains(stored.Files, p.path)
	})
	if len(paths) == 0 {
		return nil
	}
	if _, err := in.Objective(stored.Answer()); err != nil {
		return fmt.Errorf("%s: the stored result cannot be written: %w", paths[0].key, err)
	}
	return o.write(paths, in, stored)
}
