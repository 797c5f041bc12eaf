package order

import (
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/engine"
)

// Criterion is a cost to minimise. Below, p[i] is the position of i.
type Criterion string

// The criteria.
const (
	// Arrangement is the sum of w * |p[i] - p[j]| over the edges.
	Arrangement Criterion = "arrangement"
	// TwoSum is the sum of w * (p[i] - p[j])^2 over the edges: seriation.
	TwoSum Criterion = "two-sum"
	// Profile is the sum over i of p[i] less the least position among i and its neighbours. It ignores weights.
	Profile Criterion = "profile"
	// Feedback is the weight of the arcs from i to j with p[i] > p[j]: linear ordering, or ranking.
	Feedback Criterion = "feedback"
	// Bandwidth is the largest |p[i] - p[j]| over the edges, as in package bandwidth. It ignores weights.
	Bandwidth Criterion = "bandwidth"
	// Blocks keeps groups of alike rows together, for a heat map. It is the Arrangement of the graph that joins each row
	// to its ten nearest, with weights that fall with the distance.
	Blocks Criterion = "blocks"
	// Path is the sum of the distances between rows that are next to each other.
	Path Criterion = "path"
)

// Criteria lists every criterion.
func Criteria() []Criterion {
	return []Criterion{Arrangement, TwoSum, Profile, Feedback, Bandwidth, Blocks, Path}
}

// measures reports whether the criterion works from distances, and so takes points.
func (c Criterion) measures() bool { return c == Blocks || c == Path }

// ParseCriterion reads a criterion's name, in any case. The empty name is Arrangement.
func ParseCriterion(name string) (Criterion, error) {
	criterion, err := engine.ParseMethod(name, Criteria(), "")
	if err != nil {
		return "", fmt.Errorf("unknown criterion %q; the criteria are %s", name, joined(Criteria()))
	}
	return criterion, nil
}

// Weighted reports whether the criterion depends on the entries' values, and not just on where they are.
func (c Criterion) Weighted() bool { return c != Profile && c != Bandwidth }

// Method names a way to find an order.
type Method string

// The methods.
const (
	// Auto is an anytime search on every core, which solves small pieces exactly.
	Auto Method = "auto"
	// Sloan is Sloan's numbering, which keeps the front of a factorisation small.
	Sloan Method = "sloan"
	// Spectral sorts by the Fiedler vector.
	Spectral Method = "spectral"
	// RCM is reverse Cuthill-McKee from a pseudo-peripheral vertex.
	RCM Method = "rcm"
	// Lp poses each piece as a dense QAP for [permopt.Lp], and then moves single vertices.
	Lp Method = "lp"
)

// Methods lists every method.
func Methods() []Method { return []Method{Auto, Sloan, Spectral, RCM, Lp} }

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (Method, error) {
	return engine.ParseMethod(name, Methods(), "the methods for order")
}

// Methods lists the methods that serve the criterion.
func (c Criterion) Methods() []Method {
	switch {
	case c == Feedback:
		return []Method{Auto, Lp}
	case c == Path:
		return []Method{Auto}
	case !c.Weighted():
		return []Method{Auto, Sloan, Spectral, RCM}
	}
	return Methods()
}

// CheckMethod reports a method that does not serve the criterion.
func (c Criterion) CheckMethod(method Method) error {
	if !slices.Contains(c.Methods(), method) {
		return fmt.Errorf("the method %s does not serve the criterion %s, whose methods are %s", method, c, joined(c.Methods()))
	}
	return nil
}

func joined[Name ~string](names []Name) string {
	words := make([]string, len(names))
	for i, name := range names {
		words[i] = string(name)
	}
	return strings.Join(words, ", ")
}
