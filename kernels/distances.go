package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// PanelPoints is the number of points in a panel, which holds the first coordinate of each, then the second, and so on.
const PanelPoints = 32

// Distances measures from one point to many. Every level adds in the same order, and so gives the same sums.
type Distances struct {
	kernel func(dst, panels, point []float64) float64
}

// NewDistances binds a level's kernel for the sum of absolute differences, or else of squared ones.
func NewDistances(level Level, absolute bool) Distances {
	portable := asm.Distances.NEON
	portable.Float64.Squares, portable.Float64.Absolutes = sumSquares, sumAbsolutes
	set := familyAt(level, &asm.Distances, &portable).Float64
	if absolute {
		return Distances{set.Absolutes}
	}
	return Distances{set.Squares}
}

// Sums writes the sum for each point of the panels to dst, whose length is a multiple of PanelPoints. It returns the
// least of them, or 1e308 if that is less.
func (k Distances) Sums(dst, panels, point []float64) float64 {
	least, d := noDistance, len(point)
	piece := max(scanPiece/max(d, 1)/PanelPoints, 1) * PanelPoints
	for from := 0; from < len(dst); from += piece {
		yield()
		to := min(from+piece, len(dst))
		least = min(least, k.kernel(dst[from:to], panels[from*d:to*d], point))
	}
	return least
}

const noDistance = 1e308

func sumSquares(dst, panels, point []float64) float64 {
	return overPanels(dst, panels, point, func(sums, axis *[PanelPoints]float64, x float64) {
		for j, y := range axis {
			sums[j] += float64((y - x) * (y - x)) // the conversion forbids fusing
		}
	})
}

func sumAbsolutes(dst, panels, point []float64) float64 {
	return overPanels(dst, panels, point, func(sums, axis *[PanelPoints]float64, x float64) {
		for j, y := range axis {
			sums[j] += math.Abs(y - x)
		}
	})
}

func overPanels(dst, panels, point []float64, add func(sums, axis *[PanelPoints]float64, x float64)) float64 {
	clear(dst)
	least := noDistance
	for ; len(dst) >= PanelPoints; dst = dst[PanelPoints:] {
		sums := (*[PanelPoints]float64)(dst)
		for _, x := range point {
			add(sums, (*[PanelPoints]float64)(panels), x)
			panels = panels[PanelPoints:]
		}
		for _, sum := range sums {
			least = min(least, sum)
		}
	}
	return least
}
