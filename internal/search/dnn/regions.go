package dnn

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
)

// region is a set of locations, as bits. It never has the last one, as a set and its complement give the same cuts.
type region uint64

func mostRegions(n int) int { return regionsPerLocation * n }

// findRegions lists sets of locations that a metric keeps apart from the others: the sides of the bisector between
// each location and its nearest, which on a grid are the half planes, and the clusters of average linkage.
func findRegions(regions []region, d blas64.General) []region {
	n := d.Rows
	apart := func(k, l int) float64 { return math.Abs(d.Data[k*n+l]) + math.Abs(d.Data[l*n+k]) }
	add := func(r region) {
		if r>>(n-1) == 1 {
			r ^= math.MaxUint64 >> (64 - n)
		}
		if size := bits.OnesCount64(uint64(r)); size > 1 && size < n-1 && len(regions) < mostRegions(n) && !slices.Contains(regions, r) {
			regions = append(regions, r)
		}
	}
	eachCluster(n, apart, add)
	eachBisector(n, apart, add)
	return regions
}

func eachBisector(n int, apart func(k, l int) float64, visit func(region)) {
	for k := range n {
		nearest := math.Inf(1)
		for l := range n {
			if apart(k, l) > 0 {
				nearest = min(nearest, apart(k, l))
			}
		}
		for l := range n {
			if apart(k, l) != nearest {
				continue
			}
			var side region
			for m := range n {
				if apart(m, k) < apart(m, l) {
					side |= 1 << m
				}
			}
			visit(side)
		}
	}
}

func eachCluster(n int, apart func(k, l int) float64, visit func(region)) {
	clusters := make([]region, n)
	for k := range clusters {
		clusters[k] = 1 << k
	}
	for len(clusters) > 2 {
		first, second, least := 0, 1, math.Inf(1)
		for p := range clusters {
			for q := p + 1; q < len(clusters); q++ {
				if mean := meanDistance(clusters[p], clusters[q], apart); mean < least {
					first, second, least = p, q, mean
				}
			}
		}
		clusters[first] |= clusters[second]
		visit(clusters[first])
		clusters = slices.Delete(clusters, second, second+1)
	}
}

func meanDistance(one, other region, apart func(k, l int) float64) float64 {
	sum, pairs := 0.0, 0.0
	for p := uint64(one); p != 0; p &= p - 1 {
		for q := uint64(other); q != 0; q &= q - 1 {
			sum += apart(bits.TrailingZeros64(p), bits.TrailingZeros64(q))
			pairs++
		}
	}
	return sum / pairs
}
