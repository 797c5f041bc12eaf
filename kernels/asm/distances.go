package asm

// distanceKernels measure from one point to the points of some panels.
type distanceKernels struct {
	Lanes              int
	Squares, Absolutes func(dst, panels, point []float64) (least float64)
}

// Distances holds the kernels of the metrics at each level.
var Distances Levels[struct{ Float64 distanceKernels }]
