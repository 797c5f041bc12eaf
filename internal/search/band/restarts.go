package band

// Restarts improves the record by the iterated Cuthill-McKee method, until its run ends or the widest component
// has had the given number of restarts.
func (p *Pool) Restarts(record *Record, restarts int64, seed uint64) error {
	return p.search(record, &restarter{record: record, most: restarts, made: map[int]int64{}}, seed)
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
	t.kind = restarted
	if made == 0 {
		g := r.record.Graph(t.component)
		t.kind, t.reference, t.buildTicks = bounded, r.record.Width(), BoundTicks(&g)
	}
	return true
}

func (r *restarter) absorb(*task) {}
