package lp

import (
	"math"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/team"
	"github.com/permopt/permopt/kernels"
)

const (
	// Each member gets about partsEach parts of a dense product. A part has enough multiplications to be worth handing
	// out, and so few that a deadline need not wait for it.
	partsEach                   = 8
	leastPartWork, mostPartWork = 1 << 22, 1 << 28
	// Parts are whole register tiles at every level.
	tileRows, tileColumns = 6, 64
)

// multiplier computes dense products on a team's cores. It cuts the result into a grid of rectangles, whose shape may
// follow the cores because the kernel sums each entry in the same order wherever it lies.
type multiplier[T kernels.Float] struct {
	kernel     kernels.Floats[T]
	team       *team.Team
	meter      *clock.Meter
	workspaces []kernels.Multiplier[T] // by member

	c, a, b               kernels.Matrix[T]
	height, width, across int // of the rectangles, and their number in a row of the grid
}

func (m *multiplier[T]) bind(k kernels.Floats[T], cores *team.Team, meter *clock.Meter) {
	m.kernel, m.team, m.meter = k, cores, meter
	m.workspaces = grow.To(m.workspaces, cores.Most())
	if m.workspaces[0].Abandon == nil {
		m.workspaces[0].Abandon = m.stopped
	}
}

func (m *multiplier[T]) stopped() bool {
	m.meter.Poll()
	return m.meter.Stopped()
}

// multiply sets c = a*b, padding included, unless the meter stops.
func (m *multiplier[T]) multiply(c, a, b kernels.Matrix[T]) {
	m.c, m.a, m.b = whole(c), a, whole(b)
	work, parts := a.Rows*a.Cols*b.Stride, 1
	if members := m.team.Recruit(work / leastPartWork); members > 1 {
		parts = max(min(work/leastPartWork, partsEach*members), work/mostPartWork, 1)
	}
	// Each rectangle packs its columns of b and streams its rows of a, so square ones move the least memory.
	side := math.Sqrt(float64(c.Rows*c.Stride) / float64(parts))
	m.width = evenPiece(c.Stride, max(int(math.Round(float64(c.Stride)/side)), 1), tileColumns)
	if parts == 1 {
		m.width = c.Stride
	}
	m.across = piecesIn(c.Stride, m.width)
	m.height = evenPiece(c.Rows, piecesIn(parts, m.across), tileRows)
	m.team.Metered(m, m.across*piecesIn(c.Rows, m.height), m.meter, 0)
	m.meter.Spend(a.Rows * (a.Cols + 6) * b.Stride / 48)
}

func piecesIn(length, piece int) int { return (length + piece - 1) / piece }

// evenPiece returns the multiple of unit that cuts a length into about so many pieces.
func evenPiece(length, pieces, unit int) int { return piecesIn(piecesIn(length, pieces), unit) * unit }

// Do computes one rectangle.
func (m *multiplier[T]) Do(member, part int) {
	top, left := part/m.across*m.height, part%m.across*m.width
	rows, cols := min(m.height, m.c.Rows-top), min(m.width, m.c.Cols-left)
	m.workspaces[member].Multiply(m.kernel,
		submatrix(m.c, top, left, rows, cols), submatrix(m.a, top, 0, rows, m.a.Cols), submatrix(m.b, 0, left, m.b.Rows, cols))
}

func submatrix[T kernels.Float](m kernels.Matrix[T], top, left, rows, cols int) kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: rows, Cols: cols, Stride: m.Stride, Data: m.Data[top*m.Stride+left:]}
}

// rowsOf returns the rows from top to end-1.
func rowsOf[T kernels.Float](m kernels.Matrix[T], top, end int) kernels.Matrix[T] {
	return kernels.Matrix[T]{Rows: end - top, Cols: m.Cols, Stride: m.Stride, Data: m.Data[top*m.Stride : end*m.Stride]}
}
