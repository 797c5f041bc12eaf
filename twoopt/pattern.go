package twoopt

import (
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// pattern searches an instance with two classes, where an answer is only a choice of the locations that the
// smaller class takes: grey patterns, graph bisection, densest subgraphs. One vector then holds everything.
// For a mover at location a and another item at location b,
//
//	d = potential[b] - potential[a] + coupling[a][b]
//
// where coupling is constant, so a swap costs O(n).
type pattern[T kernels.Lane, S kernels.Sum] struct {
	*walker[T, S]

	potential []T // with a bar added where a mover is
	row       []T
	cursor    int
	turns     uint

	// Where the locations lie on a map, nearly all swaps that annealing makes go to near ones. So a mover's turn scans all
	// locations only about as often as such a scan takes a far one.
	farShare, scansDue float32

	wide  kernels.Swaps[T] // coupling is never narrow
	rows  [2]int32
	signs [2]T
}

// At least the share leastScans of the turns scan all locations. Each swap that they find has the weight farWeight in farShare.
const leastScans, farWeight = 1.0 / 32, 0.05

func (b *pattern[T, S]) worthSwaps() int { return b.model.movers() }

func (b *pattern[T, S]) reset() {
	b.search.memory.Claim(b.walker, 0) // near asks who has it
	b.wide = kernels.NewSwaps[T](b.model.level, false)
	b.cursor, b.turns, b.farShare, b.scansDue = 0, 0, 0.5, 0
	taken := b.P[:b.model.movers()]
	b.potential = append(b.potential[:0], b.alone...)
	b.row = grow.Filled(b.row, b.stride, -1)
	b.wide.Combine(b.potential, b.coupling.Data, b.stride, taken, b.row)
	b.search.meter.Spend(100 + b.n*(2+len(taken)/8))
	var twice S
	for _, share := range b.unmoved {
		twice += S(share)
	}
	for _, location := range taken {
		twice += S(b.alone[location]) + S(b.potential[location])
		b.potential[location] += 2 * b.bar
	}
	b.Cost = twice / 2
}

func (b *pattern[T, S]) delta(i, j int) T {
	from, to := b.location(min(i, j)), b.location(max(i, j))
	return b.potential[to] - b.own(from) + b.coupling.Row(from)[to]
}

// own returns the potential at a mover's location, without its bar.
func (b *pattern[T, S]) own(from int) T { return b.potential[from] - 2*b.bar }

func (b *pattern[T, S]) swap(i, j int) {
	from, to, delta := b.location(min(i, j)), b.location(max(i, j)), b.delta(i, j)
	b.rows, b.signs = [2]int32{int32(from), int32(to)}, [2]T{1, -1}
	b.wide.Combine(b.potential, b.coupling.Data, b.stride, b.rows[:], b.signs[:])
	b.potential[from] -= 2 * b.bar
	b.potential[to] += 2 * b.bar
	b.moved(i, j, delta, 50+b.n/6)
}

// nextMover returns the location of the mover whose turn it is.
func (b *pattern[T, S]) nextMover() int {
	b.cursor++
	if b.cursor == b.model.movers() {
		b.cursor = 0
	}
	return b.location(b.cursor)
}

// costRow sets row[k] to the cost of a move to k, plus the mover's own potential.
func (b *pattern[T, S]) costRow(from int) {
	b.kernel.Add(b.row, b.potential, b.coupling.Data[from*b.stride:])
	b.search.meter.Ticks += int64(40 + b.n/4)
}

// descend gives the movers their best swaps in turn, until none has one.
func (b *pattern[T, S]) descend() {
	for idle := 0; idle < b.model.movers() && b.descending(); idle++ {
		from := b.nextMover()
		b.costRow(from)
		b.search.meter.Ticks += int64(b.n / 2)
		least := slices.Min(b.row[:b.n])
		if least-b.own(from)+b.slack < 0 {
			b.swap(b.cursor, b.itemAt(slices.Index(b.row, least)))
			b.search.steps++
			idle = 0
		}
	}
}

// heat gives each mover in turn one swap at most.
func (b *pattern[T, S]) heat(limits *thresholds[T], proposals int) (proposed int) {
	var nearLimits []T
	for ; proposed < proposals && b.proceed(); proposed += b.n - b.model.movers() {
		from := b.nextMover()
		var to int
		b.scansDue += max(leastScans, b.farShare)
		if b.scansDue >= 1 {
			b.scansDue--
			to = b.scanAll(from, limits)
		} else {
			if len(nearLimits) < nearCount {
				nearLimits = limits.draw(&b.search.random)
			}
			to = b.scanNear(from, nearLimits)
			nearLimits = nearLimits[nearCount:]
		}
		if to != none {
			b.keep()
			b.swap(b.cursor, b.itemAt(to))
		}
	}
	return proposed
}

// scanNear returns a near location whose cost is below its limit, or none. Each turn begins further along the list.
func (b *pattern[T, S]) scanNear(from int, limits []T) int {
	b.search.meter.Ticks += 2 * nearCount
	b.turns++
	list, potential, own := b.nearTo(from), b.potential, b.own(from)
	for i, limit := range limits[:nearCount] {
		other := list[(b.turns+uint(i))%nearCount]
		if potential[other.location]+other.coupling-own < limit {
			return int(other.location)
		}
	}
	return none
}

// scanAll is scanNear for all locations, from a random one on.
func (b *pattern[T, S]) scanAll(from int, limits *thresholds[T]) int {
	source := &b.search.random
	b.costRow(from)
	k := source.IntN(b.n) &^ (panel - 1)
	for left := b.n; left > 0; {
		part := b.row[k:min(k+window, k+left, b.n)]
		passed := b.kernel.FirstBelow(part, limits.draw(source), b.own(from))
		if passed < len(part) {
			b.countSwap(from, k+passed)
			return k + passed
		}
		left -= len(part)
		k = (k + len(part)) % b.n
	}
	return none
}

func (b *pattern[T, S]) countSwap(from, to int) {
	b.farShare *= 1 - farWeight
	if !slices.ContainsFunc(b.nearTo(from), func(near neighbour[T]) bool { return int(near.location) == to }) {
		b.farShare += farWeight
	}
}
