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
	"github.com/permopt/permopt/internal/data/objective"
)

// A Summary collects results. The zero value is empty.
type Summary struct {
	instances   map[instanceKey]*instance
	answers     int
	interrupted int
	failures    int
	errors      []string // of the first failures
}

const listedErrors = 10

// instanceKey tells apart different problems that share an id, as far as results show it.
type instanceKey struct {
	id       string
	kind     batch.Kind
	n        int
	maximize bool
}

type instance struct {
	instanceKey
	known *permopt.Value   // the best-known value, if a result states one
	found permopt.Value    // the best objective among the results
	runs  map[string][]run // by method
}

type run struct {
	objective  permopt.Value
	seconds    float64
	iterations int64
	history    []batch.Improvement
}

// Add takes the next result.
func (s *Summary) Add(r *batch.Result) error {
	if r.Status != batch.OK {
		if s.failures++; len(s.errors) < listedErrors {
			s.errors = append(s.errors, r.ID+": "+r.Error)
		}
		return nil
	}
	value, err := objective.Parse(r.Objective.String())
	if err != nil {
		return fmt.Errorf("the objective of %s: %w", r.ID, err)
	}
	key := instanceKey{r.ID, r.Kind, r.N, r.Maximize || r.Kind == batch.Match}
	in := s.instances[key]
	if in == nil {
		if s.instances == nil {
			s.instances = map[instanceKey]*instance{}
		}
		in = &instance{instanceKey: key, found: value, runs: map[string][]run{}}
		s.instances[key] = in
	}
	if objective.Better(value, in.found, in.maximize) {
		in.found = value
	}
	if known, err := objective.Parse(r.BestKnown.String()); err == nil && (in.known == nil || objective.Better(known, *in.known, in.maximize)) {
		in.known = &known
	}
	method := methodOf(r)
	in.runs[method] = append(in.runs[method], run{value, max(0, r.Seconds), r.Iterations, r.History})
	if s.answers++; r.Stop == permopt.Interrupted {
		s.interrupted++
	}
	return nil
}

// methodOf counts a method with other parameters as another method.
func methodOf(r *batch.Result) string {
	label := r.Method
	if r.Kind == batch.Match || r.Kind == batch.Bandwidth {
		label = string(r.Kind) + " " + label
	}
	for _, name := range slices.Sorted(maps.Keys(r.Params)) {
		label += fmt.Sprintf(" %s=%v", name[strings.LastIndexByte(name, '.')+1:], r.Params[name])
	}
	return label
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

// sorted lists the instances by id, with tai50a before tai100a.
func (s *Summary) sorted() []*instance {
	return slices.SortedFunc(maps.Values(s.instances), func(a, b *instance) int {
		return cmp.Or(compareIDs(a.id, b.id), cmp.Compare(a.kind, b.kind), a.n-b.n, a.found.Compare(b.found))
	})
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
