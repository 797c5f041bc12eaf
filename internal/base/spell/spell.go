// Package spell suggests what a mistyped name was meant to be.
package spell

import (
	"strings"

	"github.com/agnivade/levenshtein"
)

// longest bounds the quadratic comparison; no real name comes near it.
const longest = 256

// Nearest returns the known name with the least edit distance from word,
// ignoring case, and whether it is close enough to be a likely typing slip.
// Of equally near names the first wins.
func Nearest(word string, known []string) (name string, likely bool) {
	word = strings.ToLower(word[:min(len(word), longest)])
	least := 0
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(word, strings.ToLower(candidate))
		// A longer spelling such as time_limit is one slip away from time.
		if len(candidate) > 3 && strings.HasPrefix(word, candidate) {
			distance = min(distance, 2)
		}
		if name == "" || distance < least {
			name, least = candidate, distance
		}
	}
	return name, name != "" && least <= max(2, len(word)/4) && least < len(word)
}
