package lp

import (
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
)

const (
	// A slice of at most mostSliceRows rows stays in the first-level cache if the matrix is small.
	mostSliceRows = 36
	// A band of several slices reads a large right factor from memory less often. It has at most mostBandRows rows, and
	// each member gets at least bandsEach.
	mostBandRows, bandsEach = 72, 8
)

// point describes X for a product.
type point struct {
	x kernels.Matrix[float32]
	// X - offset has no singular value above norm. A row has about support positive entries.
	offset, norm, support float64
	// central says that X is the barycentre, where the product is zero.
	central bool
}

// fixedProduct computes the quadratic part of the gradient, a band of rows at a time. A band is a whole number of
// slices, whose rows share their floating-point sums and their scale of rounding. The size alone decides the slices,
// but the bands may follow the cores, because integer sums are exact.
type fixedProduct struct {
	kernel  kernels.Fixed
	team    *team.Team
	meter   *clock.Meter
	factors []fixedFactor

	sliceRows, bandRows, bands int
	at                         point
	halves                     []rightFactor // X*right, by factor
	workspaces                 []bandWorkspace
}

// bandWorkspace is one member's scratch.
type bandWorkspace struct {
	ready              bool
	rounded, thinLeft  kernels.Matrix[int32]
	results, thinFloat []float32
}

func (q *fixedProduct) bind(factors []fixedFactor, level kernels.Level, cores *team.Team, meter *clock.Meter, n int) {
	q.kernel = kernels.NewFixed(level)
	q.team = cores
	q.meter = meter
	q.factors = factors
	q.sliceRows = mostSliceRows
	if blocks := team.BlocksOf(n); blocks.Count > 1 {
		q.sliceRows = min(blocks.Height, mostSliceRows)
	}
	slices := min(mostBandRows/q.sliceRows, n/(q.sliceRows*bandsEach*cores.Most()))
	q.bandRows = max(slices, 1) * q.sliceRows
	q.bands = piecesIn(n, q.bandRows)
	q.halves = q.halves[:0]
	for i := range factors {
		q.halves = grow.ByOne(q.halves)
		q.halves[i].resize(n, factors[i].right.cols)
	}
	q.workspaces = grow.To(q.workspaces, cores.Most())
	for member := range q.workspaces {
		q.workspaces[member].ready = false
	}
}

// workspace sizes a member's scratch on first use, so that one without a core takes no memory.
func (q *fixedProduct) workspace(member int) *bandWorkspace {
	w := &q.workspaces[member]
	if w.ready {
		return w
	}
	thin := 0
	for i := range q.factors {
		if q.factors[i].lowRank {
			thin = max(thin, q.factors[i].right.cols)
		}
	}
	w.ready = true
	w.rounded.Stride = kernels.LeftStride(q.at.x.Stride)
	w.thinLeft.Stride = (thin + 1) / 2
	w.rounded.Data = grow.Zeroed(w.rounded.Data, q.bandRows*w.rounded.Stride)
	w.thinLeft.Data = grow.To(w.thinLeft.Data, q.sliceRows*w.thinLeft.Stride)
	w.results = grow.Zeroed(w.results, q.bandRows*max(q.at.x.Stride, thin))
	w.thinFloat = grow.To(w.thinFloat, q.bandRows*thin)
	return w
}

// rowsOfBand returns a band's first row, and the first after it.
func (q *fixedProduct) rowsOfBand(band int) (top, end int) {
	return band * q.bandRows, min((band+1)*q.bandRows, q.at.x.Rows)
}

// multiply sets so many rows of dst to those of a*b, panel by panel.
func (q *fixedProduct) multiply(dst []float32, rows int, a kernels.Matrix[int32], b *rightFactor, how kernels.Product) {
	for first := 0; first < b.cols; first += panelWidth {
		q.kernel.Multiply(kernels.Matrix[float32]{Rows: rows, Stride: b.cols, Data: dst[first:]}, a, b.panel(first), how)
	}
}

// run does a job for each band. It counts the same work for any height of band.
func (q *fixedProduct) run(job team.Job, rowTicks float64) {
	total := int(rowTicks * float64(q.at.x.Rows))
	q.team.Metered(job, q.bands, q.meter, total/q.bands)
	q.meter.Spend(total % q.bands)
}

// skipsZeros reports whether the product of X with a right factor passes over X's zeros.
func (q *fixedProduct) skipsZeros(right *rightFactor) bool {
	return q.at.offset == 0 && sparsePays(q.at.support, right)
}

// begin computes X*right for each factor.
func (q *fixedProduct) begin(at point) {
	q.at = at
	if at.central {
		return
	}
	ticks := float64(at.x.Stride) / 12
	for i := range q.factors {
		right := &q.factors[i].right
		q.halves[i].unit = at.norm / shortLength * right.length
		if q.skipsZeros(right) {
			ticks += sparseTicks(at.support, right)
		} else {
			ticks += denseTicks(right)
		}
	}
	q.run(q, ticks)
}

// Do computes a band of each X*right.
func (q *fixedProduct) Do(member, band int) {
	top, end := q.rowsOfBand(band)
	w, rows, unit := q.workspace(member), end-top, q.at.norm/shortLength
	q.kernel.Left(w.rounded, whole(rowsOf(q.at.x, top, end)), float32(1/unit), float32(-q.at.offset/unit))
	for i := range q.factors {
		right, half := &q.factors[i].right, &q.halves[i]
		how := kernels.Product{Scale: float32(unit / half.unit * right.unit), Sparse: q.skipsZeros(right)}
		q.multiply(w.results, rows, w.rounded, right, how)
		clear(w.results[rows*right.cols:][:rows%2*right.cols]) // the last pair of an odd size
		half.setRows(q.kernel, top, kernels.Matrix[float32]{Rows: rows + rows%2, Stride: right.cols, Data: w.results}, 1)
	}
}

// rowTicks is the work of one row of finish.
func (q *fixedProduct) rowTicks() (ticks float64) {
	if q.at.central {
		return 0
	}
	for i := range q.factors {
		ticks += q.factors[i].leftTicks()
	}
	return ticks
}

// finish returns the rows of the product from top to end-1, which are a band.
func (q *fixedProduct) finish(member, top, end int) []float32 {
	w, rows := q.workspace(member), end-top
	if len(q.factors) == 0 || q.at.central {
		clear(w.results)
		return w.results
	}
	for i := range q.factors {
		f, half := &q.factors[i], &q.halves[i]
		left := kernels.Matrix[int32]{Stride: f.left.Stride, Data: f.left.Data[top*f.left.Stride:]}
		how := kernels.Product{Scale: float32(f.leftUnit * half.unit), Add: i > 0 && !f.lowRank, Sparse: f.sparseLeft}
		if !f.lowRank {
			q.multiply(w.results, rows, left, half, how)
			continue
		}
		q.multiply(w.thinFloat, rows, left, half, how)
		thin := kernels.Matrix[float32]{Rows: rows, Cols: half.cols, Stride: half.cols, Data: w.thinFloat}
		for first := 0; first < rows; first += q.sliceRows {
			slice := rowsOf(thin, first, min(first+q.sliceRows, rows))
			unit := max(float64(q.kernel.Largest(slice.Data)), tiny*tiny) / shortLength
			q.kernel.Left(w.thinLeft, slice, float32(1/unit), 0)
			how := kernels.Product{Scale: float32(unit * f.wide.unit), Add: i > 0}
			q.multiply(w.results[first*f.wide.cols:], slice.Rows, w.thinLeft, &f.wide, how)
		}
	}
	return w.results
}
