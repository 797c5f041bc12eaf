// Package verify checks answers against the jobs that they claim to answer.
package verify

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/objective"
)

// A Verdict is what was found about one answer.
type Verdict struct {
	ID   string
	Seed uint64
	// Objective is recomputed from the job's data. It is nil if the answer is not a valid one.
	Objective *permopt.Value
	// Note is a remark on an answer that is right, and Fault says what is wrong with one that is not.
	Note  string
	Fault error
	// Warnings are those of reading the job.
	Warnings []string
}

// Jobs lists the jobs to check against, which are of the given kind unless they say otherwise.
type Jobs func(batch.Kind) iter.Seq[*batch.Job]

// File checks the .sln file or the results at path, which may be "-".
func File(path string, stdin io.Reader, jobs Jobs) ([]Verdict, error) {
	name, data, err := readAll(path, stdin)
	if err != nil {
		return nil, err
	}
	var answers []*batch.Result
	for record, err := range results.Read(name, bytes.NewReader(data)) {
		if errors.Is(err, results.ErrNotResults) {
			verdict, err := solution(name, data, jobs)
			return []Verdict{verdict}, err
		} else if err != nil {
			return nil, err
		}
		if record.Status == batch.OK {
			answers = append(answers, &record.Result)
		}
	}
	if len(answers) == 0 {
		return nil, fmt.Errorf("%s: the file holds no answer", name)
	}
	return answersTo(jobs(answers[0].Kind), answers)
}

// readAll lets a pipe be tried in two formats.
func readAll(path string, stdin io.Reader) (name string, data []byte, err error) {
	if path == "-" {
		data, err = io.ReadAll(stdin)
		return "stdin", data, err
	}
	if data, err = os.ReadFile(path); errors.Is(err, fs.ErrNotExist) {
		_, err = spell.Open(path) // for its advice
	}
	return path, data, err
}

func solution(name string, data []byte, jobs Jobs) (Verdict, error) {
	var job *batch.Job
	for next := range jobs(batch.QAP) {
		if job != nil {
			return Verdict{}, errors.New("a .sln file answers one job, but there are several")
		}
		job = next
	}
	instance, err := job.Load()
	if err != nil {
		return Verdict{}, err
	}
	// These kinds' files list rows, which would pass for the positions of a .sln file.
	if job.Kind() == batch.Choose || job.Kind() == batch.Order && text.Ext(name) != ".sln" {
		v, _ := pairs(name, *job)
		return v, nil
	}
	in, err := text.NewReader(name, bytes.NewReader(data))
	if err != nil {
		return Verdict{}, err
	}
	listed, err := format.ReadSolution(in, instance.N())
	if err != nil {
		if v, ok := pairs(name, *job); ok {
			return v, nil
		}
		return Verdict{}, err
	}
	v := judge(instance, listed.Permutation, listed.Objective)
	if v.Fault != nil && listed.Objective != "" {
		if inverse := judge(instance, listed.Inverse(), listed.Objective); inverse.Fault == nil {
			v = inverse
			v.Note = "the file lists the inverse permutation: the item at each location"
		}
	}
	v.ID = job.ID()
	return v, nil
}

// pairs checks a file of pairs, which it reads as the job's start. An error is left to the reader of .sln files.
func pairs(path string, job batch.Job) (_ Verdict, ok bool) {
	absolute, err := filepath.Abs(path) // A job's paths are relative to its list.
	if err != nil || job.Set("start", absolute) != nil {
		return Verdict{}, false
	}
	instance, err := job.Load()
	if err != nil {
		// A message about the pairs is the clearer one, unless the file calls itself a solution.
		return Verdict{ID: job.ID(), Fault: err}, text.Ext(path) == ".csv" || text.Ext(path) == ".tsv"
	}
	v := judge(instance, instance.Start(), "")
	v.ID = job.ID()
	return v, true
}

func judge(instance *batch.Instance, permutation []int, stated string) Verdict {
	measured, err := instance.Measure(permutation)
	if err != nil {
		return Verdict{Fault: err}
	}
	value, err := objective.Parse(measured.Objective.String())
	v := Verdict{Objective: &value, Note: scores(measured), Warnings: instance.Warnings(), Fault: err}
	if stated != "" && !(format.Solution{Objective: stated}).States(value.String()) {
		v.Fault = fmt.Errorf("the file states the objective %s, but its permutation costs %v", stated, value)
	}
	return v
}

// scores describes a match.
func scores(r *batch.Result) (note string) {
	if r.S3 != nil {
		note = fmt.Sprintf("%s kept, edge coverage %.4f, S3 %.4f", text.Count(*r.EdgesKept, "edge", "edges"), *r.EdgeCoverage, *r.S3)
	}
	if r.TruthShare != nil {
		note += fmt.Sprintf("; %d of %d true pairs found, a share of %.4f", *r.TruthFound, *r.TruthPairs, *r.TruthShare)
	}
	return note
}

func judgeResult(instance *batch.Instance, r *batch.Result) Verdict {
	v := judge(instance, r.Answer(), r.Objective.String())
	if bound, ok := r.Bound(); ok && v.Fault == nil && objective.Better(*v.Objective, bound, r.Maximize) {
		v.Fault = fmt.Errorf("the file states the bound %v, which its own answer passes", bound)
	}
	if v.Fault != nil && r.Problem != "" {
		if problem, err := instance.Problem(); err == nil && problem != r.Problem {
			v.Fault = fmt.Errorf("the result is stale, or of other flags: it answers the problem %s, and the job poses %s: %w", r.Problem, problem, v.Fault)
		}
	}
	return v
}

// answersTo pairs answers with jobs by their ids. Of the jobs that share an id, one must bear an answer out.
// A lone job takes the answers with its id, or all of them if none has it.
func answersTo(jobs iter.Seq[*batch.Job], answers []*batch.Result) ([]Verdict, error) {
	verdicts := make([]Verdict, len(answers))
	withID := map[string][]int{}
	for k, r := range answers {
		verdicts[k].Fault = errNoJob
		withID[r.ID] = append(withID[r.ID], k)
	}
	check := func(k int, instance func() (*batch.Instance, error)) {
		if verdicts[k].Fault == nil {
			return
		}
		if in, err := instance(); err != nil {
			verdicts[k] = Verdict{Fault: err}
		} else {
			verdicts[k] = judgeResult(in, answers[k])
		}
	}
	var last *batch.Job
	count := 0
	for job := range jobs {
		last, count = job, count+1
		instance := sync.OnceValues(job.Load)
		for _, k := range withID[job.ID()] {
			check(k, instance)
		}
	}
	if count == 1 && withID[last.ID()] == nil {
		instance := sync.OnceValues(last.Load)
		if _, err := instance(); err != nil {
			return nil, err
		}
		for k := range answers {
			check(k, instance)
		}
	}
	for k, r := range answers {
		verdicts[k].ID, verdicts[k].Seed = r.ID, r.Seed
	}
	return slices.DeleteFunc(verdicts, func(v Verdict) bool { return count == 1 && errors.Is(v.Fault, errNoJob) }), nil
}

var errNoJob = errors.New("no job has this id")
