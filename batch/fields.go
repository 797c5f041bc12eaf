package batch

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/match"
)

// A field is a key of the job format. schemas/job.schema.json lists the same keys.
type field struct {
	key   string
	kinds []Kind // that have the key; nil for all
	data  bool   // whether it is part of the problem, as opposed to the settings
	set   setter
}

type setter func(*Job, *jsonlist.Value) error

var (
	qapOnly       = []Kind{QAP}
	matchOnly     = []Kind{Match}
	bandwidthOnly = []Kind{Bandwidth}
	assignments   = []Kind{QAP, Match}
	singleInput   = []Kind{QAP, Bandwidth}
)

const mostRuns = 1_000_000_000

var fields = []field{
	{"id", nil, false, store(asText, func(j *Job, id string) { j.id = id })},
	{"kind", nil, true, store(parsed(parseKind), func(j *Job, kind Kind) { j.kind = kind })},
	{"a", nil, true, func(j *Job, v *jsonlist.Value) (err error) { j.a, err = j.asLayers(v); return err }},
	{"b", assignments, true, func(j *Job, v *jsonlist.Value) (err error) { j.b, err = j.asLayers(v); return err }},
	{"file", singleInput, true, store(asPath, func(j *Job, path string) { j.file = j.resolve(path) })},
	{"generate", singleInput, true, store(parsed(generate.Parse), func(j *Job, g generate.Instance) { j.generate = &g })},
	{"linear", qapOnly, true, setLinear},
	{"similarity", matchOnly, true, setLinear},
	{"maximize", qapOnly, true, store(asBool, func(j *Job, on bool) { j.maximize = on })},
	{"fixed", assignments, true, func(j *Job, v *jsonlist.Value) (err error) { j.fixed, err = j.asPairs(v); return err }},
	{"forbidden", assignments, true, func(j *Job, v *jsonlist.Value) (err error) { j.forbidden, err = j.asPairs(v); return err }},
	{"start", assignments, true, func(j *Job, v *jsonlist.Value) (err error) { j.start, err = j.asStart(v); return err }},
	{"padding", matchOnly, true, store(parsed(parsePadding), func(j *Job, p match.Padding) { j.padding = p })},
	{"directed", matchOnly, true, store(asBool, func(j *Job, on bool) { j.directed = &on })},
	{"drop_zeros", bandwidthOnly, true, store(asBool, func(j *Job, on bool) { j.dropZeros = on })},
	{"matrix_format", nil, true, store(parsed(format.ParseFormat), func(j *Job, f format.Format) { j.matrixFormat = f })},

	{"method", nil, false, store(asText, func(j *Job, name string) { j.settings.Method = permopt.Method(strings.TrimSpace(name)) })},
	{"time", nil, false, func(j *Job, v *jsonlist.Value) (err error) { j.settings.TimeLimit, err = asDuration(v); return err }},
	{"effort", nil, false, store(asPositive, func(j *Job, effort float64) { j.settings.Effort = effort })},
	{"iterations", nil, false, store(whole(1, math.MaxInt64), func(j *Job, n uint64) { j.settings.Iterations = int64(n) })},
	{"target", nil, false, store(asObjective, func(j *Job, target permopt.Value) { j.settings.Target = &target })},
	{"seed", nil, false, store(whole(0, math.MaxUint64), func(j *Job, seed uint64) { j.settings.Seed, j.seeded = seed, true })},
	{"runs", nil, false, store(whole(1, mostRuns), func(j *Job, runs uint64) { j.runs = int(runs) })},
	{"kernel", nil, false, store(parsed(parseKernel), func(j *Job, level kernels.Level) { j.settings.Kernel = level })},
	{"params", nil, false, setAndCheckParams},
	{"history", nil, false, store(asBool, func(j *Job, on bool) { j.history = on })},
	{"rounds", assignments, false, store(asBool, func(j *Job, on bool) { j.rounds = on })},
	{"best_known", nil, false, store(asObjective, func(j *Job, best permopt.Value) { j.bestKnown = &best })},

	{"write_solution", qapOnly, false, setOutput(solutionFile)},
	{"write_order", bandwidthOnly, false, setOutput(orderFile)},
	{"write_matrix", bandwidthOnly, false, setOutput(matrixFile)},
	{"write_picture", bandwidthOnly, false, setOutput(pictureFile)},
	{"v", nil, false, checkVersion},
}

// store makes a setter from a conversion and an assignment.
func store[T any](convert func(*jsonlist.Value) (T, error), assign func(*Job, T)) setter {
	return func(j *Job, v *jsonlist.Value) error {
		value, err := convert(v)
		if err == nil {
			assign(j, value)
		}
		return err
	}
}

func fieldNamed(key string) (*field, error) {
	for i := range fields {
		if fields[i].key == key {
			return &fields[i], nil
		}
	}
	keys := make([]string, len(fields))
	for i := range fields {
		keys[i] = fields[i].key
	}
	nearest, _ := spell.Nearest(key, keys)
	return nil, fmt.Errorf("unknown key %s; the nearest is %q", text.Quote(key), nearest)
}

// decode sets the keys of a record. A null leaves its key as it is.
func (j *Job) decode(record *jsonlist.Value) error {
	if record.Kind != jsonlist.Object {
		return fmt.Errorf("a job is an object in braces, not %v", record.Kind)
	}
	// These say how to read the other keys, and name the job even if one of those is at fault.
	leading := [...]string{"id", "v", "kind"}
	for _, key := range leading {
		if v := record.Member(key); v != nil {
			if err := j.decodeMember(v); err != nil {
				return err
			}
		}
	}
	var first error
	for i := range record.Items {
		if slices.Contains(leading[:], record.Items[i].Key) {
			continue
		}
		if err := j.decodeMember(&record.Items[i]); first == nil {
			first = err
		}
	}
	return first
}

func (j *Job) decodeMember(v *jsonlist.Value) error {
	f, err := fieldNamed(v.Key)
	switch {
	case err != nil || v.Kind == jsonlist.Null:
		return err
	case f.kinds != nil && !slices.Contains(f.kinds, j.rules().kind):
		return fmt.Errorf("a %s job has no key %q; that belongs to the kind %q", j.rules().kind, f.key, f.kinds[0])
	}
	if err := f.set(j, v); err != nil {
		return fmt.Errorf("%s: %w", f.key, err)
	}
	return nil
}

func setLinear(j *Job, v *jsonlist.Value) (err error) {
	j.linear, err = j.asSource(v)
	return err
}

func setAndCheckParams(j *Job, v *jsonlist.Value) error {
	if err := setParams(j, v); err != nil {
		return err
	}
	settings := j.settings
	settings.Method = permopt.Auto // The job's kind judges its method.
	return settings.Validate()
}

// setParams takes an object, or texts of the form name=value.
func setParams(j *Job, v *jsonlist.Value) error {
	switch v.Kind {
	case jsonlist.String:
		name, value, ok := strings.Cut(v.Text, "=")
		if !ok {
			return fmt.Errorf("%s is not of the form name=value", text.Quote(v.Text))
		}
		return parameters.Set(&j.settings, strings.TrimSpace(name), strings.TrimSpace(value))
	case jsonlist.Array:
		for i := range v.Len() {
			if err := setParams(j, v.At(i)); err != nil {
				return err
			}
		}
		return nil
	}
	if err := v.Expect(jsonlist.Object); err != nil {
		return err
	}
	for i := range v.Items {
		if member := &v.Items[i]; member.Kind != jsonlist.Null {
			value, err := asText(member)
			if err != nil {
				return fmt.Errorf("parameter %s: %w", text.Quote(member.Key), err)
			}
			if err := parameters.Set(&j.settings, member.Key, value); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkVersion(_ *Job, v *jsonlist.Value) error {
	version, err := whole(1, math.MaxUint64)(v)
	if err == nil && version > Version {
		return fmt.Errorf("the job has version %d, and this release reads up to %d", version, Version)
	}
	return err
}

func parseKernel(name string) (kernels.Level, error) {
	level, err := kernels.ParseLevel(name)
	if err == nil {
		_, err = level.Resolve()
	}
	return level, err
}

func parsePadding(name string) (match.Padding, error) {
	if padding := match.Padding(strings.ToLower(name)); padding == match.Naive || padding == match.Adopted {
		return padding, nil
	}
	return "", errors.New("the paddings are naive and adopted, not " + text.Quote(name))
}
