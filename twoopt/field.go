package twoopt

import (
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// field holds H, for a sparse F. A swap changes only the rows of the two items' neighbours, and in those
// only the neighbours of the two locations if G is sparse too.
//
// Between items that are not neighbours, a swap's cost is the sum of what each pays for its own move. It can
// be below a limit only if one of them pays less than half of that, so a vector scan of each item's row,
// with a look at its neighbours, finds every such swap.
type field[T kernels.Lane, S kernels.Sum] struct {
	*walker[T, S]

	h       kernels.Matrix[T]
	change  []T // G[to] - G[from]
	zeros   []T
	rows    []int32
	weights []T
	cursor  int // the item that annealing visits next
}

func (f *field[T, S]) worthSwaps() int { return f.n / 2 }

func (f *field[T, S]) reset() {
	n := f.n
	f.h = f.squareInMemory()
	f.change, f.zeros = grow.Zeroed(f.change, f.stride), grow.Zeroed(f.zeros, n)
	f.rows, f.weights, f.cursor = grow.To(f.rows, n), grow.To(f.weights, n), 0
	var twice S
	for i, location := range f.P {
		row := f.h.Data[i*f.stride:][:f.stride]
		for k := range f.linear.Rows {
			row[k] = f.linear.Data[k*f.stride+i]
		}
		for index := range f.list {
			mirror := &f.list[f.list[index].mirror]
			neighbours, flows := f.list[index].sparseF.Row(i)
			for e, j := range neighbours {
				if f.sparseG {
					scatter(row, mirror, f.location(int(j)), flows[e])
				}
				f.rows[e], f.weights[e] = mirror.g.pick(f.location(int(j)), flows[e])
			}
			if !f.sparseG {
				f.kernel.Combine(row, mirror.g.data, f.stride, f.rows[:len(neighbours)], f.weights)
			}
			if !f.search.meter.Spend(n/2 + len(neighbours)*f.rowTicks()) {
				return
			}
		}
		twice += f.ownCost(i, row[location])
	}
	f.Cost = twice / 2
}

// rowTicks is the work of changing one row of H.
func (f *field[T, S]) rowTicks() int {
	if f.sparseG {
		return 10 + (6+min(f.n/50, 20))*f.model.distances/f.n // a large H misses the cache
	}
	return 25 + f.n/f.perTick()
}

// scatter adds a multiple of one row of a sparse G to dst.
func scatter[T kernels.Lane](dst []T, of *factor[T], location int, weight T) {
	columns, values := of.sparseG.Row(location)
	for e, k := range columns {
		dst[k] += weight * values[e]
	}
}

func (f *field[T, S]) delta(i, j int) T {
	h, from, to, stride := f.h.Data, f.location(i), f.location(j), f.stride
	delta := h[i*stride+to] - h[i*stride+from] + h[j*stride+from] - h[j*stride+to]
	for index := range f.list {
		this := &f.list[index]
		if flow := this.f.at(i, j) + f.list[this.mirror].f.at(i, j); flow != 0 {
			delta += flow * this.g.at(from, to)
		}
	}
	return delta
}

// swap applies H[i] += (F[r][i] - F[s][i]) * (G[p[s]] - G[p[r]]) for every factor.
func (f *field[T, S]) swap(r, s int) {
	delta, from, to, changed := f.delta(r, s), f.location(r), f.location(s), 1
	for index := range f.list {
		this := &f.list[index]
		if !f.sparseG {
			f.rows[0], f.weights[0] = this.g.pick(to, 1)
			f.rows[1], f.weights[1] = this.g.pick(from, -1)
			clear(f.change)
			f.kernel.Combine(f.change, this.g.data, f.stride, f.rows[:2], f.weights)
			changed += 2
		}
		changed += f.shift(this, r, from, to, 1) + f.shift(this, s, from, to, -1)
	}
	f.moved(r, s, delta, changed*f.rowTicks())
}

func (f *field[T, S]) shift(this *factor[T], item, from, to int, sign T) (rows int) {
	neighbours, flows := this.sparseF.Row(item)
	for e, i := range neighbours {
		row, flow := f.h.Data[int(i)*f.stride:][:f.stride], sign*flows[e]
		if f.sparseG {
			scatter(row, this, to, flow)
			scatter(row, this, from, -flow)
			continue
		}
		f.rows[0], f.weights[0] = this.g.pick(0, flow)
		f.kernel.Combine(row, f.change, 0, f.rows[:1], f.weights)
	}
	return len(neighbours)
}

func (f *field[T, S]) descend() {
	for i, idle := 0, 0; idle < f.n && f.descending(); i = (i + 1) % f.n {
		idle++
		if f.improve(i) {
			f.search.steps++
			idle = 0
		}
	}
}

// improve makes the best swap among those in which i gains or meets a neighbour, if it lowers the cost.
func (f *field[T, S]) improve(i int) bool {
	lowest, partner, tried := -f.slack, none, 0
	try := func(j int) {
		tried++
		if delta := f.delta(i, j); delta < lowest && f.model.class[i] != f.model.class[j] {
			lowest, partner = delta, j
		}
	}
	row := f.h.Row(i)
	for k := 0; ; k++ {
		k += f.kernel.FirstBelow(row[k:], f.zeros, row[f.location(i)])
		if k == f.n {
			break
		}
		try(f.itemAt(k))
	}
	for index := range f.list {
		neighbours, _ := f.list[index].sparseF.Row(i)
		for _, j := range neighbours {
			try(int(j))
		}
	}
	f.search.meter.Ticks += int64(20 + f.n/6 + 20*tried)
	if partner != none {
		f.swap(i, partner)
	}
	return partner != none
}

func (f *field[T, S]) heat(limits *thresholds[T], proposals int) (proposed int) {
	for ; proposed < proposals && f.proceed(); proposed += f.n {
		f.cursor = (f.cursor + 1) % f.n
		if j := f.propose(f.cursor, limits); j != none {
			f.keep()
			f.swap(f.cursor, j)
		}
	}
	return proposed
}

// propose returns a partner whose swap with i passes its threshold, or none. The scan starts anywhere, and
// gives up after a few candidates: an item that sits badly would find the whole row cheap.
func (f *field[T, S]) propose(i int, limits *thresholds[T]) int {
	const mostTries = 24
	source, class, meter := &f.search.random, f.model.class, &f.search.meter
	row, k, tries := f.h.Row(i), source.IntN(f.n), 0
	own := row[f.location(i)]
	for left := f.n; left > 0 && tries < mostTries; {
		part, drawn := row[k:min(k+window, k+left, f.n)], limits.draw(source)
		passed := f.kernel.FirstBelow(part, drawn, own)
		meter.Ticks += int64(30 + passed/6)
		if passed < len(part) {
			if j := f.itemAt(k + passed); class[i] != class[j] && f.delta(i, j) < drawn[passed] {
				return j
			}
			passed++
			tries++
		}
		k, left = (k+passed)%f.n, left-passed
	}
	neighbours, _ := f.list[source.IntN(len(f.list))].sparseF.Row(i)
	meter.Ticks += int64(10 * len(neighbours))
	for e, drawn := 0, limits.draw(source); e < min(len(neighbours), window); e++ {
		if j := int(neighbours[e]); class[i] != class[j] && f.delta(i, j) < drawn[e] {
			return j
		}
	}
	return none
}
