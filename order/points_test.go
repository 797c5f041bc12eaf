package order_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/order"
	"github.com/permopt/permopt/space"
)

func distanceOf(points blas64.General) func(i, j int) float64 {
	row := func(i int) []float64 { return points.Data[i*points.Stride:][:points.Cols] }
	return func(i, j int) float64 { return floats.Distance(row(i), row(j), 2) }
}

func solve(t *testing.T, p order.Problem, settings order.Settings) order.Result {
	t.Helper()
	r, err := order.Solve(t.Context(), p, settings)
	if err != nil {
		t.Fatal(err)
	}
	if again, err := p.Objective(r.Permutation); err != nil || again != r.Objective {
		t.Fatalf("the order is said to cost %v, and costs %v (%v)", r.Objective, again, err)
	}
	return r
}

// changes counts the neighbours in an order whose indices differ modulo the number of groups.
func changes(order []int, groups int) (count int) {
	for k := 1; k < len(order); k++ {
		count += min((order[k]-order[k-1])%groups*((order[k]-order[k-1])%groups), 1)
	}
	return count
}

// planted has row i in the group i % 5, and column j in the group j % 3.
func planted(rows, cols int) blas64.General {
	rng := rand.New(rand.NewPCG(8, 8))
	levels := table(5, func(int, int) float64 { return 4 * rng.NormFloat64() })
	points := blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
	for k := range points.Data {
		points.Data[k] = levels.Data[k/cols%5*levels.Stride+k%cols%3] + 0.2*rng.NormFloat64()
	}
	return points
}

func TestPlantedGroupsComeTogether(t *testing.T) {
	points := planted(90, 24)
	distance := distanceOf(points)
	for _, criterion := range []order.Criterion{"", order.Path} {
		for name, p := range map[string]order.Problem{
			"points":       {Points: points, Both: true},
			"scores":       {Points: points, Both: true, Standardize: true, Metric: space.Manhattan},
			"distances":    {A: table(90, distance), Distances: true},
			"similarities": {A: table(90, func(i, j int) float64 { return 1/(1+distance(i, j)) - 0.1 })},
		} {
			p.Criterion = criterion
			if p.A.Rows > 0 {
				p.Criterion = cmp.Or(criterion, order.Blocks)
			}
			r := solve(t, p, order.Settings{Effort: 0.05})
			if changes(r.Order, 5) != 4 || p.Both && (changes(r.ColumnOrder, 3) != 2 || len(r.ColumnOrder) != 24) || r.Warnings != nil {
				t.Errorf("%q of %s: rows %v, columns %v, warnings %q", criterion, name, r.Order, r.ColumnOrder, r.Warnings)
			}
		}
	}
}

// The formula is the manual's.
func TestTheObjectiveOfBlocks(t *testing.T) {
	const n = 40
	points := planted(n, 3)
	distance, neighbours := distanceOf(points), make([][]int, n)
	for i := range n {
		others := slices.Delete(grow.Identity(nil, n), i, i+1)
		slices.SortFunc(others, func(a, b int) int { return cmp.Compare(distance(i, a), distance(i, b)) })
		neighbours[i] = others[:10]
	}
	p, want := rand.New(rand.NewPCG(1, 1)).Perm(n), 0.0
	for i, list := range neighbours {
		for _, j := range list {
			scales := distance(i, list[2]) * distance(j, neighbours[j][2])
			want += (1 + math.Floor(999*math.Exp(-2*distance(i, j)*distance(i, j)/scales))) * math.Abs(float64(p[i]-p[j]))
		}
	}
	if got, err := (&order.Problem{Points: points}).Objective(p); err != nil || got.Float64() != want {
		t.Errorf("got %v (%v), want %v", got, err, want)
	}
}

func TestShortPathsMatchEnumeration(t *testing.T) {
	for n := 1; n <= 7; n++ {
		points := planted(n, 2)
		distance, least, p := distanceOf(points), math.Inf(1), grow.Identity(nil, n)
		eachOrder(p, 0, func() {
			length := 0.0
			for k := 1; k < n; k++ {
				length += distance(p[k-1], p[k])
			}
			least = min(least, length)
		})
		r := solve(t, order.Problem{Points: points, Criterion: order.Path}, order.Settings{})
		if r.Stop != permopt.Optimal || !near(r.Objective.Float64(), least) {
			t.Errorf("%d rows: %v (%s), want %v", n, r.Objective, r.Stop, least)
		}
	}
}

// At a low effort the exact solution is out of the budget.
func TestTheSearchFindsTheShortestPath(t *testing.T) {
	for cols := 1; cols <= 4; cols++ {
		p := order.Problem{Points: planted(15, cols), Criterion: order.Path}
		exact, searched := solve(t, p, order.Settings{}), solve(t, p, order.Settings{Effort: 0.03})
		if exact.Stop != permopt.Optimal || searched.Stop == permopt.Optimal || !near(searched.Objective.Float64(), exact.Objective.Float64()) {
			t.Errorf("%d columns: %v (%s) and %v (%s)", cols, exact.Objective, exact.Stop, searched.Objective, searched.Stop)
		}
	}
}

func TestAPathVisitsALatticeByUnitSteps(t *testing.T) {
	const side = 14
	points := blas64.General{Rows: side * side, Cols: 2, Stride: 2}
	for _, k := range rand.New(rand.NewPCG(2, 2)).Perm(side * side) {
		points.Data = append(points.Data, float64(k%side), float64(k/side))
	}
	if r := solve(t, order.Problem{Points: points, Criterion: order.Path}, order.Settings{}); r.Objective.Float64() != side*side-1 {
		t.Errorf("the path is %v long", r.Objective)
	}
}

func TestCopiesOfRowsStayTogether(t *testing.T) {
	const n, kinds = 5000, 7 // more than are compared in all pairs
	points := blas64.General{Rows: n, Cols: 1, Stride: 1}
	for i := range n {
		points.Data = append(points.Data, float64(i%kinds))
	}
	for _, criterion := range []order.Criterion{order.Blocks, order.Path} {
		if r := solve(t, order.Problem{Points: points, Criterion: criterion}, order.Settings{Effort: 0.01}); changes(r.Order, kinds) != kinds-1 {
			t.Errorf("%s: %d changes", criterion, changes(r.Order, kinds))
		}
	}
}

func TestPointsUnderEveryLimit(t *testing.T) {
	for _, criterion := range []order.Criterion{order.Blocks, order.Path} {
		p := order.Problem{Points: planted(600, 6), Criterion: criterion, Both: true}
		good := solve(t, p, order.Settings{Effort: 0.005, Workers: 1})
		if again := solve(t, p, order.Settings{Effort: 0.005, Workers: 3}); !slices.Equal(again.Order, good.Order) {
			t.Errorf("%s depends on the workers", criterion)
		}
		p.Start = good.Permutation
		for limit := time.Millisecond; limit < 400*time.Millisecond; limit *= 3 {
			r, err := order.Solve(testkit.SteppingClock(t.Context(), time.Millisecond), p, order.Settings{TimeLimit: limit})
			if err != nil || good.Objective.Less(r.Objective) || len(r.ColumnOrder) != 6 {
				t.Errorf("%s in %v: %v from %v, with the columns %v (%v)", criterion, limit, r.Objective, good.Objective, r.ColumnOrder, err)
			}
		}
	}
}

func TestBlocksAreOrderedEvenIfTheirNeighboursTakeAllTheTime(t *testing.T) {
	p := order.Problem{Points: planted(300, 24), Both: true}
	r, err := order.Solve(testkit.SteppingClock(t.Context(), time.Second), p, order.Settings{TimeLimit: time.Millisecond})
	if err != nil || changes(r.ColumnOrder, 3) != 2 || 5*r.Objective.Float64() > r.Initial.Float64() {
		t.Errorf("from %v to %v, with the columns %v (%v)", r.Initial, r.Objective, r.ColumnOrder, err)
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0], "only a first one") {
		t.Errorf("the warnings are %q", r.Warnings)
	}
}

func TestBadPointsSayWhy(t *testing.T) {
	points, a := planted(4, 2), table(3, func(int, int) float64 { return 1 })
	for want, p := range map[string]order.Problem{
		"both points and a matrix":       {Points: points, A: a},
		"two-sum needs a square matrix":  {Points: points, Criterion: order.TwoSum},
		"distances goes with a square":   {Points: points, Distances: true},
		"go with points":                 {A: a, Both: true},
		"not go with the metric haversi": {Points: points, Both: true, Metric: space.Haversine},
	} {
		if _, err := order.Solve(t.Context(), p, order.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
