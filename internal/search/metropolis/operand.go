package metropolis

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
)

// operand is F or G. It is the source, or the sum of the source and its transpose, less its least entry off the diagonal.
// That changes the cost of every permutation alike.
type operand struct {
	source    blas64.General
	symmetric bool

	least, spread float64
	heaviestRow   float64 // the largest sum of a row, before scaling

	entries []uint16
	largest uint16
}

func (o *operand) at(i, j int) float64 {
	entry := o.source.Data[i*o.source.Stride+j]
	if !o.symmetric {
		entry += o.source.Data[j*o.source.Stride+i]
	}
	return entry
}

func (o *operand) row(i int) []uint16 { return o.entries[i*o.source.Rows:][:o.source.Rows] }

func (o *operand) measure(source blas64.General, symmetric bool) {
	o.source, o.symmetric = source, symmetric
	least, most, heaviest := math.Inf(1), math.Inf(-1), math.Inf(-1)
	for i := range source.Rows {
		var sum float64
		for j := range source.Rows {
			if j == i {
				continue
			}
			entry := o.at(i, j)
			sum += entry
			if entry < least {
				least = entry
			}
			if entry > most {
				most = entry
			}
		}
		heaviest = max(heaviest, sum)
	}
	o.least, o.spread = least, most-least
	o.heaviestRow = max(heaviest-least*float64(source.Rows-1), o.spread)
}

// round sets the entries at a scale. It reports false if most of those above the least become equal to it, as they do
// beside a penalty.
func (o *operand) round(scale float64) bool {
	n := o.source.Rows
	o.entries = grow.Zeroed(o.entries, n*n)
	o.largest = uint16(o.spread*scale + 0.5)
	var positive, kept int
	for i := range n {
		for j := range i {
			excess := o.at(i, j) - o.least
			entry := uint16(excess*scale + 0.5)
			o.entries[i*n+j], o.entries[j*n+i] = entry, entry
			if excess > 0 {
				positive++
			}
			kept += int(min(entry, 1))
		}
	}
	return 2*kept > positive
}

// spectrum splits the entries above the diagonal into their mean, a term x[i] + x[j], and the rest. It returns the sums of squares
// of x and of the rest.
func (o *operand) spectrum() (mean, ofRows, rest float64) {
	n := float64(o.source.Rows)
	var sum, squares, squaredSums float64
	for i := range o.source.Rows {
		var rowSum, rowSquares int
		for _, entry := range o.row(i) {
			rowSum += int(entry)
			rowSquares += int(entry) * int(entry)
		}
		sum += float64(rowSum)
		squares += float64(rowSquares)
		squaredSums += float64(rowSum * rowSum)
	}
	mean = sum / (n * (n - 1))
	ofRows = (squaredSums - sum*sum/n) / ((n - 2) * (n - 2))
	return mean, ofRows, (squares-mean*sum)/2 - (n-2)*ofRows
}

// randomCost returns the mean and the variance of the cost of a random permutation. A permutation mixes the parts of a spectrum
// only among themselves, and they have n - 1 and n(n - 3)/2 dimensions.
func randomCost(f, g *operand) (mean, variance float64) {
	n := float64(f.source.Rows)
	meanF, rowsF, restF := f.spectrum()
	meanG, rowsG, restG := g.spectrum()
	return meanF * meanG * n * (n - 1) / 2, (n-2)*(n-2)*rowsF*rowsG/(n-1) + restF*restG/(n*(n-3)/2)
}
