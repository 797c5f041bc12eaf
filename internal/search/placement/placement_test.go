package placement

import (
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/space"
)

func TestShortestDistancesAreThoseOfTheBestLocation(t *testing.T) {
	for _, spec := range []string{"line:9", "grid:7x5", "grid:2x3x5", "torus:6x5", "torus:2x2x2x2", "tree:3x1x4:1,5,9"} {
		s, err := space.Parse(spec)
		if err != nil {
			t.Fatal(err)
		}
		var least []float64
		for row := range slices.Chunk(s.Matrix().Data, s.Size()) {
			slices.Sort(row)
			if least == nil {
				least = row
			}
			for i, d := range row {
				least[i] = min(least[i], d)
			}
		}
		for count := range s.Size() {
			if got := shortestDistances(s, 1, count); !slices.Equal(got, least[1:count+1]) {
				t.Fatalf("%s: the %d shortest are %v, want %v", spec, count, got, least[1:count+1])
			}
		}
	}
}

func TestNearestPointsAreTheNearest(t *testing.T) {
	const n = 300
	source, coordinates := random.New(1, 0), make([]float64, 2*n)
	for i := range coordinates {
		coordinates[i] = source.Float64()
	}
	s, err := space.Points(coordinates, 2, "")
	if err != nil {
		t.Fatal(err)
	}
	var points geometry
	points.load(s, &region{locations: counting(nil, n)})
	tree, all, list := newPointTree(&points, counting(nil, n)), s.Matrix().Data, make([]int32, leastWidth)
	for k := range n {
		tree.nearest(int32(k), list)
		sorted := slices.Sorted(slices.Values(all[k*n:][:n]))
		for i, other := range list {
			if got := s.Distance(k, int(other)); got != sorted[i+1] {
				t.Fatalf("neighbour %d of point %d is at %v, want %v", i, k, got, sorted[i+1])
			}
		}
	}
}

func TestCyclesHaveUnitStepsWhereParityAllows(t *testing.T) {
	for width := 2; width < 10; width++ {
		for count := width + 1; count < 8*width; count++ {
			for _, rowsClose := range []bool{false, true} {
				cycle, length := cycleIn(width, count, rowsClose), 0
				seen := map[point]bool{}
				for i, p := range cycle {
					q := cycle[(i+1)%count]
					across := max(p.x-q.x, q.x-p.x)
					if rowsClose {
						across = min(across, width-across)
					}
					length += across + max(p.y-q.y, q.y-p.y)
					if p.x >= 0 && p.x < width && p.y >= 0 && p.y*width < count {
						seen[p] = true
					}
				}
				if len(seen) != count || length > count+count%2 {
					t.Errorf("%d cells in width %d (%t): %d are inside, and the length is %d", count, width, rowsClose, len(seen), length)
				}
			}
		}
	}
}
