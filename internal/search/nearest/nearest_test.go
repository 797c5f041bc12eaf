package nearest

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/metric"
)

func TestListsAgainstSorting(t *testing.T) {
	const n, k = 1500, 6
	rng := rand.New(rand.NewPCG(1, 1))
	data := blas64.General{Rows: n, Cols: 3, Stride: 3, Data: make([]float64, 3*n)}
	for i := range data.Data {
		data.Data[i] = float64(rng.IntN(12)) // many ties
	}
	points, err := metric.New(data, "", false)
	if err != nil {
		t.Fatal(err)
	}
	items := grow.Identity(nil, n)
	find := func(breadth, workers int) *Lists {
		var run engine.Run
		run.Start(t.Context(), engine.Limits{Workers: workers}, engine.Observer{})
		defer run.Close()
		lists, err := Find(&run, points, items, k, breadth)
		if err != nil {
			t.Fatal(err)
		}
		return lists
	}
	exact, forest, right := find(n, 2), find(2*leafSize, 1), 0
	if !slices.Equal(forest.indices, find(2*leafSize, 3).indices) {
		t.Error("the forest depends on the cores")
	}
	for i := 0; i < n; i += 15 {
		others := slices.Delete(slices.Clone(items), i, i+1)
		slices.SortFunc(others, func(a, b int) int {
			return cmp.Or(cmp.Compare(points.Distance(i, a), points.Distance(i, b)), tieRank(i, a)-tieRank(i, b))
		})
		indices, distances := exact.Of(i)
		guesses, _ := forest.Of(i)
		for rank, j := range others[:k] {
			if int(indices[rank]) != j || distances[rank] != points.Distance(i, j) {
				t.Fatalf("point %d has the neighbours %v, want %v", i, indices, others[:k])
			}
			if slices.Contains(guesses, int32(j)) {
				right++
			}
		}
	}
	if right < 90*k {
		t.Errorf("two trees found %d of %d neighbours", right, 100*k)
	}
}
