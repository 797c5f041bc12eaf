package twoopt

import (
	"slices"

	"github.com/permopt/permopt/internal/grow"
	"github.com/permopt/permopt/kernels"
)

const panel = kernels.Panel

// table holds the cost of every swap, as a lower triangle cut into panels of 16 columns. Swaps of twins
// carry a bar. A swap costs one matrix-vector product and one fused pass, which also finds the minimum.
type table[T kernels.Lane, S sum] struct {
	*walker[T, S]

	d       []T
	starts  []int // of each panel in d, and the end
	columns int   // the items that have a column
	least   []T   // of each column
	lowest  T     // of all, found in the panel that starts at column lowestAt
	lowestAt,
	swapTicks int
	cursor int // where annealing goes on

	x, y               []T // one padded vector per factor
	u, change, weights []T
}

func (t *table[T, S]) layOut() {
	n := t.n
	t.columns = min(n, (t.model.movers()+panel-1)/panel*panel)
	t.starts = append(t.starts[:0], 0)
	for left := 0; left < t.columns; left += panel {
		t.starts = append(t.starts, t.starts[left/panel]+(n-left)*panel)
	}
	t.d, t.least = grow.Zeroed(t.d, t.starts[len(t.starts)-1]), grow.To(t.least, n+panel)
	t.x, t.y = grow.Zeroed(t.x, len(t.list)*(n+panel)), grow.Zeroed(t.y, len(t.list)*(n+panel))
	t.u, t.weights = grow.To(t.u, t.stride), grow.To(t.weights, n)
	t.change, t.cursor = grow.To(t.change, t.stride), 0
	t.swapTicks = 100 + 8*n + len(t.list)*(len(t.d)+n*n/3)/t.perTick()
	for j := range (len(t.starts) - 1) * panel {
		for i := j &^ (panel - 1); i <= min(j, n-1); i++ {
			t.d[t.at(i, j)] = t.kernel.Greatest()
		}
	}
}

// perTick is about how many entries the kernels get through in a nanosecond.
func (d *factors[T]) perTick() int {
	if d.narrow {
		return 4
	}
	return 2
}

// at returns the place of entry (i, j) in d, for a row i within or below column j's panel.
func (t *table[T, S]) at(i, j int) int {
	return t.starts[j/panel] + (i-j&^(panel-1))*panel + j&(panel-1)
}

func (t *table[T, S]) index(i, j int) int { return t.at(max(i, j), min(i, j)) }
func (t *table[T, S]) delta(i, j int) T   { return t.d[t.index(i, j)] }
func (t *table[T, S]) worthSwaps() int    { return t.n / 2 }

func (t *table[T, S]) vectors(f int) (x, y []T) {
	size := t.n + panel
	return t.x[f*size:][:size], t.y[f*size:][:size]
}

func (t *table[T, S]) reset() {
	t.layOut()
	var twice S
	for a, location := range t.p {
		if !t.search.meter.Spend(t.swapTicks / 2) {
			return
		}
		clear(t.u)
		if t.linear.Rows > 0 {
			copy(t.u, t.linear.Row(location))
		}
		for f := range t.list {
			_, y := t.vectors(f)
			gatherRow(y, t.list[f].g.Row(location), t.p)
			t.multiply(f, y)
			clear(y[a:]) // each pair's term counts once
		}
		// Now u[i] = H[i][p[a]].
		t.line(t.change, a)
		for twin := t.model.classStart[t.model.class[a]]; twin < a; twin++ {
			t.change[twin] += t.bar
		}
		t.addLine(a, t.change[:t.n], 1)
		twice += t.ownCost(a, t.u[a])
	}
	t.cost = twice / 2
	t.findLowest()
}

func gatherRow[T kernels.Lane](y, g []T, p []int) {
	y = y[:len(p)]
	for j, location := range p {
		y[j] = g[location]
	}
}

// multiply adds F*y to u, for one factor.
func (t *table[T, S]) multiply(f int, y []T) {
	mirror := &t.list[t.list[f].mirror]
	if !t.narrow {
		t.kernel.Combine(t.u, mirror.f.Data, t.stride, t.counting, y)
		return
	}
	pairs := t.weights[:(t.n+1)/2]
	for j := range pairs {
		pairs[j] = T(int32(y[2*j])&0xffff | int32(y[2*j+1])<<16)
	}
	t.kernel.Combine(t.u, mirror.packed, t.stride, t.counting[:len(pairs)], pairs)
}

// addLine adds sign*line[j] to d(r, j) for every other item j.
func (t *table[T, S]) addLine(r int, line []T, sign T) {
	before := min(r, t.columns)
	for left := 0; left < before; left += panel {
		part := line[left:min(left+panel, before)]
		row := t.d[t.at(r, left):][:len(part)]
		for j, v := range part {
			row[j] += sign * v
		}
	}
	if r < t.columns {
		d, at := t.d, t.at(r, r)
		for _, v := range line[r+1:] {
			at += panel
			d[at] += sign * v
		}
	}
}

func (t *table[T, S]) swap(r, s int) {
	t.prepare(r, s)
	t.update()
}

// prepare swaps r and s in the permutation, and adjusts their lines so that update, which treats all
// entries alike, leaves them right. With y[j] = G[p[s]][p[j]] - G[p[r]][p[j]] and u = H[.][p[s]] - H[.][p[r]]:
//
//	d(r, j) += u[j] - u[r] + (F[r][j] + F[j][r]) * y[j],  and the negative of the like for s.
func (t *table[T, S]) prepare(r, s int) {
	from, to, at := t.p[r], t.p[s], t.index(r, s)
	delta := t.d[at]
	clear(t.u)
	if t.linear.Rows > 0 {
		subtract(t.u, t.linear.Row(to), t.linear.Row(from))
	}
	// The narrow kernel needs x >= 0, and only differences of x matter.
	var lift T
	if t.narrow {
		lift = 1 << 14
	}
	for f := range t.list {
		x, y := t.vectors(f)
		this := &t.list[f]
		differences(x, y, this.f.Row(r), this.f.Row(s), this.g.Row(from), this.g.Row(to), t.p, lift)
		t.multiply(f, y)
	}
	back := -delta
	t.line(t.change, r)
	t.addLine(r, t.change[:t.n], 1)
	t.line(t.change, s)
	t.addLine(s, t.change[:t.n], -1)
	for f := range t.list {
		x, y := t.vectors(f)
		y[r], y[s] = y[s], y[r]
		back += (x[r] - x[s]) * (y[r] - y[s])
	}
	t.d[at] = back
	t.moved(r, s, delta, t.swapTicks)
}

func subtract[T kernels.Lane](dst, a, b []T) {
	dst, b = dst[:len(a)], b[:len(a)]
	for j, v := range a {
		dst[j] = v - b[j]
	}
}

func differences[T kernels.Lane](x, y, fr, fs, from, to []T, p []int, lift T) {
	x, y, fr, fs, from = x[:len(p)], y[:len(p)], fr[:len(p)], fs[:len(p)], from[:len(to)]
	for j, location := range p {
		x[j], y[j] = fr[j]-fs[j]+lift, to[location]-from[location]
	}
}

// line sets dst[j] = u[j] - u[r] for an item r, and adds (F[r][j] + F[j][r]) * y[j] for every factor.
func (t *table[T, S]) line(dst []T, r int) {
	from, offset := t.u, -t.u[r]
	for f := range t.list {
		_, y := t.vectors(f)
		t.kernel.Line(dst, from, offset, t.list[f].f.Data[r*t.stride:], t.list[t.list[f].mirror].f.Data[r*t.stride:], y)
		from, offset = dst, 0
	}
}

// update applies d(i, j) -= (x[i] - x[j]) * (y[i] - y[j]) for every factor, and finds the minima.
func (t *table[T, S]) update() {
	for f := range t.list {
		t.pass(t.vectors(f))
	}
}

// findLowest finds the minima and changes nothing.
func (t *table[T, S]) findLowest() {
	x, y := t.vectors(0)
	clear(x)
	t.pass(x, y)
}

func (t *table[T, S]) pass(x, y []T) {
	t.lowest, t.lowestAt = t.kernel.Greatest(), 0
	for q, end := range t.starts[1:] {
		left := q * panel
		if low := t.kernel.Update(t.d[t.starts[q]:end], x[left:], y[left:], t.least[left:]); low < t.lowest {
			t.lowest, t.lowestAt = low, left
		}
	}
}

// cheapest returns the swap that costs t.lowest.
func (t *table[T, S]) cheapest() (i, j int) {
	j = t.lowestAt + slices.Index(t.least[t.lowestAt:], t.lowest)
	d, lowest := t.d, t.lowest
	i = j + 1
	for at := t.at(i, j); d[at] != lowest; at += panel {
		i++
	}
	return i, j
}

func (t *table[T, S]) descend() {
	for t.lowest < -t.slack && t.descending() {
		t.swap(t.cheapest())
		t.search.steps++
	}
}

// heat sweeps through the table, so a rejected swap costs a fraction of a cycle.
func (t *table[T, S]) heat(limits *thresholds[T], proposals int) (proposed int) {
	for proposed < proposals && t.proceed() {
		part := t.d[t.cursor:min(t.cursor+window, len(t.d))]
		passed := t.kernel.FirstBelow(part, limits.draw(&t.search.random), 0)
		t.search.meter.Ticks += int64(20 + passed/8)
		if passed < len(part) {
			at := t.cursor + passed
			q, _ := slices.BinarySearch(t.starts, at+1)
			left, offset := (q-1)*panel, at-t.starts[q-1]
			if t.d[at] > 0 {
				t.keep()
			}
			t.swap(left+offset/panel, left+offset%panel)
			passed++
		}
		proposed += passed
		if t.cursor += passed; t.cursor == len(t.d) {
			t.cursor = 0
		}
	}
	return proposed
}
