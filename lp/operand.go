package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// shape is the structure that a product can exploit.
type shape uint8

const (
	full shape = iota
	mostlyZero
	lowRank
)

// operand is one side of a product L*X*R, kept in the form that multiplies fastest.
type operand[T kernels.Float] struct {
	shape      shape
	asymmetric bool
	dense      kernels.Matrix[T]
	// rows and columns hold a mostly zero matrix and its transpose.
	rows, columns sparse.Matrix[T]
	// A low-rank matrix is tall * wide. Distances on a grid are, and so is a matrix with few distinct rows.
	tall, wide kernels.Matrix[T]
	// spectrum is that of a symmetric matrix, and centred that on the vectors that sum to zero.
	spectrum, centred interval
}

// builder holds what preparing operands needs. Its long loops run on the team of its meter's context.
type builder[T kernels.Float] struct {
	kernel     kernels.Floats[T]
	meter      *clock.Meter
	team       *team.Team
	multiplier multiplier[T]

	scratch               kernels.Matrix[T]
	vectors, sketch, thin []T
	lengths               []float64

	blending blendJob[T]
	product  vectorJob[T]
}

func (b *builder[T]) bind(m *Model) {
	b.kernel, b.meter, b.team = kernels.NewFloats[T](m.level), &m.meter, team.From(m.meter.Context())
	b.multiplier.bind(b.kernel, b.team, b.meter)
}

func padded[T kernels.Float](k kernels.Floats[T], rows, cols int, memory []T) kernels.Matrix[T] {
	stride := k.Pad(cols)
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: stride, Data: grow.Zeroed(memory, rows*stride)}
}

// whole returns m with its padding counted as columns.
func whole[T kernels.Float](m kernels.Matrix[T]) kernels.Matrix[T] {
	m.Cols = m.Stride
	return m
}

// side is a view of A or B, times factor over divisor.
type side struct {
	dense.View
	factor, divisor float64
	asymmetric      bool
}

// A part of a blendJob has blendRows rows, which suits a reader's transposes. Those take memory, so mostReaders share it.
const blendRows, mostReaders = 128, 8

type blendJob[T kernels.Float] struct {
	dst      kernels.Matrix[T]
	side     side
	dirty    bool
	readers  [mostReaders]dense.Reader
	nonzeros [mostReaders]int
}

// blend copies a side into dst, which is zero unless dirty, and returns the number of its non-zero entries.
func (b *builder[T]) blend(dst kernels.Matrix[T], s side, dirty bool) (nonzeros int) {
	j := &b.blending
	j.dst, j.side, j.dirty, j.nonzeros = dst, s, dirty, [mostReaders]int{}
	b.team.Limited(j, piecesIn(dst.Rows, blendRows), mostReaders, b.meter, 2*min(blendRows, dst.Rows)*dst.Cols)
	for _, count := range j.nonzeros {
		nonzeros += count
	}
	return nonzeros
}

func (j *blendJob[T]) Do(member, part int) {
	reader, top, nonzeros := &j.readers[member], part*blendRows, 0
	reader.Open(j.side.View)
	for i := top; i < min(top+blendRows, j.dst.Rows); i++ {
		if j.dirty {
			clear(whole(j.dst).Row(i))
		}
		nonzeros += scaleRow(j.dst.Row(i), reader.Row(i), j.side, 8*nonzeros <= (i-top)*j.dst.Cols)
	}
	j.nonzeros[member] += nonzeros
}

// scaleRow returns the number of non-zero entries. It writes no zeros into a sparse matrix, whose untouched pages cost no
// memory. In a dense one, that test would often be mispredicted.
func scaleRow[T kernels.Float](dst []T, src []float64, s side, sparse bool) (nonzeros int) {
	dst = dst[:len(src)]
	divisor, factor := s.divisor, s.factor
	for j, v := range src {
		if sparse && v == 0 {
			continue
		}
		dst[j] = T(v / divisor * factor)
		if math.Float64bits(v)<<1 != 0 {
			nonzeros++
		}
	}
	return nonzeros
}

// Sparse products beat the dense kernel below these densities. On the right they need transposes.
const leftDensity, rightDensity = 0.3, 0.05

// build prepares a side. It counts as mostly zero up to the given density.
func (b *builder[T]) build(o *operand[T], s side, density float64) {
	n := s.Matrix.Rows
	o.dense = padded(b.kernel, n, n, o.dense.Data)
	nonzeros := b.blend(o.dense, s, false)
	o.shape, o.asymmetric = full, s.asymmetric
	switch {
	case b.meter.Stopped():
		return
	case float64(nonzeros) > rightDensity*float64(n*n) && b.factorise(o, exactRank):
		o.shape = lowRank
	case float64(nonzeros) <= density*float64(n*n):
		o.shape = mostlyZero
		sparse.Gather(&o.rows, b.kernel, o.dense, nonzeros)
		o.columns.Transpose(&o.rows)
	}
	o.spectrum, o.centred = b.eigenvalues(o, false), b.eigenvalues(o, true)
}

// eigenvalues estimates the extreme eigenvalues of a symmetric operand, and the size of another's spectrum.
func (b *builder[T]) eigenvalues(o *operand[T], centred bool) interval {
	n, source := o.dense.Rows, random.New(0, 0)
	stride := o.dense.Stride
	b.vectors = grow.Zeroed(b.vectors, 3*stride)
	start := b.vectors[:n]
	scramble(kernels.Matrix[T]{Rows: 1, Cols: n, Data: start}, &source)
	if centred {
		subtractMean(start)
	}
	apply := func(dst, v []T) bool {
		ticks := b.timesVector(dst[:n], o, v)
		if centred {
			subtractMean(dst[:n])
		}
		return b.meter.Spend(ticks)
	}
	if o.asymmetric {
		return powerMethod(b.kernel, b.vectors[:stride], b.vectors[stride:2*stride], apply)
	}
	return lanczos(b.kernel, b.vectors[:stride], b.vectors[stride:2*stride], b.vectors[2*stride:], apply)
}

// timesVector sets dst = o*v, for a padded v.
func (b *builder[T]) timesVector(dst []T, o *operand[T], v []T) (ticks int) {
	m := o.dense
	switch o.shape {
	case mostlyZero:
		for i := range dst {
			dst[i] = 0
			columns, values := o.rows.Row(i)
			for e, j := range columns {
				dst[i] += values[e] * v[j]
			}
		}
		return o.rows.Len()
	case lowRank:
		b.thin = grow.Zeroed(b.thin, o.tall.Stride)
		for c := range o.wide.Rows {
			b.thin[c] = T(b.kernel.Dot(whole(o.wide).Row(c), v))
		}
		m, v = o.tall, b.thin
	}
	b.product = vectorJob[T]{b.kernel, team.BlocksOf(m.Rows), dst, whole(m), v}
	b.team.Each(&b.product, b.product.blocks.Count)
	return len(m.Data) / 4
}

// vectorJob sets dst = m*v.
type vectorJob[T kernels.Float] struct {
	kernel kernels.Floats[T]
	blocks team.Blocks
	dst    []T
	m      kernels.Matrix[T]
	v      []T
}

func (j *vectorJob[T]) Do(_, block int) {
	top, end := j.blocks.Rows(block)
	for i := top; i < end; i++ {
		j.dst[i] = T(j.kernel.Dot(j.m.Row(i), j.v))
	}
}
