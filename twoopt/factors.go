package twoopt

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// matrix is F or G. A narrow one keeps rows 2i and 2i+1 together, as pairs of int16.
type matrix[T kernels.Lane] struct {
	data   []T
	stride int
	narrow bool
}

// reset makes an n by n matrix of zeros.
func (m *matrix[T]) reset(n, stride int, packing kernels.Packing) {
	*m = matrix[T]{grow.Zeroed(m.data, min(packing, kernels.Pairs).StoredRows(n)*stride), stride, packing != kernels.Singles}
}

func (m *matrix[T]) at(i, j int) T {
	if m.narrow {
		return T(int16(int32(m.data[i>>1*m.stride+j]) >> (i & 1 * 16)))
	}
	return m.data[i*m.stride+j]
}

// row returns as much of a row as scratch would hold, there if it has to be unpacked.
func (m *matrix[T]) row(i int, scratch []T) []T {
	if !m.narrow {
		return m.data[i*m.stride:][:len(scratch)]
	}
	for j, pair := range m.data[i>>1*m.stride:][:len(scratch)] {
		scratch[j] = T(int16(int32(pair) >> (i & 1 * 16)))
	}
	return scratch
}

// pick returns the stored row and the lane that stand for v times row i, and for an entry v of row i.
func (m *matrix[T]) pick(i int, v T) (stored int32, lane T) {
	if m.narrow {
		return int32(i >> 1), T(int32(v) & 0xffff << (i & 1 * 16))
	}
	return int32(i), v
}

// factor is a pair of matrices with zero diagonals: F between ranked items, and G between locations.
type factor[T kernels.Lane] struct {
	f, g matrix[T]
	// mirror is the index of the factor that holds the transposes, which may be this one.
	mirror int
	// bytes holds four rows of F in each, if the packing is Bytes.
	bytes            []T
	sparseF, sparseG sparse.Matrix[T]
}

// factors is an instance in one type of lane.
type factors[T kernels.Lane] struct {
	kernel    kernels.Swaps[T]
	packing   kernels.Packing
	n, stride int
	list      []factor[T]
	// linear is C transposed, with a bar added at each forbidden pair. It has no rows if it would be zero.
	linear kernels.Matrix[T]
	// Swaps that cost more than bound carry a bar. A gain must pass slack, which covers rounding.
	bound, bar, slack T
	sparseG           bool
	scratch           []T

	couplings[T]
}

func (d *factors[T]) load(m *Model) {
	switch {
	case m.lanes != Int16:
		d.packing = kernels.Singles
	case m.fitsBytes && m.level.MultipliesBytes() && m.n < largeSize: // a further copy of a large F would weigh too much
		d.packing = kernels.Bytes
	default:
		d.packing = kernels.Pairs
	}
	d.kernel = kernels.NewSwaps[T](m.level, m.lanes == Int16)
	d.n, d.stride = m.n, d.kernel.Pad(m.n+m.n%2)
	d.bound = T(m.bound)
	d.bar, d.slack = 2*d.bound+1, 0
	if !m.in.Integer {
		d.bound = T(max(1.5*m.bound, 1e-300))
		d.bar, d.slack = 2*d.bound, T(m.bound/(1<<46))
	}
	d.sparseG = m.Sparse() && 32*m.distances <= d.n*d.n
	d.list, d.scratch = d.list[:0], grow.To(d.scratch, d.n)
	for t, f := range m.forms {
		first := len(d.list)
		if !f.twoWays {
			d.add(m, t, f, first)
			continue
		}
		d.add(m, t, f, first+1)
		f.a, f.b = dense.Transposed, dense.Transposed
		d.add(m, t, f, first)
	}
	d.loadLinear(m)
	d.couplings.load(d, m)
}

func (d *factors[T]) add(m *Model, term int, f form, mirror int) {
	d.list = grow.ByOne(d.list)
	next := &d.list[len(d.list)-1]
	next.mirror = mirror
	d.convert(&next.f, m, 2*term, f.a, f.scaleA)
	d.convert(&next.g, m, 2*term+1, f.b, f.scaleB)
	if d.packing == kernels.Bytes {
		next.bytes = grow.Zeroed(next.bytes, kernels.Bytes.StoredRows(d.n)*d.stride)
		for i := range d.n {
			quads := next.bytes[i/4*d.stride:][:d.n]
			for j, v := range next.f.row(i, d.scratch) {
				quads[j] += T(int32(v) << (i & 3 * 8))
			}
		}
	}
	if m.Sparse() {
		d.compress(&next.sparseF, &next.f, m)
	}
	if d.sparseG {
		d.compress(&next.sparseG, &next.g, m)
	}
}

func (d *factors[T]) compress(dst *sparse.Matrix[T], src *matrix[T], m *Model) {
	dst.Reset()
	for i := 0; i < d.n && m.meter.Spend(d.n); i++ {
		dst.Append(src.row(i, d.scratch))
	}
}

// convert copies a multiple of A or B, with A's items in the order of their ranks.
func (d *factors[T]) convert(dst *matrix[T], m *Model, index int, form dense.Form, scale float64) {
	dst.reset(d.n, d.stride, d.packing)
	if form == dense.Folded && m.lanes == Int64 { // float64 could not hold the sums
		d.addView(dst, m, index, dense.Plain, scale)
		form = dense.Transposed
	}
	d.addView(dst, m, index, form, scale)
}

func (d *factors[T]) addView(dst *matrix[T], m *Model, index int, form dense.Form, scale float64) {
	ranked, mostlyZero := index%2 == 0 && m.Classes() < d.n, 8*m.extents[index].Nonzeros <= d.n*d.n
	m.reader.Open(m.view(index, form))
	for i := 0; i < d.n && m.meter.Spend(2*d.n); i++ {
		values, rank := m.reader.Row(i), i
		if ranked {
			rank = m.rank[i]
		}
		stored, _ := dst.pick(rank, 0)
		row := dst.data[int(stored)*d.stride:][:len(values)]
		switch {
		case ranked || mostlyZero: // untouched pages cost no memory
			for j, v := range values {
				if v == 0 {
					continue
				} else if ranked {
					j = m.rank[j]
				}
				_, lane := dst.pick(rank, T(scale*v))
				row[j] += lane
			}
		case dst.narrow:
			addHalves(row, values, int32(scale), rank&1*16)
		default:
			for j, v := range values {
				row[j] += T(scale * v)
			}
		}
	}
}

// addHalves is a function of its own so that its loop stays in registers.
//
//go:noinline
func addHalves[T kernels.Lane](row []T, values []float64, scale int32, shift int) {
	row, unit := row[:len(values)], int32(1)<<shift
	for j, v := range values {
		row[j] += T(scale * int32(v) & 0xffff * unit)
	}
}

func (d *factors[T]) loadLinear(m *Model) {
	d.linear.Rows = 0
	if !m.hasLinear {
		return
	}
	d.linear = kernels.Matrix[T]{Rows: d.n, Cols: d.n, Stride: d.stride, Data: grow.Zeroed(d.linear.Data, d.n*d.stride)}
	in := m.in
	if m.in.Linear.Rows > 0 {
		m.reader.Open(m.view(2*len(in.Terms), dense.Transposed))
	}
	for k := 0; in.Linear.Rows > 0 && k < d.n && m.meter.Spend(3*d.n); k++ {
		row := d.linear.Row(k)
		for i, cost := range m.reader.Row(k) {
			row[m.rank[i]] = T(cost)
			if m.lanes == Int64 {
				row[m.rank[i]] = T(in.ExactLinear(i, k))
			}
		}
	}
	for t := range in.Terms {
		d.addDiagonals(m, m.view(2*t, dense.Plain), m.view(2*t+1, dense.Plain))
	}
	for i := 0; len(in.Forbidden) > 0 && i < d.n && m.meter.Spend(d.n); i++ {
		for k, forbidden := range in.Forbidden[i*d.n:][:d.n] {
			if forbidden {
				d.linear.Data[k*d.stride+m.rank[i]] += d.bar
			}
		}
	}
}

// addDiagonals adds A[i][i] * B[k][k] to the linear costs.
func (d *factors[T]) addDiagonals(m *Model, a, b dense.View) {
	diagonal := func(v dense.View, i int) T { return T(v.Softening.Of(v.Matrix.Data[i*v.Matrix.Stride+i])) }
	for rank, i := range m.item {
		d.scratch[rank] = diagonal(a, i)
	}
	for k := 0; k < d.n && m.meter.Spend(d.n); k++ {
		if distance, row := diagonal(b, k), d.linear.Row(k); distance != 0 {
			for rank, flow := range d.scratch {
				row[rank] += flow * distance
			}
		}
	}
}

// perTick is about how many entries the kernels get through in a nanosecond.
func (d *factors[T]) perTick() int {
	if d.packing != kernels.Singles {
		return 4
	}
	return 2
}
