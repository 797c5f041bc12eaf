package edit

import (
	"cmp"
	"math"
	"slices"
)

// transport pairs the kinds of two lists greedily, by falling gain, whatever the edges. That is optimal if the gain
// only depends on whether two labels are equal.
type transport struct {
	// flows says how many of one kind go to another.
	flows []flow
	// leastA and leastB give the least gain that each kind receives, or 0 if some of it is left over.
	leastA, leastB []float64
	// bound is at least the gain of any pairing.
	bound float64
}

type flow struct {
	inA, inB int32
	count    int
}

func newTransport(gains *Gains, kindsA, kindsB []int32) (t transport) {
	countA, countB := countKinds(kindsA, gains.Rows), countKinds(kindsB, gains.Columns)
	var gaining []int32 // indices of the table
	for at, gain := range gains.Values {
		if gain > 0 {
			gaining = append(gaining, int32(at))
		}
	}
	slices.SortFunc(gaining, func(x, y int32) int { return cmp.Or(cmp.Compare(gains.Values[y], gains.Values[x]), cmp.Compare(x, y)) })
	t.leastA, t.leastB = make([]float64, gains.Rows), make([]float64, gains.Columns)
	leftA, leftB := slices.Clone(countA), slices.Clone(countB)
	for _, at := range gaining {
		inA, inB := at/int32(gains.Columns), at%int32(gains.Columns)
		count := min(leftA[inA], leftB[inB])
		if count == 0 {
			continue
		}
		t.flows = append(t.flows, flow{inA, inB, count})
		leftA[inA] -= count
		leftB[inB] -= count
		if leftA[inA] == 0 {
			t.leastA[inA] = gains.Values[at]
		}
		if leftB[inB] == 0 {
			t.leastB[inB] = gains.Values[at]
		}
	}
	t.bound = dualBound(gains, t.leastA, countA, countB)
	return t
}

// dualBound takes any prices a[i] >= 0 for the kinds of A. With b[k] = max(0, max over i of gain[i][k] - a[i]), no pair
// gains more than a[i] + b[k], so no pairing gains more than the sum of all prices.
func dualBound(gains *Gains, prices []float64, countA, countB []int) (bound float64) {
	for inA, count := range countA {
		bound += float64(count) * prices[inA]
	}
	for inB, count := range countB {
		price := 0.0
		for inA := range countA {
			price = math.Max(price, gains.At(int32(inA), int32(inB))-prices[inA])
		}
		bound += float64(count) * price
	}
	return bound
}

// pair gives locations to the vertices that have none, along the flows as far as the constraints allow.
func (t *transport) pair(p *Problem, place []int32) {
	taken := make([]bool, p.Size())
	vertices, locations := make([][]int32, p.VertexGain.Rows), make([][]int32, p.VertexGain.Columns)
	for u, v := range place {
		if v == none {
			vertices[p.A.VertexKind[u]] = append(vertices[p.A.VertexKind[u]], int32(u))
		} else {
			taken[v] = true
		}
	}
	for v, kind := range p.B.VertexKind {
		if !taken[v] {
			locations[kind] = append(locations[kind], int32(v))
		}
	}
	serve := func(inA, inB int32, count int) {
		count = min(count, len(vertices[inA]), len(locations[inB]))
		for i, u := range vertices[inA][:count] {
			place[u] = locations[inB][i]
		}
		vertices[inA], locations[inB] = vertices[inA][count:], locations[inB][count:]
	}
	for _, f := range t.flows {
		serve(f.inA, f.inB, f.count)
	}
	for inA := int32(1); int(inA) < len(vertices); inA++ { // the rest are deleted, which loses nothing
		serve(inA, 0, len(place))
	}
}
