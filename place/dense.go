package place

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/qap"
)

// mostDense bounds the seats of the dense methods: the distances alone take 8 GiB there.
const mostDense = 1 << 15

// checkDense refuses a problem that is too large for the dense methods.
func (c *checked) checkDense() error {
	size := c.neededSeats()
	if size <= mostDense {
		return nil
	}
	limit := fmt.Sprintf("take up to %d locations, not %d", mostDense, size)
	if c.MostSeats() > 1 {
		limit = fmt.Sprintf("take up to %d seats, not %d", mostDense, size)
	}
	if obstacle := c.multilevelObstacle(); obstacle != nil {
		return fmt.Errorf("%w, which only the dense methods allow; they %s", obstacle, limit)
	}
	return fmt.Errorf("the dense methods %s; use the method %s or %s", limit, permopt.Auto, Multilevel)
}

// denseForm is a problem written out as a QAP, with a location for each seat.
type denseForm struct {
	qap.Problem
	items int
	seats assign.Seats
	// exchanged says that the seats are the QAP's items, and its locations are the items and then the vacancies.
	exchanged bool
	shown     []int
}

// writeOut returns the problem on the seats that it needs, from a start if that lies on them. It returns nil if ctx
// ends first.
func (c *checked) writeOut(ctx context.Context, start []int) *denseForm {
	if ctx.Err() != nil {
		return nil
	}
	d := &denseForm{items: c.Flows.Vertices, seats: assign.NewSeats(c.neededLocations(), c.Seats)}
	seated := assign.Seat(d.seats, c.Fixed, c.Forbidden, start)
	d.Problem = qap.Problem{Maximize: c.maximize, Fixed: seated.Fixed, Forbidden: seated.Forbidden}
	if !slices.Contains(seated.Answer, assign.None) {
		d.Start = seated.Answer
	}
	d.B = zeroMatrix(len(d.seats), len(d.seats))
	for k, from := range d.seats {
		if ctx.Err() != nil {
			return nil
		}
		row := d.B.Data[k*d.B.Stride:]
		for l, to := range d.seats {
			row[l] = c.Space.Distance(from, to)
		}
	}
	d.A = c.flowMatrix()
	if c.linear.Rows > 0 {
		d.Linear = gather(c.linear, grow.Identity(nil, d.items), d.seats)
	}
	for _, layer := range c.layers {
		d.Layers = append(d.Layers, qap.Term{A: layer.A, B: gather(layer.B, d.seats, d.seats)})
	}
	if d.twinSeats() > pairsOf(len(d.seats)-d.items) {
		d.exchange()
	}
	return d
}

func zeroMatrix(rows, columns int) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: make([]float64, rows*columns)}
}

// gather returns the matrix of some rows and columns, which may repeat. That is m itself if they are all of its own.
func gather(m blas64.General, rows, columns []int) blas64.General {
	if slices.Equal(rows, grow.Identity(nil, m.Rows)) && slices.Equal(columns, grow.Identity(nil, m.Cols)) {
		return m
	}
	part := zeroMatrix(len(rows), len(columns))
	for i, row := range rows {
		for k, column := range columns {
			part.Data[i*part.Stride+k] = m.Data[row*m.Stride+column]
		}
	}
	return part
}

func (c *checked) flowMatrix() blas64.General {
	n := c.Flows.Vertices
	a := zeroMatrix(n, n)
	for k, from := range c.Flows.From {
		i, j, weight := int(from), int(c.Flows.To[k]), 1.0
		if c.Flows.Weight != nil {
			weight = c.Flows.Weight[k]
		}
		a.Data[i*n+j] += weight
		if !c.Flows.Directed && i != j {
			a.Data[j*n+i] += weight
		}
	}
	return a
}

func pairsOf(n int) int { return n * (n - 1) / 2 }

// twinSeats counts the pairs of seats that share a location.
func (d *denseForm) twinSeats() (pairs int) {
	first := 0
	for seat, location := range d.seats {
		if location != d.seats[first] {
			first = seat
		}
		pairs += seat - first
	}
	return pairs
}

// exchange states the inverse problem, which gives each seat an item or a vacancy. The swap searches and the branch and
// bound treat interchangeable items as one, so the side with more such pairs should be the items.
func (d *denseForm) exchange() {
	n := len(d.seats)
	padded := func(a blas64.General) blas64.General {
		b := zeroMatrix(n, n)
		for i := range a.Rows {
			copy(b.Data[i*n:], a.Data[i*a.Stride:][:a.Cols])
		}
		return b
	}
	d.exchanged = true
	d.A, d.B = d.B, padded(d.A)
	for k, layer := range d.Layers {
		d.Layers[k] = qap.Term{A: layer.B, B: padded(layer.A)}
	}
	if linear := d.Linear; linear.Rows > 0 {
		d.Linear = zeroMatrix(n, n)
		for item := range d.items {
			for seat := range n {
				d.Linear.Data[seat*n+item] = linear.Data[item*linear.Stride+seat]
			}
		}
	}
	for _, pairs := range [][]qap.Pair{d.Fixed, d.Forbidden} {
		for k, pair := range pairs {
			pairs[k] = qap.Pair{Item: pair.Location, Location: pair.Item}
		}
	}
	if seatOf := d.Start; seatOf != nil {
		d.Start = grow.Filled([]int(nil), n, assign.None)
		for item, seat := range seatOf {
			d.Start[seat] = item
		}
		assign.CompleteStart[qap.Pair](d.Start, n, nil, nil)
	}
}

// show returns an answer in the user's terms. The slice is valid until the next call.
func (d *denseForm) show(answer []int) []int {
	d.shown = grow.To(d.shown, d.items)
	for i, k := range answer {
		item, seat := i, k
		if d.exchanged {
			item, seat = k, i
		}
		if item < d.items {
			d.shown[item] = d.seats[seat]
		}
	}
	return d.shown
}

// effort returns the share of the portfolio's standard work that the problem needs. An item has only as many places to
// go as there are locations, so the work falls with the root of their share of the seats. It falls no lower than that
// for fullEffortSeats, up to which the portfolio stops by itself and may try a proof.
func (d *denseForm) effort() float64 {
	seats, locations := float64(len(d.seats)), float64(len(slices.Compact(slices.Clone(d.seats))))
	return min(1, max(math.Sqrt(locations/seats), fullEffortSeats/seats))
}

// translated returns a callback that passes on progress in the user's terms, or nil for nil.
func (d *denseForm) translated(next func(permopt.Progress)) func(permopt.Progress) {
	if next == nil {
		return nil
	}
	return func(found permopt.Progress) {
		found.Permutation = d.show(found.Permutation)
		next(found)
	}
}

// searchDensely hands the problem to package permopt.
func (in *instance) searchDensely(run *engine.Run, start []int) (engine.Stop, error) {
	form := in.writeOut(run.Context(), start)
	if form == nil {
		return engine.Budget, nil
	}
	delegation, settings := run.Delegate(in.maximize), in.settings
	settings.Method, settings.Limits = in.method, delegation.Limits()
	settings.Limits.Effort = max(run.Effort()*form.effort(), math.SmallestNonzeroFloat64) // 0 would be the default
	observer := delegation.Observer()
	settings.Observer = engine.Observer{Improved: form.translated(observer.Improved), Proved: form.translated(observer.Proved)}
	if restart := settings.Restart; restart != nil {
		settings.Restart = form.translated(func(found permopt.Progress) {
			found.Elapsed = run.Elapsed()
			restart(found)
		})
	}
	found, err := in.dense.Solve(run.Context(), form.Problem, settings)
	if err != nil {
		return engine.Budget, err
	}
	in.nodes = found.Nodes
	return delegation.Finish(form.show(found.Permutation), found.Outcome()), nil
}
