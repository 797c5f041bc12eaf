package text

import (
	"math"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestShortDecimalsAreCorrectlyRounded(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		spelt := strconv.FormatFloat(random.NormFloat64()*math.Pow10(random.IntN(9)-2), 'f', 1+random.IntN(16), 64)
		want, _ := strconv.ParseFloat(spelt, 64)
		if got, err := new(Numbers).Parse([]byte(spelt), 1); err != nil || math.Float64bits(got) != math.Float64bits(want) {
			t.Fatalf("%s is read as %v, %v", spelt, got, err)
		}
	}
}

func TestClocks(t *testing.T) {
	for spelt, want := range map[string]float64{"1:06:30": 3990, "6:30.5": 390.5, "36:00:00": 129_600, "6:3": -1, "6:60": -1, "1.5:00": -1, "630.0": -1, "1:02:03:04": -1} {
		if got, ok := ParseClock([]byte(spelt)); ok != (want >= 0) || ok && got != want {
			t.Errorf("%s: got %v, %v", spelt, got, ok)
		}
	}
}
