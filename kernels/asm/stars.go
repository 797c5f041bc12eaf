package asm

// StarSet is the kernels of the RLT1 dual ascent.
type StarSet struct{ Float32 StarKernels }

// StarKernels work on one vector of a star's lanes. Type Star of package kernels names the arrays and gives the
// formulas. pairs and scratch hold whole vectors without gaps; the rows of the other arrays are stride apart.
type StarKernels struct {
	Lanes int

	FirstTerm   func(pairs, flows, distances, columns, theirRows, theirColumns []float32, items, stride int)
	FurtherTerm func(pairs, flows, distances []float32, items, stride int)
	Balance     func(pairs, scratch, newRows, columnSteps, rows, weights []float32, items, locations, stride, rounds int, temperature, reach float32)
	Total       func(total, newRows, columnSteps, columns, weights []float32, items, locations, stride, self int)
	Relax       func(rows, columns, newRows, columnSteps, weights, keep []float32, items, locations, stride int, factor float32)
	Minima      func(pairs, scratch, out, rows, columns, weights, shares []float32, items, locations, stride, self int, reach, ceiling float32)
}

// Stars holds them for each instruction set.
var Stars Levels[StarSet]
