package dense

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
)

// Penalties finds the entries with which people forbid things ("big M"): large ones, with a wide gap between them and
// the ordinary entries. A floating-point sum that has held one keeps nothing of the rest, so searches work with softened
// penalties, which are just large enough to dominate. Answers are always costed from the true entries.
type Penalties struct {
	// Ordinary is the largest cost of one pair or placement without penalties. It is zero if there are none.
	Ordinary float64

	matrices []magnitudes // A and B of each term, and then perhaps the linear costs
}

// magnitudes describes a matrix. Its penalties are above ordinary, and those from top on have no gap between them.
type magnitudes struct{ ordinary, top, largest float64 }

func (m magnitudes) penalised() bool { return m.ordinary < m.largest }

// scale is the size of the entries that the other matrix of a term meets.
func (m magnitudes) scale() float64 {
	if m.ordinary > 0 {
		return m.ordinary
	}
	return m.largest
}

// Gaps are in powers of two, counted from 1 at the least, so that rounding noise is not taken for the ordinary entries.
const narrowestGap, plainGap = 10, 24

// Reset starts on a problem.
func (p *Penalties) Reset() { p.Ordinary, p.matrices = 0, p.matrices[:0] }

// Add takes the next matrix, given its largest magnitude: A and B of each term, and then any linear costs.
func (p *Penalties) Add(m blas64.General, largest float64) {
	found := magnitudes{ordinary: largest, largest: largest}
	if largest >= 1<<narrowestGap {
		found.findGap(m)
	}
	p.matrices = append(p.matrices, found)
}

// findGap takes the first plain gap, or else the widest. Without one, top is the least magnitude.
func (m *magnitudes) findGap(of blas64.General) {
	const bias = 1023
	var seen [2 * (bias + 1)]bool
	for i := range of.Rows {
		for _, v := range of.Data[i*of.Stride:][:of.Cols] {
			seen[math.Float64bits(v)<<1>>53] = true
		}
	}
	last, widest := 0, 0
	for exponent := 1; exponent <= bias+math.Ilogb(m.largest); exponent++ {
		if !seen[exponent] {
			continue
		}
		gap := exponent - max(last+1, bias)
		if last == 0 || gap >= narrowestGap {
			m.top = math.Ldexp(1, exponent-bias)
		}
		noise := last < bias-30 && gap < plainGap
		if last > 0 && !noise && gap >= narrowestGap && gap > widest && widest < plainGap {
			m.ordinary, widest = math.Ldexp(1, last+1-bias), gap
		}
		last = exponent
	}
}

// partner returns the size of what a matrix's entries are multiplied by.
func (p *Penalties) partner(index int) float64 {
	if index^1 == len(p.matrices) {
		return 1
	}
	return p.matrices[index^1].scale()
}

// Weigh comes after the last Add. A matrix of nothing but zeros and large entries is a penalty too, if another part of
// the objective is far smaller.
func (p *Penalties) Weigh() {
	least := math.Inf(1)
	for i := 0; i < len(p.matrices); i += 2 {
		if cost := p.matrices[i].ordinary * p.partner(i); cost > 0 {
			least = min(least, cost)
		}
	}
	penalised := false
	for i := 0; i < len(p.matrices); i += 2 {
		for side := i; side < min(i+2, len(p.matrices)); side++ {
			m, partner := &p.matrices[side], p.partner(side)
			if !m.penalised() && m.top >= max(1<<narrowestGap, partner) && m.top*partner >= least*(1<<narrowestGap) {
				m.ordinary = 0
				penalised = true
				break
			}
		}
		term := p.matrices[i:min(i+2, len(p.matrices))]
		penalised = penalised || term[0].penalised() || term[len(term)-1].penalised()
		if term[len(term)-1].ordinary > 0 {
			p.Ordinary = max(p.Ordinary, term[0].ordinary*p.partner(i))
		}
	}
	if !penalised {
		p.Ordinary = 0
	}
}

// Softening returns the map of a matrix's entries under which no penalty costs more than about ratio times Ordinary.
// The largest penalties of all matrices shrink by one factor, which keeps the order of the answers that pay them.
func (p *Penalties) Softening(index int, ratio float64) Softening {
	const worthwhile, mostRange = 16, 256
	if p.Ordinary == 0 || index >= len(p.matrices) || !p.matrices[index].penalised() || p.partner(index) == 0 {
		return Softening{}
	}
	var dearest float64
	for i, m := range p.matrices {
		if !m.penalised() {
			continue
		}
		dearest = max(dearest, m.largest*p.partner(i))
		if i%2 == 1 && p.matrices[i-1].penalised() {
			ratio = min(ratio, 1<<15) // two penalties multiply
		}
	}
	m, common := p.matrices[index], p.Ordinary*ratio/dearest
	if common*worthwhile >= 1 {
		return Softening{}
	}
	floor := p.Ordinary / p.partner(index) * ratio / min(mostRange, math.Sqrt(ratio))
	return Softening{ordinary: m.ordinary, top: m.top, factor: max(common, min(1, floor/m.largest)), floor: floor}
}

// Softening shrinks penalties. The zero value changes nothing.
type Softening struct{ ordinary, top, factor, floor float64 }

// Of returns what an entry becomes.
func (s Softening) Of(v float64) float64 {
	switch size := math.Abs(v); {
	case s.factor == 0 || size <= s.ordinary:
		return v
	case size >= s.top:
		return v * s.factor
	default:
		return math.Copysign(min(size, s.floor), v)
	}
}

func (s Softening) apply(values []float64) {
	for j := 0; s.factor != 0 && j < len(values); j++ {
		values[j] = s.Of(values[j])
	}
}
