// Package objective reads and compares objective values without rounding integers.
package objective

import (
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/qap"
)

// Parse reads a number. A whole one is exact.
func Parse(s string) (qap.Value, error) {
	if exact, err := strconv.ParseInt(s, 10, 64); err == nil {
		return qap.Int(exact), nil
	}
	// The shortest text of a large float64 looks like an integer, and is not one that the float holds.
	if value, err := strconv.ParseFloat(s, 64); err == nil && math.Abs(value) >= math.MaxInt64 && !math.IsInf(value, 0) {
		return qap.Float(value), nil
	}
	value, err := text.ParseNumber([]byte(s))
	if value == math.Trunc(value) && math.Abs(value) <= text.ExactLimit {
		return qap.Int(int64(value)), err
	}
	return qap.Float(value), err
}

// Better reports whether v is a better objective than w.
func Better(v, w qap.Value, maximize bool) bool {
	if maximize {
		return w.Less(v)
	}
	return v.Less(w)
}

// Gap returns how much worse v is than best, in percent of |best|. It is infinite if only best is 0.
func Gap(v, best qap.Value, maximize bool) float64 {
	if v.Compare(best) == 0 {
		return 0
	}
	excess := v.Float64() - best.Float64()
	x, exactX := v.Int64()
	if y, exactY := best.Int64(); exactX && exactY && math.Abs(v.Float64()) >= text.ExactLimit {
		excess, _ = new(big.Int).Sub(big.NewInt(x), big.NewInt(y)).Float64()
	}
	if maximize {
		excess = -excess
	}
	return 100 * excess / math.Abs(best.Float64())
}

// Slack returns the most, in percent of the optimum, by which v can be worse than it, given a proven bound.
// It is infinite if the optimum may be 0 and v is not.
func Slack(v, bound qap.Value) float64 {
	if v.Float64() < 0 != (bound.Float64() < 0) && v.Float64() != 0 {
		return math.Inf(1)
	}
	return math.Abs(Gap(v, bound, false))
}

// FromOptimal says in words how far from optimal v can be.
func FromOptimal(v, bound qap.Value) string {
	switch slack := Slack(v, bound); {
	case slack == 0:
		return "proved optimal"
	case math.IsInf(slack, 0):
		return fmt.Sprintf("at most %.6g from optimal", math.Abs(v.Float64()-bound.Float64()))
	default:
		return fmt.Sprintf("at most %.2f%% from optimal", math.Ceil(100*slack)/100)
	}
}
