package portfolio

import "math"

// scales are an instance's own units.
type scales struct {
	size int
	// uphill is the mean cost of each item's cheapest uphill swap at a good answer, and the unit of temperature.
	uphill float64
	// concavity is how far the objective curves down, and the unit of convexity.
	concavity float64
}

// singleScale reports whether all choices in the data matter about equally, as in uniform random data.
func (s scales) singleScale() bool {
	return s.uphill*math.Sqrt(float64(s.size)) > singleScaleRatio*s.concavity
}

// convexityOf returns the convexity at which a continuation decides matters worth so many uphill swaps.
func (s scales) convexityOf(swaps float64) float64 {
	return min(max(swaps*s.uphill/s.concavity, leastConvexity), mostConvexity)
}

// finest returns the convexity of a continuation's last choices that matter. It is 0.5 on data without structure, about 0.02 on
// grids, and 0.002 or less on clusters.
func (s scales) finest() float64 { return s.convexityOf(finestUphills) }

// firstConvexity returns where a continuation should begin. With structure, it must make its coarse choices one by one. Without,
// it may as well make them at once, and its ends then differ more.
func (s scales) firstConvexity() float64 { return startConvexity - startSlope*s.finest() }

// noiseUnit returns the unit of the noise. The wider the range of the data's scales, the more noise gives the best ends.
func (s scales) noiseUnit() float64 {
	return math.Pow(max(s.finest(), leastFinest), noiseExponent)
}
