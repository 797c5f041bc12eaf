package kernels

import "testing"

func TestDistancesAreTheSameAtEveryLevel(t *testing.T) {
	againstGo(t, upTo(20, 700), 0, func(a *arena, level Level, dimensions int) {
		points := (1 + dimensions%4 + dimensions/700*3) * PanelPoints
		panels, point := take(a, points*dimensions, a.random.NormFloat64), take(a, dimensions, a.random.NormFloat64)
		dst := small[float64](a, points)
		for _, absolute := range []bool{false, true} {
			record(a, NewDistances(level, absolute).Sums(dst, panels, point))
			record(a, dst...)
		}
	})
}
