package twoopt

import (
	"fmt"
	"math"
)

// TabuSettings tunes robust tabu search. A zero field takes its default.
type TabuSettings struct {
	// Tenure scales how long an item may not return to a location that it left:
	// u^3 * Tenure * n steps, with u uniform in [0, 1). Default 8.
	Tenure float64
	// Aspiration forces a move that puts an item where it has not been for Aspiration * n^2 steps. Default 5.
	Aspiration float64
}

// AnnealSettings tunes simulated annealing. A zero field takes its default.
//
// Temperatures are multiples of [Search.UphillCost] at a local minimum, so that they do not depend on the data's units.
type AnnealSettings struct {
	// Hot is the first temperature. Default 0.6.
	Hot float64
	// Cold is the last temperature. Default 0.1.
	Cold float64
}

// Validate reports a field that is out of range.
func (s TabuSettings) Validate() error {
	if err := checkFactor("tenure", s.Tenure); err != nil {
		return err
	}
	return checkFactor("aspiration", s.Aspiration)
}

// Validate reports a field that is out of range.
func (s AnnealSettings) Validate() error {
	if err := checkFactor("hot", s.Hot); err != nil {
		return err
	}
	return checkFactor("cold", s.Cold)
}

func checkFactor(name string, value float64) error {
	const most = 1e6
	if value < 0 || value > most || math.IsNaN(value) {
		return fmt.Errorf("%s is %v; it must be above 0 and at most %g", name, value, most)
	}
	return nil
}
