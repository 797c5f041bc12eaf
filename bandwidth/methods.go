package bandwidth

import "github.com/permopt/permopt/internal/engine"

// Method names a way to reorder a matrix.
type Method string

// The methods.
const (
	// Auto is a sparse anytime search on every core.
	Auto Method = "auto"
	// RCM is reverse Cuthill-McKee from a pseudo-peripheral vertex.
	RCM Method = "rcm"
	// IRCM repeats RCM on random renumberings, each followed by an improvement pass.
	IRCM Method = "ircm"
	// BiLp bisects on the bandwidth, and solves each step as a dense QAP with [permopt.Lp].
	BiLp Method = "bi-lp"
	// BiRoTS is the same bisection with [permopt.RoTS].
	BiRoTS Method = "bi-rots"
)

// Methods lists every method.
func Methods() []Method { return []Method{Auto, RCM, IRCM, BiLp, BiRoTS} }

// ParseMethod reads a method's name, in any case. The empty name is Auto.
func ParseMethod(name string) (Method, error) {
	return engine.ParseMethod(name, Methods(), "the methods for bandwidth")
}
