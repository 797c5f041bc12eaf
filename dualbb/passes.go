package dualbb

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// pass holds the arguments of a pass over max(c[i][j] + y[i] + z[j], 0), which the team shares by blocks of rows.
type pass[T kernels.Float] struct {
	dst, c, y, z []T
	loose        bool
	// columnSums has a row for each block. They are added in order, so that the cores do not affect the rounding.
	columnSums []T
}

// The jobs of a projector's team.
type (
	clampJob[T kernels.Float]   Projector[T]
	sumsJob[T kernels.Float]    Projector[T]
	columnsJob[T kernels.Float] Projector[T]
)

// columnsTogether is the columns whose blocks' sums one part of a columnsJob adds up.
const columnsTogether = 512

// passTicks is the work of one pass over a matrix. A large one is beyond the second-level cache.
func (p *Projector[T]) passTicks() int {
	return 100 + p.n*(2+p.stride/12) + max(p.n*p.stride-1<<18, 0)/6
}

// clamp sets dst to the projection under the duals.
func (p *Projector[T]) clamp(dst, c kernels.Matrix[T], duals []T) {
	p.pass.dst, p.pass.c, p.pass.y, p.pass.z = dst.Data, c.Data, duals, duals[p.stride:]
	p.team.Each((*clampJob[T])(p), p.blocks.Count)
	p.meter.Spend(p.passTicks())
}

func (p *clampJob[T]) Do(_, block int) {
	top, end := p.blocks.Rows(block)
	p.kernel.Clamp(p.pass.dst[top*p.stride:], p.pass.c[top*p.stride:], p.stride, p.pass.y[top:end], p.pass.z)
}

// sums sets dst to the row and then the column sums of the projection under the duals y and z.
func (p *Projector[T]) sums(dst []T, c kernels.Matrix[T], y, z []T, loose bool) {
	if p.blocks.Count == 1 {
		p.sumRows(dst[:p.n], dst[p.stride:], c.Data, y[:p.n], z, loose)
	} else {
		p.pass = pass[T]{dst, c.Data, y, z, loose, grow.To(p.pass.columnSums, p.blocks.Count*p.stride)}
		p.team.Each((*sumsJob[T])(p), p.blocks.Count)
		p.team.Each((*columnsJob[T])(p), (p.stride+columnsTogether-1)/columnsTogether)
	}
	p.meter.Spend(p.passTicks())
}

func (p *Projector[T]) sumRows(rowSums, columnSums, c, y, z []T, loose bool) {
	if loose {
		p.dual.LooseSums(rowSums, columnSums, c, y, z)
	} else {
		p.kernel.ClampSums(rowSums, columnSums, c, p.stride, y, z)
	}
}

func (p *sumsJob[T]) Do(_, block int) {
	top, end := p.blocks.Rows(block)
	a := &p.pass
	(*Projector[T])(p).sumRows(a.dst[top:end], a.columnSums[block*p.stride:], a.c[top*p.stride:], a.y[top:end], a.z, a.loose)
}

func (p *columnsJob[T]) Do(_, part int) {
	first := part * columnsTogether
	total := p.pass.dst[p.stride+first:][:min(columnsTogether, p.stride-first)]
	copy(total, p.pass.columnSums[first:])
	for block := 1; block < p.blocks.Count; block++ {
		p.kernel.Axpy(total, total, 1, p.pass.columnSums[block*p.stride+first:])
	}
}
