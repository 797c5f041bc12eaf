package place

import (
	"context"
	"fmt"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/placement"
)

// Multilevel is the method for large sparse problems, which [permopt.Auto] picks by itself. It needs flows that are not
// negative, and distances that do not fall up a tree. Like Auto it uses Effort or all of a TimeLimit, and every core.
const Multilevel permopt.Method = "multilevel"

// Methods lists every method: those of package permopt, with Exact, and Multilevel.
func Methods() []permopt.Method { return append(permopt.Methods(), permopt.Exact, Multilevel) }

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (permopt.Method, error) {
	return engine.ParseMethod(name, Methods(), "the methods")
}

// Result is the best layout that a search found. Its Permutation gives each item's location.
type Result struct {
	permopt.Result
	// Method is the one that ran. It is Auto only if that was the dense portfolio.
	Method permopt.Method
}

// Solver is a workspace, whose dense methods reuse their memory. The zero value is ready to use. It solves one problem
// at a time, and must not be copied after use.
type Solver struct {
	dense permopt.Solver
	run   engine.Run
}

// Solve solves one problem in a new workspace.
func Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	return new(Solver).Solve(ctx, problem, settings)
}

// Solve returns the best answer that the method finds. When ctx ends, that is the best answer so far, with the reason
// Interrupted and no error. Without a TimeLimit, one problem, seed and kernel level give one answer, whatever Workers is.
func (s *Solver) Solve(ctx context.Context, problem Problem, settings permopt.Settings) (Result, error) {
	method, err := ParseMethod(string(settings.Method))
	if settings.Method = permopt.Auto; err == nil {
		err = settings.Validate()
	}
	if err != nil {
		return Result{}, err
	}
	run := &s.run
	run.Start(ctx, limitsOf(&settings), engine.Observer{Improved: settings.Progress, Proved: settings.Proof})
	defer run.Close()
	sparse, err := problem.prepare()
	if err != nil {
		return Result{}, err
	}
	if settings.Method = problem.choose(method); settings.Method != Multilevel {
		return s.solveDensely(ctx, &problem, sparse.Flows, settings, run.Elapsed)
	}
	if obstacle := problem.multilevelObstacle(); obstacle != nil {
		return Result{}, fmt.Errorf("%w, which the method %s does not allow", obstacle, Multilevel)
	}

	kernel, _ := settings.Kernel.Resolve()
	part := new(corner)
	if sparse.Space = problem.cornerSpace(); sparse.Space != problem.Space {
		part.locations = problem.neededLocations()
	}
	search, err := placement.Begin(run, sparse, part, settings.Seed, kernel)
	if err != nil {
		return Result{}, err
	}
	// Finishing a layout that is cut short, and costing it, takes less time than preparing did.
	run.Reserve(min(run.Elapsed()/2+time.Millisecond, settings.TimeLimit/8))
	outcome, err := run.Outcome(run.Search(string(Multilevel), search))
	if err != nil {
		return Result{}, err
	}
	best, cost := part.Translate(run.Best())
	return Result{Method: Multilevel, Result: permopt.Result{
		Permutation: append([]int(nil), best...), Objective: cost, Bound: run.BoundOn(cost), Stop: outcome.Stop,
		Iterations: outcome.Steps, Warnings: outcome.Warnings, Kernel: kernel, Elapsed: run.Elapsed(),
	}}, nil
}

func limitsOf(s *permopt.Settings) engine.Limits {
	return engine.Limits{Time: s.TimeLimit, Effort: s.Effort, Target: s.Target, Workers: s.Workers, Spare: s.Spare}
}

// choose resolves Auto. The dense portfolio is the stronger on small problems, and on full tables while it can hold them.
func (p *Problem) choose(method permopt.Method) permopt.Method {
	const smallestSparse, largestDense, fullShare = 200, 1500, 12
	if method != permopt.Auto || p.multilevelObstacle() != nil {
		return method
	}
	if n := p.neededSize(); n > largestDense || n > smallestSparse && fullShare*p.arcs() < n*n {
		return Multilevel
	}
	return method
}

// arcs counts the flows that are listed, each direction for itself.
func (p *Problem) arcs() int {
	if p.Flows.Directed {
		return len(p.Flows.From)
	}
	return 2 * len(p.Flows.From)
}

// Memory estimates the bytes that solving the problem takes. It is 0 for one that Solve refuses at once.
func (p *Problem) Memory(settings permopt.Settings) int64 {
	method, err := ParseMethod(string(settings.Method))
	if err != nil || p.Space == nil || p.Flows.Vertices < 1 || p.Flows.Vertices > p.Space.Size() {
		return 0
	}
	if p.choose(method) == Multilevel {
		return placement.Memory(p.Flows.Vertices, 2*len(p.Flows.From), p.cornerSpace().Size(), p.Space.Dimensions(), limitsOf(&settings).Cores())
	}
	if p.neededSize() > mostDense {
		return 0
	}
	return permopt.Memory(p.neededSize(), 1+len(p.Layers), settings) + 24*int64(p.arcs())
}
