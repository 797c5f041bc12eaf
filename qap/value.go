package qap

import (
	"cmp"
	"math"
	"strconv"
)

// Value is an objective: an exact integer for integer data, and a float64 otherwise.
type Value struct {
	float   float64
	rest    float64 // see Instance.Cost
	integer int64
	exact   bool
}

// Int returns the exact integer v.
func Int(v int64) Value { return Value{float: float64(v), integer: v, exact: true} }

// Float returns the floating-point value v.
func Float(v float64) Value { return Value{float: v + 0} } // -0 + 0 is 0

// Int64 returns the value, and whether it is an exact integer.
func (v Value) Int64() (int64, bool) { return v.integer, v.exact }

// Float64 returns the nearest float64.
func (v Value) Float64() float64 { return v.float }

// Compare returns -1, 0 or +1 as v is below, equal to or above w. It does not round.
func (v Value) Compare(w Value) int {
	switch {
	case v.exact && w.exact:
		return cmp.Compare(v.integer, w.integer)
	case v.float != w.float || v.exact == w.exact:
		return cmp.Or(cmp.Compare(v.float, w.float), cmp.Compare(v.rest, w.rest))
	case w.exact:
		return -w.Compare(v)
	case w.float >= math.MaxInt64:
		return -1
	default: // the integer rounds to w, so w is whole
		return cmp.Compare(v.integer, int64(w.float))
	}
}

// Less reports whether v is below w.
func (v Value) Less(w Value) bool { return v.Compare(w) < 0 }

// String returns the shortest text that reads back as v. It is a valid JSON number.
func (v Value) String() string {
	if v.exact {
		return strconv.FormatInt(v.integer, 10)
	}
	if size := math.Abs(v.float); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(v.float, 'e', -1, 64)
	}
	return strconv.FormatFloat(v.float, 'f', -1, 64)
}
