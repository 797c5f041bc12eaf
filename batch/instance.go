package batch

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/qap"
)

// An Instance is a job's data: read, lined up by its labels, and with every name turned into an index.
type Instance struct {
	job *Job

	a, b             []*format.Matrix // one for each layer
	linear           *format.Matrix
	items, locations labels.Axis // the rows of a and of b
	fixed, forbidden []qap.Pair
	start            []int
}

// Load reads the job's data, so that answers can be checked against it.
func (j *Job) Load() (*Instance, error) {
	err := j.check()
	var in *Instance
	if err == nil {
		in, err = load(j, newFiles(0))
	}
	if err != nil {
		return nil, j.locate(err)
	}
	return in, nil
}

// N returns the length of a permutation.
func (in *Instance) N() int { return in.items.Size }

// Objective checks that a permutation, in the form of Result.Permutation, obeys the job's constraints,
// and returns its exact objective.
func (in *Instance) Objective(permutation []int) (permopt.Value, error) {
	return in.job.rules().objective(in, permutation)
}

func load(j *Job, f files) (*Instance, error) {
	in := &Instance{job: j}
	if j.problem != nil {
		in.items.Size, in.locations.Size = j.problem.A.Rows, j.problem.B.Rows
		return in, nil
	}
	if err := in.loadMatrices(f); err != nil {
		return nil, err
	}
	var err error
	if in.items, in.a, err = labels.Join("a", in.a); err != nil || in.b == nil {
		return in, err
	}
	if in.locations, in.b, err = labels.Join("b", in.b); err != nil {
		return nil, err
	}
	if j.linear.given() {
		if in.linear, err = f.matrix(j.linear, format.Options{}); err == nil {
			in.linear, err = labels.Align(in.linear, &in.items, &in.locations)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", j.rules().linearKey, err)
		}
	}
	if in.fixed, err = in.findPairs(j.fixed, f); err != nil {
		return nil, fmt.Errorf("fixed: %w", err)
	}
	if in.forbidden, err = in.findPairs(j.forbidden, f); err != nil {
		return nil, fmt.Errorf("forbidden: %w", err)
	}
	if in.start, err = in.findStart(j.start); err != nil {
		return nil, fmt.Errorf("start: %w", err)
	}
	return in, nil
}

func (in *Instance) loadMatrices(f files) (err error) {
	j := in.job
	var matrices []*format.Matrix
	switch {
	case j.file != "":
		matrices, err = f.instance(j)
	case j.generate != nil:
		matrices, err = f.generated(j.generate)
	default:
		if in.a, err = in.loadLayers("a", j.a, f); err == nil {
			in.b, err = in.loadLayers("b", j.b, f)
		}
		return err
	}
	if err != nil {
		return err
	}
	if in.a = matrices[:1]; len(matrices) > 1 {
		in.b = matrices[1:]
	}
	return nil
}

func (in *Instance) loadLayers(key string, sources []source, f files) (layers []*format.Matrix, err error) {
	options := format.Options{Format: in.job.matrixFormat, Square: true, Graph: in.job.rules().graphs}
	for _, s := range sources {
		m, err := f.matrix(s, options)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
		layers = append(layers, m)
	}
	return layers, nil
}

func (in *Instance) findPairs(list pairList, f files) (pairs []qap.Pair, err error) {
	for _, names := range list.pairs {
		item, errItem := in.items.Find(names[0])
		location, errLocation := in.locations.Find(names[1])
		if err := cmp.Or(errItem, errLocation); err != nil {
			return nil, err
		}
		pairs = append(pairs, qap.Pair{Item: item, Location: location})
	}
	for _, path := range list.paths {
		rows, err := f.pairs(path)
		if err != nil {
			return nil, err
		}
		for k, row := range rows {
			item, errItem := in.items.Find(labels.Name{Text: row.First})
			location, errLocation := in.locations.Find(labels.Name{Text: row.Second})
			if k == 0 && len(rows) > 1 && errItem != nil && errLocation != nil && !text.IsNumeric([]byte(row.First)) {
				continue // a header
			}
			if err := cmp.Or(errItem, errLocation); err != nil {
				return nil, &text.Error{File: path, Line: row.Line, Err: err}
			}
			pairs = append(pairs, qap.Pair{Item: item, Location: location})
		}
	}
	return pairs, nil
}

// findStart takes numbers as indices whatever the labels are, so that a result's permutation can be a start.
func (in *Instance) findStart(list startList) (start []int, err error) {
	if list.path != "" {
		return in.readStart(list.path)
	}
	for _, name := range list.names {
		axis := &in.locations
		if name.Number {
			axis = &labels.Axis{Title: axis.Title}
		}
		location, err := axis.Find(name)
		if err != nil {
			return nil, err
		}
		start = append(start, location)
	}
	return start, nil
}

func (in *Instance) readStart(path string) ([]int, error) {
	if in.items.Size != in.locations.Size {
		return nil, errors.New("a .sln file needs as many items as locations; give an array instead")
	}
	solution, err := format.LoadSolution(path, in.N())
	return solution.Permutation, err
}

// pairs lists an answer in the user's labels, without the unmatched vertices.
func (in *Instance) pairs(permutation []int) [][2]any {
	pairs := make([][2]any, 0, len(permutation))
	for item, location := range permutation {
		if location >= 0 {
			pairs = append(pairs, [2]any{in.items.Label(item), in.locations.Label(location)})
		}
	}
	return pairs
}
