package lp

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// sparseMultiplier computes products with a mostly zero factor, by blocks of rows on a team's cores.
type sparseMultiplier[T kernels.Float] struct {
	*passes[T]
	meter *clock.Meter

	// v is the matrix that gather was given. If it is sparse enough to be listed, entries has its blocks.
	v        kernels.Matrix[T]
	nonzeros int
	listed   bool
	entries  []sparse.Matrix[T]
	counts   []int

	// The arguments of the current product.
	dst, dense kernels.Matrix[T]
	operand    *sparse.Matrix[T]

	bands [][]T // scratch, by member
}

// The jobs of a sparseMultiplier's team.
type (
	gatherJob[T kernels.Float]     sparseMultiplier[T]
	combineJob[T kernels.Float]    sparseMultiplier[T]
	scatterJob[T kernels.Float]    sparseMultiplier[T]
	transposedJob[T kernels.Float] sparseMultiplier[T]
)

// bandRows is the rows of v that a product with a mostly zero right factor transposes together.
const bandRows = 48

func (s *sparseMultiplier[T]) bind(p *passes[T], meter *clock.Meter) {
	s.passes, s.meter = p, meter
	s.entries, s.counts = grow.To(s.entries, p.blocks.Count), grow.To(s.counts, p.blocks.Count)
	s.bands = grow.To(s.bands, p.team.Most())
}

// mostListed is the most non-zero entries of a block that are worth a list, which takes 8 bytes for each.
func (s *sparseMultiplier[T]) mostListed() int {
	entries := len(s.v.Data)
	return min(entries/4, 1<<18+entries/16) * s.blocks.Height / s.v.Rows
}

// gather takes the left factor v of the products that follow.
func (s *sparseMultiplier[T]) gather(v kernels.Matrix[T]) {
	s.v, s.nonzeros, s.listed = v, 0, true
	s.team.Each((*gatherJob[T])(s), s.blocks.Count)
	most := s.mostListed()
	for _, count := range s.counts {
		s.nonzeros += count
		s.listed = s.listed && count <= most
	}
	s.meter.Spend(len(v.Data)/8 + 2*min(s.nonzeros, most*s.blocks.Count))
}

func (s *gatherJob[T]) Do(_, block int) {
	top, end := s.blocks.Rows(block)
	s.counts[block] = sparse.Gather(&s.entries[block], s.kernel, rowsOf(s.v, top, end), (*sparseMultiplier[T])(s).mostListed())
}

// combineTicks is the work of so many rows of a product of a list with a dense matrix.
func combineTicks(rows, nonzeros, stride int) int { return 25*rows + (nonzeros+2*rows)*(stride+32)/24 }

// timesDense sets dst = v*right, for a v that is listed.
func (s *sparseMultiplier[T]) timesDense(dst, right kernels.Matrix[T]) {
	s.combine(dst, nil, right, s.nonzeros)
}

// operandTimesDense sets dst = left*right.
func (s *sparseMultiplier[T]) operandTimesDense(dst kernels.Matrix[T], left *sparse.Matrix[T], right kernels.Matrix[T]) {
	s.combine(dst, left, right, left.Len())
}

func (s *sparseMultiplier[T]) combine(dst kernels.Matrix[T], left *sparse.Matrix[T], right kernels.Matrix[T], nonzeros int) {
	s.dst, s.operand, s.dense = whole(dst), left, right
	s.team.Metered((*combineJob[T])(s), s.blocks.Count, s.meter, combineTicks(dst.Rows, nonzeros, right.Stride)/s.blocks.Count)
}

func (s *combineJob[T]) Do(_, block int) {
	top, end := s.blocks.Rows(block)
	if s.operand == nil {
		combineRows(s.kernel, rowsOf(s.dst, top, end), &s.entries[block], 0, s.dense)
	} else {
		combineRows(s.kernel, rowsOf(s.dst, top, end), s.operand, top, s.dense)
	}
}

// combineRows sets dst to the rows of a*b from top on.
func combineRows[T kernels.Float](k kernels.Floats[T], dst kernels.Matrix[T], a *sparse.Matrix[T], top int, b kernels.Matrix[T]) {
	for i := range dst.Rows {
		row := dst.Row(i)
		columns, values := a.Row(top + i)
		clear(row)
		k.Combine(row, b.Data, b.Stride, columns, values)
	}
}

// timesOperand sets dst = v*right, for a mostly zero right.
func (s *sparseMultiplier[T]) timesOperand(dst kernels.Matrix[T], right *operand[T]) {
	n := s.v.Rows
	degree := float64(right.rows.Len()) / float64(n)
	scatterTicks := float64(s.nonzeros) * (degree + 8)
	s.dst = whole(dst)
	if s.listed && scatterTicks <= float64(n*n)*(2+degree/8) {
		s.operand = &right.rows
		s.team.Metered((*scatterJob[T])(s), s.blocks.Count, s.meter, (n*n/8+int(scatterTicks))/s.blocks.Count)
		return
	}
	s.operand = &right.columns
	ticks := 2*bandRows*n + combineTicks(n, right.columns.Len(), bandRows)
	s.team.Metered((*transposedJob[T])(s), piecesIn(n, bandRows), s.meter, ticks)
}

// Do multiplies two lists, by Gustavson's method.
func (s *scatterJob[T]) Do(_, block int) {
	top, end := s.blocks.Rows(block)
	for i := top; i < end; i++ {
		row := s.dst.Row(i)
		clear(row)
		middles, weights := s.entries[block].Row(i - top)
		for e, middle := range middles {
			columns, values := s.operand.Row(int(middle))
			weight, values := weights[e], values[:len(columns)]
			for c, j := range columns {
				row[j] += weight * values[c]
			}
		}
	}
}

// Do transposes a band of v's rows, so that each column of the product is a combination of whole vectors. The operand
// is the right factor's transpose.
func (s *transposedJob[T]) Do(member, band int) {
	n, top := s.v.Rows, band*bandRows
	rows := min(bandRows, n-top)
	s.bands[member] = grow.To(s.bands[member], 2*n*bandRows)
	both := kernels.Matrix[T]{Rows: 2 * n, Cols: bandRows, Stride: bandRows, Data: s.bands[member]}
	in, out := rowsOf(both, 0, n), rowsOf(both, n, 2*n)
	transpose(in.Data, in.Stride, s.v.Data[top*s.v.Stride:], s.v.Stride, rows, n)
	combineRows(s.kernel, out, s.operand, 0, in)
	transpose(s.dst.Data[top*s.dst.Stride:], s.dst.Stride, out.Data, out.Stride, n, rows)
	for i := range rows {
		clear(s.dst.Row(top + i)[n:])
	}
}

// transpose sets dst[j][i] = src[i][j] for a src of the given size.
func transpose[T kernels.Float](dst []T, dstStride int, src []T, srcStride, rows, cols int) {
	i := 0
	for ; i+4 <= rows; i += 4 {
		a, b := src[i*srcStride:][:cols], src[(i+1)*srcStride:][:cols]
		c, d := src[(i+2)*srcStride:][:cols], src[(i+3)*srcStride:][:cols]
		for j, at := 0, i; j < len(a); j, at = j+1, at+dstStride {
			out := (*[4]T)(dst[at : at+4])
			out[0], out[1], out[2], out[3] = a[j], b[j], c[j], d[j]
		}
	}
	for ; i < rows; i++ {
		for j, v := range src[i*srcStride:][:cols] {
			dst[j*dstStride+i] = v
		}
	}
}
