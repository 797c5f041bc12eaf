package subset

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// smooth is the [landscape] of a [Function]. Each swap costs a value of it.
type smooth struct {
	*Model
	meter       *clock.Meter
	failure     error
	x, gradient []float64
	others      []int
}

func (s *smooth) callTicks() int { return callTicks + callItemTicks*s.N }

func (s *smooth) value(x []float64) float64 {
	value := s.Function.Value(x)
	s.meter.Spend(s.callTicks())
	s.meter.Poll()
	if math.IsNaN(value) || math.IsInf(value, 0) {
		s.fail(fmt.Errorf("the objective is %v at a point between 0 and 1; it must be finite", value))
		return 0
	}
	return value
}

func (s *smooth) evaluate(gradient, x []float64) float64 {
	clear(gradient)
	s.Function.Gradient(gradient, x)
	s.meter.Spend(s.callTicks())
	for i, slope := range gradient {
		if !(math.Abs(slope) < 1e100) {
			s.fail(fmt.Errorf("the gradient has the entry %v; it must be finite and below 1e100", slope))
			gradient[i] = 0
		}
	}
	return s.value(x)
}

// fail keeps the first error.
func (s *smooth) fail(err error) { s.failure = cmp.Or(s.failure, err) }

func (s *smooth) running() bool { return s.failure == nil && !s.meter.Stopped() }

// mark makes s.x the indicator of the items, and lists the others.
func (s *smooth) mark(items []int) {
	s.x, s.gradient, s.others = grow.Zeroed(s.x, s.N), grow.To(s.gradient, s.N), s.others[:0]
	for _, i := range items {
		s.x[i] = 1
	}
	for i, share := range s.x {
		if share == 0 {
			s.others = append(s.others, i)
		}
	}
}

// complete adds items at random.
func (s *smooth) complete(set *candidate, rng *random.Source) bool {
	s.mark(set.items)
	random.Shuffle(rng, s.others)
	set.items = append(set.items, s.others[:s.K-len(set.items)]...)
	slices.Sort(set.items)
	s.mark(set.items)
	set.cost = s.value(s.x)
	return true
}

// improve only descends, since a step of tabu search would need a value for every swap.
func (s *smooth) improve(set *candidate, _ int64, _ *random.Source) (steps int64, ok bool) {
	s.mark(set.items)
	for improved := true; improved; steps++ {
		set.cost = s.evaluate(s.gradient, s.x)
		improved = s.swapOnce(set)
	}
	slices.Sort(set.items)
	return steps, s.failure == nil
}

// swapOnce makes the first swap that lowers the cost. It tries first those that the gradient favours.
func (s *smooth) swapOnce(set *candidate) bool {
	slices.SortFunc(set.items, func(i, j int) int { return cmp.Compare(s.gradient[j], s.gradient[i]) })
	slices.SortFunc(s.others, func(i, j int) int { return cmp.Compare(s.gradient[i], s.gradient[j]) })
	for ranks, tries := 0, 0; ranks < s.N-1 && tries < mostSwapsTried; ranks++ {
		for k := max(0, ranks-len(s.others)+1); k <= min(ranks, s.K-1); k++ {
			if !s.running() {
				return false
			}
			in, out := &set.items[k], &s.others[ranks-k]
			s.x[*in], s.x[*out] = 0, 1
			if cost := s.value(s.x); cost < set.cost {
				*in, *out, set.cost = *out, *in, cost
				return true
			}
			s.x[*in], s.x[*out] = 1, 0
			tries++
		}
	}
	return false
}

// enumerationTicks allows for calls that are far dearer than the guess, since an enumeration cannot be shortened.
func (s *smooth) enumerationTicks() float64 {
	const margin = 20
	return binomial(s.N, s.K) * float64(margin*s.callTicks())
}

// enumerate goes through the sets in lexicographic order. The function's values are the objective, so nothing rounds.
func (s *smooth) enumerate() (best []int, rounding float64, finished bool) {
	items, least := grow.Identity(nil, s.K), math.Inf(1)
	for s.running() {
		s.mark(items)
		if cost := s.value(s.x); cost < least && s.failure == nil {
			best, least = slices.Clone(items), cost
		}
		k := s.K - 1
		for k >= 0 && items[k] == s.N-s.K+k {
			k--
		}
		if k < 0 {
			return best, 0, s.failure == nil
		}
		items[k]++
		for ; k+1 < s.K; k++ {
			items[k+1] = items[k] + 1
		}
	}
	return best, 0, false
}
