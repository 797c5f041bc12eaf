package report

import (
	"math"
	"slices"
	"strconv"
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

// A ruler is an axis laid out between two coordinates of the picture.
type ruler struct {
	axis
	from, to  float64
	low, high float64 // transformed
	ticks     []tick
}

type tick struct {
	at    float64
	label string // "" where labels would crowd
}

// ruler lays the axis out for data from low to high.
func (a axis) ruler(low, high, from, to float64) *ruler {
	const mostLabels = 7
	values := a.scale.ticks(low, high)
	r := &ruler{axis: a, from: from, to: to, low: a.scale.transform(values[0]), high: a.scale.transform(values[len(values)-1])}
	margin := (r.high - r.low) / 40
	r.low, r.high = r.low-margin, r.high+margin
	every, anchor := (len(values)+mostLabels-1)/mostLabels, max(0, slices.Index(values, 0))
	for k, v := range values {
		t := tick{at: r.place(v)}
		if (k-anchor)%every == 0 {
			t.label = a.scale.format(v)
		}
		r.ticks = append(r.ticks, t)
	}
	return r
}

func (r *ruler) place(v float64) float64 {
	return r.from + (r.to-r.from)*(r.scale.transform(v)-r.low)/(r.high-r.low)
}
