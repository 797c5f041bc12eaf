package portfolio

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// beam puts items on a line so that little flow crosses each gap. It is the dynamic programme for minimum linear
// arrangement over sets of items, cut down to the sets of each size that have the lightest cuts.
type beam struct {
	kernel    kernels.Swaps[int32]
	n, stride int
	// Row i of changes is what item i, on joining a set, adds to each item's rise: how much that would add to the cut.
	changes          []int32
	rises, nextRises []int32 // a row for each of sets and of candidates
	keys             []uint64

	sets, candidates []prefix
	limit            int32   // a candidate's cut must be below it
	slots            []int32 // a hash table of candidates, counted from 1
	links            []link
}

// prefix is a set of items that may begin the line.
type prefix struct {
	key   uint64 // its items' keys, xored
	total int64  // of the cuts on the best way to it
	cut   int32
	link
}

// link makes a set from an earlier one. Sets are numbered through all sizes.
type link struct{ parent, item int32 }

// Flows are scaled so that no cut passes heaviestCut. The rise of an item within the set is near member.
const heaviestCut, member = 1 << 27, 1 << 30

// leastWidth leaves thin some sets to drop.
const leastWidth = 8

// arrange writes the items in order, unless time runs out. It keeps up to width sets of each size. flows must be symmetric,
// with a zero diagonal.
func (b *beam) arrange(line []int, flows blas64.General, width int, level kernels.Level, source *random.Source, meter *clock.Meter) {
	width = max(width, leastWidth)
	b.load(flows, width, level, source)
	b.sets, b.links = append(b.sets[:0], prefix{}), grow.To(b.links, 1+b.n*width)[:1] // the empty set's link is never read
	for range b.n {
		if !meter.Spend(len(b.sets) * beamTicks(b.n)) {
			return
		}
		b.extend(width)
		b.advance()
	}
	for place, at := b.n-1, b.sets[0].link; place >= 0; place, at = place-1, b.links[at.parent] {
		line[place] = int(at.item)
	}
}

// beamTicks is the work of one set.
func beamTicks(n int) int { return 150 + n }

// load rounds the flows, and gives the empty set its rises.
func (b *beam) load(flows blas64.General, width int, level kernels.Level, source *random.Source) {
	b.kernel, b.n = kernels.NewSwaps[int32](level, false), flows.Rows
	b.stride = b.kernel.Pad(b.n)
	b.changes, b.keys = grow.Zeroed(b.changes, b.n*b.stride), grow.To(b.keys, b.n)
	b.rises, b.nextRises = grow.To(b.rises, width*b.stride), grow.To(b.nextRises, width*b.stride)
	b.slots = grow.To(b.slots, 2<<bits.Len(uint(width)))
	var total float64
	for _, flow := range flows.Data {
		total += math.Abs(flow)
	}
	first := b.rises[:b.n]
	for i := range b.n {
		first[i], b.keys[i] = 0, source.Uint64()
		for j, flow := range row(flows, i) {
			if flow != 0 && total <= math.MaxFloat64 { // sums of huge flows may have overflowed
				rounded := int32(flow / total * heaviestCut)
				b.changes[i*b.stride+j], first[i] = -2*rounded, first[i]+rounded
			}
		}
		b.changes[i*b.stride+i] = member
	}
}

// extend collects the lightest sets with one item more.
func (b *beam) extend(width int) {
	b.candidates, b.limit = b.candidates[:0], 2*heaviestCut
	clear(b.slots)
	for s, set := range b.sets {
		number := int32(len(b.links) - len(b.sets) + s)
		for item, rise := range b.rises[s*b.stride:][:b.n] {
			if cut := set.cut + rise; cut < b.limit {
				if b.admit(prefix{set.key ^ b.keys[item], set.total + int64(cut), cut, link{number, int32(item)}}); len(b.candidates) == width {
					b.thin()
				}
			}
		}
	}
}

// admit keeps the better of two ways to one set.
func (b *beam) admit(set prefix) {
	mask := uint64(len(b.slots) - 1)
	slot := set.key & mask
	for ; b.slots[slot] != 0; slot = (slot + 1) & mask {
		if known := &b.candidates[b.slots[slot]-1]; known.key == set.key {
			if set.total < known.total {
				*known = set
			}
			return
		}
	}
	b.candidates = append(b.candidates, set)
	b.slots[slot] = int32(len(b.candidates))
}

// thin drops about the heavier half of the candidates. Of those that tie with the median, some stay, so one always does.
func (b *beam) thin() {
	var sample [15]int32
	all := b.candidates
	for i := range sample {
		sample[i] = all[i*len(all)/len(sample)].cut
	}
	slices.Sort(sample[:])
	b.candidates, b.limit = all[:0], sample[len(sample)/2]
	clear(b.slots)
	for i, set := range all {
		if set.cut < b.limit || set.cut == b.limit && len(b.candidates) <= i/4 {
			b.admit(set)
		}
	}
}

// advance makes the candidates the sets.
func (b *beam) advance() {
	firstNumber := len(b.links) - len(b.sets)
	for c, set := range b.candidates {
		b.kernel.Add(b.nextRises[c*b.stride:][:b.stride], b.rises[(int(set.parent)-firstNumber)*b.stride:], b.changes[int(set.item)*b.stride:])
		b.links = append(b.links, set.link)
	}
	b.sets, b.candidates, b.rises, b.nextRises = b.candidates, b.sets, b.nextRises, b.rises
}
