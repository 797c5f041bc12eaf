package edit

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/kernels"
)

// relaxation is the linear programme over x[u][v], for vertex u at location v, and y[a][b], for arc a on arc b:
//
//	maximise    sum vertexGain * x + sum edgeGain * y / 2
//	subject to  x is doubly stochastic, y >= 0, and y[a][b] = y[reverse of a][reverse of b]
//	            sum of y[a][b] over the arcs b out of v <= x[tail of a][v]
//	            sum of y[a][b] over the arcs a out of u <= x[u][tail of b]
//
// It is the first level of the reformulation-linearisation technique, on the edges alone. Entropy times a temperature is
// added to the objective, and then a projection onto one constraint only rescales its variables, as in Sinkhorn's method.
type relaxation struct {
	*model
	x, y []float64
	// scaleA[a][v] and scaleB[u][b] are exp(-multiplier / temperature) for the two families of inequalities.
	scaleA, scaleB     []float64
	reverseA, reverseB []int32
	temperature        float64 // in the units of the gains
	// tailB gives the tail of each arc of B. interleavedB lists those arcs so that successive ones have different tails.
	tailB, interleavedB []int32
	sums, factors       []float64 // workspace
}

// sweepWork returns the work of one sweep of a problem's relaxation, or +Inf if that would take too much memory.
func (p *Problem) sweepWork() float64 {
	n, arcsA, arcsB := float64(p.Size()), float64(len(p.A.Adjacent)), float64(len(p.B.Adjacent))
	entries := (n + arcsA) * (n + arcsB)
	if entries > mostRelaxedEntries {
		return math.Inf(1)
	}
	return relaxedEntryTicks * entries
}

// relax makes about so many sweeps while it cools. It returns nil if the meter stops.
func (m *model) relax(sweeps int, meter *clock.Meter) *relaxation {
	r := newRelaxation(m)
	stages := min(max(sweeps/sweepsPerStage, leastStages), mostStages)
	for stage := range stages {
		if stage > 0 {
			r.cool()
		}
		for range sweeps / stages {
			r.projectArcsOfA()
			r.projectAssignment()
			r.projectArcsOfB()
			r.projectAssignment()
			if !meter.Spend(int(m.sweepWork())) {
				return nil
			}
		}
	}
	return r
}

func newRelaxation(m *model) *relaxation {
	n, arcsA, arcsB := int(m.Size()), len(m.A.Adjacent), len(m.B.Adjacent)
	r := &relaxation{model: m, temperature: relaxedHot * m.unit, reverseA: m.A.reverses(), reverseB: m.B.reverses()}
	r.x, r.y = make([]float64, n*n), make([]float64, arcsA*arcsB)
	r.sums, r.factors = make([]float64, max(n, arcsB)), make([]float64, max(n, arcsB))
	for b, back := range r.reverseB {
		r.tailB = append(r.tailB, m.B.Adjacent[back])
		r.interleavedB = append(r.interleavedB, int32(b))
	}
	rank := func(b int32) int32 { return b - m.B.Start[r.tailB[b]] }
	slices.SortStableFunc(r.interleavedB, func(x, y int32) int { return cmp.Compare(rank(x), rank(y)) })
	r.scaleA = slices.Repeat([]float64{1}, arcsA*n)
	r.scaleB = slices.Repeat([]float64{1}, n*arcsB)
	// Clipping a gain can only mislead the guidance, as the bound is computed from the gains themselves.
	weights := func(gains Gains) *Gains {
		gains.Values = slices.Clone(gains.Values)
		for at, gain := range gains.Values {
			gains.Values[at] = math.Exp(max(-largestExponent, min(gain/r.temperature, largestExponent)))
		}
		return &gains
	}
	ofVertices, ofArcs := weights(m.VertexGain), weights(m.EdgeGain)
	for u, inA := range m.A.VertexKind {
		for v, inB := range m.B.VertexKind {
			r.x[u*n+v] = leastVariable
			if !m.rulesOut(int32(u), int32(v)) {
				r.x[u*n+v] = ofVertices.At(inA, inB)
			}
		}
	}
	for a, inA := range m.A.ArcKind {
		for b, inB := range m.B.ArcKind {
			r.y[a*arcsB+b] = ofArcs.At(inA, inB)
		}
	}
	return r
}

// rulesOut reports whether the constraints keep a vertex from a location.
func (m *model) rulesOut(u, v int32) bool {
	return m.Forbids(u, v) || m.Fixed[u] != none && m.Fixed[u] != v
}

// cool divides the temperature by 5/4. With the multipliers unchanged, that raises every variable to that power.
func (r *relaxation) cool() {
	const power = 1.25
	r.temperature /= power
	for _, values := range [][]float64{r.x, r.y, r.scaleA, r.scaleB} {
		for i, value := range values {
			values[i] = max(value*math.Sqrt(math.Sqrt(value)), leastVariable)
		}
	}
}

// projectArcsOfA projects onto each inequality of the first family. Those of one arc are independent of each other,
// so the processor overlaps their square roots.
func (r *relaxation) projectArcsOfA() {
	n, arcsB := int(r.Size()), len(r.B.Adjacent)
	for a, back := range r.reverseA {
		x, scales := r.x[int(r.A.Adjacent[back])*n:][:n], r.scaleA[a*n:][:n]
		row, mirror := r.y[a*arcsB:][:arcsB], r.y[int(back)*arcsB:][:arcsB]
		sums, factors := r.sums[:n], r.factors[:n]
		clear(sums)
		for b, v := range r.tailB {
			sums[v] += row[b]
		}
		for v, sum := range sums {
			factors[v] = rescale(&scales[v], &x[v], sum)
		}
		for b, v := range r.tailB {
			row[b] *= factors[v]
			mirror[r.reverseB[b]] = row[b]
		}
	}
}

// projectArcsOfB is the same for the second family.
func (r *relaxation) projectArcsOfB() {
	n, arcsB := int(r.Size()), len(r.B.Adjacent)
	for u := range n {
		first, end := int(r.A.Start[u]), int(r.A.Start[u+1])
		if first == end {
			continue
		}
		x, scales := r.x[u*n:][:n], r.scaleB[u*arcsB:][:arcsB]
		sums, factors := r.sums[:arcsB], r.factors[:arcsB]
		clear(sums)
		for a := first; a < end; a++ {
			for b, value := range r.y[a*arcsB:][:arcsB] {
				sums[b] += value
			}
		}
		for _, b := range r.interleavedB {
			factors[b] = rescale(&scales[b], &x[r.tailB[b]], sums[b])
		}
		for a := first; a < end; a++ {
			row, mirror := r.y[a*arcsB:][:arcsB], r.y[int(r.reverseA[a])*arcsB:][:arcsB]
			for b, back := range r.reverseB {
				row[b] *= factors[b]
				mirror[back] = row[b]
			}
		}
	}
}

// rescale projects onto one inequality, and returns the factor f for its y. Multiplying those by f and dividing x by f
// makes it tight if f = sqrt(x / sum of y), but f stops where the multiplier would become negative.
func rescale(scale, x *float64, sumOfY float64) (factor float64) {
	before := *x
	*x = max(math.Sqrt(before*sumOfY), *scale*before)
	factor = before / *x
	*scale *= factor
	return factor
}

// projectAssignment scales the rows of x to sum to 1, and then its columns.
func (r *relaxation) projectAssignment() {
	sums := r.sums[:r.Size()]
	clear(sums)
	for row := range slices.Chunk(r.x, len(sums)) {
		total := 0.0
		for _, value := range row {
			total += value
		}
		factor := 1 / total
		for v := range row {
			row[v] *= factor
			sums[v] += row[v]
		}
	}
	for v, sum := range sums {
		sums[v] = 1 / sum
	}
	for row := range slices.Chunk(r.x, len(sums)) {
		for v, factor := range sums {
			row[v] *= factor
		}
	}
}

// dual returns the Lagrangian bound of the present multipliers, which holds whatever they are, and the assignment that
// attains it. Each x earns the multipliers of its inequalities, and each y its gain less those, if that is positive.
// magnitude bounds the sizes of the numbers that were added. It returns nil if the meter stops, or a variable has
// left the range of float64.
func (r *relaxation) dual(meter *clock.Meter) (place []int, bound, magnitude float64) {
	n, arcsB := int(r.Size()), len(r.B.Adjacent)
	for _, scales := range [][]float64{r.scaleA, r.scaleB} {
		for i, scale := range scales {
			scales[i] = max(0, -r.temperature*math.Log(scale)) // from here on they are the multipliers
			magnitude += scales[i]
		}
	}
	profit := kernels.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	forbidden := make([]bool, n*n)
	for at := range profit.Data {
		u, v := int32(at/n), int32(at%n)
		forbidden[at] = r.rulesOut(u, v)
		profit.Data[at] = r.vertexGain(u, v)
		magnitude += math.Abs(profit.Data[at])
		for a := r.A.Start[u]; a < r.A.Start[u+1]; a++ {
			profit.Data[at] += r.scaleA[int(a)*n+int(v)]
		}
		for b := r.B.Start[v]; b < r.B.Start[v+1]; b++ {
			profit.Data[at] += r.scaleB[int(u)*arcsB+int(b)]
		}
	}
	// An arc's tail is the head of its reverse.
	price := func(a, b int32) float64 {
		u, v := r.A.Adjacent[r.reverseA[a]], r.tailB[b]
		return r.scaleA[int(a)*n+int(v)] + r.scaleB[int(u)*arcsB+int(b)]
	}
	for a, backA := range r.reverseA {
		for b, backB := range r.reverseB {
			gain := r.EdgeGain.At(r.A.ArcKind[a], r.B.ArcKind[b])
			bound += max(0, gain-price(int32(a), int32(b))-price(backA, backB)) / 2
			magnitude += gain
		}
	}
	place = make([]int, n)
	if !(magnitude < math.MaxFloat64) || !new(assign.Exact[float64]).Solve(place, profit, -1, forbidden, meter) {
		return nil, 0, 0
	}
	for u, v := range place {
		bound += profit.Row(u)[v]
	}
	return place, bound, magnitude
}

// guide returns the model with its chains guided by the relaxed solution.
func (r *relaxation) guide() *model {
	m, n := *r.model, int(r.Size())
	m.preference = make([]int32, len(r.y))
	for a, x := range m.A.Adjacent {
		for b, y := range m.B.Adjacent {
			at := a*len(m.B.Adjacent) + b
			m.preference[at] = unsuited
			if m.suited(x, y) {
				m.preference[at] = int32(promiseSteps * preferenceWeight * math.Log(r.y[at]+negligibleShare))
			}
		}
	}
	// A vertex's candidates are the quantiles of its row of x.
	m.candidates = make([]int32, 0, n*candidateCount)
	for row := range slices.Chunk(r.x, n) {
		total := 0.0
		for v, value := range row {
			total += value
			row[v] = total
		}
		for k := range candidateCount {
			v, _ := slices.BinarySearch(row, total*(float64(k)+0.5)/candidateCount)
			m.candidates = append(m.candidates, int32(min(v, n-1)))
		}
	}
	return &m
}
