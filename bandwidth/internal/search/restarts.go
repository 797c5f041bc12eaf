package search

import "context"

// Restarts improves the record by the iterated Cuthill-McKee method, until it is done, the deadline passes or the
// widest component has had the given number of restarts. It returns the number of orders and moves that it made.
func (p *Pool) Restarts(ctx context.Context, record *Record, restarts int64, options Options) (int64, error) {
	return p.run(ctx, record, &restarter{record: record, most: restarts, made: map[int]int64{}}, options)
}

type restarter struct {
	record *Record
	most   int64
	made   map[int]int64 // by component
}

func (r *restarter) plan(t *task) bool {
	t.component = r.record.take()
	made := r.made[t.component]
	if made > r.most {
		return false
	}
	r.made[t.component]++
	if t.kind = restarted; made == 0 {
		g := r.record.Graph(t.component)
		t.kind, t.reference, t.buildTicks = bounded, r.record.Width(), BoundTicks(&g)
	}
	return true
}

func (r *restarter) absorb(*task) {}
