// Package band holds the sparse searches for a narrow layout, and spreads them over cores.
package band

import (
	"container/heap"

	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/search/levels"
	"github.com/permopt/permopt/qap"
)

// MaxVertices is the most vertices that leave room for the fixed-point numbers of the dynamics.
const MaxVertices = 1 << 27

// Layout is an order of a connected graph.
type Layout struct {
	// Position gives each vertex's place, and Width is the bandwidth.
	Position []int32
	Width    int
}

// Record holds the best layout of every component of a pattern. The pattern's bandwidth is that of its
// widest component, so that is the one to work on.
type Record struct {
	levels.Components
	run        *engine.Run
	earlyBound int // the lower bound that loading and RCM find on their way

	position []int32
	width    []int32
	queue    queue
	levels   levels.Structure
	scratch  []int32
}

// Load splits a pattern into components, and gives each the input's order. It reports false if the meter stopped it.
func (r *Record) Load(n int, row, col []int32, meter *clock.Meter) bool {
	if !r.Components.Load(n, row, col, meter) {
		return false
	}
	r.earlyBound = 0
	r.position, r.width = grow.To(r.position, n), grow.To(r.width, r.Count())
	r.scratch, r.queue = grow.To(r.scratch, n), r.queue[:0]
	for k := range r.Count() {
		from, to := r.Span(k)
		for place := from; place < to; place++ {
			r.scratch[place] = int32(k)
		}
	}
	clear(r.width)
	placed := r.width
	for _, place := range r.Place {
		k := r.scratch[place]
		r.position[place] = placed[k]
		placed[k]++
		if !meter.Spend(vertexTicks) {
			return false
		}
	}
	for k := range r.Count() {
		g := r.Graph(k)
		r.width[k] = int32(levels.Width(&g, r.Layout(k).Position))
		r.earlyBound = max(r.earlyBound, levels.DegreeBound(&g))
		if k == 0 || g.Size() > 1 {
			r.queue = append(r.queue, entry{component: int32(k), width: r.width[k]})
		}
		if !meter.Spend(componentTicks + len(g.Adjacent)) {
			return false
		}
	}
	heap.Init(&r.queue)
	return true
}

// ReverseCuthillMcKee gives each component that order: always, or only where it is narrower.
// It reports false if the meter stopped it.
func (r *Record) ReverseCuthillMcKee(always bool, meter *clock.Meter) bool {
	defer heap.Init(&r.queue)
	for i := range r.queue {
		k := int(r.queue[i].component)
		g := r.Graph(k)
		if !r.levels.ReverseCuthillMcKee(&g, meter) {
			return false
		}
		position := r.scratch[:g.Size()]
		levels.Invert(position, r.levels.Order)
		if width := int32(levels.Width(&g, position)); always || width < r.width[k] {
			copy(r.Layout(k).Position, position)
			r.width[k], r.queue[i].width = width, width
		}
		// Every vertex lies within depth edges of the root, and so within depth bandwidths of it.
		if depth := int(r.levels.Distance[r.levels.Order[0]]); depth > 0 {
			r.earlyBound = max(r.earlyBound, (g.Size()-1+2*depth-1)/(2*depth))
		}
	}
	return true
}

// Begin offers the record's width to a run. From then on the record tells it of widths and bounds.
func (r *Record) Begin(run *engine.Run) {
	r.run = run
	r.Prove(r.earlyBound)
	run.Offer(nil, qap.Int(int64(r.Width())))
}

// Prove records a lower bound on the pattern's bandwidth.
func (r *Record) Prove(bound int) { r.run.Raise(engine.Exact(qap.Int(int64(bound)))) }

// Layout returns the best layout of component k. The next Offer may overwrite it.
func (r *Record) Layout(k int) Layout {
	from, to := r.Span(k)
	return Layout{Position: r.position[from:to], Width: int(r.width[k])}
}

// Offer copies a layout of component k if it is narrower than the best.
func (r *Record) Offer(k int, l Layout) {
	best := r.Layout(k)
	if l.Width >= best.Width {
		return
	}
	copy(best.Position, l.Position)
	r.width[k] = int32(l.Width)
	r.run.Offer(nil, qap.Int(int64(r.Width())))
}

// Widest returns a component of the largest width.
func (r *Record) Widest() int {
	// Widths only fall, so an entry is brought up to date when it reaches the top.
	for top := &r.queue[0]; top.width != r.width[top.component]; {
		top.width = r.width[top.component]
		heap.Fix(&r.queue, 0)
	}
	return int(r.queue[0].component)
}

// take returns Widest, and sends it behind the other components of its width.
func (r *Record) take() int {
	k := r.Widest()
	r.queue[0].turns++
	heap.Fix(&r.queue, 0)
	return k
}

// Width returns the pattern's bandwidth.
func (r *Record) Width() int { return int(r.width[r.Widest()]) }

// Goal returns the bandwidth at which the search ends.
func (r *Record) Goal() int {
	goal, _ := r.run.Bound()
	if target := r.run.Limits().Target; target != nil && goal.Less(*target) {
		goal = *target
	}
	return int(min(goal.Float64(), MaxVertices))
}

// Permutation writes the position of each of the input's vertices.
func (r *Record) Permutation(p []int) {
	for k := range r.Count() {
		from, to := r.Span(k)
		for place := from; place < to; place++ {
			p[r.Original[place]] = from + int(r.position[place])
		}
	}
}

type entry struct {
	component, width int32
	turns            int64
}

// queue is a heap with the widest component on top. Its size is fixed, so Push and Pop are never called.
type queue []entry

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q queue) Push(any)      {}
func (q queue) Pop() any      { return nil }
func (q queue) Less(i, j int) bool {
	return q[i].width > q[j].width || q[i].width == q[j].width && q[i].turns < q[j].turns
}
