package permopt

import (
	"slices"

	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/lp"
)

// Method names a way to solve a problem.
type Method string

// The methods.
const (
	// Auto is a portfolio of the others that shifts its work to whatever pays. It also proves what is cheap.
	Auto Method = "auto"
	// Exact is a parallel branch and bound. It searches until its answer is proved optimal, or until the time limit.
	Exact Method = "exact"
	// Lp is the Lp continuation of Jiang, Liu and Wen, with local search on the way.
	Lp Method = "lp"
	// LpBasic is the continuation without local search.
	LpBasic Method = "lp-basic"
	// LpCP repeats Lp with cutting planes.
	LpCP Method = "lp-cp"
	// LpNegProx repeats Lp with a negative proximal term.
	LpNegProx Method = "lp-negprox"
	// LpCPNegProx repeats Lp with both.
	LpCPNegProx Method = "lp-cp-negprox"
	// LpRoTS runs RoTS from the answer of Lp.
	LpRoTS Method = "lp-rots"
	// RoTS is Taillard's robust tabu search.
	RoTS Method = "rots"
	// Anneal is simulated annealing.
	Anneal Method = "anneal"
	// TwoOpt is best-improvement descent over swaps.
	TwoOpt Method = "2opt"
	// LagSA is L2 regularisation with truncated Frank-Wolfe.
	LagSA Method = "lagsa"
	// LagSABB is L2 regularisation with projected gradient.
	LagSABB Method = "lagsa-bb"
)

// method is an [engine.Method] with a name, which works in the memory of a search.
type method struct {
	name Method
	run  func(s *search, run *engine.Run) (engine.Stop, error)
}

// methods is the one table of methods. The first is the default.
var methods = []method{
	{Auto, (*search).auto},
	{Lp, continuation(lp.Plain)},
	{LpBasic, continuation(lp.Basic)},
	{LpCP, continuation(lp.Cuts)},
	{LpNegProx, continuation(lp.NegProx)},
	{LpCPNegProx, continuation(lp.CutsNegProx)},
	{LpRoTS, (*search).continuationThenTabu},
	{RoTS, (*search).tabu},
	{Anneal, (*search).anneal},
	{TwoOpt, (*search).descend},
	{LagSA, continuation(lp.LagSA)},
	{LagSABB, continuation(lp.LagSABB)},
	{Exact, (*search).exact},
}

// Methods lists the methods that end without a time limit on any problem. That is every one but [Exact].
func Methods() []Method {
	return slices.DeleteFunc(namesOfMethods(), func(name Method) bool { return name == Exact })
}

func namesOfMethods() []Method {
	names := make([]Method, len(methods))
	for i, m := range methods {
		names[i] = m.name
	}
	return names
}

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (Method, error) {
	return engine.ParseMethod(name, methodNames, "the methods")
}

var methodNames = namesOfMethods()

func findMethod(name Method) method {
	name, _ = ParseMethod(string(name))
	return methods[slices.Index(methodNames, name)]
}
