package twoopt

import (
	"slices"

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

	x, y               []T // one padded vector per factor; a reset has a batch of those in y, u and weights
	u, change, weights []T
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

// vector returns the f-th of the padded vectors in x or y.
func (t *table[T, S]) vector(of []T, f int) []T { return of[f*(t.n+panel):][:t.n+panel] }

func (t *table[T, S]) vectors(f int) (x, y []T) { return t.vector(t.x, f), t.vector(t.y, f) }

// operand returns the rows of F that a product with y combines, and their weights, which may go to scratch.
func (t *table[T, S]) operand(f int, y, scratch []T) (rows, weights []T) {
	mirror := &t.list[t.list[f].mirror]
	if !t.narrow {
		return mirror.f.Data, y[:t.n]
	}
	pairs := scratch[:(t.n+1)/2]
	for j := range pairs {
		pairs[j] = T(int32(y[2*j])&0xffff | int32(y[2*j+1])<<16)
	}
	return mirror.packed, pairs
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
	delta, u := t.d[at], t.u[:t.stride]
	clear(u)
	if t.linear.Rows > 0 {
		subtract(u, t.linear.Row(to), t.linear.Row(from))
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
		rows, weights := t.operand(f, y, t.weights)
		t.kernel.Combine(u, rows, t.stride, t.counting[:len(weights)], weights)
	}
	back := -delta
	t.line(r, u, t.y)
	t.addLine(r, t.change[:t.n], 1)
	t.line(s, u, t.y)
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

// line sets change[j] = u[j] - u[r] for an item r, and adds (F[r][j] + F[j][r]) * y[j] for every factor.
func (t *table[T, S]) line(r int, u, ys []T) {
	offset := -u[r]
	for f := range t.list {
		out, in := t.list[f].f.Data[r*t.stride:], t.list[t.list[f].mirror].f.Data[r*t.stride:]
		t.kernel.Line(t.change, u, offset, out, in, t.vector(ys, f))
		u, offset = t.change, 0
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
