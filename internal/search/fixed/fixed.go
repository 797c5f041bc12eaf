// Package fixed checks the fixed pairs of sparse problems, in memory that grows only with the pairs.
package fixed

import (
	"fmt"

	"github.com/permopt/permopt/qap"
)

// Wording holds a problem's own formats for the three contradictions.
type Wording struct {
	ItemTwice     string // takes the item and its two locations
	LocationTwice string // takes the location and its two items
	Forbidden     string // takes the item and the location
}

// Check refuses fixed pairs that contradict each other or the forbidden ones.
func Check(fixed, forbidden []qap.Pair, words Wording) error {
	locationOf, itemAt := make(map[int]int, len(fixed)), make(map[int]int, len(fixed))
	for _, pair := range fixed {
		if other, seen := locationOf[pair.Item]; seen && other != pair.Location {
			return fmt.Errorf(words.ItemTwice, pair.Item, other, pair.Location)
		}
		if other, seen := itemAt[pair.Location]; seen && other != pair.Item {
			return fmt.Errorf(words.LocationTwice, pair.Location, other, pair.Item)
		}
		locationOf[pair.Item], itemAt[pair.Location] = pair.Location, pair.Item
	}
	for _, pair := range forbidden {
		if location, seen := locationOf[pair.Item]; seen && location == pair.Location {
			return fmt.Errorf("%w: %s", qap.ErrInfeasible, fmt.Sprintf(words.Forbidden, pair.Item, location))
		}
	}
	return nil
}
