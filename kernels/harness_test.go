package kernels

import (
	"math"
	"math/rand/v2"
	"testing"
	"unsafe"
)

// arena hands out random slices that touch a guard page: at their end, or at their start.
type arena struct {
	t       *testing.T
	random  *rand.Rand
	atEnd   bool
	regions [][]byte
	margins [][]byte // the bytes on the unguarded side of each slice
	outputs []float64
}

const (
	regionBytes = 1 << 20
	marginBytes = 128
	sentinel    = 0xa5
)

func take[T any](a *arena, n int, value func() T) []T {
	if len(a.margins) == len(a.regions) {
		a.regions = append(a.regions, guarded(a.t, regionBytes))
	}
	region, size := a.regions[len(a.margins)], n*int(unsafe.Sizeof(*new(T)))
	start, margin := 0, region[size:][:marginBytes]
	if a.atEnd {
		start = len(region) - size
		margin = region[start-marginBytes : start]
	}
	for i := range margin {
		margin[i] = sentinel
	}
	a.margins = append(a.margins, margin)
	s := unsafe.Slice((*T)(unsafe.Pointer(unsafe.SliceData(region[start:]))), n)
	for i := range s {
		s[i] = value()
	}
	return s
}

// small returns whole numbers from -8 to 8, on which float32 sums and products are exact in any order.
func small[T number](a *arena, n int) []T {
	return take(a, n, func() T { return T(a.random.IntN(17) - 8) })
}

func record[T number](a *arena, values ...T) {
	for _, v := range values {
		a.outputs = append(a.outputs, float64(v))
	}
}

// againstGo runs a kernel at each level and size, and compares all that it records with the Go level's.
func againstGo(t *testing.T, sizes []int, tolerance float64, run func(a *arena, level Level, n int)) {
	for level := NEON; level <= AVX512; level++ {
		t.Run(level.String(), func(t *testing.T) {
			if _, err := level.Resolve(); err != nil {
				t.Skip(err)
			}
			a := &arena{t: t}
			outputs := func(level Level, n int) []float64 {
				a.random, a.margins, a.outputs = rand.New(rand.NewPCG(1, uint64(n))), nil, nil
				run(a, level, n)
				for slice, margin := range a.margins {
					for _, b := range margin {
						if b != sentinel {
							t.Fatalf("n = %d: a write beside slice %d", n, slice)
						}
					}
				}
				return a.outputs
			}
			for _, n := range sizes {
				want := outputs(Go, n)
				for _, a.atEnd = range []bool{true, false} {
					for i, got := range outputs(level, n) {
						if got != want[i] && !(math.Abs(got-want[i]) <= tolerance*(1+math.Abs(want[i]))) {
							t.Fatalf("n = %d: output %d is %v, Go gives %v", n, i, got, want[i])
						}
					}
				}
			}
		})
	}
}

// upTo lists every size from 0 to n, and then the others.
func upTo(n int, others ...int) []int {
	sizes := make([]int, n+1)
	for i := range sizes {
		sizes[i] = i
	}
	return append(sizes, others...)
}
