package kernels

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels/asm"
)

var (
	portableTables = asm.TableSet{
		Int8:    walker[int32, int64]{Bytes}.kernels(),
		Int16:   walker[int32, int64]{Pairs}.kernels(),
		Int32:   walker[int32, int64]{Singles}.kernels(),
		Float64: walker[float64, float64]{Singles}.kernels(),
	}
	portableTablesInt64 = walker[int64, int64]{Singles}.kernels()
)

// walker is the portable kernels of a table.
type walker[T Lane, S Sum] struct{ packing Packing }

func (w walker[T, S]) kernels() asm.TableKernels[T, S] {
	return asm.TableKernels[T, S]{
		Lanes: 1, TileVectors: 256,
		Walk: w.walk, EnterDistances: w.enterDistances, EnterCosts: w.enterCosts, Strip: w.strip,
	}
}

func (w walker[T, S]) walk(t *Table[T, S]) {
	for {
		moving := t.Mode != Refresh
		switch {
		case t.Mode >= Descend && t.Steps < 1, t.Mode == Descend && t.Lowest+t.Slack >= 0, t.Mode == Tabu && t.FreeSlots < 2*t.N:
			return
		case t.Mode == Sprint && t.Lowest > t.Bound:
			return
		case t.Mode == Descend, t.Mode == Sprint:
			findCheapest(t)
		case t.Mode == Tabu:
			moving = chooseTabu(t)
			release(t)
		}
		if moving {
			w.move(t)
		}
		for i := range t.Factors {
			if !moving {
				clear(t.Factors[i].X)
			}
			pass(t, &t.Factors[i])
		}
		if t.Mode >= Tabu && t.Cost < t.BestCost-S(t.Slack) {
			copy(t.Best, t.P)
			t.BestCost = t.Cost
		}
		t.Steps--
		if t.Mode < Descend {
			return
		}
	}
}

func (w walker[T, S]) move(t *Table[T, S]) {
	w.computeLines(t)
	exchange(t)
	if t.Mode == Sprint {
		replaceTabu(t)
	}
	if t.Mode != Tabu {
		return
	}
	r, s := t.R, t.S
	memory := func(holder, item int) *int32 { return &t.Until[int(t.P[holder])*t.Classes+int(t.Class[item])] }
	untilR, untilS := drawTenure(t), drawTenure(t)
	if t.Classes < t.N {
		*memory(s, r), *memory(r, s) = untilR, untilS
		barReturns(t, r, t.N)
		barReturns(t, s, r)
		return
	}
	// The same bars, in the order in which assembly finds them.
	*memory(r, r), *memory(s, s) = 0, 0
	barReturns(t, r, s)
	barReturns(t, s, r)
	*memory(s, r), *memory(r, s) = untilR, untilS
	addBar(t, r, s, min(untilR, untilS))
}

func placeOf[T Lane, S Sum](t *Table[T, S], i, j int) int {
	i, j = max(i, j), min(i, j)
	return t.Starts[j/Panel] + Panel*i + j%Panel
}

// row returns a row of F, G or Mirror, which is in scratch if it has to be unpacked.
func (w walker[T, S]) row(t *Table[T, S], m []T, i int, scratch []T) []T {
	if w.packing == Singles {
		return m[i*t.Stride:][:t.N]
	}
	for j, pair := range m[i/2*t.Stride:][:t.N] {
		scratch[j] = T(int16(int32(pair) >> (i & 1 * 16)))
	}
	return scratch[:t.N]
}

// gatherY sets y[j] = z[p[j]], and packs it into weights.
func (w walker[T, S]) gatherY(t *Table[T, S], y, z, weights []T) {
	for j, location := range t.P {
		y[j] = z[location]
	}
	for k := range weights[:t.Depth] {
		switch w.packing {
		case Singles:
			weights[k] = y[k]
		case Pairs:
			weights[k] = T(int32(y[2*k])&0xffff | int32(y[2*k+1])<<16)
		case Bytes:
			weights[k] = T(int32(y[4*k])&0xff | int32(y[4*k+1])&0xff<<8 | int32(y[4*k+2])&0xff<<16 | int32(y[4*k+3])<<24)
		}
	}
}

// addPairTerm adds (F[i][j] + F[j][i]) * y[j] to line[j].
func (w walker[T, S]) addPairTerm(t *Table[T, S], line []T, f *Factor[T], i int) {
	out, in := w.row(t, f.F, i, f.X), w.row(t, f.Mirror, i, t.Z)
	for j, y := range f.Y[:t.N] {
		line[j] += (out[j] + in[j]) * y
	}
}

// computeLines prepares the swap of R and S. With y[j] = G[p[S]][p[j]] - G[p[R]][p[j]] and u = H[.][p[S]] - H[.][p[R]],
//
//	d(R, j) += u[j] - u[R] + (F[R][j] + F[j][R]) * y[j],  and the negative of the like for S,
//
// leaves their lines right after the pass, which treats all entries alike.
func (w walker[T, S]) computeLines(t *Table[T, S]) {
	r, s, from, to := t.R, t.S, int(t.P[t.R]), int(t.P[t.S])
	clear(t.U)
	clear(t.LineR)
	clear(t.LineS)
	t.Back = 0
	if len(t.Linear) > 0 {
		subtract(t.U, t.Linear[to*t.Stride:][:t.N], t.Linear[from*t.Stride:])
	}
	for i := range t.Factors {
		f := &t.Factors[i]
		subtract(t.Z, w.row(t, f.G, to, t.Z), w.row(t, f.G, from, f.X))
		w.gatherY(t, f.Y, t.Z, f.Weights)
		w.addPairTerm(t, t.LineR, f, r)
		w.addPairTerm(t, t.LineS, f, s)
		subtract(f.X, w.row(t, f.F, r, f.X), w.row(t, f.F, s, t.Z))
		mirror := f.Mirror
		if w.packing == Bytes {
			mirror = f.Bytes
		}
		w.strip(t.U, f.Weights, mirror, 1, t.Depth, t.N, 0, 0, t.Stride, 1)
		f.Y[r], f.Y[s] = f.Y[s], f.Y[r]
		t.Back += (f.X[r] - f.X[s]) * (f.Y[r] - f.Y[s])
	}
}

func subtract[T Lane](dst, a, b []T) {
	dst, b = dst[:len(a)], b[:len(a)]
	for j, v := range a {
		dst[j] = v - b[j]
	}
}

func exchange[T Lane, S Sum](t *Table[T, S]) {
	r, s, at := t.R, t.S, placeOf(t, t.R, t.S)
	for j, u := range t.U[:t.N] {
		t.LineR[j], t.LineS[j] = u-t.U[r]+t.LineR[j], t.U[s]-u-t.LineS[j]
	}
	delta := t.D[at]
	t.Cost += S(delta)
	t.P[r], t.P[s] = t.P[s], t.P[r]
	t.Owner[t.P[r]], t.Owner[t.P[s]] = int32(r), int32(s)
	addToRow(t, r, t.LineR)
	addToRow(t, s, t.LineS)
	addToColumn(t, r, t.LineR)
	addToColumn(t, s, t.LineS)
	t.D[at] = t.Back - delta
}

func addToRow[T Lane, S Sum](t *Table[T, S], i int, line []T) {
	for left, end := 0, min(i, t.Columns); left < end; left += Panel {
		row := t.D[placeOf(t, i, left):][:min(Panel, end-left)]
		add(row, row, line[left:])
	}
}

func addToColumn[T Lane, S Sum](t *Table[T, S], j int, line []T) {
	if j < t.Columns {
		d, at := t.D, placeOf(t, j, j)
		for _, v := range line[j+1 : t.N] {
			at += Panel
			d[at] += v
		}
	}
}

func pass[T Lane, S Sum](t *Table[T, S], f *Factor[T]) {
	t.Lowest = t.Fence[0]
	for left := 0; left < t.Columns; left += Panel {
		d := t.D[placeOf(t, left, left):][:(t.N-left)*Panel]
		t.Lowest = min(t.Lowest, swapPanel(d, f.X[left:], f.Y[left:], t.Least[left:], t.Fence))
	}
}

func findCheapest[T Lane, S Sum](t *Table[T, S]) {
	t.S = slices.Index(t.Least, t.Lowest)
	t.R = t.S + 1
	for at := placeOf(t, t.R, t.S); t.D[at] != t.Lowest; at += Panel {
		t.R++
	}
}

// chooseTabu takes the cheapest swap that beats the best answer, tabu or not; else one that makes a stale placement;
// else the cheapest that is not tabu. If there is none, R and S are N.
func chooseTabu[T Lane, S Sum](t *Table[T, S]) (found bool) {
	t.Step++
	needed := t.BestCost - t.Cost - S(t.Slack)
	limit := min(S(t.Lowest), needed) + S(t.Bar)
	for slot, at := range t.BarAt[:t.Used] {
		if cost := S(t.D[at]); cost < limit {
			limit, t.R, t.S, found = cost, int(t.BarI[slot]), int(t.BarJ[slot]), true
		}
	}
	switch {
	case found, t.Step > t.Stale && S(t.Lowest) >= needed && findStale(t):
	case t.Lowest <= t.Bound:
		findCheapest(t)
	default:
		t.R, t.S = t.N, t.N
	}
	return t.R < t.N
}

// findStale checks a few entries of the memory each step, which gets round them all well within Stale steps.
func findStale[T Lane, S Sum](t *Table[T, S]) bool {
	for range 4 {
		t.ProbeClass++
		if t.ProbeClass == t.Classes {
			t.ProbeClass, t.ProbeLocation = 0, (t.ProbeLocation+1)%t.N
		}
		class, s := t.ProbeClass, int(t.Owner[t.ProbeLocation])
		if int(t.Until[t.ProbeLocation*t.Classes+class])+t.Stale >= t.Step || int(t.Class[s]) == class {
			continue
		}
		first, end := t.ClassStart[class], t.ClassStart[class+1]
		t.R, t.S = int(first)+int(randomBits(&t.Random, 32)*uint64(end-first)>>32), s
		if t.D[placeOf(t, t.R, t.S)] <= t.Bound {
			return true
		}
	}
	return false
}

// randomBits steps Knuth's MMIX generator and returns its top bits.
func randomBits(state *uint64, bits int) uint64 {
	*state = *state*random.Multiplier + random.Increment
	return *state >> (64 - bits)
}

// release lifts the bars that expire, and those of the items about to move.
func release[T Lane, S Sum](t *Table[T, S]) {
	r, s := int32(t.R), int32(t.S)
	for slot, until := range t.BarUntil[:t.Used] {
		if i, j := t.BarI[slot], t.BarJ[slot]; int(until) <= t.Step || i == r || i == s || j == r || j == s {
			t.D[t.BarAt[slot]] -= t.Bar
			t.BarI[slot], t.BarJ[slot], t.BarUntil[slot], t.BarAt[slot] = math.MaxInt32, math.MaxInt32, math.MaxInt32, 0
			t.Free[t.FreeSlots] = int32(slot)
			t.FreeSlots++
		}
	}
}

// replaceTabu bars the swap of R and S in the place of a random one.
func replaceTabu[T Lane, S Sum](t *Table[T, S]) {
	slot := &t.BarAt[randomBits(&t.Random, 32)*uint64(t.Tenure)>>32]
	if *slot != 0 { // the first entry is no swap, and stands for an empty slot
		t.D[*slot] -= t.Bar
	}
	*slot = int32(placeOf(t, t.R, t.S))
	t.D[*slot] += t.Bar
}

func drawTenure[T Lane, S Sum](t *Table[T, S]) (until int32) {
	u := randomBits(&t.Random, 16)
	return int32(t.Step + 1 + int(u*u*u>>16*uint64(t.Tenure)>>32))
}

func addBar[T Lane, S Sum](t *Table[T, S], i, j int, until int32) {
	t.FreeSlots--
	slot, at := t.Free[t.FreeSlots], placeOf(t, i, j)
	t.BarI[slot], t.BarJ[slot], t.BarUntil[slot], t.BarAt[slot] = int32(i), int32(j), until, int32(at)
	t.Used = max(t.Used, int(slot|(Panel-1))+1)
	t.D[at] += t.Bar
}

// barReturns bars the tabu swaps of item i, which has just moved, except that with the item skip. Both placements of
// such a swap were once made, so neither is forbidden and it carries no other bar.
func barReturns[T Lane, S Sum](t *Table[T, S], i, skip int) {
	own, step := int(t.Class[i]), int32(t.Step)
	for class, first := range t.Until[int(t.P[i])*t.Classes:][:t.Classes] {
		if first <= step || class == own {
			continue
		}
		for j := t.ClassStart[class]; j < t.ClassStart[class+1]; j++ {
			if second := t.Until[int(t.P[j])*t.Classes+own]; second > step && int(j) != skip {
				addBar(t, i, int(j), min(first, second))
			}
		}
	}
}

func (w walker[T, S]) enterDistances(t *Table[T, S]) {
	clear(t.LineR)
	for i := range t.Factors {
		f := &t.Factors[i]
		w.gatherY(t, f.Y, w.row(t, f.G, int(t.P[t.R]), t.Z), f.Weights[t.S*t.Stride:])
		w.addPairTerm(t, t.LineR, f, t.R)
	}
	addToRow(t, t.R, t.LineR)
}

func (w walker[T, S]) enterCosts(t *Table[T, S], u []T) {
	for j, v := range u[:t.N] {
		t.LineR[j] = v - u[t.R]
	}
	addToRow(t, t.R, t.LineR)
	addToColumn(t, t.R, t.LineR)
}

// strip always accumulates.
func (w walker[T, S]) strip(c, a, b []T, rows, depth, cols, strideC, strideA, strideB, _ int) {
	for i := range rows {
		out := c[i*strideC:][:cols]
		for k, weight := range a[i*strideA:][:depth] {
			entries, packed := b[k*strideB:][:len(out)], int32(weight)
			switch {
			case weight == 0:
			case w.packing == Singles:
				for j, v := range entries {
					out[j] += weight * v
				}
			case w.packing == Pairs:
				for j, v := range entries {
					out[j] += T(pairProduct(packed, int32(v)))
				}
			default:
				for j, v := range entries {
					for shift := 0; shift < 32; shift += 8 {
						out[j] += T(int32(int8(packed>>shift)) * (int32(v) >> shift & 0xff))
					}
				}
			}
		}
	}
}

func pairProduct(a, b int32) int32 { return int32(int16(a))*int32(int16(b)) + (a>>16)*(b>>16) }
