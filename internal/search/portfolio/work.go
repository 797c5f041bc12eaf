package portfolio

import "math"

// These guess work in ticks, from the size alone. A selector corrects them by what its tasks then count.

// standardWork is the most work of effort 1. Small problems seldom need it all, because their searches agree.
func standardWork(n int) float64 {
	const atHundred, smallFactor, leastShare = 1.5e9, 13, 0.04
	size := float64(n) / 100
	if size > 1 {
		return atHundred * math.Pow(size, 1.2)
	}
	return atHundred * min(max(smallFactor*size*size*size, leastShare), 1)
}

// stepWork is one step of a continuation.
func stepWork(n float64, sparse bool) float64 {
	if sparse {
		return 2000 + 3*n*n
	}
	return 2000 + n*n*(1.3+n/75)
}

// polishWork is n steps of tabu search, or the annealing that stands in for them.
func polishWork(n float64, sparse bool) float64 {
	if annealsOnly(n, sparse) {
		return 60 * n * n
	}
	return n * (100 + 3*n + n*n/12)
}

// sweepWork is one proposal of every swap.
func sweepWork(n float64, _ bool) float64 { return 3 * n * n }

// offspringWork is a typical task with parents.
func offspringWork(n float64, sparse bool) float64 { return 2 * polishWork(n, sparse) }

// planningWork is what the planner spends on a task.
func planningWork(n int) int64 { return int64(2000 + 100*n) }

// sortingWork is two sorts of the items by the similarity of their rows.
func sortingWork(n int) int64 { return int64(n * (100 + n/2)) }

// surrogateWork makes a surrogate and loads it.
func surrogateWork(n int) int64 { return int64(150 * n * n) }

// weighingWork compares every two rows of B.
func weighingWork(n float64) float64 { return n * n * (15 + n/6) }
