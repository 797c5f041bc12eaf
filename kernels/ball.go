package kernels

import "github.com/permopt/permopt/kernels/asm"

// Push describes the gradient and the size of a heavy ball's step.
type Push = asm.Push

// Ball is one level's kernels for a continuation with momentum. Its matrices have len(y) rows without gaps, each a
// whole multiple of [Floats.Pad](1) long.
type Ball struct{ asm *asm.BallKernels }

// NewBall binds the kernels of a level, like [NewFloats].
func NewBall(level Level) Ball { return Ball{&familyAt(level, &asm.HeavyBall, &portableBall).Float32} }

// Push returns sum v*g and sum x*g, and then sets v = x + Momentum*v + Step*gradient + kick. Rows are as long as p.Z.
func (k Ball) Push(p *Push, x, v, g, linear, y, rowWeights []float32, offsets []int32) (vg, xg float64) {
	width := len(p.Z)
	mustBeWhole(width, k.asm.Lanes)
	if width == 0 {
		return 0, 0
	}
	var last uint32
	for _, offset := range offsets[:len(y)] {
		last = max(last, uint32(offset))
	}
	_, _ = p.Noise[int(last)+width-1], p.Kicks[int(last)+width-1]
	for from, to := range rowGroups(len(y), width) {
		lo, hi := from*width, to*width
		a, b := k.asm.Push(p, x[lo:hi], v[lo:hi], g[lo:hi], block(linear, from, to, width, p.LinearStride), y[from:to], rowWeights[from:to], offsets[from:to])
		vg, xg = vg+float64(a), xg+float64(b)
	}
	return vg, xg
}

// Land sets c = max(c[i][j] + y[i] + z[j], 0) and then x = c - x. It returns sum c, sum c*c and sum x*x.
func (k Ball) Land(c, x, y, z []float32) (sum, squares, moved float64) {
	mustBeWhole(len(z), k.asm.Lanes)
	if len(z) == 0 {
		return 0, 0, 0
	}
	for from, to := range rowGroups(len(y), len(z)) {
		a, b, d := k.asm.Land(c[from*len(z):to*len(z)], x[from*len(z):to*len(z)], y[from:to], z)
		sum, squares, moved = sum+float64(a), squares+float64(b), moved+float64(d)
	}
	return sum, squares, moved
}

var portableBall = asm.BallSet{Float32: asm.BallKernels{Lanes: 1, Push: push, Land: land}}

func push(p *Push, x, v, g, linear, y, rowWeights []float32, offsets []int32) (vg, xg float32) {
	var sumV, sumX float64
	width, s := len(p.Z), &p.Slope
	for i, shift := range y {
		x, v, g, linear := x[i*width:][:width], v[i*width:][:width], g[i*width:][:width], linear[i*p.LinearStride:][:width]
		noise, kicks := p.Noise[offsets[i]:][:width], p.Kicks[offsets[i]:][:width]
		for j, z := range p.Z {
			gradient := shift + s[0] + z + g[j] + rowWeights[i]*linear[j] + p.NoiseWeight*noise[j]
			if u := x[j]; u != 0 {
				u = min(u, 1)
				gradient += u * (s[1] + u*(s[2]+u*(s[3]+u*(s[4]+u*(s[5]+u*s[6])))))
			}
			sumV, sumX = sumV+float64(v[j]*g[j]), sumX+float64(x[j]*g[j])
			v[j] = x[j] + p.Momentum*v[j] + p.Heat*kicks[j] + p.Step*gradient
		}
	}
	return float32(sumV), float32(sumX)
}

func land(c, x, y, z []float32) (sum, squares, moved float32) {
	var sums [3]float64
	for i, shift := range y {
		c, x := c[i*len(z):][:len(z)], x[i*len(z):][:len(z)]
		for j, offset := range z {
			next := max(shift+c[j]+offset, 0)
			c[j], x[j] = next, next-x[j]
			sums[0], sums[1], sums[2] = sums[0]+float64(next), sums[1]+float64(next*next), sums[2]+float64(x[j]*x[j])
		}
	}
	return float32(sums[0]), float32(sums[1]), float32(sums[2])
}
