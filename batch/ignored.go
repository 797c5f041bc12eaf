package batch

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/permopt/permopt"
)

// usage says which of a job's settings a method reads. Every method reads the time, target and seed.
type usage struct {
	effort, iterations, rounds bool
	// groups are the parameters by the part of their names before the dot, and except are full names.
	groups, except []string
}

func (u usage) parameter(name string) bool {
	group, _, _ := strings.Cut(name, ".")
	return slices.Contains(u.groups, group) && !slices.Contains(u.except, name)
}

// The parameters of the Lp family that only some of its variants have.
var (
	ofPaths      = []string{"lp.k_max"}
	ofCuts       = []string{"lp.omega", "lp.c1"}
	ofProximal   = []string{"lp.mu"}
	ofSearch     = []string{"lp.search_every"}
	ofLpPenalty  = []string{"lp.epsilon", "lp.gamma", "lp.epsilon_min"}
	ofLineSearch = []string{"lp.alpha", "lp.theta", "lp.delta", "lp.eta", "lp.alternate_steps"}
)

func continuationWithout(parts ...[]string) usage {
	return usage{rounds: true, groups: []string{"lp"}, except: slices.Concat(parts...)}
}

// denseUsage covers the methods of package permopt. One that is not listed reads nothing.
var denseUsage = map[permopt.Method]usage{
	permopt.Auto:        {effort: true},
	permopt.Lp:          continuationWithout(ofPaths, ofCuts, ofProximal),
	permopt.LpBasic:     continuationWithout(ofPaths, ofCuts, ofProximal, ofSearch),
	permopt.LpCP:        continuationWithout(ofProximal),
	permopt.LpNegProx:   continuationWithout(ofCuts),
	permopt.LpCPNegProx: continuationWithout(),
	permopt.LagSABB:     continuationWithout(ofPaths, ofCuts, ofProximal, ofSearch, ofLpPenalty),
	permopt.LagSA:       continuationWithout(ofPaths, ofCuts, ofProximal, ofSearch, ofLpPenalty, ofLineSearch),
	permopt.LpRoTS:      {iterations: true, rounds: true, groups: []string{"lp", "tabu"}, except: slices.Concat(ofPaths, ofCuts, ofProximal)},
	permopt.RoTS:        {iterations: true, groups: []string{"tabu"}},
	permopt.Anneal:      {iterations: true, groups: []string{"anneal"}},
}

// foreign reports whether a flag is no key of the job's kind.
func (j *Job) foreign(flag *key) bool { return keysByName()[flag.name][j.Kind()] == nil }

// checkFlags refuses to solve another problem than the flags describe.
func (j *Job) checkFlags() error {
	for _, flag := range j.flags {
		if flag.role == ofProblem && j.foreign(flag) && !slices.Contains(j.kindOf().moot, flag.name) {
			return fmt.Errorf("%s does not apply to %s; it belongs to %s", flagName(flag.name), j.aJob(), owners(keysByName()[flag.name]))
		}
	}
	return nil
}

func flagName(key string) string { return "--" + strings.ReplaceAll(key, "_", "-") }

// ignoredFlags warns of the flags of other kinds that checkFlags lets pass.
func (j *Job) ignoredFlags() (warnings []string) {
	for _, flag := range j.flags {
		if j.foreign(flag) {
			warnings = append(warnings, fmt.Sprintf("%s does not apply to %s, and is ignored", flagName(flag.name), j.aJob()))
		}
	}
	return warnings
}

// aJob names the job's kind in a sentence.
func (j *Job) aJob() string {
	if strings.IndexAny(string(j.Kind()), "aeiou") == 0 {
		return "an " + string(j.Kind()) + " job"
	}
	return "a " + string(j.Kind()) + " job"
}

// uses says which settings the job's search reads. A bound has a budget whatever the method is.
func (j *Job) uses() usage {
	u := j.spec().uses(string(j.settings.Method))
	u.effort = u.effort || j.settings.Bound && j.settings.Method != permopt.Exact && !j.foreign(keyBound)
	return u
}

// ignored returns a warning for each setting that the job's method does not read.
func (j *Job) ignored(params map[string]any) (warnings []string) {
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	s := &j.settings
	uses := j.uses()
	switch {
	case effortOf(s) == 1:
	case s.Method == permopt.Exact:
		warn("the method exact ignores effort, unless the problem is too large to branch")
	case !uses.effort:
		warn("the method %s ignores effort", s.Method)
	case s.Limits.Time > 0:
		warn("effort is ignored, because there is a time limit")
	}
	if s.Iterations > 0 && !uses.iterations {
		warn("the method %s ignores iterations", s.Method)
	}
	if j.rounds && !uses.rounds && !j.foreign(keyRounds) {
		warn("the method %s has no rounds to record; those of the Lp family do", s.Method)
	}
	if params != nil {
		for _, name := range slices.Sorted(maps.Keys(params)) {
			if !uses.parameter(name) {
				warn("the method %s ignores the parameter %s", s.Method, name)
			}
		}
	}
	return warnings
}
