// Package batch solves streams of jobs on every core.
//
// Jobs come from files and lists ([Read]) or from memory ([NewJob], [NewMatchJob], [NewBandwidthJob]).
// [Run] gives each worker one reusable workspace, keeps the jobs that run together within a memory budget, and
// reports one [Result] for each job and seed. A job that cannot be read or solved gives a result with an error,
// and the others still run. Package results writes and reads files of results.
//
// docs/jobs.md describes the keys of a job and the fields of a result.
package batch

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
)

// A Job is a problem, or the files that hold one, with the settings to solve it by.
// The zero Job has the default settings and no problem. A copy is independent of the original.
type Job struct {
	id    string
	kind  *kind // nil for the default
	specs []spec
	// flags are the keys that Set was given, which need not be those of the job's kind.
	flags []*key

	origin   text.Error // where the job was read; its Err is the fault, if any
	folder   string     // that paths are relative to
	warnings []string   // about the text of its list
	request  *request   // nil unless Serve read the job

	file             string
	generate         *generate.Instance
	a, b             []source // one for each layer
	linear           source   // of a's rows by b's: a QAP's linear costs, or a match's similarity
	points           pointTable
	criterion        string // of an order or a choice
	reading          format.Options
	fixed, forbidden pairList
	start            startList
	given            *given // nil unless a program made the problem

	settings        permopt.Settings // folded, and with a Method of the kind's own
	seeded          bool             // whether settings.Seed was given
	runs            int
	history, rounds bool
	bestKnown       *permopt.Value
	outputs         []outputPath
}

// source is a matrix that a job holds, or the path of one.
type source struct {
	path   string
	matrix *format.Matrix
}

func (s source) given() bool { return s.path != "" || s.matrix != nil }

func inline(m blas64.General) source { return source{matrix: format.FromDense(m)} }

// pairList is the pairs that a job lists, and the files that hold more.
type pairList struct {
	pairs [][2]labels.Name
	paths []string
}

// startList is a known answer, or the file that holds one.
type startList struct {
	names []labels.Name
	pairs []format.Pair
	path  string
}

// given describes a problem that a program made, which the job's spec holds.
type given struct {
	n     int // as in Result.N
	size  size
	bytes int64
}

func newJob(id string, k *kind, s spec, g given, settings permopt.Settings) *Job {
	return &Job{id: id, kind: k, specs: []spec{s}, given: &g, settings: settings.Folded(), seeded: true}
}

// ID returns the id that the job's results bear.
func (j *Job) ID() string {
	switch {
	case j.id != "":
		return j.id
	case j.origin.Line == 0 && len(j.a) > 0 && j.a[0].path != "":
		return text.Stem(j.a[0].path)
	case j.origin.Line == 0 && j.Kind() != QAP && j.points.path != "":
		return text.Stem(j.points.path)
	}
	return cmp.Or(j.instanceName(), "0")
}

// Kind returns the problem that the job poses.
func (j *Job) Kind() Kind { return j.kindOf().name }

// instanceName is what a table of best-known values calls the job's data, or "".
func (j *Job) instanceName() string {
	switch {
	case j.file != "":
		return text.Stem(j.file)
	case j.generate != nil:
		return j.generate.Name
	}
	return ""
}

// Set gives a key of the job format a value that is written as on a command line: as plain text, such as
// 10s or a path, or as a JSON array or object. Several values make an array.
//
// The key need not be one of the job's kind, so that one set of defaults can serve a mixed list. A job
// fails if it has to ignore a part of the problem, and gets a warning for any other such key.
func (j *Job) Set(key string, values ...string) error {
	meanings, err := keysNamed(key)
	if err != nil {
		return err
	}
	value := &jsonlist.Value{Kind: jsonlist.Array}
	for _, s := range values {
		item := &jsonlist.Value{Kind: jsonlist.String, Text: s}
		if strings.HasPrefix(s, "[[") || strings.IndexAny(s, "[{") == 0 && json.Valid([]byte(s)) {
			if item, err = new(jsonlist.Parser).Parse(jsonlist.Record{File: key, Line: 1, Data: []byte(s)}); err != nil {
				return errors.Unwrap(err)
			}
		}
		value.Items = append(value.Items, *item)
	}
	if len(values) == 1 {
		value = &value.Items[0]
	}
	return j.setInEveryKind(meanings, value)
}

func (j *Job) setInEveryKind(meanings map[Kind]*key, value *jsonlist.Value) error {
	var done []*key
	for _, k := range kinds {
		meaning := meanings[k.name]
		if meaning == nil || slices.Contains(done, meaning) {
			continue
		}
		if j.given != nil && meaning.role == ofProblem {
			return errors.New("the job was given its problem in memory")
		}
		if err := meaning.set(j, value); err != nil {
			return err
		}
		done = append(done, meaning)
	}
	if len(meanings) < len(kinds) && !slices.Contains(j.flags, done[0]) {
		j.flags = append(slices.Clip(j.flags), done[0])
	}
	return nil
}

func (j *Job) firstSeed() uint64 {
	if j.seeded {
		return j.settings.Seed
	}
	return 1
}

// check reports what is wrong with the job as a whole, short of reading its files.
func (j *Job) check() error {
	if j.origin.Err != nil {
		return j.origin.Err
	}
	if last := j.firstSeed() + uint64(max(1, j.runs)-1); last < j.firstSeed() {
		return fmt.Errorf("%d runs from seed %d pass the largest seed", j.runs, j.firstSeed())
	}
	sources := 0
	for _, given := range [...]bool{j.file != "", j.generate != nil, j.a != nil || j.b != nil, j.given != nil} {
		if given {
			sources++
		}
	}
	if sources > 1 {
		return errors.New(`the job gives more than one of "file", "generate" and matrices`)
	}
	if err := j.checkFlags(); err != nil {
		return err
	}
	return cmp.Or(j.spec().check(j), j.checkMethod())
}

// checkMethod also gives the method its usual spelling.
func (j *Job) checkMethod() error {
	k, name := j.kindOf(), string(j.settings.Method)
	for _, method := range k.methods {
		if name == "" || strings.EqualFold(name, method) {
			j.settings.Method = permopt.Method(method)
			return nil
		}
	}
	return fmt.Errorf("unknown method %q; the methods for %s are %s", name, k.name, strings.Join(k.methods, ", "))
}

func (j *Job) checkSides() error {
	switch {
	case j.a == nil || j.b == nil:
		return errors.New(`the job needs both "a" and "b"`)
	case len(j.a) != len(j.b):
		return fmt.Errorf("a has %s but b has %d", text.Count(len(j.a), "layer", "layers"), len(j.b))
	}
	return nil
}

// locate adds the job's place to an error.
func (j *Job) locate(err error) error {
	inner, located := errors.AsType[*text.Error](err)
	if j.origin.File == "" || located && (j.origin.Line == 0 || inner.File == j.origin.File) {
		return err
	}
	return &text.Error{File: j.origin.File, Line: j.origin.Line, Err: err}
}

// Files lists the paths of the files that the job reads.
func (j *Job) Files() []string {
	paths := j.problemFiles()
	if j.start.path != "" {
		paths = append(paths, text.FilePath(j.start.path))
	}
	return paths
}

// problemFiles leaves out the start.
func (j *Job) problemFiles() []string {
	paths := slices.Concat([]string{j.origin.File, j.file, j.linear.path, j.points.path}, j.fixed.paths, j.forbidden.paths)
	for _, s := range slices.Concat(j.a, j.b) {
		paths = append(paths, s.path)
	}
	for _, own := range j.specs {
		if s, ok := own.(withFiles); ok {
			paths = append(paths, s.files()...)
		}
	}
	paths = slices.DeleteFunc(paths, func(path string) bool { return path == "" })
	for i, path := range paths {
		paths[i] = text.FilePath(path)
	}
	return paths
}
