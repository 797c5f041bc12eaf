package asm

// Surveys is the kernel that sizes up a user's matrix.
var Surveys Levels[SurveySet]

// SurveySet has it for float64.
type SurveySet struct{ Float64 SurveyKernels }

// SurveyKernels takes whole multiples of Lanes. Package kernels gives the formula.
type SurveyKernels struct {
	Lanes int

	Survey func(x, sums []float64) (low, negatedHigh, total, nonzeros, fractions float64)
}
