// Package batch solves streams of jobs on every core.
//
// Jobs come from files and lists ([Read]) or from memory ([NewJob]). [Run] gives each worker one reusable
// workspace, keeps the jobs that run together within a memory budget, and reports one [Result] for each
// job and seed. A job that cannot be read or solved gives a result with an error, and the others still run.
//
// docs/jobs.md describes the keys of a job and the fields of a result.
package batch

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/match"
)

// A Job is a problem, or the files that hold one, with the settings to solve it by.
// The zero Job has the default settings and no problem. A copy is independent of the original.
type Job struct {
	id   string
	kind Kind

	origin text.Error // where the job was read; its Err is the fault, if any
	folder string     // that paths are relative to

	file     string
	generate *generate.Instance
	a, b     []source // one for each layer
	linear   source   // or the similarity of a match
	problem  *permopt.Problem

	matrixFormat     format.Format
	maximize         bool
	fixed, forbidden pairList
	start            startList
	padding          match.Padding
	directed         *bool
	dropZeros        bool

	settings        permopt.Settings // Method may be one of package bandwidth
	seeded          bool             // whether settings.Seed was given
	runs            int
	history, rounds bool
	bestKnown       *permopt.Value
	outputs         outputPaths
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

// startList is a known answer, or the .sln file that holds one.
type startList struct {
	names []labels.Name
	path  string
}

// NewJob returns a QAP job for a problem in memory, which must not change until the job has run.
// The batch decides Workers and Spare.
func NewJob(id string, problem permopt.Problem, settings permopt.Settings) *Job {
	return &Job{id: id, problem: &problem, settings: settings, seeded: true}
}

// ID returns the id that the job's results bear.
func (j *Job) ID() string {
	switch {
	case j.id != "":
		return j.id
	case j.origin.Line == 0 && len(j.a) > 0 && j.a[0].path != "":
		return text.Stem(j.a[0].path)
	}
	return cmp.Or(j.instanceName(), "0")
}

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
func (j *Job) Set(key string, values ...string) error {
	field, err := fieldNamed(key)
	if err != nil {
		return err
	}
	if j.problem != nil && field.data {
		return errors.New("the job was given its problem in memory")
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
	return field.set(j, value)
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
	for _, given := range [...]bool{j.file != "", j.generate != nil, j.a != nil || j.b != nil, j.problem != nil} {
		if given {
			sources++
		}
	}
	if sources > 1 {
		return errors.New(`the job gives more than one of "file", "generate" and matrices`)
	}
	return j.rules().check(j)
}

// locate adds the job's place to an error.
func (j *Job) locate(err error) error {
	inner, located := errors.AsType[*text.Error](err)
	if j.origin.File == "" || located && (j.origin.Line == 0 || inner.File == j.origin.File) {
		return err
	}
	return &text.Error{File: j.origin.File, Line: j.origin.Line, Err: err}
}
