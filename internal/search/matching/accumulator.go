package matching

import "math"

// accumulator scores all locations for one vertex at once. An arc from the vertex to x can only be kept next to the
// location of x, so adding up those locations' rows gives every score, at about a nanosecond for each candidate. That
// is one row of the sparse product A P B, gathered in a sparse accumulator.
type accumulator struct {
	at []float32 // by location; all 0 between uses
	// locations and vertices are the rows that were added, which say where at is not 0.
	locations, vertices [][]int32
	// volume counts the entries of all those rows, and placed those of the rows of vertices.
	volume, placed int
	mutual         []int32
	// skipped lists the arcs whose rows were too long to add.
	skipped    []skippedRow
	candidates []candidate
}

type skippedRow struct{ arc, relation int32 }

type candidate struct {
	v     int32
	score float32
}

func (t *accumulator) begin() {
	t.locations, t.vertices, t.volume = t.locations[:0], t.vertices[:0], 0
	t.skipped = t.skipped[:0]
	t.candidates = t.candidates[:0]
	t.mutual = t.mutual[:0]
	t.placed = 0
}

func (t *accumulator) noteLocations(row []int32) {
	t.locations = append(t.locations, row)
	t.volume += len(row)
}

func (t *accumulator) noteVertices(row []int32) {
	t.vertices = append(t.vertices, row)
	t.volume += len(row)
	t.placed += len(row)
}

// The loops below are kept out of line, where they have the registers to themselves. Those named "placed" take a row
// of vertices, and add at their locations.

//go:noinline
func addConstant(at []float32, row []int32, gain float32) {
	for _, v := range row {
		at[v] += gain
	}
}

//go:noinline
func addProducts(at []float32, row []int32, weights []float32, gain float32) {
	weights = weights[:len(row)]
	for i, v := range row {
		at[v] += gain * weights[i]
	}
}

//go:noinline
func addOverlaps(at []float32, row []int32, weights []float32, gain, weight float32) {
	weights = weights[:len(row)]
	for i, v := range row {
		at[v] += gain * lesser(weight, weights[i])
	}
}

// addAgreements adds the lesser of two masses, where they have the same sign.
//
//go:noinline
func addAgreements(at []float32, row []int32, masses []float32, mass float32) {
	masses = masses[:len(row)]
	for i, v := range row {
		at[v] += agreement(mass, masses[i])
	}
}

//go:noinline
func addConstantPlaced(at []float32, place, row []int32, gain float32) {
	for _, x := range row {
		at[place[x]] += gain
	}
}

//go:noinline
func addProductsPlaced(at []float32, place, row []int32, weights []float32, gain float32) {
	weights = weights[:len(row)]
	for i, x := range row {
		at[place[x]] += gain * weights[i]
	}
}

//go:noinline
func addOverlapsPlaced(at []float32, place, row []int32, weights []float32, gain, weight float32) {
	weights = weights[:len(row)]
	for i, x := range row {
		at[place[x]] += gain * lesser(weight, weights[i])
	}
}

// lesser is min for numbers that are not negative, which are ordered as their bits are. It needs no branch.
func lesser(a, b float32) float32 {
	return math.Float32frombits(min(math.Float32bits(a), math.Float32bits(b)))
}

// agreement is min(|a|, |b|) if the signs are equal, and otherwise 0.
func agreement(a, b float32) float32 {
	const sign = 1 << 31
	x, y := math.Float32bits(a), math.Float32bits(b)
	return math.Float32frombits(min(x&^sign, y&^sign) &^ uint32(int32(x^y)>>31))
}

func abs(x float32) float32 { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }
