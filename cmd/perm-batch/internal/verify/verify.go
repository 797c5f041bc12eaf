// Package verify checks answers against the jobs that they claim to answer.
package verify

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"sync"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/batch/results"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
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
}

// Jobs lists the jobs to check against, which are of the given kind unless they say otherwise.
type Jobs func(batch.Kind) iter.Seq[*batch.Job]

// File checks the .sln file or the results at path, which may be "-".
func File(path string, stdin io.Reader, jobs Jobs) ([]Verdict, error) {
	in, err := results.Input(path, stdin)
	if err != nil {
		return nil, err
	}
	defer in.Close() //nolint:errcheck // The file was only read.
	if !results.Holds(in) {
		verdict, err := solution(in, jobs)
		return []Verdict{verdict}, err
	}
	var answers []*batch.Result
	for record, err := range results.Read(in) {
		if err != nil {
			return nil, err
		}
		if record.Status == batch.OK {
			answers = append(answers, &record.Result)
		}
	}
	if len(answers) == 0 {
		return nil, in.ErrorAt(0, "the file holds no answer")
	}
	return answersTo(jobs(answers[0].Kind), answers)
}

func solution(in *text.Reader, jobs Jobs) (Verdict, error) {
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
	listed, err := format.ReadSolution(in, instance.N())
	if err != nil {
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

func judge(instance *batch.Instance, permutation []int, stated string) Verdict {
	objective, err := instance.Objective(permutation)
	if err != nil {
		return Verdict{Fault: err}
	}
	v := Verdict{Objective: &objective}
	if stated != "" && !(format.Solution{Objective: stated}).States(objective.String()) {
		v.Fault = fmt.Errorf("the file states the objective %s, but its permutation costs %v", stated, objective)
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
			verdicts[k] = judge(in, answers[k].Permutation, answers[k].Objective.String())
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
