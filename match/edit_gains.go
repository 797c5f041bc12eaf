package match

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/internal/numeric/wide"
	"github.com/permopt/permopt/internal/search/edit"
	"github.com/permopt/permopt/qap"
)

// gains is an editForm as the search sees it, in scaled units: an answer costs total less its gain.
type gains struct {
	edit.Problem
	// total is the cost of deleting A and inserting B.
	total float64
	// step, unless it is 0, says that sums of gains are exact, and multiples of it.
	step float64
}

// pose pads the graphs to one size, and tabulates the gains.
func (e *editForm) pose() (*gains, error) {
	e = e.withSmallPenalties()
	a, b, g := e.a, e.b, &gains{}
	pairs := max(len(a.vertexKinds.values)*len(b.vertexKinds.values), len(a.arcKinds.values)*len(b.arcKinds.values))
	if pairs > 2*mostLabelPairs {
		return nil, fmt.Errorf("the labels combine into %d pairs; the edit distance takes up to %d", pairs, 2*mostLabelPairs)
	}
	edgeGain := func(from, to int32) float64 { return max(0, e.edgeCosts.saving(from, to, e.scale)) }
	g.EdgeGain = tabulate(a.arcKinds.values, b.arcKinds.values, func(from, to arcKind) float64 {
		return edgeGain(from.out, to.out) + edgeGain(from.in, to.in)
	})
	// No edges can make up for a larger loss than this. Clipping there keeps a penalty from swamping the other gains.
	degree := int32(0)
	for v := range int32(a.vertices) {
		degree = max(degree, a.Degree(v))
	}
	hopeless := -float64(degree+1) * slices.Max(g.EdgeGain.Values)
	if hopeless == 0 {
		hopeless = -1
	}
	vertexGain := func(from, to vertexKind) float64 {
		return e.vertexCosts.saving(from.label, to.label, e.scale) + edgeGain(from.loop, to.loop)
	}
	g.VertexGain = tabulate(a.vertexKinds.values, b.vertexKinds.values, func(from, to vertexKind) float64 {
		return max(hopeless, vertexGain(from, to))
	})
	// If every pair gains, some best answer pairs all of the smaller graph. Otherwise each vertex needs a way out.
	size := max(a.vertices, b.vertices)
	if slices.Min(g.VertexGain.Values) < 0 || len(e.problem.Forbidden) > 0 {
		size = a.vertices + b.vertices
	}
	a.pad(size)
	b.pad(size)
	g.A, g.B = a.Graph, b.Graph
	if err := g.constrain(e.problem); err != nil {
		return nil, err
	}

	var total engine.Sum
	e.eachChange(slices.Repeat([]int{unmatched}, a.vertices), func(c Change) { total.Add(scaled(c.Cost, e.scale), 1) })
	for u, v := range g.Fixed { // whose losses must not stay clipped
		if v != unmatched {
			total.Add(max(0, hopeless-vertexGain(a.vertex(u), b.vertex(int(v)))), 1)
		}
	}
	g.total = total.Float64()
	// The QAP doubles the gains, and a poor answer may have a clipped loss at every vertex.
	if e.scale > 0 && 4*(g.total-float64(size)*hopeless) < sum.LargestWhole {
		g.step = commonDivisor(g.VertexGain.Values, g.EdgeGain.Values)
	}
	return g, nil
}

// withSmallPenalties returns a form whose huge costs still outweigh all others, but leave their digits alone.
// No cost rises, so a bound stays one.
func (e *editForm) withSmallPenalties() *editForm {
	e = new(*e)
	lists := []*[]float64{
		&e.vertexCosts.remove, &e.vertexCosts.insert, &e.vertexCosts.relabel, &e.edgeCosts.remove, &e.edgeCosts.insert, &e.edgeCosts.relabel,
	}
	var penalties wide.Penalties
	for _, list := range lists {
		penalties.Observe(*list)
	}
	if !penalties.Find(float64(2*(e.a.vertices+e.b.vertices) + len(e.a.Adjacent) + len(e.b.Adjacent))) {
		return e
	}
	for _, list := range lists {
		*list = slices.Clone(*list)
		penalties.Shrink(*list)
	}
	return e
}

func tabulate[Kind any](inA, inB []Kind, gain func(from, to Kind) float64) edit.Gains {
	table := edit.Gains{Rows: len(inA), Columns: len(inB), Values: make([]float64, 0, len(inA)*len(inB))}
	for _, from := range inA {
		for _, to := range inB {
			table.Values = append(table.Values, gain(from, to))
		}
	}
	return table
}

// commonDivisor returns the greatest of some whole numbers, or 1 if all are 0.
func commonDivisor(lists ...[]float64) float64 {
	divisor := int64(0)
	for _, list := range lists {
		for _, value := range list {
			for rest := int64(math.Abs(value)); rest != 0; {
				divisor, rest = rest, divisor%rest
			}
		}
	}
	return float64(max(divisor, 1))
}

func (g *gains) constrain(p *Problem) (err error) {
	g.Fixed = slices.Repeat([]int32{unmatched}, int(g.Size()))
	for _, pair := range p.Fixed {
		g.Fixed[pair.Item] = int32(pair.Location)
	}
	forbidden := graph.Edges{Vertices: int(g.Size()), Directed: true}
	for _, pair := range p.Forbidden {
		forbidden.From = append(forbidden.From, int32(pair.Item))
		forbidden.To = append(forbidden.To, int32(pair.Location))
	}
	g.Forbidden, err = graph.New(context.Background(), forbidden)
	return err
}

// costBound turns a lower bound on the scaled cost, and its rounding error, into the driver's bound.
func (e *editForm) costBound(g *gains, cost, slack float64) engine.Bound {
	if g.step > 0 {
		gain := g.step * math.Floor((g.total-cost+slack)/g.step)
		return engine.Exact(e.unscaled(qap.Int(int64(g.total - gain))))
	}
	// Each gain is rounded twice, and so are the total and the difference.
	const roundings = 0x1p-50
	units := max(e.scale, 1)
	return engine.Rounded(qap.Float(cost/units), (slack+roundings*g.total)/units)
}

// qap states twice the scaled cost as a QAP: an edge is two arcs, and each kind of arc of A is a layer.
func (g *gains) qap() qap.Problem {
	n := int(g.Size())
	arcs := func(side *edit.Graph, weight func(kind int32) float64) *graph.Graph {
		weighted := side.Graph
		weighted.Weight = make([]float64, len(side.ArcKind))
		for arc, kind := range side.ArcKind {
			weighted.Weight[arc] = weight(kind)
		}
		return &weighted
	}
	var terms []qap.Term
	for inA := range int32(g.EdgeGain.Rows) {
		if inA > 0 || g.EdgeGain.Rows == 1 { // a QAP needs one term
			a := arcs(&g.A, func(kind int32) float64 { return -indicator(kind == inA) })
			b := arcs(&g.B, func(kind int32) float64 { return g.EdgeGain.At(inA, kind) })
			terms = append(terms, qap.Term{A: denseMatrix(a, n), B: denseMatrix(b, n)})
		}
	}
	problem := qap.Problem{A: terms[0].A, B: terms[0].B, Layers: terms[1:], Linear: zeroMatrix(n, n)}
	for u, inA := range g.A.VertexKind {
		for v, inB := range g.B.VertexKind {
			problem.Linear.Data[u*n+v] = 2 * (g.total*indicator(u == 0) - g.VertexGain.At(inA, inB))
		}
	}
	return problem
}
