package qap

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/kernels"
)

// reduceLinear builds the instance's linear costs: the user's own, plus for every fixed item f
//
//	A[i][f] * B[k][p[f]] + A[f][i] * B[p[f]][k]
//
// Whole sums beyond 2^53 round, by less than 2^17. They are then also computed modulo 2^18, which is exact and restores them.
func (r *Reduction) reduceLinear() {
	in := &r.instance
	in.Linear, in.remainder = blas64.General{}, blas64.General{}
	r.fixed = r.fixed[:0]
	for item, location := range r.locationOf {
		if location != free {
			r.fixed = append(r.fixed, item)
		}
	}
	switch {
	case len(r.fixed) > 0:
	case r.problem.Linear.Rows == 0:
		return
	case !r.problem.Maximize && !r.exchanged && len(r.items) == in.N:
		in.Linear = r.problem.Linear
		return
	}
	in.Linear = r.sumLinear(false)
	if !r.wide() || len(r.fixed) == 0 {
		return
	}
	in.remainder = r.sumLinear(true)
	for i := 0; i < in.N && r.meter.Spend(3*in.N); i++ {
		costs, residues := row(in.Linear, i), row(in.remainder, i)
		for k, cost := range costs {
			residues[k] = residue(residues[k] - residue(cost))
			exact := int64(cost) + int64(residues[k])
			costs[k] = float64(exact)
			residues[k] = float64(exact - int64(costs[k]))
		}
	}
}

// wide reports whether whole sums may pass 2^53.
func (r *Reduction) wide() bool { return r.integer && r.bound > sum.LargestWhole }

// residue returns a whole number modulo 2^18, between -2^17 and 2^17.
func residue(v float64) float64 { return float64(int64(v) << 46 >> 46) }

// sumLinear returns the linear costs in the instance's orientation, or numbers congruent to them.
func (r *Reduction) sumLinear(residues bool) blas64.General {
	sum, sign := r.newMatrix(), r.sign()
	for i := 0; r.problem.Linear.Rows > 0 && i < len(r.items) && r.meter.Spend(2*sum.Rows); i++ {
		given := row(r.problem.Linear, r.items[i])
		for k, location := range r.locations {
			cost := sign * given[location]
			if residues {
				cost = residue(cost)
			}
			at, column := r.orient(i, k)
			sum.Data[at*sum.Stride+column] = cost
		}
	}
	if len(r.fixed) == 0 {
		return sum
	}
	if r.products == nil {
		r.products = new(products)
	}
	for _, term := range r.given {
		flows := side{matrix: term.A, free: r.items, sign: sign, residues: residues}
		distances := side{matrix: term.B, free: r.locations, sign: 1, residues: residues, rename: r.locationOf}
		if r.exchanged {
			flows, distances = distances, flows
		}
		r.products.add(r, sum, flows, distances)
	}
	return sum
}

// side is the part of A or B that joins the free items or locations to the fixed ones.
type side struct {
	matrix   blas64.General
	free     []int
	rename   []int // turns a fixed item into an index of the matrix, unless it is nil
	sign     float64
	residues bool
}

// copyTo sets dst[i*freeStride + f*fixedStride] to the entry from free[i] to fixed[f], or the other way if inward.
func (s side) copyTo(dst []float64, freeStride, fixedStride int, fixed []int, inward bool) (nonzeros int) {
	const tile = 32 // whichever way the copy runs, its lines stay in cache
	fromFree, fromFixed := s.matrix.Stride, 1
	if inward {
		fromFree, fromFixed = 1, s.matrix.Stride
	}
	for first := 0; first < len(s.free); first += tile {
		for f, index := range fixed {
			if s.rename != nil {
				index = s.rename[index]
			}
			for i := first; i < min(first+tile, len(s.free)); i++ {
				v := s.sign * s.matrix.Data[s.free[i]*fromFree+index*fromFixed]
				if s.residues {
					v = residue(v)
				}
				dst[i*freeStride+f*fixedStride] = v
				nonzeros += int(min(math.Float64bits(v)<<1, 1))
			}
		}
	}
	return nonzeros
}

// anyProducts keeps the kernels' generic types out of Reduction, whose importers would compile them again.
type anyProducts interface {
	// add adds the interactions with the fixed pairs, for left's free rows and right's free columns.
	add(r *Reduction, sum blas64.General, left, right side)
}

type products struct {
	multiplier  kernels.Multiplier[float64]
	left, right []float64
	rows        []int32
}

func (p *products) add(r *Reduction, sum blas64.General, left, right side) {
	const block, band = 128, 192 // fixed pairs in one product, and rows of it between two looks at the clock
	k, rows, cols := kernels.NewFloats[float64](r.level), len(left.free), len(right.free)
	for first := 0; first < len(r.fixed) && rows > 0; first += block {
		fixed := r.fixed[first:min(first+block, len(r.fixed))]
		depth := len(fixed)
		p.left, p.right = grow.To(p.left, rows*depth), grow.To(p.right, depth*cols)
		for _, inward := range [...]bool{false, true} {
			if !r.meter.Spend(3 * depth * (rows + cols)) {
				return
			}
			nonzeros := left.copyTo(p.left, depth, 1, fixed, inward)
			right.copyTo(p.right, 1, cols, fixed, inward)
			if 8*nonzeros < rows*depth && !r.wide() { // term by term, a wide sum could round by too much
				p.addSparse(r, k, sum, rows, depth)
				continue
			}
			b := kernels.Matrix[float64]{Rows: depth, Cols: cols, Stride: cols, Data: p.right}
			for top := 0; top < rows && r.meter.Spend(band*depth*cols/16); top += band {
				a := kernels.Matrix[float64]{Rows: min(band, rows-top), Cols: depth, Stride: depth, Data: p.left[top*depth:]}
				p.multiplier.MultiplyAdd(k, kernels.Matrix[float64]{Rows: a.Rows, Cols: cols, Stride: sum.Stride, Data: sum.Data[top*sum.Stride:]}, a, b)
			}
		}
	}
}

func (p *products) addSparse(r *Reduction, k kernels.Floats[float64], sum blas64.General, rows, depth int) {
	for i := 0; i < rows && r.meter.Spend(depth+len(p.rows)*sum.Cols/4); i++ {
		weights := p.left[i*depth:][:depth]
		p.rows = p.rows[:0]
		for f, v := range weights {
			if v != 0 {
				weights[len(p.rows)], p.rows = v, append(p.rows, int32(f))
			}
		}
		k.Combine(row(sum, i), p.right, sum.Cols, p.rows, weights)
	}
}
