package results

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
)

// The columns have fixed widths, because rows are shown as they arrive.
const tableRow = "%-16s %5s  %-8s %4s %12s %7s %8s  %-11s %s\n"

var tableHeader = fmt.Sprintf(tableRow, "id", "n", "method", "seed", "objective", "gap %", "seconds", "stop", "permutation")

// How much of an answer the table shows. The other formats hold all of it.
const (
	shownIndices = 12
	shownPairs   = 40
)

func writeTableRow(buf *bytes.Buffer, r *batch.Result) {
	id := inert.Line(r.ID)
	if r.Status != batch.OK {
		fmt.Fprintf(buf, "%-16s error: %s\n", id, inert.Line(r.Error))
		return
	}
	gap := "-"
	if r.Gap != nil {
		gap = strconv.FormatFloat(*r.Gap, 'f', 3, 64)
	}
	permutation := joinInts(r.Permutation)
	if len(r.Permutation) > shownIndices {
		permutation = joinInts(r.Permutation[:shownIndices/2]) + " ..."
	}
	fmt.Fprintf(buf, tableRow, id, strconv.Itoa(r.N), inert.Line(r.Method), strconv.FormatUint(r.Seed, 10), r.Objective,
		gap, strconv.FormatFloat(r.Seconds, 'f', 3, 64), inert.Line(string(r.Stop)), permutation)
	writeTableDetails(buf, r)
}

// writeTableDetails adds indented lines for what only some results have.
func writeTableDetails(buf *bytes.Buffer, r *batch.Result) {
	if r.Initial != nil && r.LowerBound != nil {
		fmt.Fprintf(buf, "  bandwidth %d -> %s, lower bound %d\n", *r.Initial, r.Objective, *r.LowerBound)
	}
	if len(r.Files) > 0 {
		fmt.Fprintf(buf, "  wrote %s\n", inert.Line(strings.Join(r.Files, ", ")))
	}
	if r.EdgesKept != nil && r.EdgesA != nil && r.EdgesB != nil {
		edges := "edges"
		if r.Directed != nil && *r.Directed {
			edges = "directed edges"
		}
		fmt.Fprintf(buf, "  %d %s kept; a has %d and b has %d\n", *r.EdgesKept, edges, *r.EdgesA, *r.EdgesB)
	}
	for k, pair := range r.Pairs {
		if k == shownPairs {
			fmt.Fprintf(buf, "  and %d more pairs; --format jsonl lists them all\n", len(r.Pairs)-k)
			break
		}
		fmt.Fprintf(buf, "  %-14s -> %s", inert.Line(fmt.Sprint(pair[0])), inert.Line(fmt.Sprint(pair[1])))
		if k < len(r.Agreement) && r.Restarts > 1 {
			fmt.Fprintf(buf, "  (%.0f%% of %d restarts)", 100*r.Agreement[k], r.Restarts)
		}
		buf.WriteByte('\n')
	}
	for _, round := range r.Rounds {
		fmt.Fprintf(buf, "  sigma %-11.4g epsilon %-10.4g non-zeros %-7d", round.Sigma, round.Epsilon, round.Nonzeros)
		if round.Objective != nil {
			fmt.Fprintf(buf, " objective %-13.7g", *round.Objective)
		}
		if round.Best != nil {
			fmt.Fprintf(buf, " best %.15g", *round.Best)
		}
		buf.WriteByte('\n')
	}
	for _, step := range r.History {
		fmt.Fprintf(buf, "  %.15g after %.4f s\n", step.Objective, step.Seconds)
	}
}
