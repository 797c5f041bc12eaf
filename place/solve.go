package place

import (
	"context"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
)

// Multilevel is the method for large sparse problems, which [permopt.Auto] picks by itself. It needs flows that are not
// negative, and distances that do not fall up a tree. Like Auto it uses Effort or all of a TimeLimit, and every core.
// It needs a space, so package permopt cannot run it.
const Multilevel permopt.Method = "multilevel"

// Methods lists every method that [Solve] takes: those of [permopt.Methods], which end without a time limit, then
// [permopt.Exact], which may not, and Multilevel.
func Methods() []permopt.Method { return append(permopt.Methods(), permopt.Exact, Multilevel) }

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (permopt.Method, error) {
	return engine.ParseMethod(name, Methods(), "the methods")
}

// Result is the best layout that a search found. Its Permutation gives each item's location, which repeats where capacities
// allow.
type Result struct {
	permopt.Result
	// Method is the one that ran. It is Auto only if that was the dense portfolio.
	Method permopt.Method
}

// Solver is a workspace, whose dense methods reuse their memory. The zero value is ready to use. It solves one problem
// at a time, and must not be copied after use.
type Solver struct{ instance instance }

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best answer that the method finds. When ctx ends, that is the best answer so far, with the reason
// Interrupted and no error. Without a TimeLimit, one problem, seed and kernel level give one answer, whatever Workers is.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	method, err := ParseMethod(string(settings.Method))
	if err != nil {
		return Result{}, err
	}
	settings = settings.Folded()
	settings.Method = permopt.Auto
	if err := settings.Validate(); err != nil {
		return Result{}, err
	}
	settings.Method = method
	in := &s.instance
	in.given, in.settings, in.nodes = problem, settings, 0
	request := engine.Request{Limits: settings.Limits, Observer: settings.Observer, Kernel: settings.Kernel}
	locations, outcome, err := in.run.Solve(ctx, request, in)
	in.multilevel = nil // its memory is not reused
	if err != nil {
		return Result{}, err
	}
	return Result{Method: in.method, Result: permopt.Result{
		Permutation: locations,
		Objective:   outcome.Objective,
		Bound:       outcome.Bound,
		Stop:        outcome.Stop,
		Iterations:  outcome.Iterations,
		Nodes:       in.nodes,
		Elapsed:     outcome.Elapsed,
		Kernel:      outcome.Kernel,
		Warnings:    outcome.Warnings,
	}}, nil
}

// Memory estimates the bytes that solving the problem takes. It is 0 for one that Solve refuses at once.
func (p *Problem) Memory(settings permopt.Settings) int64 {
	const arcBytes = 24
	method, errMethod := ParseMethod(string(settings.Method))
	c, err := p.listed()
	if errMethod != nil || err != nil {
		return 0
	}
	method, sparse := c.choose(method)
	var bytes int64
	if sparse || method == Multilevel {
		bytes = c.Memory(settings.Folded().Limits.Cores())
	}
	switch {
	case method == Multilevel:
		return bytes
	case c.checkDense() != nil:
		return 0
	}
	return bytes + permopt.Memory(c.neededSeats(), 1+len(c.layers), settings) + arcBytes*int64(c.arcs())
}
