package picture

import (
	"math"

	"github.com/permopt/permopt/space"
)

// scale finds points in the plane whose distances resemble those of a table, by stress majorisation (Gansner, Koren and
// North, 2004) with the weights 1 / distance^2. Each point is fitted to at most mostPivots others. It starts from the
// distances to two pairs of far locations.
func scale(s *space.Space) func(location int) point {
	const mostPivots, rounds, goldenAngle, jitter = 300, 60, 2.399963229728653, 0.02
	var places []int
	for k := range s.Size() {
		if !s.Junction(k) {
			places = append(places, k)
		}
	}
	// No two locations may coincide, whatever the table says.
	least := 1 / float64(2*len(places))
	distance := func(k, l int) float64 {
		mean := (s.Distance(k, l)/2 + s.Distance(l, k)/2) / max(s.Diameter(), math.SmallestNonzeroFloat64)
		return max(mean, least)
	}
	farthest := func(measure func(k int) float64) int {
		best := places[0]
		for _, k := range places {
			if measure(k) > measure(best) {
				best = k
			}
		}
		return best
	}
	a := farthest(func(k int) float64 { return distance(places[0], k) })
	b := farthest(func(k int) float64 { return distance(a, k) })
	c := farthest(func(k int) float64 { return min(distance(a, k), distance(b, k)) })
	points := make([]point, s.Size())
	for i, k := range places {
		sin, cos := math.Sincos(goldenAngle * float64(i))
		points[k] = point{distance(a, k) - distance(b, k) + jitter*cos, distance(c, k) + jitter*sin}
	}
	stride := 1 + len(places)/mostPivots
	for round := 0; round < rounds && len(places) > 1; round++ {
		for i, k := range places {
			var sum point
			total := 0.0
			for j := (i + round) % stride; j < len(places); j += stride {
				p, q, wanted := points[k], points[places[j]], distance(k, places[j])
				if apart := math.Hypot(p.x-q.x, p.y-q.y); apart > 0 {
					weight, stretch := 1/(wanted*wanted), wanted/apart
					sum = point{sum.x + weight*(q.x+stretch*(p.x-q.x)), sum.y + weight*(q.y+stretch*(p.y-q.y))}
					total += weight
				}
			}
			if total > 0 {
				points[k] = point{sum.x / total, sum.y / total}
			}
		}
	}
	return func(location int) point { return points[location] }
}
