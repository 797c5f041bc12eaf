package engine

import (
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/qap"
)

// Sum adds up an objective. The zero value is 0.
type Sum struct {
	sum.Exact
	// Real makes the value a float even if the terms happen to be whole.
	Real bool
}

// Add adds weight * times.
func (s *Sum) Add(weight float64, times int64) {
	const half = 1 << 32 // beyond 2^53, times is no float64, but its two halves are
	if -sum.LargestWhole < times && times < sum.LargestWhole {
		s.AddProduct(weight, float64(times))
		return
	}
	s.AddProduct(weight, float64(times/half)*half)
	s.AddProduct(weight, float64(times%half))
}

// Value returns the sum: an integer if it is exact.
func (s *Sum) Value() qap.Value {
	if whole, exact := s.Int64(); exact && !s.Real {
		return qap.Int(whole)
	}
	return qap.Float(s.Float64())
}
