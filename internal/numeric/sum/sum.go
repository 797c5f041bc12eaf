// Package sum adds up objectives: exactly where the terms are whole, and with compensation for rounding where not.
package sum

import (
	"math"
	"math/bits"
)

// LargestWhole is the end of the range in which float64 holds every whole number.
const LargestWhole = 1 << 53

// Compensated is a sum in two parts: Low collects what rounding drops from High. The zero value is 0.
type Compensated struct{ High, Low float64 }

// TwoSum returns a + b rounded, and the rest that makes it exact. Knuth's form needs no branch.
func TwoSum(a, b float64) (total, rest float64) {
	total = a + b
	fromB := total - a
	return total, (a - (total - fromB)) + (b - fromB)
}

// Add adds v.
func (c *Compensated) Add(v float64) {
	var rest float64
	c.High, rest = TwoSum(c.High, v)
	c.Low += rest
}

// AddProduct adds a * b. A product beyond LargestWhole keeps its last digits too, so that penalties that cancel leave
// the whole numbers beside them exact.
func (c *Compensated) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing, so every CPU agrees
	c.Add(product)
	if math.Abs(product) > LargestWhole {
		c.Low += math.FMA(a, b, -product)
	}
}

// Total returns the sum, rounded once.
func (c Compensated) Total() float64 { return c.High + c.Low }

// wholeLimit bounds both a term and the total of an [Exact], so that their sum fits an int64.
const wholeLimit = 1 << 62

// Exact is a sum that stays an integer while its terms are whole and below 2^62, as is the total, and is compensated
// after that. The zero value is 0.
type Exact struct {
	whole    int64
	floating Compensated
	rounded  bool
}

// AddProduct adds a * b.
func (s *Exact) AddProduct(a, b float64) {
	if !s.rounded {
		term, ok := wholeProduct(a, b)
		if ok && -wholeLimit < s.whole && s.whole < wholeLimit {
			s.whole += term
			return
		}
		s.floating, s.rounded = split(s.whole), true
	}
	s.floating.AddProduct(a, b)
}

// Int64 returns the sum, and whether it is still an exact integer.
func (s *Exact) Int64() (int64, bool) { return s.whole, !s.rounded }

// Float64 returns the sum, rounded once.
func (s *Exact) Float64() float64 {
	if s.rounded {
		return s.floating.Total()
	}
	return float64(s.whole)
}

// wholeProduct returns a * b, if both are whole and their product is below wholeLimit.
func wholeProduct(a, b float64) (int64, bool) {
	sizeA, sizeB := math.Abs(a), math.Abs(b)
	if !(sizeA < wholeLimit && sizeB < wholeLimit) {
		return 0, sizeA == 0 || sizeB == 0
	}
	wholeA, wholeB := int64(sizeA), int64(sizeB)
	high, low := bits.Mul64(uint64(wholeA), uint64(wholeB))
	ok := float64(wholeA) == sizeA && float64(wholeB) == sizeB && high == 0 && low < wholeLimit
	return int64(a) * int64(b), ok
}

// split returns an integer without rounding: each of its halves fits a float64.
func split(whole int64) (c Compensated) {
	low := whole & math.MaxUint32
	c.Add(float64(whole - low))
	c.Add(float64(low))
	return c
}
