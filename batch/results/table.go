package results

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/objective"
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
	permutation := joinInts(r.Answer())
	if len(r.Answer()) > shownIndices {
		permutation = joinInts(r.Answer()[:shownIndices/2]) + " ..."
	}
	fmt.Fprintf(buf, tableRow, id, strconv.Itoa(r.N), inert.Line(r.Method), strconv.FormatUint(r.Seed, 10), r.Objective,
		gap, strconv.FormatFloat(r.Seconds, 'f', 3, 64), inert.Line(string(r.Stop)), permutation)
	writeTableDetails(buf, r)
}

func writeBound(buf *bytes.Buffer, r *batch.Result, bound permopt.Value) {
	side := "lower"
	if r.Maximize {
		side = "upper"
	}
	fmt.Fprintf(buf, "  %s bound %v", side, bound)
	if value, err := objective.Parse(r.Objective.String()); err == nil {
		fmt.Fprintf(buf, ": %s", objective.FromOptimal(value, bound))
	}
	if r.Nodes > 0 {
		fmt.Fprintf(buf, ", after %s", text.Count(int(r.Nodes), "node", "nodes"))
	}
	buf.WriteByte('\n')
}

// writeList writes the first of some indices on one line, or their labels if they have any.
func writeList(buf *bytes.Buffer, title string, indices []int, labels []string) {
	shown := min(len(indices), shownPairs)
	if shown == 0 {
		return
	}
	list := joinInts(indices[:shown])
	if len(labels) >= shown {
		list = inert.Line(strings.Join(labels[:shown], ", "))
	}
	fmt.Fprintf(buf, "  %s: %s", title, list)
	if more := len(indices) - shown; more > 0 {
		fmt.Fprintf(buf, " and %d more", more)
	}
	buf.WriteByte('\n')
}

// writeTableDetails adds indented lines for what only some results have.
func writeTableDetails(buf *bytes.Buffer, r *batch.Result) {
	if r.Criterion != "" && r.Kind == batch.Order {
		fmt.Fprintf(buf, "  %s %s -> %s\n", inert.Line(r.Criterion), r.InitialObjective(), r.Objective)
		if bound, ok := r.Bound(); ok && r.Stop != permopt.Optimal {
			writeBound(buf, r, bound)
		}
	} else if r.Initial != nil && r.LowerBound != nil {
		fmt.Fprintf(buf, "  bandwidth %d -> %s, lower bound %d\n", *r.Initial, r.Objective, *r.LowerBound)
	} else if r.Initial != nil {
		fmt.Fprintf(buf, "  %d -> %s\n", *r.Initial, r.Objective)
	} else if bound, ok := r.Bound(); ok {
		writeBound(buf, r, bound)
	}
	for k := 0; k < len(r.Labels) && r.Kind != batch.Bandwidth; k++ {
		if k == shownPairs {
			fmt.Fprintf(buf, "  and %d more; --format jsonl lists them all\n", len(r.Labels)-k)
			break
		}
		fmt.Fprintf(buf, "  %3d. %s\n", k+1, inert.Line(r.Labels[k]))
	}
	if r.Labels == nil || r.Kind == batch.Bandwidth { // The row has only the inverse of the order.
		writeList(buf, "order", r.Order, r.Labels)
	}
	writeList(buf, "columns", r.ColumnOrder, r.ColumnLabels)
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
	if r.EdgeCoverage != nil && r.S3 != nil {
		fmt.Fprintf(buf, "  edge coverage %.4f, S3 %.4f\n", *r.EdgeCoverage, *r.S3)
	}
	if r.TruthFound != nil && r.TruthPairs != nil && r.TruthShare != nil {
		fmt.Fprintf(buf, "  %d of %d true pairs found, a share of %.4f\n", *r.TruthFound, *r.TruthPairs, *r.TruthShare)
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
