package bandit

import (
	"math"
	"testing"

	"github.com/permopt/permopt/internal/base/random"
)

func withPriors(priors ...float64) *Bandit {
	b := new(Bandit)
	for _, prior := range priors {
		b.Add(prior)
	}
	return b
}

// choosers returns both ways to choose an arm.
func choosers() map[string]func(*Bandit, func(int) float64) int {
	source := random.New(1, 0)
	return map[string]func(*Bandit, func(int) float64) int{
		"Next": (*Bandit).Next,
		"Draw": func(b *Bandit, taskWork func(int) float64) int { return b.Draw(&source, taskWork) },
	}
}

// play runs tasks of the given work, which earn the given reward for each unit of it, and returns the shares of the work.
func play(b *Bandit, choose func(*Bandit, func(int) float64) int, work, rates []float64) []float64 {
	shares, total := make([]float64, len(work)), 0.0
	for range 20000 {
		index := choose(b, func(index int) float64 { return work[index] })
		b.Charge(index, work[index])
		b.FadeArm(index, 0.9)
		b.Learn(index, rates[index]*work[index], work[index])
		shares[index] += work[index]
		total += work[index]
	}
	for index := range shares {
		shares[index] /= total
	}
	return shares
}

func TestWorkFollowsThePriorsWhateverATaskTakes(t *testing.T) {
	for name, choose := range choosers() {
		shares := play(withPriors(1, 3, 0, 4, 9), choose, []float64{10, 1, 1, 3, math.Inf(1)}, make([]float64, 5))
		for index, want := range []float64{0.125, 0.375, 0, 0.5, 0} {
			if math.Abs(shares[index]-want) > 0.15*want {
				t.Errorf("%s: arm %d has %.3f of the work, want %.3f", name, index, shares[index], want)
			}
		}
	}
}

func TestWorkMovesToTheArmThatPaysInAnyUnit(t *testing.T) {
	for name, choose := range choosers() {
		for _, unit := range []float64{1e-12, 1, 1e18} {
			b, work := withPriors(1, 1), []float64{1, 1}
			before := play(b, choose, work, []float64{unit, 0})
			after := play(b, choose, work, []float64{0, unit})
			if before[0] < 0.9 || before[1] < 0.01 || after[1] < 0.9 {
				t.Errorf("%s, unit %g: shares %.3f, and %.3f once the other arm pays", name, unit, before, after)
			}
		}
	}
}

func TestNoArmIsChosenIfAllAreRuledOut(t *testing.T) {
	for name, choose := range choosers() {
		work := []float64{1, math.Inf(1)}
		if got := choose(withPriors(0, 1), func(index int) float64 { return work[index] }); got != None {
			t.Errorf("%s chose %d", name, got)
		}
	}
}

func TestSmoothingAndFadingDiscountLuck(t *testing.T) {
	b := withPriors(1, 1)
	b.Learn(0, 1, 1)
	b.Learn(1, 0, 1)
	raw := b.Weight(0)
	b.Smoothing = 1
	smoothed := b.Weight(0)
	b.Fade(0.1, 0.1)
	if faded := b.Weight(0); raw <= smoothed || smoothed <= faded || faded <= b.Weight(1) {
		t.Errorf("the lucky arm weighs %g, smoothed %g, faded %g; the other %g", raw, smoothed, faded, b.Weight(1))
	}
}

func TestAReusedBanditAllocatesNothing(t *testing.T) {
	b, source := withPriors(1, 2), random.New(1, 0)
	allocations := testing.AllocsPerRun(10, func() {
		b.Reset()
		b.Add(1)
		b.Add(2)
		work := [...]float64{1, 2}
		b.Charge(b.Next(func(index int) float64 { return work[index] }), 1)
		b.Learn(b.Draw(&source, func(index int) float64 { return work[index] }), 1, 1)
	})
	if allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}
