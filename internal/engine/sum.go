package engine

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/qap"
)

// Sum adds up an objective. It is exact while the weights are whole and the total is below 2^62, and compensated
// (Neumaier) after that. The zero value is 0.
type Sum struct {
	whole       int64
	float, lost float64
	rounded     bool
}

// Add adds weight * times. times must not be negative.
func (s *Sum) Add(weight float64, times int64) {
	if !s.rounded {
		size := math.Abs(weight)
		high, term := bits.Mul64(uint64(min(size, 0x1p63)), uint64(times))
		if size == math.Trunc(size) && high == 0 && term < 1<<62 && -1<<62 < s.whole && s.whole < 1<<62 {
			if weight < 0 {
				term = -term
			}
			s.whole += int64(term)
			return
		}
		s.rounded, s.float = true, float64(s.whole)
	}
	term := float64(weight * float64(times))
	total := s.float + term
	if math.Abs(s.float) >= math.Abs(term) {
		s.lost += s.float - total + term
	} else {
		s.lost += term - total + s.float
	}
	s.float = total
}

// Value returns the sum.
func (s *Sum) Value() qap.Value {
	if s.rounded {
		return qap.Float(s.float + s.lost)
	}
	return qap.Int(s.whole)
}
