package main

import (
	"fmt"
	"io"
	"sync"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
)

// mostNotices bounds the lines of one sort, so that a long list does not bury its results.
const mostNotices = 25

// notices writes lines to standard error, each once. It is safe for concurrent use.
type notices struct {
	out io.Writer

	mu      sync.Mutex
	said    map[string]bool
	skipped int // repeats aside
}

// say writes prefix and line, unless line has been said.
func (n *notices) say(prefix, line string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	switch {
	case n.said[line]:
	case len(n.said) == mostNotices:
		n.skipped++
	default:
		if n.said == nil {
			n.said = map[string]bool{}
		}
		n.said[line] = true
		fmt.Fprintln(n.out, "perm-batch: "+inert.Line(prefix+line))
	}
}

func (n *notices) warn(r *batch.Result) {
	for _, warning := range r.Warnings {
		n.say("warning: "+r.ID+": ", warning)
	}
}

// countSkipped says how many warnings only the results hold.
func (n *notices) countSkipped() {
	if n.skipped > 0 {
		fmt.Fprintf(n.out, "perm-batch: and %s, which the results list\n", text.Count(n.skipped, "more warning", "more warnings"))
	}
}
