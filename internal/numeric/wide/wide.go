// Package wide serves weights of very different sizes, such as a penalty of 1e18 beside gains of 1. Exact searches
// add them as 128-bit integers, and heuristic ones shrink the penalties first.
package wide

import (
	"math"
	"math/bits"
)

// Int is a signed integer of 128 bits. Its operations do not check for overflow.
type Int struct {
	high int64
	low  uint64
}

// Huge is above any sum of scaled numbers.
var Huge = Int{high: 1 << 62}

// Of widens an integer.
func Of(x int64) Int { return Int{x >> 63, uint64(x)} }

// Add returns a + b.
func (a Int) Add(b Int) Int {
	low, carry := bits.Add64(a.low, b.low, 0)
	high, _ := bits.Add64(uint64(a.high), uint64(b.high), carry)
	return Int{int64(high), low}
}

// Sub returns a - b.
func (a Int) Sub(b Int) Int {
	low, borrow := bits.Sub64(a.low, b.low, 0)
	high, _ := bits.Sub64(uint64(a.high), uint64(b.high), borrow)
	return Int{int64(high), low}
}

// Times returns a * factor. The factor must not be negative.
func (a Int) Times(factor int) Int {
	carry, low := bits.Mul64(a.low, uint64(factor))
	return Int{a.high*int64(factor) + int64(carry), low}
}

// Less reports whether a < b. Their difference must fit.
func (a Int) Less(b Int) bool { return a.Sub(b).high < 0 }

// Scale turns floats into whole multiples of a unit, a power of two. The largest takes 96 bits, so that sums of 2^30
// of them fit an [Int]. Whole numbers below 2^96 lose nothing, and nor do floats within 2^43 of the largest.
type Scale struct {
	perUnit float64
	rounded bool
}

// NewScale returns the scale for numbers whose size is at most largest.
func NewScale(largest float64) Scale {
	const width, mostShift = 96, 1000
	_, exponent := math.Frexp(largest)
	return Scale{perUnit: math.Ldexp(1, min(width-exponent, mostShift))}
}

// Int returns x in units, rounded towards zero.
func (s *Scale) Int(x float64) Int {
	size := math.Abs(x) * s.perUnit
	high := int64(size * 0x1p-64)
	rest := size - float64(high)*0x1p64 // exact, since it only clears the leading bits
	units := Int{high, uint64(rest)}
	if float64(units.low) != rest || size == 0 && x != 0 {
		s.rounded = true
	}
	if x < 0 {
		return Int{}.Sub(units)
	}
	return units
}

// Error bounds what each number that [Scale.Int] has converted has lost.
func (s *Scale) Error() float64 {
	if !s.rounded {
		return 0
	}
	return 1 / s.perUnit
}
