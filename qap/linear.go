package qap

import "gonum.org/v1/gonum/blas/blas64"

// reduceLinear builds the instance's linear costs: the user's own, plus for every fixed item f
//
//	A[i][f] * B[k][p[f]] + A[f][i] * B[p[f]][k]
func (r *Reduction) reduceLinear() {
	in := &r.instance
	in.Linear, in.remainder = blas64.General{}, blas64.General{}
	if r.problem.Linear.Rows == 0 && len(r.items) == len(r.locationOf) {
		return
	}
	in.Linear = r.newMatrix()
	for i, item := range r.items {
		costs := row(in.Linear, i)
		if r.problem.Linear.Rows > 0 {
			given := row(r.problem.Linear, item)
			for k, location := range r.locations {
				costs[k] = given[location]
			}
		}
		r.addFixedInteractions(costs, item)
		for k := range costs {
			costs[k] *= r.sign()
		}
	}
	if r.exchanged {
		for i := range in.N {
			for k := range i {
				upper, lower := &row(in.Linear, k)[i], &row(in.Linear, i)[k]
				*upper, *lower = *lower, *upper
			}
		}
	}
	if r.integer && r.bound > largestWhole {
		r.keepWideInteractionsExact()
	}
}

func (r *Reduction) addFixedInteractions(costs []float64, item int) {
	for _, term := range r.given {
		for fixed, place := range r.locationOf {
			if place == free {
				continue
			}
			to, from := row(term.A, item)[fixed], row(term.A, fixed)[item]
			if to == 0 && from == 0 {
				continue
			}
			for k, location := range r.locations {
				costs[k] += to*row(term.B, location)[place] + from*row(term.B, place)[location]
			}
		}
	}
}

// keepWideInteractionsExact handles integer linear costs that may have passed 2^53 and been rounded.
// It recomputes them in int64 and puts what float64 cannot hold in the instance's remainder.
func (r *Reduction) keepWideInteractionsExact() {
	in := &r.instance
	in.remainder = r.newMatrix()
	for i, item := range r.items {
		for k, location := range r.locations {
			var sum int64
			if r.problem.Linear.Rows > 0 {
				sum = int64(row(r.problem.Linear, item)[location])
			}
			for _, term := range r.given {
				for fixed, place := range r.locationOf {
					if place != free {
						sum += int64(row(term.A, item)[fixed])*int64(row(term.B, location)[place]) +
							int64(row(term.A, fixed)[item])*int64(row(term.B, place)[location])
					}
				}
			}
			sum *= int64(r.sign())
			rounded := float64(sum)
			at, column := r.orient(i, k)
			row(in.Linear, at)[column], row(in.remainder, at)[column] = rounded, float64(sum-int64(rounded))
		}
	}
}
