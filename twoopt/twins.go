package twoopt

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
)

// twins sorts the items into classes of twins: items that can trade places for nothing. Searches number the
// items class by class, the largest class last: the swaps within it then need no storage at all.
type twins struct {
	classOf    []int32 // by the instance's item
	classStart []int32 // the first rank of each class, and n
	item, rank []int   // the instance's item of each rank, and the reverse
	class      []int32 // by rank

	hashes, totals, keys []uint64
	leaders              []int
}

func (t *twins) findTwins(in *qap.Instance, meter *clock.Meter) {
	n := in.N
	t.hash(in, meter)
	t.classOf, t.leaders = grow.To(t.classOf, n), t.leaders[:0]
	for i := 0; i < n && meter.Spend(len(t.leaders)); i++ {
		class := 0
		for _, leader := range t.leaders {
			if t.totals[leader] == t.totals[i] && t.alike(in, i, leader, meter) {
				break
			}
			class++
		}
		if class == len(t.leaders) {
			t.leaders = append(t.leaders, i)
		}
		t.classOf[i] = int32(class)
	}
	if !meter.Stopped() && n > 0 {
		t.arrange(len(t.leaders))
	}
}

func entryHash(v float64) uint64 {
	bits := math.Float64bits(v + 0) // -0 + 0 is 0
	return bits ^ bits>>32
}

// hash sums each row of the first A, off the diagonal, with a random key per column and without.
func (t *twins) hash(in *qap.Instance, meter *clock.Meter) {
	t.hashes, t.totals, t.keys = grow.To(t.hashes, in.N), grow.To(t.totals, in.N), grow.To(t.keys, in.N)
	for j := range t.keys {
		t.keys[j] = random.Mix(uint64(j + 1))
	}
	a := in.Terms[0].A
	for i := 0; i < in.N && meter.Spend(in.N); i++ {
		row := a.Data[i*a.Stride:][:len(t.keys)]
		total := -entryHash(row[i])
		sum := t.keys[i] * total
		for j, key := range t.keys {
			entry := entryHash(row[j])
			sum, total = sum+key*entry, total+entry
		}
		t.hashes[i], t.totals[i] = sum, total
	}
}

// alike reports whether the instance stays the same when items i and j trade names.
func (t *twins) alike(in *qap.Instance, i, j int, meter *clock.Meter) bool {
	first := in.Terms[0].A
	if between := entryHash(first.Data[i*first.Stride+j]); t.hashes[i]-t.keys[j]*between != t.hashes[j]-t.keys[i]*between {
		return false
	}
	n := in.N
	meter.Spend(4 * n)
	if len(in.Forbidden) > 0 && !slices.Equal(in.Forbidden[i*n:][:n], in.Forbidden[j*n:][:n]) {
		return false
	}
	for k := 0; in.Linear.Rows > 0 && k < n; k++ {
		c := in.Linear
		if c.Data[i*c.Stride+k] != c.Data[j*c.Stride+k] || in.Integer && in.ExactLinear(i, k) != in.ExactLinear(j, k) {
			return false
		}
	}
	for _, term := range in.Terms {
		a, stride := term.A.Data, term.A.Stride
		for k := range n {
			image := k
			if k == i || k == j {
				image = i + j - k
			}
			if a[i*stride+k] != a[j*stride+image] || a[k*stride+i] != a[image*stride+j] {
				return false
			}
		}
	}
	return true
}

// arrange renumbers the classes so that the largest is last, and ranks the items.
func (t *twins) arrange(classes int) {
	n, last := len(t.classOf), int32(classes-1)
	sizes := grow.Zeroed(t.leaders, classes)
	largest := last
	for _, class := range t.classOf {
		sizes[class]++
	}
	for class, size := range sizes {
		if size > sizes[largest] {
			largest = int32(class)
		}
	}
	sizes[largest], sizes[last] = sizes[last], sizes[largest]
	t.classStart = grow.Zeroed(t.classStart, classes+1)
	for class, size := range sizes {
		t.classStart[class+1] = t.classStart[class] + int32(size)
	}
	t.item, t.rank, t.class = grow.To(t.item, n), grow.To(t.rank, n), grow.To(t.class, n)
	for item, class := range t.classOf {
		if class == largest || class == last {
			class = largest + last - class
		}
		rank := int(t.classStart[class+1]) - sizes[class]
		sizes[class]--
		t.classOf[item], t.item[rank], t.rank[item], t.class[rank] = class, item, rank, class
	}
}

// movers is the number of items outside the largest class. Every useful swap involves one of them.
func (t *twins) movers() int { return int(t.classStart[len(t.classStart)-2]) }
