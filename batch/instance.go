package batch

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"sync"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/qap"
)

// An Instance is a job's data: read, lined up by its labels, and with every name turned into an index.
type Instance struct {
	job *Job

	a, b             side
	size             size // a spec fills in what its estimates need, beyond the rows and layers
	linear           *format.Matrix
	fixed, forbidden []qap.Pair
	start            []int
	// extra is what else the job's spec has read.
	extra     any
	warnings  []string
	isRevised bool // the second release read one of its files in another way

	posed func() (problem, error) // for checking answers
}

// Load reads the job's data, so that answers can be checked against it.
func (j *Job) Load() (*Instance, error) {
	err := j.check()
	var in *Instance
	if err == nil {
		in, err = load(context.Background(), j, newFiles(0), nil)
	}
	if err != nil {
		return nil, j.locate(err)
	}
	in.posed = sync.OnceValues(in.posed)
	return in, nil
}

// N returns the length of a permutation.
func (in *Instance) N() int { return in.a.Size }

// Warnings says what was assumed or skipped in reading the job and its files.
func (in *Instance) Warnings() []string { return slices.Clone(in.warnings) }

// Objective checks that an answer, in the form of [Result.Answer], obeys the job's constraints,
// and returns its exact objective.
func (in *Instance) Objective(permutation []int) (permopt.Value, error) {
	posed, err := in.posed()
	if err != nil {
		return permopt.Value{}, err
	}
	return posed.objective(permutation)
}

// Measure is Objective, as a result that also has what else can be counted, such as the edges that a match keeps.
func (in *Instance) Measure(permutation []int) (*Result, error) {
	value, err := in.Objective(permutation)
	if err != nil {
		return nil, err
	}
	r := &Result{V: Version, ID: in.job.ID(), Kind: in.job.Kind(), Status: OK, N: in.N(), Objective: json.Number(value.String()), Permutation: permutation}
	posed, _ := in.posed()
	if m, ok := posed.(measurer); ok {
		err = m.measure(permutation, r)
	}
	return r, err
}

// Start returns the job's start as a permutation, or nil.
func (in *Instance) Start() []int { return slices.Clone(in.start) }

// Problem returns the digest that the job's results bear in Result.Problem.
func (in *Instance) Problem() (string, error) {
	posed, err := in.posed()
	if err != nil {
		return "", err
	}
	return problemDigest(in.job.Kind(), posed), nil
}

// load tells opened, unless that is nil, how each file was read.
func load(ctx context.Context, j *Job, f files, opened func(summary string)) (*Instance, error) {
	in := &Instance{job: j, warnings: j.ignoredFlags()}
	in.posed = func() (problem, error) { return j.spec().pose(in) }
	if j.given != nil {
		in.a.Size, in.size = j.given.n, j.given.size
		return in, nil
	}
	read := &inputs{ctx: ctx, files: f, options: j.reading}
	read.options.PointsOnly = j.a == nil && j.file == ""
	err := j.spec().load(in, read)
	if err == nil {
		err = read.checkNamedColumns()
	}
	if opened != nil {
		for _, summary := range read.summaries() {
			opened(summary)
		}
	}
	in.size.rows, in.size.items, in.size.layers = max(in.a.Size, in.b.Size), in.a.Size, len(in.a.layers)
	in.size.kept += in.originalBytes(read)
	in.isRevised = read.isRevised()
	in.warnings = slices.Concat(j.warnings, read.warnings, unusedOptions(read), in.warnings)
	return in, err
}

// originalBytes counts the files' matrices that had to be copied, to be mirrored or lined up by their labels.
func (in *Instance) originalBytes(read *inputs) (bytes int64) {
	for _, s := range read.read {
		if m := s.matrix; m != in.linear && !slices.Contains(in.a.layers, m) && !slices.Contains(in.b.layers, m) {
			bytes += bytesOf(m)
		}
	}
	return bytes
}

// unusedOptions warns of the ways of reading that fit none of the job's files.
func unusedOptions(read *inputs) (warnings []string) {
	none := func(fits func(*format.Matrix) bool) bool {
		return !slices.ContainsFunc(read.read, func(s source) bool { return fits(s.matrix) })
	}
	o := read.options
	if o.Sheet != "" && none(func(m *format.Matrix) bool { return m.Reading.Sheet != "" }) {
		warnings = append(warnings, "sheet is ignored, because no input is a workbook")
	}
	if o.Columns != "" && none(func(m *format.Matrix) bool { return m.Format.IsGraph() || m.Reading.From != "" }) {
		warnings = append(warnings, "columns is ignored, because no input is a list of edges")
	}
	if o.Format != format.Auto && none(func(m *format.Matrix) bool { return m.Format != format.QAPLIB }) {
		warnings = append(warnings, "matrix_format is ignored, because the job reads no matrix file")
	}
	return warnings
}

// whole returns the matrices of the job's "file" or "generate", or nil if it has neither.
func (j *Job) whole(read *inputs) ([]*format.Matrix, error) {
	switch {
	case j.file != "":
		return read.files.instance(j, read.options)
	case j.generate != nil:
		return read.files.generated(j.generate)
	}
	return nil, nil
}

// loadConstraints follows the loading of a and b.
func (in *Instance) loadConstraints(read *inputs) (err error) {
	if in.fixed, err = read.pairs(in.job.fixed, &in.a, &in.b); err != nil {
		return fmt.Errorf("fixed: %w", err)
	}
	if in.forbidden, err = read.pairs(in.job.forbidden, &in.a, &in.b); err != nil {
		return fmt.Errorf("forbidden: %w", err)
	}
	if in.start, err = read.start(in.job.start, &in.a, &in.b, in.fixed, in.forbidden); err != nil {
		return fmt.Errorf("start: %w", err)
	}
	return nil
}

// pairs lists an answer in the user's labels, without the unmatched vertices.
func (in *Instance) pairs(permutation []int) [][2]any {
	pairs := make([][2]any, 0, len(permutation))
	for item, location := range permutation {
		if location >= 0 {
			pairs = append(pairs, [2]any{in.a.Label(item), in.b.Label(location)})
		}
	}
	return pairs
}
