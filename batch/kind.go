package batch

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/solve"
)

// Kind is the problem that a job poses.
type Kind string

// kinds is the one table of kinds. The first is the default. Everything else about a kind is in its file.
var kinds = []*kind{&qapKind, &matchKind, &bandwidthKind, &orderKind, &chooseKind}

// Kinds lists every kind.
func Kinds() []Kind {
	names := make([]Kind, len(kinds))
	for i, k := range kinds {
		names[i] = k.name
	}
	return names
}

// Methods lists the methods that solve jobs of the kind, the default first.
func (k Kind) Methods() []string {
	if found, err := parseKind(string(k)); err == nil {
		return slices.Clone(found.methods)
	}
	return nil
}

// A kind describes the jobs that pose one problem.
type kind struct {
	name    Kind
	methods []string
	// keys are those that the kind has besides commonKeys, and outputs the files that it can write.
	keys    []*key
	outputs []output
	// moot names keys of other kinds that cannot change this problem. As flags they earn a warning, not an error.
	moot []string
	// extensions mark the instances in a folder, and read reads one: a, or a and b.
	extensions []string
	read       func(*text.Reader, format.Options) ([]*format.Matrix, error)
	// boundOnRequest leaves out a bound that the job has not asked for.
	boundOnRequest bool
	// spec returns the job's own keys. It may choose between several specs, as for several forms of the data.
	spec func(*Job) spec
}

// A spec is a struct that holds the keys that only one kind has. Specs are values, so that copies of a Job
// are independent.
type spec interface {
	// check looks at the job's sources, short of reading them.
	check(*Job) error
	// uses says which settings a method reads.
	uses(method string) usage
	// memory estimates bytes, and work nanoseconds.
	memory(size, *permopt.Settings) int64
	work(size, *permopt.Settings) float64
	// load reads the job's data into the instance.
	load(*Instance, *inputs) error
	// key adds the constraints and the spec itself to the digest by which a batch resumes.
	key(*digest, *Instance)
	// changesObjective reports whether the best-known value of the job's instance does not apply.
	changesObjective(*Job) bool
	// pose puts the data in the solver's form, which may take far more memory.
	pose(*Instance) (problem, error)
}

// A spec that names files of its own lists them, so that no output replaces one.
type withFiles interface{ files() []string }

// A problem is an instance in the form that its solver takes.
type problem interface {
	// digest adds all that decides which answers are valid and what they cost, and nothing else.
	digest(*digest)
	// objective checks an answer, and costs it.
	objective(answer []int) (permopt.Value, error)
	// solve calls the solver with the limits and the observer that the settings hold, and fills in the answer and the
	// fields that only this kind has. The adapter does the rest.
	solve(context.Context, workspace, *permopt.Settings, *Result) (solve.Outcome, error)
}

// A problem that has more to say about an answer than its objective can fill in those fields of a result.
type measurer interface {
	measure(answer []int, r *Result) error
}

// workspace is the solvers that one worker keeps from job to job.
type workspace map[Kind]any

func solverIn[Solver any](w workspace, k Kind) *Solver {
	solver, ok := w[k].(*Solver)
	if !ok {
		solver = new(Solver)
		w[k] = solver
	}
	return solver
}

func (j *Job) kindOf() *kind {
	if j.kind == nil {
		return kinds[0]
	}
	return j.kind
}

func (j *Job) spec() spec { return j.kindOf().spec(j) }

// specOf returns the keys of one type that the job has been given. It may hold those of several kinds,
// because flags can be set before the kind is known.
func specOf[S spec](j *Job) (s S) {
	for _, own := range j.specs {
		if found, ok := own.(S); ok {
			return found
		}
	}
	return s
}

// only is the kind.spec of a kind with one spec.
func only[S spec](j *Job) spec { return specOf[S](j) }

func setSpec[S spec](j *Job, s S) {
	j.specs = slices.DeleteFunc(slices.Clone(j.specs), func(own spec) bool { _, same := own.(S); return same })
	j.specs = append(j.specs, s)
}

func parseKind(name string) (*kind, error) {
	for _, k := range kinds {
		if strings.EqualFold(name, string(k.name)) {
			return k, nil
		}
	}
	return nil, fmt.Errorf("the kinds are %s, not %s", joined(namesOf(Kinds())), text.Quote(name))
}

func namesOf[T ~string](values []T) []string {
	names := make([]string, len(values))
	for i, v := range values {
		names[i] = string(v)
	}
	return names
}

// joined writes "a, b and c".
func joined(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
