package matching

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/permopt/permopt/graph"
)

// Nearest finds the nearest locations of each vertex of A by their features. The likeness of such a pair is
//
//	1 - (distance / r)^2
//
// where r is the distance of the nearest location that is left out. So a likeness falls to 0 where the list ends, and
// locations that tie are listed all or none. Equal rows form a class, and are compared once.
type Nearest struct {
	a, b classTable
	// columns is the transpose of the rows of b, and lengths holds their squared lengths.
	columns graph.Graph
	lengths []float64
	sparse  bool
	// longest bounds the locations of a list that ends in a tie.
	longest int
	work    float64
	lists   []nearList // by the class of a vertex
}

// classTable holds the different rows of a table, with the class of each vertex and the vertices of each class.
type classTable struct {
	rows    graph.Graph
	classOf []int32
	members [][]int32
}

// nearList holds the nearest classes of locations.
type nearList struct {
	classes  []int32
	likeness []float64
	// found says that the list has been sought, and crowded that it is empty because too many are equally near.
	found, crowded bool
}

// NewNearest prepares the comparison, in time that follows the entries of the tables.
func NewNearest(f *Features) (*Nearest, error) {
	a, b, sparse, err := f.scaled()
	if err != nil {
		return nil, err
	}
	n := &Nearest{a: classify(&a, f.RowsA, f.Columns), b: classify(&b, f.RowsB, f.Columns), sparse: sparse}
	n.longest = max(nearestLocations, tiedPairs/f.RowsA)
	n.columns, n.lists = n.b.rows.Transpose(), make([]nearList, len(n.a.members))
	for class := range n.b.members {
		n.lengths = append(n.lengths, squaredLength(n.b.rows.Weights(int32(class))))
	}
	n.work = float64(len(n.a.members)) * float64(len(n.b.members))
	for _, column := range n.a.rows.Adjacent {
		n.work += float64(n.columns.Degree(column))
	}
	if n.work > mostComparisons {
		const tooMany = "comparing all attributes would take %.2g steps, and the limit is %.2g; give a similarity of chosen pairs"
		return nil, fmt.Errorf(tooMany, n.work, float64(mostComparisons))
	}
	return n, nil
}

// MostNearest bounds the pairs that [Nearest.Each] visits for graphs of these sizes.
func MostNearest(vertices, locations int) int {
	return min(vertices*locations, max(nearestLocations*vertices, tiedPairs))
}

func classify(table *graph.Graph, rows, columns int) (t classTable) {
	t.rows = graph.Graph{Start: []int32{0}, Weight: []float64{}, Directed: true}
	classes := map[string]int32{}
	var key []byte
	for v := range int32(rows) {
		key = key[:0]
		for arc := table.Start[v]; arc < table.Start[v+1]; arc++ {
			key = binary.LittleEndian.AppendUint32(key, uint32(table.Adjacent[arc]))
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(table.Weight[arc]))
		}
		class, known := classes[string(key)]
		if !known {
			class = int32(len(classes))
			classes[string(key)] = class
			t.members = append(t.members, nil)
			t.rows.Adjacent = append(t.rows.Adjacent, table.Neighbours(v)...)
			t.rows.Weight = append(t.rows.Weight, table.Weights(v)...)
			t.rows.Start = append(t.rows.Start, int32(len(t.rows.Adjacent)))
		}
		t.classOf = append(t.classOf, class)
		t.members[class] = append(t.members[class], v)
	}
	for t.rows.Size() < columns { // a graph is square
		t.rows.Start = append(t.rows.Start, int32(len(t.rows.Adjacent)))
	}
	return t
}

// FindAll seeks every list, on some cores, and reports whether that was done before ctx ended. Small tables always are.
func (n *Nearest) FindAll(ctx context.Context, cores int) bool {
	if n.work <= fewComparisons {
		ctx, cores = context.WithoutCancel(ctx), 1
	}
	var next atomic.Int32
	var group sync.WaitGroup
	for range cores {
		group.Go(func() {
			distances := make([]float64, len(n.lengths))
			for class := next.Add(1) - 1; int(class) < len(n.lists) && ctx.Err() == nil; class = next.Add(1) - 1 {
				n.find(class, distances)
			}
		})
	}
	group.Wait()
	return !slices.ContainsFunc(n.lists, func(list nearList) bool { return !list.found })
}

// FindFor seeks the lists that may hold a pair of a placement, so that this one can be costed. A few comparisons show
// that most pairs of an arbitrary placement are in none.
func (n *Nearest) FindFor(placement []int) {
	distances := make([]float64, len(n.lengths))
	for vertex, location := range placement {
		class, described := n.a.classOf[vertex], location < len(n.b.classOf)
		if described && !n.lists[class].found && !n.outranked(class, n.b.classOf[location]) {
			n.find(class, distances)
		}
	}
}

// outranked reports whether a sample of the locations has a whole list of clearly nearer ones than those of a class.
func (n *Nearest) outranked(inA, inB int32) bool {
	const margin, sampleRarity = 4 * sameDistance, 16
	limit, nearer := n.distance(inA, inB)-margin, 0
	for other := 0; other < len(n.lengths) && nearer < nearestLocations; other += sampleRarity {
		if n.distance(inA, int32(other)) < limit {
			nearer += len(n.b.members[other])
		}
	}
	return nearer >= nearestLocations
}

// apart returns the squared distance of a row of some squared length from a class, if they share no feature.
// A sparse row without entries is unknown, and as far as any.
func (n *Nearest) apart(length float64, inB int) float64 {
	if n.sparse && n.lengths[inB] == 0 {
		return 2
	}
	return length + n.lengths[inB]
}

// distance returns one squared distance, by the same arithmetic as distancesFrom.
func (n *Nearest) distance(inA, inB int32) float64 {
	a, b := &n.a.rows, &n.b.rows
	distance := n.apart(squaredLength(a.Weights(inA)), int(inB))
	for i, k := a.Start[inA], b.Start[inB]; i < a.Start[inA+1] && k < b.Start[inB+1]; {
		columnA, columnB := a.Adjacent[i], b.Adjacent[k]
		if columnA == columnB {
			distance += float64(-2 * a.Weight[i] * b.Weight[k])
		}
		i += int32(one(columnA <= columnB))
		k += int32(one(columnB <= columnA))
	}
	return distance
}

// distancesFrom fills in the squared distances of all classes of locations. The conversions forbid fusing, so that
// every CPU agrees.
func (n *Nearest) distancesFrom(inA int32, distances []float64) {
	const block = 4
	columns, values := n.a.rows.Neighbours(inA), n.a.rows.Weights(inA)
	length := squaredLength(values)
	for inB := range distances {
		distances[inB] = n.apart(length, inB)
	}
	partial := func(column int32) bool { return int(n.columns.Degree(column)) < len(distances) }
	for len(columns) >= block && !slices.ContainsFunc(columns[:block], partial) { // one pass serves several full columns
		full := func(i int) (float64, []float64) { return -2 * values[i], n.columns.Weights(columns[i]) }
		f0, c0 := full(0)
		f1, c1 := full(1)
		f2, c2 := full(2)
		f3, c3 := full(3)
		c0, c1, c2, c3 = c0[:len(distances)], c1[:len(distances)], c2[:len(distances)], c3[:len(distances)]
		for i, distance := range distances {
			distances[i] = distance + float64(f0*c0[i]) + float64(f1*c1[i]) + float64(f2*c2[i]) + float64(f3*c3[i])
		}
		columns, values = columns[block:], values[block:]
	}
	for k, column := range columns {
		factor, weights := -2*values[k], n.columns.Weights(column)
		for i, inB := range n.columns.Neighbours(column) {
			distances[inB] += float64(factor * weights[i])
		}
	}
}

// find makes the list of a class of vertices. distances is a workspace.
func (n *Nearest) find(inA int32, distances []float64) {
	list := &n.lists[inA]
	list.found = true
	if n.sparse && squaredLength(n.a.rows.Weights(inA)) == 0 {
		return
	}
	n.distancesFrom(inA, distances)
	last, next := n.lastDistance(distances), math.Inf(1)
	locations := 0
	var within []int32
	for inB, distance := range distances {
		if distance <= last+sameDistance {
			within = append(within, int32(inB))
			locations += len(n.b.members[inB])
		} else if distance < next {
			next = distance
		}
	}
	// Those that tie with the last are left out if they are too many to list, or if nothing else would be. One class
	// needs no list.
	limit := next
	if locations > n.longest && len(within) > 1 || math.IsInf(next, 1) {
		limit = last
	}
	for _, inB := range within {
		if distance := distances[inB]; distance < limit-sameDistance {
			list.classes = append(list.classes, inB)
			list.likeness = append(list.likeness, math.Ceil(likenessSteps*(1-max(distance, 0)/limit))/likenessSteps)
		}
	}
	list.crowded = len(list.classes) == 0
}

// lastDistance returns that of the location whose rank is nearestLocations.
func (n *Nearest) lastDistance(distances []float64) float64 {
	nearest, last := make([]float64, 0, nearestLocations+1), math.Inf(1)
	for inB, distance := range distances {
		for copies := 0; distance < last && copies < len(n.b.members[inB]); copies++ {
			at, _ := slices.BinarySearch(nearest, distance)
			nearest = slices.Insert(nearest, at, distance)
			if len(nearest) >= nearestLocations {
				nearest = nearest[:nearestLocations]
				last = nearest[nearestLocations-1]
			}
		}
	}
	return nearest[len(nearest)-1]
}

// Each visits the pairs of the lists that were found, with their likeness times a weight. It returns instead those of
// the lists that are one large class, and counts the vertices that have none because too many are equally near.
func (n *Nearest) Each(weight float64, visit func(vertex, location int32, score float64)) (large Classes, crowded int) {
	for vertex, class := range n.a.classOf {
		list := &n.lists[class]
		crowded += one(list.crowded)
		if len(list.classes) == 1 && len(n.b.members[list.classes[0]]) > largestListedClass {
			if large.Of == nil {
				vertices := len(n.a.classOf)
				large = Classes{Of: n.b.classOf, Favourite: slices.Repeat([]int32{none}, vertices), Score: make([]float64, vertices)}
			}
			large.Favourite[vertex], large.Score[vertex] = list.classes[0], weight*list.likeness[0]
			continue
		}
		for i, inB := range list.classes {
			for _, location := range n.b.members[inB] {
				visit(int32(vertex), location, weight*list.likeness[i])
			}
		}
	}
	return large, crowded
}
