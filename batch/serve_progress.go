package batch

import (
	"encoding/json"
	"fmt"
	"sync"
	"time"

	"github.com/permopt/permopt"
)

// progress is the last news of a search, which Serve passes on with its heartbeat. The zero value has none.
type progress struct {
	mu     sync.Mutex
	news   news
	limit  time.Duration
	origin time.Time // when the search began
}

type news struct {
	Objective json.Number `json:"objective"`
	Bound     json.Number `json:"bound,omitempty"`
	Done      float64     `json:"done,omitempty"` // the share of the time limit, or else of a proof
}

// follow returns the Options.Progress of a batch of one job. Its runs would overwrite each other, so only the first counts.
func (p *progress) follow(job *Job) func(string, uint64, permopt.Progress) {
	first, alone, limit := job.firstSeed(), job.runs <= 1, job.settings.Limits.Time
	return func(_ string, seed uint64, state permopt.Progress) {
		if seed != first || finite(state.Objective.Float64()) == nil {
			return
		}
		p.mu.Lock()
		defer p.mu.Unlock()
		p.news.Objective = json.Number(state.Objective.String())
		if state.Bound != nil && finite(state.Bound.Float64()) != nil {
			p.news.Bound = json.Number(state.Bound.String())
		}
		if alone {
			p.news.Done = max(p.news.Done, state.Done)
			p.limit, p.origin = limit, time.Now().Add(-state.Elapsed)
		}
	}
}

// line returns a heartbeat: a tilde and the news, or an empty line.
func (p *progress) line() []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.limit > 0 {
		p.news.Done = min(1, float64(time.Since(p.origin))/float64(p.limit))
	}
	encoded, err := json.Marshal(p.news)
	if err != nil || p.news.Objective == "" {
		return []byte{'\n'}
	}
	return fmt.Appendf(nil, "~%s\n", encoded)
}
