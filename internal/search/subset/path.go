package subset

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// PathSettings tunes the Lp path. A zero field takes its default.
type PathSettings struct {
	// P is the exponent of the penalty, between 0 and 1. Default 0.75.
	P float64
	// Epsilon is the first epsilon, which shrinks by a tenth in each round. Default 0.1.
	Epsilon float64
	// MaxInner caps the steps of one round. Default 100.
	MaxInner int
}

// path follows the minimisers of F = f + sigma * sum (x + epsilon)^p, from a sigma that makes F convex to one that
// leaves only zeros and ones.
type path struct {
	PathSettings
	f      landscape
	k      int
	floats kernels.Floats[float64]
	meter  *clock.Meter
	rng    *random.Source
	steps  int64

	sigma               float64
	x, gradient         []float64
	trial, nextGradient []float64
	direction, slopes   []float64
}

// follow calls finished after each round. The jitter, from 0 to 1, moves the first point off the centre, and
// shortens the convex part of the path, so that the end still depends on that point.
func (p *path) follow(n int, jitter float64, finished func()) {
	p.P = cmp.Or(p.P, defaultP)
	p.Epsilon = cmp.Or(p.Epsilon, defaultEpsilon)
	p.MaxInner = cmp.Or(p.MaxInner, defaultMaxInner)
	for _, vector := range []*[]float64{&p.gradient, &p.trial, &p.nextGradient, &p.direction, &p.slopes} {
		*vector = grow.To(*vector, n)
	}
	centre := float64(p.k) / float64(n)
	p.x = grow.Filled(p.x, n, centre)
	lowest, size := p.curvature(min(centre, 1-centre))
	// At the centre, sigma = unit gives the penalty a curvature of -size.
	unit := size * math.Pow(centre+p.Epsilon, 2-p.P) / (p.P * (1 - p.P))
	strength := min(lowest/size*(1-jitter), -leastStrength)
	p.perturb(jitter)
	for round := 0; round < mostRounds && !p.meter.Stopped(); round++ {
		p.perturb(symmetryBreaking)
		p.sigma = strength * unit
		p.minimise(1 / (size * (1 + math.Abs(strength))))
		finished()
		if strength >= 0 && !slices.ContainsFunc(p.x, fractional) {
			return
		}
		p.Epsilon = max(epsilonFactor*p.Epsilon, min(p.Epsilon, leastEpsilon))
		switch {
		case strength < -leastStrength:
			strength /= 2
		case strength < 0:
			strength = 0
		default:
			strength = max(2*strength, leastStrength)
		}
	}
}

func fractional(x float64) bool { return binaryTolerance < x && x < 1-binaryTolerance }

// perturb multiplies each entry by a normal number with mean 1 and the given deviation.
func (p *path) perturb(size float64) {
	for i, x := range p.x {
		p.x[i] += size * x * p.rng.Bell()
	}
	p.project(p.x)
}

// curvature estimates the least eigenvalue of f's Hessian at the centre, and a size for it that is never zero.
// It iterates on differences of the gradient, with steps that stay within room of the centre.
func (p *path) curvature(room float64) (lowest, size float64) {
	p.f.evaluate(p.gradient, p.x)
	dominant := func(shift float64) (value, length float64) {
		v, step := p.direction, room*differenceStep
		for i := range v {
			v[i] = p.rng.Bell()
		}
		length = p.normalise(v)
		for left := powerIterations; left > 0 && length > 0 && !p.meter.Stopped(); left-- {
			p.floats.Axpy(p.trial, p.x, step, v)
			p.f.evaluate(p.nextGradient, p.trial)
			value = 0
			for i := range v {
				image := (p.nextGradient[i]-p.gradient[i])/step - shift*v[i]
				value += image * v[i]
				v[i] = image
			}
			length = p.normalise(v)
		}
		return value + shift, length
	}
	_, size = dominant(0)
	lowest, _ = dominant(size)
	// A linear f has no curvature, and the spread of its slopes gives the scale.
	spread := p.normalise(p.gradient) / math.Sqrt(float64(len(p.x)))
	return lowest, cmp.Or(max(size, spread), 1)
}

// normalise gives v the mean 0 and the length 1, and returns the length that it had in between.
func (p *path) normalise(v []float64) float64 {
	mean := 0.0
	for _, entry := range v {
		mean += entry / float64(len(v))
	}
	for i := range v {
		v[i] -= mean
	}
	length := math.Sqrt(p.floats.Dot(v, v))
	for i := 0; i < len(v) && length > 0; i++ {
		v[i] /= length
	}
	return length
}

// total returns F at x, and writes its gradient.
func (p *path) total(gradient, x []float64) float64 {
	value := p.f.evaluate(gradient, x) + p.sigma*p.floats.Penalty(p.slopes, x, p.P, p.Epsilon)
	p.floats.Axpy(gradient, gradient, p.sigma*p.P, p.slopes)
	p.meter.Spend(50 + 3*len(x))
	return value
}

// minimise is the projected gradient method, with Barzilai-Borwein steps and Zhang and Hager's line search.
func (p *path) minimise(alpha float64) {
	shortest, longest := alpha/stepRange, alpha*stepRange
	reference, weight := p.total(p.gradient, p.x), 1.0
	for step := 0; step < p.MaxInner && !p.meter.Stopped(); step++ {
		d := p.direction
		p.floats.Axpy(d, p.x, -alpha, p.gradient)
		p.project(d)
		p.floats.Axpy(d, d, -1, p.x)
		length, slope := p.floats.Dot(d, d), p.floats.Dot(d, p.gradient)
		if length <= stepTolerance*p.floats.Dot(p.x, p.x) && (step > 0 || length == 0) {
			return
		}
		t, value := 2.0, math.Inf(1)
		for !(value <= reference+armijo*t*slope) && t > shortestTrial && !p.meter.Stopped() {
			t /= 2
			for i, x := range p.x {
				p.trial[i] = min(max(x+t*d[i], 0), 1) // against rounding
			}
			value = p.total(p.nextGradient, p.trial)
		}
		if p.meter.Stopped() {
			return
		}
		p.x, p.trial = p.trial, p.x
		p.gradient, p.nextGradient = p.nextGradient, p.gradient
		alpha = t * length / math.Abs(p.floats.Dot(d, p.gradient)-slope)
		if !(alpha < longest) {
			alpha = longest
		}
		alpha = max(alpha, shortest)
		older := averaging * weight
		weight = older + 1
		reference = (older*reference + value) / weight
		p.steps++
	}
}

// project replaces x with the nearest point that has entries from 0 to 1 and the sum k. That is x less a shift,
// clamped. The sum is piecewise linear in the shift, which Newton's method finds within a bracket.
func (p *path) project(x []float64) {
	low, high := slices.Min(x)-1, slices.Max(x)
	shift := min(max(0, low), high)
	for range mostNewtonSteps {
		excess, between := -float64(p.k), 0.0
		for _, v := range x {
			if share := v - shift; share >= 1 {
				excess++
			} else if share > 0 {
				excess += share
				between++
			}
		}
		p.meter.Spend(20 + 2*len(x))
		if math.Abs(excess) <= sumTolerance*float64(p.k) || p.meter.Stopped() {
			break
		}
		if excess > 0 {
			low = shift
		} else {
			high = shift
		}
		shift += excess / between
		if !(low < shift && shift < high) {
			shift = (low + high) / 2
		}
	}
	for i, v := range x {
		x[i] = min(max(v-shift, 0), 1)
	}
}

// round returns the k items with the largest shares, in ascending order.
func (p *path) round(items []int) []int {
	// Entries below this cannot be among them: the others would not make up the sum.
	least := 0.5 / float64(len(p.x))
	items = items[:0]
	for i, share := range p.x {
		if share >= least {
			items = append(items, i)
		}
	}
	if len(items) < p.k { // the projection has lost its sum to rounding
		items = grow.Identity(items, len(p.x))
	}
	slices.SortFunc(items, func(i, j int) int { return cmp.Or(cmp.Compare(p.x[j], p.x[i]), i-j) })
	p.meter.Spend(100 * len(items))
	slices.Sort(items[:p.k])
	return items[:p.k]
}
