package twoopt

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sparse"
	"github.com/permopt/permopt/kernels"
)

// factor is a pair of matrices with zero diagonals: F between ranked items, and G between locations.
type factor[T kernels.Lane] struct {
	f, g kernels.Matrix[T]
	// mirror is the index of the factor that holds the transposes, which may be this one.
	mirror int
	// packed holds rows 2j and 2j+1 of F as pairs of int16, for the narrow lanes.
	packed           []T
	sparseF, sparseG sparse.Matrix[T]
}

// factors is an instance in one type of lane.
type factors[T kernels.Lane] struct {
	kernel    kernels.Swaps[T]
	narrow    bool
	n, stride int
	list      []factor[T]
	// linear is C transposed, with a bar added at each forbidden pair. It has no rows if it would be zero.
	linear kernels.Matrix[T]
	// Swaps that cost more than bound carry a bar. A gain must pass slack, which covers rounding.
	bound, bar, slack T
	sparseG           bool
	counting          []int32 // 0, 1, 2, ...
}

func (d *factors[T]) load(m *Model) {
	d.narrow = m.lanes == Int16
	d.kernel = kernels.NewSwaps[T](m.level, d.narrow)
	d.n, d.stride = m.n, d.kernel.Pad(m.n)
	d.bound = T(m.bound)
	d.bar, d.slack = 2*d.bound+1, 0
	if !m.in.Integer {
		d.bound = T(max(1.5*m.bound, 1e-300))
		d.bar, d.slack = 2*d.bound, T(m.bound/(1<<46))
	}
	d.counting = grow.To(d.counting, m.n)
	for j := range d.counting {
		d.counting[j] = int32(j)
	}

	d.list = d.list[:0]
	for t, term := range m.in.Terms {
		first := len(d.list)
		switch m.forms[t] {
		case foldA:
			d.add(m, term.A, term.B, folded, plain, first)
		case foldB:
			d.add(m, term.A, term.B, plain, folded, first)
		case twoWays:
			d.add(m, term.A, term.B, plain, plain, first+1)
			d.add(m, term.A, term.B, transposed, transposed, first)
		}
	}
	d.loadLinear(m)
}

// view is a way to read a matrix.
type view uint8

const (
	plain view = 1 << iota
	transposed
	folded = plain | transposed
)

func (d *factors[T]) add(m *Model, a, b blas64.General, viewA, viewB view, mirror int) {
	d.list = grow.ByOne(d.list)
	next := &d.list[len(d.list)-1]
	next.mirror = mirror
	d.convert(&next.f, a, viewA, m.rank, &m.meter)
	d.convert(&next.g, b, viewB, nil, &m.meter)
	if d.narrow {
		next.packed = grow.Zeroed(next.packed, (d.n+1)/2*d.stride)
		for i := 0; i < d.n && m.meter.Spend(d.n); i++ {
			pairs := next.packed[i/2*d.stride:][:d.n]
			for j, v := range next.f.Row(i) {
				if v != 0 {
					pairs[j] += T(int32(v) & 0xffff << (16 * (i & 1)))
				}
			}
		}
	}
	d.sparseG = m.Sparse() && 32*m.distances <= d.n*d.n
	if m.Sparse() && m.meter.Spend(d.n*d.n) {
		next.sparseF.Load(next.f)
	}
	if d.sparseG && m.meter.Spend(d.n*d.n) {
		next.sparseG.Load(next.g)
	}
}

func (d *factors[T]) zeroed(m *kernels.Matrix[T]) {
	*m = kernels.Matrix[T]{Rows: d.n, Cols: d.n, Stride: d.stride, Data: grow.Zeroed(m.Data, d.n*d.stride)}
}

// convert copies a view of src, without its diagonal, and with index i renamed rank[i] if rank is given.
func (d *factors[T]) convert(dst *kernels.Matrix[T], src blas64.General, v view, rank []int, meter *clock.Meter) {
	d.zeroed(dst)
	const tile = 64 // columns at a time, so that transposed writes stay in cache
	for left := 0; left < d.n && meter.Spend(3*tile*d.n); left += tile {
		for i := range d.n {
			for offset, entry := range src.Data[i*src.Stride:][left:min(left+tile, d.n)] {
				row, column := i, left+offset
				if entry == 0 || row == column {
					continue
				}
				if rank != nil {
					row, column = rank[row], rank[column]
				}
				if v&plain != 0 {
					dst.Data[row*d.stride+column] += T(entry)
				}
				if v&transposed != 0 {
					dst.Data[column*d.stride+row] += T(entry)
				}
			}
		}
	}
}

func (d *factors[T]) loadLinear(m *Model) {
	d.linear.Rows = 0
	if !m.hasLinear {
		return
	}
	d.zeroed(&d.linear)
	in := m.in
	for k := 0; k < d.n && m.meter.Spend(8*d.n); k++ {
		for rank, i := range m.item {
			var cost T
			switch {
			case in.Linear.Rows == 0:
			case in.Integer:
				cost = T(in.ExactLinear(i, k))
			default:
				cost = T(in.Linear.Data[i*in.Linear.Stride+k])
			}
			for _, term := range in.Terms {
				cost += T(term.A.Data[i*term.A.Stride+i]) * T(term.B.Data[k*term.B.Stride+k])
			}
			if !in.Allows(i, k) {
				cost += d.bar
			}
			d.linear.Data[k*d.stride+rank] = cost
		}
	}
}

// weight returns v as Combine takes a single factor.
func (d *factors[T]) weight(v T) T {
	if d.narrow {
		return T(int32(v) & 0xffff)
	}
	return v
}
