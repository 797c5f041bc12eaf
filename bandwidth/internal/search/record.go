// Package search holds the sparse searches for a narrow layout, and spreads them over cores.
package search

import (
	"container/heap"

	"github.com/permopt/permopt/bandwidth/internal/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
)

// MaxVertices is the most vertices that leave room for the fixed-point numbers of a flow.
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
	graph.Components
	// Lower is a proven bound on the pattern's bandwidth. Target is a bandwidth that is good enough.
	Lower, Target int
	// Improved, if not nil, is called when Width has fallen.
	Improved func()

	position []int32
	width    []int32
	queue    queue
	levels   graph.Levels
	scratch  []int32
}

// Load splits a pattern into components, and gives each the input's order. It reports false if the meter stopped it.
func (r *Record) Load(n int, row, col []int32, meter *clock.Meter) bool {
	if !r.Components.Load(n, row, col, meter) {
		return false
	}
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
		if !meter.Spend(20) {
			return false
		}
	}
	for k := range r.Count() {
		g := r.Graph(k)
		r.width[k], r.Lower = int32(g.Width(r.Layout(k).Position)), max(r.Lower, g.DegreeBound())
		if k == 0 || g.Size() > 1 {
			r.queue = append(r.queue, entry{component: int32(k), width: r.width[k]})
		}
		if !meter.Spend(50 + len(g.Adjacent)) {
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
		graph.Invert(position, r.levels.Order)
		if width := int32(g.Width(position)); always || width < r.width[k] {
			copy(r.Layout(k).Position, position)
			r.width[k], r.queue[i].width = width, width
		}
		// Every vertex lies within depth edges of the root, and so within depth bandwidths of it.
		if depth := int(r.levels.Distance[r.levels.Order[0]]); depth > 0 {
			r.Lower = max(r.Lower, (g.Size()-1+2*depth-1)/(2*depth))
		}
	}
	return true
}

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
	before := r.Width()
	copy(best.Position, l.Position)
	r.width[k] = int32(l.Width)
	if r.Width() < before && r.Improved != nil {
		r.Improved()
	}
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
func (r *Record) Goal() int { return max(r.Lower, r.Target) }

// Done reports whether the Goal is reached.
func (r *Record) Done() bool { return r.Width() <= r.Goal() }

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
