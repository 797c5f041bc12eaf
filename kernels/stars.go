package kernels

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels/asm"
)

// Star is the part of the RLT1 relaxation of a QAP that belongs to one location, Self. Lane i of every row stands for
// item i at that location. Beside it, item j at location l costs
//
//	pair[l][j] = sum over t of Flows[t][j] * Distances[t][l] - Columns[l] - TheirRows[l][j] - TheirColumns[l][j]
//
// Every array but Distances is made of rows of Stride entries, and Stride comes from [Stars.Pad].
type Star struct {
	Items, Locations, Terms, Stride, Self int

	// Flows has Terms by Items rows. Distances holds Terms by Locations numbers, which all lanes share.
	Flows, Distances []float32
	// Weights[j] says how many copies of item j are left to place.
	Weights []float32
	// Rows[j] and Columns[l] are the star's duals, for the constraints that place item j and fill location l.
	Rows, Columns []float32
	// TheirRows has Locations by Items rows. TheirColumns[l][j] is one number for all lanes: entry j of row l*Locations.
	TheirRows, TheirColumns []float32
}

// Stars is the kernels of the RLT1 dual ascent at one level, with their workspace.
type Stars struct {
	asm                                  *asm.StarKernels
	pairs, scratch, newRows, columnSteps []float32
}

// Bind chooses the level. It comes before the other methods.
func (k *Stars) Bind(level Level) { k.asm = &familyAt(level, &asm.Stars, &portableStars).Float32 }

// Lanes returns the entries of a vector.
func (k *Stars) Lanes() int { return k.asm.Lanes }

// Pad rounds n up to a whole number of vectors.
func (k *Stars) Pad(n int) int { return (n + k.asm.Lanes - 1) &^ (k.asm.Lanes - 1) }

// prepare checks the shapes, and sizes the workspace.
func (k *Stars) prepare(s *Star) {
	byItem, byLocation := s.Items*s.Stride, s.Locations*s.Stride
	if min(s.Items, s.Locations, s.Terms) < 1 || s.Stride < s.Items || s.Stride != k.Pad(s.Stride) ||
		len(s.Flows) < s.Terms*byItem || len(s.Distances) < s.Terms*s.Locations || min(len(s.Weights), len(s.Rows)) < byItem ||
		len(s.Columns) < byLocation || len(s.TheirRows) < s.Locations*byItem || len(s.TheirColumns) < (s.Locations-1)*byLocation+s.Items {
		panic("kernels: the shapes of a star do not match")
	}
	k.pairs, k.scratch = grow.To(k.pairs, s.Locations*s.Items*k.asm.Lanes), grow.To(k.scratch, (2*s.Items+s.Locations)*k.asm.Lanes)
	k.newRows, k.columnSteps = grow.To(k.newRows, byItem), grow.To(k.columnSteps, byLocation)
}

// costPairs fills k.pairs for the vector that starts at the lane.
func (k *Stars) costPairs(s *Star, lane int) {
	yield()
	k.asm.FirstTerm(k.pairs, s.Flows[lane:], s.Distances[:s.Locations], s.Columns[lane:], s.TheirRows[lane:], s.TheirColumns, s.Items, s.Stride)
	for t := 1; t < s.Terms; t++ {
		k.asm.FurtherTerm(k.pairs, s.Flows[t*s.Items*s.Stride+lane:], s.Distances[t*s.Locations:][:s.Locations], s.Items, s.Stride)
	}
}

// Balance solves each lane's assignment problem over the pairs approximately, by rounds of Sinkhorn's scaling of
// 2^(-pair/temperature). It keeps the new duals for [Stars.Relax], and sets total to their sum, without the column of
// Self. A row's least pair counts as at most reach above its dual. Powers and logarithms are piecewise linear.
func (k *Stars) Balance(total []float32, s *Star, temperature, reach float32, rounds int) {
	k.prepare(s)
	for lane, total := 0, total[:s.Stride]; lane < s.Items; lane += k.asm.Lanes {
		k.costPairs(s, lane)
		newRows, steps, weights := k.newRows[lane:], k.columnSteps[lane:], s.Weights[lane:]
		k.asm.Balance(k.pairs, k.scratch, newRows, steps, s.Rows[lane:], weights, s.Items, s.Locations, s.Stride, max(rounds, 1), temperature, reach)
		k.asm.Total(total[lane:], newRows, steps, s.Columns[lane:], weights, s.Items, s.Locations, s.Stride, s.Self)
	}
}

// Relax moves the star's duals by the factor towards those that Balance has just found, less keep in every row.
// Rows of no weight stay.
func (k *Stars) Relax(s *Star, keep []float32, factor float32) {
	k.prepare(s)
	for lane, keep := 0, keep[:s.Stride]; lane < s.Items; lane += k.asm.Lanes {
		k.asm.Relax(s.Rows[lane:], s.Columns[lane:], k.newRows[lane:], k.columnSteps[lane:], s.Weights[lane:], keep[lane:], s.Items, s.Locations, s.Stride, factor)
	}
}

// Minima reduces the pairs by rows and then by columns,
//
//	r[j] = min(Rows[j] + reach, pair[l][j] for all l)
//	c[l] = min(reach, pair[l][j] - r[j] for all j)
//
// and sets the three rows of out to these sums, in which l is never Self:
//
//	sum Weights[j] * (Rows[j] + r[j])/2     + sum Columns[l] + c[l]/2
//	sum Weights[j] * (|Rows[j]| + |r[j]|)   + sum |Columns[l]| + c[l]
//	sum shares[l][j] * min(pair[l][j] - r[j], ceiling)
//
// shares[l][j] is entry j of row l, for all lanes.
func (k *Stars) Minima(out []float32, s *Star, shares []float32, reach, ceiling float32) {
	k.prepare(s)
	out, shares = out[:3*s.Stride], shares[:s.Locations*s.Stride]
	for lane := 0; lane < s.Items; lane += k.asm.Lanes {
		k.costPairs(s, lane)
		k.asm.Minima(k.pairs, k.scratch, out[lane:], s.Rows[lane:], s.Columns[lane:], s.Weights[lane:], shares, s.Items, s.Locations, s.Stride, s.Self, reach, ceiling)
	}
}
