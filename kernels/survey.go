package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// Survey describes some numbers. The zero value describes none.
type Survey struct {
	// Low and High bound the numbers, and zero.
	Low, High float64
	// Total is the sum of the magnitudes. It is not finite if a number is not.
	Total      float64
	Nonzeros   int
	Fractional bool
}

// Add takes in the numbers x, adds their magnitudes to sums, and returns the total of those.
func (s *Survey) Add(level Level, x, sums []float64) (total float64) {
	k := &familyAt(level, &asm.Surveys, &portableSurveys).Float64
	whole := len(x) &^ (k.Lanes - 1)
	yield()
	total = s.merge(k.Survey(x[:whole], sums[:whole]))
	if whole < len(x) {
		total += s.merge(survey(x[whole:], sums[whole:]))
	}
	return total
}

func (s *Survey) merge(low, negatedHigh, total, nonzeros, fractions float64) float64 {
	s.Low, s.High, s.Total = min(s.Low, low), max(s.High, -negatedHigh), s.Total+total
	s.Nonzeros, s.Fractional = s.Nonzeros+int(nonzeros), s.Fractional || fractions != 0
	return total
}

// Largest returns the largest magnitude.
func (s *Survey) Largest() float64 { return max(-s.Low, s.High) }

var portableSurveys = asm.SurveySet{Float64: asm.SurveyKernels{Lanes: 1, Survey: survey}}

func survey(x, sums []float64) (low, negatedHigh, total, nonzeros, fractions float64) {
	sums = sums[:len(x)]
	for j, v := range x {
		if v == 0 {
			continue
		}
		if v < low {
			low = v
		} else if -v < negatedHigh {
			negatedHigh = -v
		}
		size := math.Abs(v)
		sums[j] += size
		total, nonzeros = total+size, nonzeros+1
		if size < 1<<52 && float64(int64(size)) != size {
			fractions++
		}
	}
	return low, negatedHigh, total, nonzeros, fractions
}
