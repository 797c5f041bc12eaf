package asm

// HeavyBall is the kernels of a continuation with momentum.
var HeavyBall Levels[BallSet]

// BallSet has them for float32, the only type that they take.
type BallSet struct{ Float32 BallKernels }

// BallKernels takes matrices without gaps, whose rows are whole multiples of Lanes long. Package kernels gives the formulas.
type BallKernels struct {
	Lanes int

	Push func(p *Push, x, v, g, linear, y, rowWeights []float32, offsets []int32) (vg, xg float32)
	Land func(c, x, y, z []float32) (sum, squares, moved float32)
}

// Push is what all rows of one step share. With u = min(x[i][j], 1), the gradient is
//
//	g[i][j] + rowWeights[i]*linear[i*LinearStride + j] + y[i] + Z[j] + NoiseWeight*Noise[offsets[i] + j] + sum_k Slope[k]*u^k
//
// and the kick is Heat*Kicks[offsets[i] + j]. The generator reads the layout from this file.
type Push struct {
	Z, Noise, Kicks                   []float32
	LinearStride                      int
	Momentum, Step, NoiseWeight, Heat float32
	Slope                             [7]float32
}
