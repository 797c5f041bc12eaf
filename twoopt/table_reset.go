package twoopt

import "github.com/permopt/permopt/internal/base/grow"

// batch is the number of columns of H that a reset computes together, so that each part of F comes from memory once for all.
const batch = 16

func (t *table[T, S]) layOut() {
	n := t.n
	t.columns = min(n, (t.model.movers()+panel-1)/panel*panel)
	t.starts = append(t.starts[:0], 0)
	for left := 0; left < t.columns; left += panel {
		t.starts = append(t.starts, t.starts[left/panel]+(n-left)*panel)
	}
	t.d, t.least = grow.Zeroed(t.d, t.starts[len(t.starts)-1]), grow.To(t.least, n+panel)
	t.x, t.y = grow.Zeroed(t.x, len(t.list)*(n+panel)), grow.Zeroed(t.y, batch*len(t.list)*(n+panel))
	t.u, t.weights = grow.To(t.u, batch*t.stride), grow.To(t.weights, batch*n)
	t.change, t.cursor = grow.To(t.change, t.stride), 0
	t.swapTicks = 100 + 8*n + len(t.list)*(len(t.d)+n*n/3)/t.perTick()
	for j := range (len(t.starts) - 1) * panel {
		for i := j &^ (panel - 1); i <= min(j, n-1); i++ {
			t.d[t.at(i, j)] = t.kernel.Greatest()
		}
	}
}

// reset adds each item's share to every swap: H[i][p[a]] - H[a][p[a]] for item a, and the pair's term once.
func (t *table[T, S]) reset() {
	t.layOut()
	var twice S
	for first := 0; first < t.n; first += batch {
		locations := t.p[first:min(first+batch, t.n)]
		if !t.fields(locations) {
			return
		}
		for b := range locations {
			a := first + b
			u, ys := t.slot(b)
			for f := range t.list {
				clear(t.vector(ys, f)[a:])
			}
			t.line(a, u, ys)
			for twin := t.model.classStart[t.model.class[a]]; twin < a; twin++ {
				t.change[twin] += t.bar
			}
			t.addLine(a, t.change[:t.n], 1)
			twice += t.ownCost(a, u[a])
		}
	}
	t.cost = twice / 2
	t.findLowest()
}

// slot returns the vectors of one member of a batch.
func (t *table[T, S]) slot(b int) (u, ys []T) {
	return t.u[b*t.stride:][:t.stride], t.y[b*len(t.list)*(t.n+panel):]
}

// fields sets u = H[.][k] and y[j] = G[k][p[j]] in the slot of each location k. It reports false if time ran out.
func (t *table[T, S]) fields(locations []int) bool {
	const cached = 1 << 15 // entries of F
	for b, location := range locations {
		u, _ := t.slot(b)
		if clear(u); t.linear.Rows > 0 {
			copy(u, t.linear.Row(location))
		}
	}
	for f := range t.list {
		var rows []T
		var weights [batch][]T
		for b, location := range locations {
			_, ys := t.slot(b)
			y, g := t.vector(ys, f), t.list[f].g.Row(location)
			for j, k := range t.p {
				y[j] = g[k]
			}
			rows, weights[b] = t.operand(f, y, t.weights[b*t.n:])
		}
		for from, count := 0, len(weights[0]); from < count; from += 1 + cached/t.stride {
			to := min(from+1+cached/t.stride, count)
			for b := range locations {
				u, _ := t.slot(b)
				t.kernel.Combine(u, rows, t.stride, t.counting[from:to], weights[b][from:to])
			}
			if !t.search.meter.Spend(len(locations) * t.swapTicks / 2 * (to - from) / count / len(t.list)) {
				return false
			}
		}
	}
	return true
}
