package lp

import "math"

// line describes F along the direction d.
type line struct {
	length       float64 // ||d||^2
	slope        float64 // of F
	penaltySlope float64
	trialSum     float64 // the penalty over sigma at the last trial
}

// survey turns the point in w.direction into the direction towards it.
func (w *path[T]) survey() line {
	length, slope, slopes := w.passes.direction(w.direction, w.x, w.gradient, w.slopes)
	w.f.aim(w.direction)
	w.passed(3)
	return line{length: length, slope: slope, penaltySlope: w.penalty.slopeWeight() * slopes}
}

// try puts x + t*d in w.gradient, and returns the change of F.
func (w *path[T]) try(l *line, t float64) float64 {
	trial := w.gradient
	w.passes.axpy(trial, w.x, t, w.direction)
	l.trialSum = w.sum
	if w.penalty.sigma != 0 {
		l.trialSum = w.penalise(trial)
	}
	w.passed(3)
	return t*(l.slope-l.penaltySlope) + w.f.remainder(t, trial) + w.ridge*t*t*l.length + w.penalty.sigma*(l.trialSum-w.sum)
}

// move goes to the last trial, and returns <d, the change of F's gradient>.
func (w *path[T]) move(l *line, t, change float64) (curve float64) {
	curve = w.f.advance(w.smooth, t, w.gradient) + 2*w.ridge*t*l.length
	if w.ridge != 0 {
		w.passes.axpy(w.smooth, w.smooth, 2*w.ridge*t, w.direction)
	}
	if w.penalty.sigma != 0 {
		curve += w.penalty.slopeWeight()*w.passes.dot(w.slopes, w.direction) - l.penaltySlope
	}
	w.value += change - w.penalty.sigma*(l.trialSum-w.sum)
	w.sum = l.trialSum
	w.x, w.gradient = w.gradient, w.x
	w.passed(2)
	return curve
}

// total returns F, with the constant that the penalty's sum leaves out.
func (w *path[T]) total() float64 {
	sum := w.sum
	if r := w.penalty; r.p != 2 {
		sum += float64(w.n*w.n) * math.Pow(r.epsilon, r.p)
	}
	return w.value + w.penalty.sigma*sum
}

// roundoff bounds what rounding does to a change of F.
func (w *path[T]) roundoff() float64 {
	unit := 1e-15
	if T(1)+T(1e-9) == 1 {
		unit = 5e-7
	}
	return unit * math.Abs(w.penalty.sigma*w.sum)
}

// stepGradient sets w.gradient, and w.direction = x - alpha*gradient.
func (w *path[T]) stepGradient(alpha float64) {
	w.passes.gradientStep(w.direction, w.gradient, w.x, w.smooth, w.slopes, w.y, w.z, w.penalty.slopeWeight(), -alpha)
	w.passed(2)
}

// reference is the value that a step must beat: a running mean of F (Zhang and Hager), as an excess over F.
type reference struct{ excess, weight float64 }

// progress is how far one step went.
type progress struct{ distance, change float64 }

// gradientStep makes one step of the projected gradient method with Barzilai-Borwein step sizes.
func (w *path[T]) gradientStep(s *Settings, ref *reference, short bool) progress {
	const shortestStep, longestStep, shortestTrial = 1e-10, 1e3, 1e-4
	alpha := w.alpha
	w.stepGradient(alpha)
	if short {
		w.earlier = w.projector.Matrix(w.earlier.Data)
		w.passes.axpy(w.earlier, w.smooth, w.penalty.slopeWeight(), w.slopes)
	}
	w.project(w.direction, s.ProjectionTol)
	if !w.running() {
		return progress{}
	}
	w.absorbDuals(alpha)
	l := w.survey()
	if l.length == 0 {
		return progress{}
	}
	l.slope = min(l.slope, -l.length/alpha) // true of an exact projection
	t := 1.0
	change := w.try(&l, t)
	for !(change <= ref.excess+s.Theta*t*l.slope+w.roundoff()) && t > shortestTrial && w.running() {
		t *= s.Delta
		change = w.try(&l, t)
	}
	if !w.running() {
		return progress{}
	}
	curve := math.Abs(w.move(&l, t, change))
	w.alpha = t * l.length / curve
	if short {
		w.alpha = t * curve / w.gradientChange()
	}
	if !(w.alpha < longestStep) {
		w.alpha = longestStep
	}
	w.alpha = max(w.alpha, shortestStep)
	ref.excess = s.Eta * ref.weight * (ref.excess - change) / (s.Eta*ref.weight + 1)
	ref.weight = s.Eta*ref.weight + 1
	return progress{t * math.Sqrt(l.length/float64(w.n)), change}
}

// frankWolfeStep moves towards the permutation that the gradient favours, to the minimum of the parabola
// through the two ends.
func (w *path[T]) frankWolfeStep() progress {
	w.stepGradient(0)
	if !w.exact.Solve(w.vertex, w.gradient, 1, w.forbidden, &w.meter) {
		return progress{}
	}
	w.aimAt(w.vertex)
	l := w.survey()
	t, change := 1.0, w.try(&l, 1)
	if bend := change - l.slope; 2*bend > -l.slope && bend > 0 {
		t = max(0, -l.slope/(2*bend))
		change = w.try(&l, t)
	}
	w.move(&l, t, change)
	return progress{t * math.Sqrt(l.length/float64(w.n)), change}
}

// gradientChange returns the squared change of F's gradient since w.earlier, where the step moved X and
// without its row and column means, since the rest does not act on X.
func (w *path[T]) gradientChange() (square float64) {
	change := w.earlier
	w.passes.axpy(change, change, -1, w.smooth)
	w.passes.axpy(change, change, -w.penalty.slopeWeight(), w.slopes)
	change.Centre(w.gradient.Data)
	for at, d := range w.direction.Data {
		if d != 0 {
			square += float64(change.Data[at] * change.Data[at])
		}
	}
	w.passed(20)
	return square
}
