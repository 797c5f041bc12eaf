package exact

import (
	"container/heap"
	"math"
)

// frontierBytes is the memory for the subproblems that wait in the order of their bounds.
const frontierBytes = 32 << 20

// frontier holds the subproblems that no worker has. It gives out the one with the least bound, so that the bound of
// the whole problem rises. When that queue is full, new ones go on a stack and come out first: the search is then
// depth first, and the stack stays as short as the paths are.
type frontier struct {
	queue        byBound
	stack, spare []*subproblem
	capacity     int
}

func (f *frontier) reset(m *model) {
	f.spare = append(append(f.spare, f.queue...), f.stack...)
	f.queue, f.stack = f.queue[:0], f.stack[:0]
	f.capacity = min(1<<15, frontierBytes/(100+2*m.locations.size+len(m.linear)/8))
}

func (f *frontier) size() int  { return len(f.queue) + len(f.stack) }
func (f *frontier) full() bool { return len(f.queue) >= f.capacity }

func (f *frontier) push(s *subproblem) {
	if len(f.spare) == 0 {
		f.spare = append(f.spare, new(subproblem))
	}
	kept := pop(&f.spare)
	kept.copyFrom(s)
	if f.full() {
		f.stack = append(f.stack, kept)
	} else {
		heap.Push(&f.queue, kept)
	}
}

// take moves the next subproblem into s. There must be one.
func (f *frontier) take(s *subproblem) {
	if len(f.stack) > 0 {
		f.spare = append(f.spare, pop(&f.stack))
	} else {
		f.spare = append(f.spare, heap.Pop(&f.queue).(*subproblem))
	}
	s.copyFrom(f.spare[len(f.spare)-1])
}

// least returns the least bound, which is +Inf if there are no subproblems.
func (f *frontier) least() float64 {
	least := math.Inf(1)
	if len(f.queue) > 0 {
		least = f.queue[0].bound
	}
	for _, s := range f.stack {
		least = min(least, s.bound)
	}
	return least
}

func pop(list *[]*subproblem) *subproblem {
	last := (*list)[len(*list)-1]
	*list = (*list)[:len(*list)-1]
	return last
}

// byBound is a heap.Interface.
type byBound []*subproblem

func (q *byBound) Len() int           { return len(*q) }
func (q *byBound) Less(i, j int) bool { return (*q)[i].bound < (*q)[j].bound }
func (q *byBound) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }
func (q *byBound) Push(s any)         { *q = append(*q, s.(*subproblem)) }
func (q *byBound) Pop() any           { return pop((*[]*subproblem)(q)) }
