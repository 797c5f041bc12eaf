package assign

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/testkit"
)

func TestCompleteStartAgreesWithEnumeration(t *testing.T) {
	for seed := range uint64(2000) {
		r := rand.New(rand.NewPCG(seed, 1))
		items, locations, share := 1+r.IntN(5), 1+r.IntN(5), 0.6*r.Float64()
		draw := func(chance float64) (pairs []pair) {
			rows, columns := r.Perm(items), r.Perm(locations)
			for i := range min(items, locations) {
				if r.Float64() < chance {
					pairs = append(pairs, pair{rows[i], columns[i]})
				}
			}
			return pairs
		}
		fixed, given := draw(0.2), draw(0.4)
		var forbidden []pair
		for at := range items * locations {
			if r.Float64() < share {
				forbidden = append(forbidden, pair{at / locations, at % locations})
			}
		}
		count := func(p []int, pairs []pair) (held int) {
			for _, q := range pairs {
				if p[q.Item] == q.Location {
					held++
				}
			}
			return held
		}
		obeys := func(p []int) bool { return count(p, fixed) == len(fixed) && count(p, forbidden) == 0 }
		feasible, keepable := false, false
		testkit.Placements(min(items, locations), max(items, locations), func(p []int) {
			if items > locations {
				p = invert(p, items)
			}
			feasible = feasible || obeys(p)
			keepable = keepable || obeys(p) && count(p, given) == len(given)
		})
		p := slices.Repeat([]int{None}, items)
		for _, q := range given {
			p[q.Item] = q.Location
		}
		if CompleteStart(p, locations, fixed, forbidden) != feasible || feasible && !obeys(p) {
			t.Fatalf("seed %d: got %v, where feasible is %v", seed, p, feasible)
		}
		if keepable && count(p, given) != len(given) {
			t.Fatalf("seed %d: %v drops some of %v", seed, p, given)
		}
		used := slices.DeleteFunc(invert(p, locations), func(item int) bool { return item == None })
		if len(used) != min(items, locations) {
			t.Fatalf("seed %d: %v is not complete", seed, p)
		}
	}
}

// Location 0 suits one item alone, and the last items may have none of the last locations.
func TestCompleteAsksAboutFewPairsOfAMillionItems(t *testing.T) {
	const n, awkward = 1_000_000, 300
	asked := 0
	c := Constraints{Locations: n, Forbids: func(item, location int32) bool {
		asked++
		return location == 0 && item != n/2 || item >= n-awkward && location >= n-awkward
	}}
	p := slices.Repeat([]int32{None}, n)
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Complete(ended, new(Matcher), p, c); !errors.Is(err, context.Canceled) || p[0] != None {
		t.Fatalf("an ended context gives %v", err)
	}
	asked = 0
	if stuck, err := Complete(t.Context(), new(Matcher), p, c); stuck != nil || err != nil || asked > 8*n {
		t.Fatalf("got %d stuck items and %v after %d questions", len(stuck), err, asked)
	}
	taken := make([]bool, n)
	for item, location := range p {
		if taken[location] || c.Forbids(int32(item), location) {
			t.Fatalf("item %d has location %d", item, location)
		}
		taken[location] = true
	}
}

func TestCompleteNamesItemsWithTooFewLocations(t *testing.T) {
	c := Constraints{Locations: 200, Forbids: func(item, location int32) bool { return item%40 == 1 && location%50 != 7 }}
	stuck, _ := Complete(t.Context(), new(Matcher), slices.Repeat([]int{None}, 170), c)
	slices.Sort(stuck)
	if want := []int{1, 41, 81, 121, 161}; !slices.Equal(stuck, want) {
		t.Errorf("got %v, want %v", stuck, want)
	}
}
