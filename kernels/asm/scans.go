package asm

// Scans holds the kernels of ordering and choosing. The methods of the same names in package kernels give the formulas.
var Scans Levels[ScanSet]

// ScanSet is those kernels for one instruction set. Vectors are whole multiples of Lanes long.
type ScanSet struct {
	InsertInt32   Inserts[int32]
	InsertFloat64 Inserts[float64]
	Ranks         struct {
		Lanes    int
		Footrule func(p, q []int32, last int32) (direct, mirrored int32)
	}
	Rows struct {
		Lanes   int
		Stretch func(w, x []float64, low, high float64) float64
		// AddAndPick needs at least one vector.
		AddAndPick func(g, row, bar []float64, weight, sign float64) (least float64, near int)
	}
}

// Inserts is the insertion scan for one kind of lane.
type Inserts[T any] struct {
	Lanes      int
	Insertions func(least, marks, strip []T, order []int32)
}
