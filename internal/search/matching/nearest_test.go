package matching

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/graph"
)

// Few different values make ties and classes of every size.
func TestNearestFollowsItsDefinition(t *testing.T) {
	const vertices, locations = 40, 150
	r := rand.New(rand.NewPCG(1, 40))
	for _, c := range []struct{ columns, values, least int }{{1, 3, 1}, {2, 4, 0}, {5, 2, 1}, {9, 1000, 1}, {6, 2, 0}} {
		table := func(rows int) graph.Edges {
			list := graph.Edges{Vertices: locations, Directed: true}
			for at := range rows * c.columns {
				if value := c.least + r.IntN(c.values); value != 0 {
					list.From, list.To = append(list.From, int32(at/c.columns)), append(list.To, int32(at%c.columns))
					list.Weight = append(list.Weight, float64(value))
				}
			}
			return list
		}
		f := &Features{A: table(vertices), B: table(locations), RowsA: vertices, RowsB: locations, Columns: c.columns}
		nearest, err := NewNearest(f)
		if err != nil || !nearest.FindAll(t.Context(), 2) {
			t.Fatal(err)
		}
		var listed [vertices][locations]float64
		classes, _ := nearest.Each(1, func(vertex, location int32, score float64) { listed[vertex][location] = score })
		a, b, _, _ := f.scaled()
		for vertex := range int32(vertices) {
			for location, want := range likenesses(&a, &b, vertex, locations) {
				if got := listed[vertex][location] + classes.At(vertex, int32(location)); math.Abs(got-want) > 1.01/likenessSteps {
					t.Fatalf("%+v: the pair %d, %d has %v, want %v", c, vertex, location, got, want)
				}
			}
		}
	}
}

func likenesses(a, b *graph.Graph, vertex int32, locations int) []float64 {
	distances := make([]float64, locations)
	for location := range distances {
		difference := make([]float64, locations)
		for i, column := range a.Neighbours(vertex) {
			difference[column] += a.Weights(vertex)[i]
		}
		for i, column := range b.Neighbours(int32(location)) {
			difference[column] -= b.Weights(int32(location))[i]
		}
		distances[location] = squaredLength(difference)
	}
	sorted := slices.Sorted(slices.Values(distances))
	radius := sorted[nearestLocations-1]
	if next := slices.IndexFunc(sorted, func(d float64) bool { return d > radius+sameDistance }); next >= 0 {
		radius = sorted[next]
	}
	for location, distance := range distances {
		distances[location] = max(0, 1-distance/radius)
	}
	return distances
}
