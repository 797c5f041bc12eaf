package kernels

import (
	"math"
	"slices"
	"testing"
)

func TestClearUntil(t *testing.T) {
	againstGo(t, upTo(70, 1024), 0, func(a *arena, level Level, n int) {
		tally, cost, noise := small[float32](a, n), small[float32](a, n), small[float32](a, n)
		if n > 1 {
			tally[0], cost[n/2] = float32(math.Inf(-1)), float32(math.Inf(1))
		}
		original := slices.Clone(tally)
		for key := float32(0); key <= 32; key += 4 {
			copy(tally, original)
			start := NewTally(level).ClearUntil(tally, cost, noise, 2, key)
			if slices.ContainsFunc(tally[:start], func(x float32) bool { return x != 0 }) || !slices.Equal(tally[start:], original[start:]) ||
				key == 32 && start != n&^(TallyBlock-1) {
				a.t.Fatalf("n = %d, key %v: stopped at %d and left %v", n, key, start, tally)
			}
			record(a, float32(start))
		}
	})
}
