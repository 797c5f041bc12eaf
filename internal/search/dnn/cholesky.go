package dnn

import (
	"math"

	"github.com/permopt/permopt/internal/search/bound"
)

// cholesky bounds the least eigenvalue of the symmetric matrix D whose lower triangle is in residual. The factor U of
// D + shift I = U'U goes above the diagonal blocks, so D stays for another try.
type cholesky struct {
	// shift is over unit. Each search for it starts from the last.
	shift float64
	// top is the first row of the current block of U. above is minus the transpose of the columns above that block's
	// diagonal part, and pivots is that part.
	top           int
	above, pivots double
	aboveMemory   []float64
	pivotMemory   []float64
}

// leastEigenvalue returns a lower bound on it, or -Inf.
//
// If the factorisation succeeds in floating point, U'U is D + shift I + E, where the norm of E is at most the order
// times the rounding times the trace (Higham, "Accuracy and Stability of Numerical Algorithms", chapter 10).
func (s *Solver) leastEigenvalue() float64 {
	s.shift = max(s.shift/shiftDecay, leastShift)
	for !s.factorise() {
		s.shift *= shiftGrowth
		if s.meter.Stopped() || s.shift > mostShift {
			s.shift = firstShift
			return math.Inf(-1)
		}
	}
	shift, trace := s.shift*s.unit, 0.0
	for a := range s.lifted {
		trace += math.Abs(s.residual.Row(a)[a]) + shift
	}
	return -shift - float64(s.lifted+2)*bound.Rounding*trace
}

// factorise reports whether every pivot is positive.
func (s *Solver) factorise() bool {
	for s.top = 0; s.top < s.lifted; s.top += panel {
		height := min(panel, s.lifted-s.top)
		s.above = scratch(&s.aboveMemory, panel, s.lifted)
		s.above.Rows, s.above.Cols = height, s.top
		for a := range s.top {
			for r, v := range s.residual.Row(a)[s.top:][:height] {
				s.above.Data[r*s.above.Stride+a] = -v
			}
		}
		s.pivots = s.schur(&s.workers[0], &s.pivotMemory, s.top)
		rest := s.lifted - s.top - height
		if !s.factorisePivots() || !s.each((*Solver).solvePanel, panels(rest), float64(rest*(s.top+panel))*choleskyTicks) {
			return false
		}
	}
	return true
}

// schur returns a panel of the current rows of D + shift I, less what the rows of U above them account for.
func (s *Solver) schur(w *worker, memory *[]float64, left int) double {
	block := scratch(memory, s.above.Rows, min(panel, s.lifted-left))
	for c := range block.Cols {
		for r, v := range s.residual.Row(left + c)[s.top:][:block.Rows] {
			block.Data[r*block.Cols+c] = v
		}
		if left == s.top {
			block.Data[c*block.Cols+c] += s.shift * s.unit
		}
	}
	w.doubles.MultiplyAdd(s.doubles, block, s.above, part(s.residual, 0, left, s.top, block.Cols))
	return block
}

// factorisePivots works in the upper triangle of pivots.
func (s *Solver) factorisePivots() bool {
	for r := range s.pivots.Rows {
		row := s.pivots.Row(r)
		if !(row[r] > 0 && row[r] <= math.MaxFloat64) {
			return false
		}
		root := math.Sqrt(row[r])
		for c := r; c < len(row); c++ {
			row[c] /= root
		}
		for below := r + 1; below < len(row); below++ {
			rest := s.pivots.Row(below)[below:]
			s.doubles.Axpy(rest, rest, -row[below], row[below:])
		}
	}
	return true
}

// solvePanel computes a panel of U's current rows, to the right of the pivots.
func (s *Solver) solvePanel(w *worker, index int) {
	left := s.top + (index+1)*panel
	block := s.schur(w, &w.block, left)
	for r := range block.Rows {
		row, pivots := block.Row(r), s.pivots.Row(r)
		for c := range row {
			row[c] /= pivots[r]
		}
		for below := r + 1; below < block.Rows; below++ {
			s.doubles.Axpy(block.Row(below), block.Row(below), -pivots[below], row)
		}
		copy(s.residual.Row(s.top + r)[left:], row)
	}
}
