package tour

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/internal/search/nearest"
)

// Up to mostExact items are solved exactly if the budget allows, and up to alwaysExact whatever it is.
const alwaysExact, mostExact = 8, 16

func exactTicks(n int) float64 {
	if n > mostExact {
		return math.Inf(1)
	}
	return float64(n * n << n / 2)
}

// shortestPath is Held and Karp's recursion, in 128-bit integers: the shortest path through a set S that ends at v is
// the least of shortest[S - v][u] + d(u, v) over u. It returns nil if the meter stopped it.
func shortestPath(d nearest.Distances, meter *clock.Meter) (order []int32, slack float64) {
	n, largest := d.Len(), 0.0
	for i := range n {
		for j := range i {
			largest = max(largest, math.Abs(d.Distance(i, j)))
		}
	}
	scale := wide.NewScale(largest)
	var length [mostExact + 1][mostExact]wide.Int // the last row, of zeros, leads out of the path
	for i := range n {
		for j := range i {
			length[i][j] = scale.Int(d.Distance(i, j))
			length[j][i] = length[i][j]
		}
	}
	shortest := make([]wide.Int, n<<n)
	bestBefore := func(set uint, next int) (last int, least wide.Int) {
		least = wide.Huge
		for rest := set; rest != 0; rest &= rest - 1 {
			u := bits.TrailingZeros(rest)
			if total := shortest[int(set)*n+u].Add(length[next][u]); !least.Less(total) {
				last, least = u, total
			}
		}
		return last, least
	}
	all := uint(1)<<n - 1
	for set := uint(1); set < all; set++ {
		for rest := all &^ set; rest != 0; rest &= rest - 1 {
			v := bits.TrailingZeros(rest)
			_, shortest[int(set|1<<v)*n+v] = bestBefore(set, v)
		}
		if !meter.Spend(n * n / 2) {
			return nil, 0
		}
	}
	order = make([]int32, n)
	for set, next := all, mostExact; set != 0; set &^= 1 << next {
		next, _ = bestBefore(set, next)
		order[bits.OnesCount(set)-1] = int32(next)
	}
	return order, 2 * float64(n) * scale.Error()
}
