package dnn

import "github.com/permopt/permopt/kernels"

// The sizes that the solver takes. The matrices of the largest fill most of a gigabyte.
const (
	FewestLocations = 3
	MostLocations   = 64
)

// The parameters of the iteration. None bears on whether a bound is right.
const (
	// ADMM's beta is penaltyPerItem times n, and its dual takes steps of overRelaxation times beta.
	penaltyPerItem, overRelaxation = 3, 1.35
	// The sign is right to signAccuracy for eigenvalues down to a share of the largest, which starts at firstResolution.
	firstResolution, leastResolution, signAccuracy = 0.05, 2e-5, 0.9999
	// roundingRoom keeps the sign iteration from folding an eigenvalue that rounding has lifted above 1 past 0.
	roundingRoom = 1.001

	// A cut's multiplier goes cutStep of the way to its best value.
	cutStep = 0.7
	// There are at most regionsPerLocation times n regions.
	regionsPerLocation = 2
	// A matrix is a metric if at most this share of its triangles have a side of over triangleTolerance times the others.
	mostBrokenTriangles, triangleTolerance = 0.01, 1.05
)

const (
	// The shift that makes a matrix definite is sought from the last one over shiftDecay, in steps of shiftGrowth.
	firstShift, leastShift, mostShift, shiftDecay, shiftGrowth = 0.1, 1e-6, 1e6, 4, 2
	// Estimates of work are those of the iteration usualIterations.
	usualIterations = 50
	// Costs below leastUnit, or above its inverse, are refused.
	leastUnit = 1e-100
)

// The blocks that cores take.
const (
	// panel is a product's width in registers, tileHeight a multiple of it, and padding the widest vector.
	panel, tileHeight, padding = 64, 192, 16
	// strip is the columns of float64 in a cache line.
	strip = 8
)

// The work, in ticks for each entry of a lifted matrix.
const (
	transformTicks, updateTicks, columnTicks, choleskyTicks = 1.5, 4, 5, 2
)

// productWork is the work of a symmetric product.
func productWork(side int, level kernels.Level) float64 {
	ticksPerTerm := 1.0
	switch level {
	case kernels.AVX512:
		ticksPerTerm = 1.0 / 90
	case kernels.AVX2:
		ticksPerTerm = 1.0 / 40
	case kernels.NEON:
		ticksPerTerm = 1.0 / 20
	}
	r := float64(side)
	return r * (r + panel) / 2 * (r*ticksPerTerm + 2)
}

func splitWork(n, regions int) float64 {
	lifted := float64(n*n + 1)
	return lifted * lifted * (20 + float64(n+regions)/2)
}

// IterationWork estimates the work of one iteration.
func IterationWork(n int, level kernels.Level) float64 {
	lifted := float64(n*n + 1)
	return float64(products(usualIterations))*productWork((n-1)*(n-1)+1, level) + lifted*lifted*(4*transformTicks+updateTicks)
}

// CertificateWork estimates the work of one certificate.
func CertificateWork(n int, level kernels.Level) float64 {
	return splitWork(n, n) + 3*productWork(n*n+1, level)
}
