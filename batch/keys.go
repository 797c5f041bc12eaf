package batch

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/params"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/generate"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/kernels"
)

// A key is one of the job format. schemas/job.schema.json lists the same keys.
type key struct {
	name string
	role role
	set  setter
}

// role is what a key is about.
type role uint8

const (
	ofProblem role = iota // which answers are valid, and what they cost
	ofRun                 // how to search, and what to report
)

type setter func(*Job, *jsonlist.Value) error

const mostRuns = 1_000_000_000

var parameters = params.Of[permopt.Settings]()

// commonKeys are those of every kind.
var commonKeys = []*key{
	{"v", ofRun, checkVersion},
	{"id", ofRun, store(asText, func(j *Job, id string) { j.id = id })},
	{"kind", ofProblem, store(parsed(parseKind), func(j *Job, k *kind) { j.kind = k })},
	{"a", ofProblem, func(j *Job, v *jsonlist.Value) (err error) { j.a, err = j.asLayers(v); return err }},
	{"matrix_format", ofProblem, store(parsed(format.ParseFormat), func(j *Job, f format.Format) { j.reading.Format = f })},
	{"columns", ofProblem, store(asColumns, func(j *Job, columns string) { j.reading.Columns = columns })},
	{"labels", ofProblem, store(asText, func(j *Job, column string) { j.reading.Labels = column })},
	{"skip_columns", ofProblem, store(asColumns, func(j *Job, columns string) { j.reading.SkipColumns = columns })},
	{"winner", ofProblem, store(asText, func(j *Job, column string) { j.reading.Winner = column })},
	{"sheet", ofProblem, store(asText, func(j *Job, sheet string) { j.reading.Sheet = sheet })},

	{"method", ofRun, store(asText, func(j *Job, name string) { j.settings.Method = permopt.Method(strings.TrimSpace(name)) })},
	{"time", ofRun, func(j *Job, v *jsonlist.Value) (err error) { j.settings.Limits.Time, err = asDuration(v); return err }},
	{"effort", ofRun, store(asPositive, func(j *Job, effort float64) { j.settings.Limits.Effort = effort })},
	{"iterations", ofRun, store(whole(1, math.MaxInt64), func(j *Job, n uint64) { j.settings.Iterations = int64(n) })},
	{"target", ofRun, store(asObjective, func(j *Job, target permopt.Value) { j.settings.Limits.Target = &target })},
	{"seed", ofRun, store(whole(0, math.MaxUint64), func(j *Job, seed uint64) { j.settings.Seed, j.seeded = seed, true })},
	{"runs", ofRun, store(whole(1, mostRuns), func(j *Job, runs uint64) { j.runs = int(runs) })},
	{"kernel", ofRun, store(parsed(parseKernel), func(j *Job, level kernels.Level) { j.settings.Kernel = level })},
	{"params", ofRun, setAndCheckParams},
	{"history", ofRun, store(asBool, func(j *Job, on bool) { j.history = on })},
	{"best_known", ofRun, store(asObjective, func(j *Job, best permopt.Value) { j.bestKnown = &best })},
}

// The keys that several kinds choose from.
var (
	keyB         = &key{"b", ofProblem, func(j *Job, v *jsonlist.Value) (err error) { j.b, err = j.asLayers(v); return err }}
	keyFile      = &key{"file", ofProblem, store(asPath, func(j *Job, path string) { j.file = j.resolve(path) })}
	keyGenerate  = &key{"generate", ofProblem, store(parsed(generate.Parse), func(j *Job, g generate.Instance) { j.generate = &g })}
	keyFixed     = &key{"fixed", ofProblem, func(j *Job, v *jsonlist.Value) (err error) { j.fixed, err = j.asPairs(v); return err }}
	keyForbidden = &key{"forbidden", ofProblem, func(j *Job, v *jsonlist.Value) (err error) { j.forbidden, err = j.asPairs(v); return err }}
	keyStart     = &key{"start", ofProblem, func(j *Job, v *jsonlist.Value) (err error) { j.start, err = j.asStart(v); return err }}
	keyRounds    = &key{"rounds", ofRun, store(asBool, func(j *Job, on bool) { j.rounds = on })}
	keyBound     = &key{"bound", ofRun, store(asBool, func(j *Job, on bool) { j.settings.Bound = on })}
)

func setLinear(j *Job, v *jsonlist.Value) (err error) {
	j.linear, err = j.asSource(v)
	return err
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

// own makes the setter of a key that a kind keeps in its spec.
func own[S spec](set func(*S, *Job, *jsonlist.Value) error) setter {
	return func(j *Job, v *jsonlist.Value) error {
		s := specOf[S](j)
		err := set(&s, j, v)
		if err == nil {
			setSpec(j, s)
		}
		return err
	}
}

// keysByName gives each key's meaning in the kinds that have it.
var keysByName = sync.OnceValue(func() map[string]map[Kind]*key {
	all := map[string]map[Kind]*key{}
	for _, k := range kinds {
		keys := slices.Concat(commonKeys, k.keys)
		for i := range k.outputs {
			keys = append(keys, &key{k.outputs[i].key, ofRun, k.outputs[i].set})
		}
		for _, next := range keys {
			if all[next.name] == nil {
				all[next.name] = map[Kind]*key{}
			}
			all[next.name][k.name] = next
		}
	}
	return all
})

func keysNamed(name string) (map[Kind]*key, error) {
	if meanings, ok := keysByName()[name]; ok {
		return meanings, nil
	}
	nearest, _ := spell.Nearest(name, slices.Sorted(maps.Keys(keysByName())))
	return nil, fmt.Errorf("unknown key %s; the nearest is %q", text.Quote(name), nearest)
}

// owners says which kinds have a key.
func owners(meanings map[Kind]*key) string {
	var names []string
	for _, k := range kinds {
		if meanings[k.name] != nil {
			names = append(names, text.Quote(string(k.name)))
		}
	}
	if len(names) == 1 {
		return "the kind " + names[0]
	}
	return "the kinds " + joined(names)
}

// decode sets the keys of a record. A null leaves its key as it is.
func (j *Job) decode(record *jsonlist.Value) error {
	if record.Kind != jsonlist.Object {
		return fmt.Errorf("a job is an object in braces, not %v", record.Kind)
	}
	// These say how to read the other keys, and name the job even if one of those is at fault.
	leading := [...]string{"id", "v", "kind"}
	for _, name := range leading {
		if v := record.Member(name); v != nil {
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
	meanings, err := keysNamed(v.Key)
	if err != nil || v.Kind == jsonlist.Null {
		return err
	}
	k := meanings[j.kindOf().name]
	if k == nil {
		return fmt.Errorf("%s has no key %q; that belongs to %s", j.aJob(), v.Key, owners(meanings))
	}
	if err := k.set(j, v); err != nil {
		return fmt.Errorf("%s: %w", k.name, err)
	}
	return nil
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
