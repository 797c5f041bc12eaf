package lp

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
)

// passes runs the kernels of the same names on n by n matrices with padded rows, a block of rows at a time on a team's
// cores. The blocks' sums are added in order, so the cores do not affect the rounding.
type passes[T kernels.Float] struct {
	kernel kernels.Floats[T]
	team   *team.Team
	blocks team.Blocks
	stride int

	call call[T]
	sums [][3]float64 // by block
}

type operation int

const (
	axpy operation = iota
	dot
	direction
	lpPenalty
	gradientStep
	copyAll
)

// call is an operation with its arguments, in the kernel's order.
type call[T kernels.Float] struct {
	operation operation
	matrices  [5][]T
	y, z      []T
	numbers   [2]float64
}

func (p *passes[T]) bind(k kernels.Floats[T], cores *team.Team, n int) {
	p.kernel = k
	p.team = cores
	p.blocks = team.BlocksOf(n)
	p.stride = k.Pad(n)
	p.sums = grow.To(p.sums, p.blocks.Count)
}

func (p *passes[T]) axpy(dst, x kernels.Matrix[T], a float64, y kernels.Matrix[T]) {
	p.set(axpy, dst.Data, x.Data, y.Data)
	p.call.numbers[0] = a
	p.run()
}

func (p *passes[T]) copy(dst, src kernels.Matrix[T]) {
	p.set(copyAll, dst.Data, src.Data)
	p.run()
}

func (p *passes[T]) dot(x, y kernels.Matrix[T]) float64 {
	p.set(dot, x.Data, y.Data)
	return p.run()[0]
}

func (p *passes[T]) direction(d, x, g, h kernels.Matrix[T]) (dd, dg, dh float64) {
	p.set(direction, d.Data, x.Data, g.Data, h.Data)
	sums := p.run()
	return sums[0], sums[1], sums[2]
}

func (p *passes[T]) penalty(h, x kernels.Matrix[T], exponent, epsilon float64) float64 {
	p.set(lpPenalty, h.Data, x.Data)
	p.call.numbers = [2]float64{exponent, epsilon}
	return p.run()[0]
}

func (p *passes[T]) gradientStep(c, g, x, f, h kernels.Matrix[T], y, z []T, weight, step float64) {
	p.set(gradientStep, c.Data, g.Data, x.Data, f.Data, h.Data)
	p.call.y, p.call.z, p.call.numbers = y, z, [2]float64{weight, step}
	p.run()
}

func (p *passes[T]) set(o operation, matrices ...[]T) {
	p.call.operation = o
	copy(p.call.matrices[:], matrices)
}

func (p *passes[T]) run() [3]float64 {
	p.team.Each(p, p.blocks.Count)
	return addUp(p.sums)
}

func addUp(parts [][3]float64) (total [3]float64) {
	for _, sums := range parts {
		total = [3]float64{total[0] + sums[0], total[1] + sums[1], total[2] + sums[2]}
	}
	return total
}

// Do runs the call on one block.
func (p *passes[T]) Do(_, block int) {
	top, end := p.blocks.Rows(block)
	c, k, sums := &p.call, p.kernel, &p.sums[block]
	m := func(i int) []T { return c.matrices[i][top*p.stride : end*p.stride] }
	switch c.operation {
	case axpy:
		k.Axpy(m(0), m(1), T(c.numbers[0]), m(2))
	case copyAll:
		copy(m(0), m(1))
	case dot:
		sums[0] = k.Dot(m(0), m(1))
	case direction:
		sums[0], sums[1], sums[2] = k.Direction(m(0), m(1), m(2), m(3))
	case lpPenalty:
		sums[0] = k.Penalty(m(0), m(1), c.numbers[0], T(c.numbers[1]))
	case gradientStep:
		k.GradientStep(m(0), m(1), m(2), m(3), m(4), c.y[top:end], c.z, T(c.numbers[0]), T(c.numbers[1]))
	}
}
