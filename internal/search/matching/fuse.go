package matching

// fusion is the workspace for taking the better parts of one matching into another.
type fusion struct {
	differing, queue, displaced []int32
}

// fuse improves s with parts of the donor. Two searches of a large graph each get different regions right, so their
// fusion is usually better than both. Parts that tie are taken too. This is partition crossover, with the
// parts found greedily.
func (w *worker) fuse(s, donor *state) {
	m, f := w.m, &w.fusion
	f.differing = f.differing[:0]
	for u, v := range donor.place[:m.real] {
		if s.place[u] != v {
			f.differing = append(f.differing, int32(u))
		}
	}
	w.spend(int(m.size))
	// Cycles of vertices that trade places come first, and then pieces that hang together in the donor.
	for _, pieces := range [2]bool{false, true} {
		w.marks.reset(m.size)
		for _, u := range f.differing {
			if w.stopped() {
				return
			}
			if s.place[u] != donor.place[u] && w.marks.add(u) {
				w.copyPart(s, donor, u, pieces)
			}
		}
	}
}

// copyPart moves a vertex to where the donor has it, then those that it displaced, and so on, and keeps the best
// prefix. With pieces, each vertex brings along the neighbours to which the donor keeps its edges.
func (w *worker) copyPart(s, donor *state, start int32, pieces bool) {
	m, f := w.m, &w.fusion
	best, bestLength := s.score, 0
	f.queue = append(f.queue[:0], start)
	displaced := 0 // the next entry of the undo log whose displaced vertex has not followed
	followers := f.displaced[:0]
	for next := 0; next < len(f.queue) && !w.stopped(); next++ {
		u := f.queue[next]
		if v := donor.place[u]; v != s.place[u] && w.allowed(s, u, v) {
			followers = append(followers, s.holder[v])
			w.try(s, u, v)
			if s.score >= best {
				best, bestLength = s.score, len(w.undoLog)
			}
		}
		if pieces {
			for _, x := range m.a.neighbours(u) {
				if s.place[x] != donor.place[x] && !w.marks.has(x) && m.b.joins(donor.place[u], donor.place[x]) {
					w.marks.add(x)
					f.queue = append(f.queue, x)
				}
			}
			w.spend(branchTicks * int(m.a.degree(u)))
		}
		for ; next == len(f.queue)-1 && displaced < len(followers) && len(w.undoLog)-bestLength < mostFutile; displaced++ {
			if x := followers[displaced]; !m.filler(x) && s.place[x] != donor.place[x] && w.marks.add(x) {
				f.queue = append(f.queue, x)
			}
		}
	}
	f.displaced = followers
	w.rewind(s, bestLength, best)
}
