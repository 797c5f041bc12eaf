package wide

import "math"

const (
	exponents = 1 << 11
	// A number counts as a penalty if the next smaller ones lie more than so many powers of two below it.
	penaltyGap = 28
	// PenaltyRatio is a factor within which numbers have no penalty among them.
	PenaltyRatio = 1 << penaltyGap
)

// Penalties finds the numbers that dwarf all smaller ones, and shrinks them. A search that adds a penalty to a running
// sum and takes it off again would otherwise wipe out the rest of that sum. The zero value is ready to use.
type Penalties struct {
	seen  [exponents]bool
	shift [exponents]int16
}

func exponentOf(x float64) int { return int(math.Float64bits(x) >> 52 % exponents) }

// Observe notes the sizes of some numbers.
func (p *Penalties) Observe(numbers []float64) {
	for _, x := range numbers {
		p.seen[exponentOf(x)] = true
	}
}

// ObserveUpTo notes numbers of every size up to the given one, so that none of them is shrunk.
func (p *Penalties) ObserveUpTo(size float64) {
	for exponent := range exponentOf(size) + 1 {
		p.seen[exponent] = true
	}
}

// Find reports whether there are penalties. Each will still outweigh a sum of so many smaller numbers, of either sign.
func (p *Penalties) Find(terms float64) bool {
	kept := exponentOf(terms) - exponentOf(1) + 3
	last, shift := 0, 0
	for exponent := 1; exponent < exponents; exponent++ { // 0 is the exponent of zero
		if !p.seen[exponent] {
			continue
		}
		if gap := exponent - last; last > 0 && gap > max(penaltyGap, kept) {
			shift += gap - kept
		}
		p.shift[exponent] = int16(shift)
		last = exponent
	}
	return shift > 0
}

// Shrink divides each penalty by a power of two. It returns the least size that it leaves one with, or +Inf.
func (p *Penalties) Shrink(numbers []float64) float64 {
	least := math.Inf(1)
	for i, x := range numbers {
		if shift := p.shift[exponentOf(x)]; shift > 0 {
			numbers[i] = math.Ldexp(x, -int(shift))
			least = min(least, math.Abs(numbers[i]))
		}
	}
	return least
}
