package kernels

import (
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
)

// Blocking of the product. A strip of b, stripDepth by one tile wide, stays in the first-level cache while
// a block of a, blockBytes in all, streams past it from the second.
const (
	stripDepth = 256
	blockBytes = 192 << 10
	// A b of at most this many entries is near enough in cache to be used where it lies.
	unpackedEntries = 160 * 160
)

// Multiplier is the workspace of the matrix product. The zero value is ready to use.
type Multiplier[T Float] struct {
	// Abandon, if not nil, is asked every few milliseconds. If it returns true, the product is left unfinished.
	Abandon func() bool

	strips, edge []T
}

// Gemm sets c = a * b on one core. c must not overlap a or b.
func Gemm(level Level, workspace *Multiplier[float64], c, a, b blas64.General) {
	workspace.Multiply(NewFloats[float64](level), Matrix[float64](c), Matrix[float64](a), Matrix[float64](b))
}

// Multiply sets c = a * b on one core. c must not overlap a or b.
func (w *Multiplier[T]) Multiply(k Floats[T], c, a, b Matrix[T]) { w.multiply(k, c, a, b, 0) }

// MultiplyAdd is Multiply for c += a * b.
func (w *Multiplier[T]) MultiplyAdd(k Floats[T], c, a, b Matrix[T]) { w.multiply(k, c, a, b, 1) }

func (w *Multiplier[T]) multiply(k Floats[T], c, a, b Matrix[T], accumulate int) {
	if a.Rows != c.Rows || a.Cols != b.Rows || b.Cols != c.Cols {
		panic("kernels: the shapes of a product do not match")
	}
	if c.Rows == 0 || c.Cols == 0 {
		return
	}
	if a.Cols == 0 {
		for i := range c.Rows * (1 - accumulate) {
			clear(c.Row(i))
		}
		return
	}
	for _, m := range [...]Matrix[T]{a, b, c} {
		block(m.Data, 0, m.Rows, m.Cols, m.Stride)
	}
	tile := k.asm.TileVectors * k.asm.Lanes
	depthStep := evenShare(a.Cols, stripDepth, 4)
	rowStep := evenShare(c.Rows, blockBytes/(8*depthStep), 6)
	packed := b.Rows*b.Cols > unpackedEntries
	for from := 0; from < a.Cols; from += depthStep {
		depth := min(depthStep, a.Cols-from)
		slab := Matrix[T]{Rows: depth, Cols: b.Cols, Data: b.Data[from*b.Stride:], Stride: b.Stride}
		firstPacked := 0
		if !packed {
			firstPacked = k.whole(b.Cols)
			if firstPacked < b.Cols {
				firstPacked -= firstPacked % tile
			}
		}
		w.pack(slab, firstPacked, tile)
		for top := 0; top < c.Rows; top += rowStep {
			if packed && w.Abandon != nil && w.Abandon() {
				return
			}
			rows := min(rowStep, c.Rows-top)
			left := Matrix[T]{Rows: rows, Cols: depth, Data: a.Data[top*a.Stride+from:], Stride: a.Stride}
			for j := 0; j < c.Cols; j += tile {
				out := Matrix[T]{Rows: rows, Cols: min(tile, c.Cols-j), Data: c.Data[top*c.Stride+j:], Stride: c.Stride}
				strip, stride := slab.Data[j:], slab.Stride
				if j >= firstPacked {
					strip, stride = w.strips[(j-firstPacked)*depth:], tile
				}
				w.strip(k, out, left, strip, stride, min(from+accumulate, 1))
			}
		}
	}
}

// evenShare splits n into equal parts of about most, each a multiple of unit.
func evenShare(n, most, unit int) int {
	parts := (n + most - 1) / most
	return ((n+parts-1)/parts + unit - 1) / unit * unit
}

// pack copies the columns from first on into contiguous strips, one tile wide and padded with zeros.
func (w *Multiplier[T]) pack(b Matrix[T], first, tile int) {
	w.strips = grow.To(w.strips, (b.Cols-first+tile-1)/tile*tile*b.Rows)
	for i := 0; first < b.Cols && i < b.Rows; i++ {
		row := b.Row(i)[first:]
		for j := 0; j < len(row); j += tile {
			dst := w.strips[j*b.Rows+i*tile:][:tile]
			if copied := copy(dst, row[j:]); copied < tile {
				clear(dst[copied:])
			}
		}
	}
}

// strip multiplies into at most one tile's width of c. A ragged width goes through a padded copy.
func (w *Multiplier[T]) strip(k Floats[T], c, a Matrix[T], b []T, strideB, accumulate int) {
	yield()
	width := k.Pad(c.Cols)
	if width == c.Cols {
		k.asm.MultiplyStrip(c.Data, a.Data, b, c.Rows, a.Cols, width/k.asm.Lanes, c.Stride, a.Stride, strideB, accumulate)
		return
	}
	w.edge = grow.To(w.edge, c.Rows*width)
	for i := range c.Rows * accumulate {
		copy(w.edge[i*width:], c.Row(i))
	}
	k.asm.MultiplyStrip(w.edge, a.Data, b, c.Rows, a.Cols, width/k.asm.Lanes, width, a.Stride, strideB, accumulate)
	for i := range c.Rows {
		copy(c.Row(i), w.edge[i*width:])
	}
}
