package report

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

// An axis is drawn linearly in transformed coordinates, with ticks in the data's own.
type axis struct {
	label string
	scale scale
}

type scale struct {
	transform func(float64) float64
	// ticks returns round values, in order, that reach from at most low to at least high.
	ticks  func(low, high float64) []float64
	format func(float64) string
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', 6, 64) }

func withTimeUnit(seconds float64) string {
	switch {
	case seconds < 1e-3:
		return number(seconds*1e6) + " µs"
	case seconds < 1:
		return number(seconds*1e3) + " ms"
	}
	return number(seconds) + " s"
}

// linearBelow is the gap, in percent, around which nearZero turns from linear to logarithmic.
const linearBelow = 0.005

var (
	percentage  = scale{func(v float64) float64 { return v }, func(_, _ float64) []float64 { return []float64{0, 25, 50, 75, 100} }, number}
	logarithmic = scale{math.Log10, powersOfTen, number}
	duration    = scale{math.Log10, powersOfTen, withTimeUnit}
	// nearZero is logarithmic for large gaps, and still has room for zero and for a beaten record.
	nearZero = scale{
		func(v float64) float64 { return math.Asinh(v / linearBelow) },
		func(low, high float64) (ticks []float64) {
			const least = 2 * linearBelow
			if low < -least/100 {
				for _, v := range slices.Backward(powersOfTen(least, -low)) {
					ticks = append(ticks, -v)
				}
			}
			if low > least {
				return powersOfTen(low, high)
			}
			return slices.Concat(ticks, []float64{0}, powersOfTen(least, high))
		},
		number,
	}
)

func powersOfTen(low, high float64) (ticks []float64) {
	const largest = 300
	for power := int(math.Floor(math.Log10(low) + 1e-9)); len(ticks) < 2 || ticks[len(ticks)-1] < high && power <= largest; power++ {
		ticks = append(ticks, math.Pow10(power))
	}
	return ticks
}

// apply sets up a plot's axis for data from low to high.
func (a axis) apply(to *plot.Axis, low, high float64) {
	const mostLabels = 7
	values := a.scale.ticks(low, high)
	every := (len(values) + mostLabels - 1) / mostLabels
	anchor := max(0, slices.Index(values, 0))
	ticks := make(plot.ConstantTicks, len(values))
	for k, v := range values {
		if ticks[k].Value = a.scale.transform(v); (k-anchor)%every == 0 {
			ticks[k].Label = a.scale.format(v)
		}
	}
	to.Label.Text, to.Tick.Marker, to.Min, to.Max = a.label, ticks, ticks[0].Value, ticks[len(ticks)-1].Value
	margin := (to.Max - to.Min) / 40
	to.Min, to.Max = to.Min-margin, to.Max+margin
}
