// Package report summarises results: as a table for the terminal, and as one self-contained page with plots.
package report

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/data/objective"
)

// A Summary collects results. The zero value is empty.
type Summary struct {
	instances   map[instanceKey]*instance
	optima      map[instanceKey]permopt.Value // the first of each instance without a digest
	answers     int
	interrupted int
	warned      int
	failures    int
	errors      []string // of the first failures
}

const listedErrors = 10

// instanceKey tells apart different problems that share an id. Results of the first release have no digest.
type instanceKey struct {
	id, problem string
	kind        batch.Kind
	n           int
	maximize    bool
}

type instance struct {
	instanceKey
	known *permopt.Value // the best-known value, if a result states one
	found permopt.Value  // the best objective among the results
	bound *permopt.Value // the tightest that a result has proved
	added []run

	// These are set by Summary.sorted.
	name string
	runs map[string][]run // by method
}

type run struct {
	method, budget, version string
	objective               permopt.Value
	seconds                 float64
	iterations              int64
	history                 []batch.Improvement
}

// Add takes the next result.
func (s *Summary) Add(r *batch.Result) error {
	if r.Status != batch.OK {
		s.failures++
		if len(s.errors) < listedErrors {
			s.errors = append(s.errors, r.ID+": "+r.Error)
		}
		return nil
	}
	value, err := objective.Parse(r.Objective.String())
	if err != nil {
		return fmt.Errorf("the objective of %s: %w", r.ID, err)
	}
	key := instanceKey{r.ID, r.Problem, r.Kind, r.N, r.Maximize || r.Kind == batch.Match && r.Problem == ""}
	if r.Stop == permopt.Optimal && r.Problem == "" {
		key.problem = s.undigested(key, value)
	}
	in := s.instances[key]
	if in == nil {
		if s.instances == nil {
			s.instances = map[instanceKey]*instance{}
		}
		in = &instance{instanceKey: key, found: value}
		s.instances[key] = in
	}
	if objective.Better(value, in.found, in.maximize) {
		in.found = value
	}
	if known, err := objective.Parse(r.BestKnown.String()); err == nil && (in.known == nil || objective.Better(known, *in.known, in.maximize)) {
		in.known = &known
	}
	if bound, ok := r.Bound(); ok && (in.bound == nil || objective.Better(*in.bound, bound, in.maximize)) {
		in.bound = &bound
	}
	in.added = append(in.added, run{methodOf(r), budgetOf(r), r.Version, value, max(0, r.Seconds), r.Iterations, r.History})
	if len(r.Warnings) > 0 {
		s.warned++
	}
	s.answers++
	if r.Stop == permopt.Interrupted {
		s.interrupted++
	}
	return nil
}

// undigested stands in for the digest of a result that has none. Two optima that differ are of two problems.
func (s *Summary) undigested(key instanceKey, optimum permopt.Value) string {
	if s.optima == nil {
		s.optima = map[instanceKey]permopt.Value{}
	}
	first, seen := s.optima[key]
	if !seen {
		s.optima[key] = optimum
	}
	const rounding = 1e-7 // percent
	if !seen || math.Abs(objective.Gap(optimum, first, false)) < rounding {
		return ""
	}
	return "=" + optimum.String()
}

// methodOf counts a method with other parameters as another method.
func methodOf(r *batch.Result) string {
	label := r.Method
	if r.Kind != "" && r.Kind != batch.QAP {
		label = string(r.Kind) + " " + label
	}
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		label += fmt.Sprintf(" %s=%v", name[strings.LastIndexByte(name, '.')+1:], r.Params[name])
	}
	return label
}

func budgetOf(r *batch.Result) string {
	switch {
	case r.Time > 0:
		return "time=" + number(r.Time) + "s"
	case r.Effort > 0:
		return "effort=" + number(r.Effort)
	}
	return ""
}

// reference is what gaps are measured from.
func (in *instance) reference() permopt.Value {
	if in.known != nil {
		return *in.known
	}
	return in.found
}

func (in *instance) gap(v permopt.Value) float64 {
	return objective.Gap(v, in.reference(), in.maximize)
}

func (in *instance) methods() []string { return slices.Sorted(maps.Keys(in.runs)) }

// sorted lists the instances by id, with tai50a before tai100a, and names them and their methods.
func (s *Summary) sorted() []*instance {
	instances := slices.SortedFunc(maps.Values(s.instances), func(a, b *instance) int {
		return cmp.Or(compareIDs(a.id, b.id), cmp.Compare(a.kind, b.kind), a.n-b.n, a.found.Compare(b.found), cmp.Compare(a.problem, b.problem))
	})
	byBudget := varying(instances, func(r *run) string { return r.budget })
	byVersion := varying(instances, func(r *run) string { return r.version })
	shared := s.sharedIDs()
	for _, in := range instances {
		in.name = inert.Line(in.id)
		if shared[in.id] && in.problem != "" {
			in.name += " (" + inert.Line(fmt.Sprintf("%.8s", in.problem)) + ")"
		}
		in.runs = map[string][]run{}
		for _, r := range in.added {
			label := r.method
			if byBudget[r.method] && r.budget != "" {
				label += " " + r.budget
			}
			if byVersion[r.method] && r.version != "" {
				label += " " + r.version
			}
			in.runs[label] = append(in.runs[label], r)
		}
	}
	return instances
}

// varying returns the methods whose runs on some one instance differ in a trait. A budget that only
// grows with the instances leaves a method whole.
func varying(instances []*instance, trait func(*run) string) map[string]bool {
	methods := map[string]bool{}
	for _, in := range instances {
		first := map[string]string{}
		for k := range in.added {
			r := &in.added[k]
			if known, seen := first[r.method]; !seen {
				first[r.method] = trait(r)
			} else if known != trait(r) {
				methods[r.method] = true
			}
		}
	}
	return methods
}

// sharedIDs says of each id whether several problems have it.
func (s *Summary) sharedIDs() map[string]bool {
	shared := map[string]bool{}
	for key := range s.instances {
		_, seen := shared[key.id]
		shared[key.id] = seen
	}
	return shared
}

func compareIDs(a, b string) int {
	digits := func(s string) int { return len(s) - len(strings.TrimLeft(s, "0123456789")) }
	for a != "" && b != "" {
		i, j := digits(a), digits(b)
		if i == 0 || j == 0 {
			i, j = 1, 1
		}
		if order := cmp.Or(i-j, strings.Compare(a[:i], b[:j])); order != 0 {
			return order
		}
		a, b = a[i:], b[j:]
	}
	return len(a) - len(b)
}

// stats sums up runs.
type stats struct {
	runs, hits       int
	gaps             int // the runs whose gap is finite
	best, sum, worst float64
	seconds          float64
	iterations       float64
}

func (s *stats) add(in *instance, r run) {
	gap := in.gap(r.objective)
	s.runs, s.seconds, s.iterations = s.runs+1, s.seconds+r.seconds, s.iterations+float64(r.iterations)
	if gap <= 0 {
		s.hits++
	}
	if math.IsInf(gap, 0) {
		return
	}
	if s.gaps == 0 {
		s.best, s.worst = gap, gap
	}
	s.gaps, s.best, s.sum, s.worst = s.gaps+1, min(s.best, gap), s.sum+gap, max(s.worst, gap)
}
