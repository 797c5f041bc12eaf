package portfolio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

func load(t *testing.T, problem qap.Problem) *twoopt.Model {
	t.Helper()
	in, err := new(qap.Reduction).Load(&problem)
	m := new(twoopt.Model)
	if err == nil {
		err = m.Load(t.Context(), in, kernels.Auto)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// onGrid returns random flows between the cells of a grid, which are numbered at random.
func onGrid(r *rand.Rand, rows, columns int) qap.Problem {
	n := rows * columns
	cell := r.Perm(n)
	return qap.Problem{A: testkit.Style{Largest: 9, Zeros: 0.4}.Square(r, n), B: testkit.Matrix(n, n, func(k, l int) float64 {
		return math.Abs(float64(cell[k]/columns-cell[l]/columns)) + math.Abs(float64(cell[k]%columns-cell[l]%columns))
	})}
}

func TestMirrorImagesAreOneElite(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, grid := range [][3]int{{5, 5, 8}, {4, 7, 4}, {1, 20, 2}} {
		m := load(t, onGrid(r, grid[0], grid[1]))
		in := m.Instance()
		var g metric
		g.reset(m, kernels.Auto)
		found := g.symmetries.found
		if len(found) != grid[2]*in.N {
			t.Fatalf("a %d by %d grid has %d symmetries", grid[0], grid[1], len(found)/in.N)
		}
		var elites population
		elites.reset(&g, 16)
		p, cost := r.Perm(in.N), int64(100)
		for symmetry := range slices.Chunk(found, in.N) {
			mirrored := make([]int, in.N)
			for item, location := range p {
				mirrored[item] = symmetry[location]
			}
			cost--
			if elites.offer(mirrored, qap.Int(cost)); in.Cost(mirrored) != in.Cost(p) || len(elites.elites) != 1 {
				t.Fatalf("a mirror image costs %v, not %v, and the population holds %d", in.Cost(mirrored), in.Cost(p), len(elites.elites))
			}
		}
	}
}
