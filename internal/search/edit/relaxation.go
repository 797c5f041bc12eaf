package edit

import (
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
	columnSums         []float64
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
	cooling := math.Pow(relaxedHot/relaxedCold, 1.0/(relaxedStages-1))
	for stage := range relaxedStages {
		if stage > 0 {
			r.cool(cooling)
		}
		for range sweeps / relaxedStages {
			r.projectArcs()
			r.projectAssignment()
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
	r.x, r.y, r.columnSums = make([]float64, n*n), make([]float64, arcsA*arcsB), make([]float64, n)
	r.scaleA = slices.Repeat([]float64{1}, arcsA*n)
	r.scaleB = slices.Repeat([]float64{1}, n*arcsB)
	// Clipping a gain can only mislead the guidance, as the bound is computed from the gains themselves.
	boltzmann := func(gain float64) float64 {
		return math.Exp(max(-largestExponent, min(gain/r.temperature, largestExponent)))
	}
	for at := range r.x {
		r.x[at] = boltzmann(m.allowedGain(int32(at/n), int32(at%n)))
	}
	for at := range r.y {
		r.y[at] = boltzmann(m.EdgeGain.At(m.A.ArcKind[at/arcsB], m.B.ArcKind[at%arcsB]))
	}
	return r
}

// allowedGain is the gain of a vertex at a location, or -Inf if the constraints rule that out.
func (m *model) allowedGain(u, v int32) float64 {
	if m.Forbids(u, v) || m.Fixed[u] != none && m.Fixed[u] != v {
		return math.Inf(-1)
	}
	return m.vertexGain(u, v)
}

// cool divides the temperature by a factor. With the multipliers unchanged, that raises every variable to its power.
func (r *relaxation) cool(factor float64) {
	r.temperature /= factor
	for _, values := range [][]float64{r.x, r.y, r.scaleA, r.scaleB} {
		for i, value := range values {
			if value != 1 {
				values[i] = max(math.Exp(factor*math.Log(value)), leastVariable)
			}
		}
	}
}

// projectArcs projects onto each inequality in turn. Multiplying its y by f and dividing its x by f makes it tight if
// f = sqrt(x / sum of y), but f stops where the multiplier would become negative.
func (r *relaxation) projectArcs() {
	n, arcsB, y := int(r.Size()), len(r.B.Adjacent), r.y
	for u := range n {
		firstA, endA := int(r.A.Start[u]), int(r.A.Start[u+1])
		for v := 0; v < n && firstA < endA; v++ {
			firstB, endB := int(r.B.Start[v]), int(r.B.Start[v+1])
			x := r.x[u*n+v]
			for a := firstA; a < endA && firstB < endB; a++ {
				row, sum := y[a*arcsB:][firstB:endB], 0.0
				for _, value := range row {
					sum += value
				}
				factor := rescale(&r.scaleA[a*n+v], x, sum)
				x /= factor
				mirror := y[int(r.reverseA[a])*arcsB:]
				for i, back := range r.reverseB[firstB:endB] {
					row[i] *= factor
					mirror[back] = row[i]
				}
			}
			for b := firstB; b < endB; b++ {
				sum := 0.0
				for a := firstA; a < endA; a++ {
					sum += y[a*arcsB+b]
				}
				factor := rescale(&r.scaleB[u*arcsB+b], x, sum)
				x /= factor
				for a := firstA; a < endA; a++ {
					y[a*arcsB+b] *= factor
					y[int(r.reverseA[a])*arcsB+int(r.reverseB[b])] = y[a*arcsB+b]
				}
			}
			r.x[u*n+v] = x
		}
	}
}

// rescale updates the scale of one inequality, and returns the factor by which that changed.
func rescale(scale *float64, x, sumOfY float64) float64 {
	old := *scale
	if old == 1 && sumOfY <= x {
		return 1
	}
	factor := math.Sqrt(x / sumOfY)
	*scale = old * factor
	if !(*scale < 1) {
		*scale = 1
		return 1 / old
	}
	return factor
}

// projectAssignment scales the rows of x to sum to 1, and then its columns.
func (r *relaxation) projectAssignment() {
	sums := r.columnSums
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
			scales[i] = -r.temperature * math.Log(scale) // from here on they are the multipliers
			magnitude += scales[i]
		}
	}
	profit := kernels.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	forbidden := make([]bool, n*n)
	for at := range profit.Data {
		u, v := int32(at/n), int32(at%n)
		forbidden[at] = math.IsInf(r.allowedGain(u, v), -1)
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
		u, v := r.A.Adjacent[r.reverseA[a]], r.B.Adjacent[r.reverseB[b]]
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
	m.preference = make([]float32, len(r.y))
	for at, value := range r.y {
		m.preference[at] = float32(preferenceWeight * math.Log(value+negligibleShare))
	}
	// A vertex's candidates are the quantiles of its row of x, flattened a little.
	m.candidates = make([]int32, 0, n*candidateCount)
	for row := range slices.Chunk(r.x, n) {
		total := 0.0
		for v, value := range row {
			total += math.Pow(value, candidatePower)
			row[v] = total
		}
		for k := range candidateCount {
			v, _ := slices.BinarySearch(row, total*(float64(k)+0.5)/candidateCount)
			m.candidates = append(m.candidates, int32(min(v, n-1)))
		}
	}
	return &m
}
