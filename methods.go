package permopt

import (
	"fmt"
	"strings"
)

// Method names a way to solve a problem.
type Method string

// The methods.
const (
	// Auto is a portfolio of the others that shifts its work to whatever pays.
	Auto Method = "auto"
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

// Methods lists every method.
func Methods() []Method {
	return []Method{Auto, Lp, LpBasic, LpCP, LpNegProx, LpCPNegProx, LpRoTS, RoTS, Anneal, TwoOpt, LagSA, LagSABB}
}

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (Method, error) {
	var names []string
	for _, m := range Methods() {
		if name == "" || strings.EqualFold(name, string(m)) {
			return m, nil
		}
		names = append(names, string(m))
	}
	return "", fmt.Errorf("unknown method %q; the methods are %s", name, strings.Join(names, ", "))
}
