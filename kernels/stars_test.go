package kernels

import "testing"

// randomStar has n items, a few more locations, and one to three terms.
func randomStar(a *arena, n int) *Star {
	s := &Star{Items: n, Locations: n + n%3, Terms: 1 + n%3, Stride: (n + 15) &^ 15, Self: n / 2}
	byItem, byLocation := s.Items*s.Stride, s.Locations*s.Stride
	s.Flows, s.Distances = small[float32](a, s.Terms*byItem), small[float32](a, s.Terms*s.Locations)
	s.Weights = take(a, byItem, func() float32 { return float32(a.random.IntN(3)) })
	s.Rows, s.Columns = small[float32](a, byItem), small[float32](a, byLocation)
	s.TheirRows, s.TheirColumns = small[float32](a, s.Locations*byItem), small[float32](a, (s.Locations-1)*byLocation+n)
	return s
}

// recordLanes records the lanes that stand for items.
func recordLanes(a *arena, s *Star, arrays ...[]float32) {
	for _, array := range arrays {
		for at := 0; at < len(array); at += s.Stride {
			record(a, array[at:][:s.Items]...)
		}
	}
}

func TestStarMinima(t *testing.T) {
	againstGo(t, upTo(20, 33)[1:], 0, func(a *arena, level Level, n int) {
		var k Stars
		k.Bind(level)
		s := randomStar(a, n)
		out := small[float32](a, 3*s.Stride)
		k.Minima(out, s, small[float32](a, s.Locations*s.Stride), 16, 32)
		recordLanes(a, s, out)
	})
}

func TestStarBalance(t *testing.T) {
	againstGo(t, upTo(20, 33)[1:], 1e-3, func(a *arena, level Level, n int) {
		var k Stars
		k.Bind(level)
		s := randomStar(a, n)
		total := small[float32](a, s.Stride)
		k.Balance(total, s, 2, 16, 1+n%4)
		k.Relax(s, small[float32](a, s.Stride), 1.25)
		recordLanes(a, s, total, s.Rows, s.Columns)
	})
}
