package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

const (
	// ScanItems is how many items an insertion scan serves at once.
	ScanItems = 32
	// ScanRun is the number of positions that it reports on together.
	ScanRun = 8
)

// scanPiece is the most elements that one call into assembly gets.
const scanPiece = 1 << 16

var portableScans = func() (set asm.ScanSet) {
	set.InsertInt32.Insertions, set.InsertFloat64.Insertions = insertions[int32], insertions[float64]
	set.Ranks.Lanes, set.Ranks.Footrule = 1, footrule
	set.Rows.Lanes, set.Rows.Stretch, set.Rows.AddAndPick = 1, stretch, addAndPick
	return set
}()

// Inserts is the insertion scan of one level.
type Inserts[T int32 | float64] struct{ asm *asm.Inserts[T] }

// NewInserts binds the kernel of a level, like [NewFloats].
func NewInserts[T int32 | float64](level Level) Inserts[T] {
	set := familyAt(level, &asm.Scans, &portableScans)
	if chosen, ok := any(&set.InsertInt32).(*asm.Inserts[T]); ok {
		return Inserts[T]{chosen}
	}
	return Inserts[T]{any(&set.InsertFloat64).(*asm.Inserts[T])}
}

// Scan adds up the rows of strip, which has ScanItems columns, in the given order: a whole number of runs. Each
// column's running sum is the cost of one item at every position, so no lane waits for another.
//
// least gets each column's least sum, the empty one included. For each run, marks gets two rows: the sums before
// the run, and the least sums within it.
//
// The order's entries must be rows of strip. That is not checked, since checking takes as long as the scan.
//
//go:noinline
func (k Inserts[T]) Scan(least, marks, strip []T, order []int32) {
	runs := len(order) / ScanRun
	k.asm.Insertions(least[:ScanItems], marks[:2*ScanItems*runs], strip, order[:ScanRun*runs])
}

func insertions[T int32 | float64](least, marks, strip []T, order []int32) {
	var sums [ScanItems]T
	clear(least)
	for ; len(order) > 0; order, marks = order[ScanRun:], marks[2*ScanItems:] {
		copy(marks, sums[:])
		within := (*[ScanItems]T)(marks[ScanItems:])
		for k, row := range order[:ScanRun] {
			for j, v := range (*[ScanItems]T)(strip[ScanItems*int(row):]) {
				sums[j] += v
				if k == 0 || sums[j] < within[j] {
					within[j] = sums[j]
				}
			}
		}
		for j, v := range within {
			least[j] = min(least[j], v)
		}
	}
}

// Scans is the other kernels of ordering and choosing, at one level.
type Scans struct{ asm *asm.ScanSet }

// NewScans binds the kernels of a level, like [NewFloats].
func NewScans(level Level) Scans { return Scans{familyAt(level, &asm.Scans, &portableScans)} }

// Footrule returns Spearman's distance sum |p - q| between two permutations, and the distance from p's mirror image.
func (k Scans) Footrule(p, q []int32) (direct, mirrored int64) {
	last := int32(len(p) - 1)
	piece := min(math.MaxInt32/max(len(p), 1), scanPiece) // its sums fit int32
	for q = q[:len(p)]; len(p) > 0; {
		size, kernel := min(piece, len(p)), footrule
		if whole := size &^ (k.asm.Ranks.Lanes - 1); whole > 0 {
			size, kernel = whole, k.asm.Ranks.Footrule
		}
		d, m := kernel(p[:size], q[:size], last)
		direct, mirrored, p, q = direct+int64(d), mirrored+int64(m), p[size:], q[size:]
	}
	return direct, mirrored
}

func footrule(p, q []int32, last int32) (direct, mirrored int32) {
	for i, x := range p {
		direct += max(x-q[i], q[i]-x)
		mirrored += max(last-x-q[i], q[i]+x-last)
	}
	return direct, mirrored
}

// Stretch returns sum w * (|to - x| - |from - x|): what moving one point does to its weighted distances from the points x.
//
//go:noinline
func (k Scans) Stretch(w, x []float64, from, to float64) float64 {
	low, high, sign := from, to, 1.0
	if to < from {
		low, high, sign = to, from, -1
	}
	whole := len(w) &^ (k.asm.Rows.Lanes - 1)
	return sign * (k.asm.Rows.Stretch(w[:whole], x[:whole], low, high) + stretch(w[whole:], x[whole:len(w)], low, high))
}

func stretch(w, x []float64, low, high float64) (sum float64) {
	for i, weight := range w {
		sum += weight * (math.Abs(high-x[i]) - math.Abs(low-x[i]))
	}
	return sum
}

// AddAndPick sets g += weight*row, and returns the first j with the least bar[j] + sign*g[j], or -1 if all are +Inf.
// sign is 1 or -1.
func (k Scans) AddAndPick(g []float64, weight float64, row, bar []float64, sign float64) int {
	best, picked := math.Inf(1), -1
	for from := 0; from < len(g); {
		size, kernel := min(scanPiece, len(g)-from), addAndPick
		if whole := size &^ (k.asm.Rows.Lanes - 1); whole > 0 {
			size, kernel = whole, k.asm.Rows.AddAndPick
		}
		if least, near := kernel(g[from:][:size], row[from:][:size], bar[from:][:size], weight, sign); least < best {
			for best, picked = least, from+near; bar[picked]+sign*g[picked] != least; {
				picked++
			}
		}
		from += size
	}
	return picked
}

func addAndPick(g, row, bar []float64, weight, sign float64) (least float64, near int) {
	least = math.Inf(1)
	for j := range g {
		g[j] += weight * row[j]
		if key := bar[j] + sign*g[j]; key < least {
			least, near = key, j
		}
	}
	return least, near
}
