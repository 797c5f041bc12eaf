package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/objective"
)

// table is cells of text. Its first Labels columns are names, and the others numbers.
type table struct {
	Labels int
	Header []string
	Rows   [][]string
}

var statsHeader = []string{"best gap %", "mean gap %", "worst gap %", "hits", "seconds", "steps/s"}

func (s *stats) cells() []string {
	gaps := []string{"-", "-", "-"}
	if s.gaps > 0 {
		for k, gap := range []float64{s.best, s.sum / float64(s.gaps), s.worst} {
			gaps[k] = strconv.FormatFloat(gap, 'f', 3, 64)
		}
	}
	return append(gaps, fmt.Sprintf("%d/%d", s.hits, s.runs), threeDigits(s.seconds/float64(s.runs)), rate(s.iterations, s.seconds))
}

// threeDigits writes at least three significant digits, without an exponent.
func threeDigits(v float64) string {
	if v <= 0 {
		return "0"
	}
	return strconv.FormatFloat(v, 'f', min(9, max(0, 2-int(math.Floor(math.Log10(v))))), 64)
}

func rate(count, seconds float64) string {
	if count <= 0 || seconds <= 0 {
		return "-"
	}
	value, units := count/seconds, []string{"", "k", "M", "G"}
	for len(units) > 1 && value >= 999.5 {
		value, units = value/1000, units[1:]
	}
	return threeDigits(value) + units[0]
}

// tables returns a row for each instance and method, and a row for each method.
func (s *Summary) tables() (instances, methods table) {
	instances = table{Labels: 2, Header: slices.Concat([]string{"instance", "method", "n", "best"}, statsHeader)}
	methods = table{Labels: 1, Header: slices.Concat([]string{"method", "instances"}, statsHeader, []string{"runs/s"})}
	bounded := s.any(func(in *instance) bool { return in.bound != nil })
	if bounded {
		instances.Header = append(instances.Header, "bound", "from optimal %")
	}
	totals, covered := map[string]*stats{}, map[string]int{}
	for _, in := range s.sorted() {
		for _, method := range in.methods() {
			covered[method]++
			if totals[method] == nil {
				totals[method] = new(stats)
			}
			var own stats
			best := in.runs[method][0].objective
			for _, r := range in.runs[method] {
				own.add(in, r)
				totals[method].add(in, r)
				if objective.Better(r.objective, best, in.maximize) {
					best = r.objective
				}
			}
			name := in.name
			if in.known == nil {
				name += " *"
			}
			row := append([]string{name, inert.Line(method), strconv.Itoa(in.n), best.String()}, own.cells()...)
			if bounded {
				row = append(row, in.boundCells(best)...)
			}
			instances.Rows = append(instances.Rows, row)
		}
	}
	for _, method := range slices.Sorted(maps.Keys(totals)) {
		total := totals[method]
		methods.Rows = append(methods.Rows, slices.Concat(
			[]string{inert.Line(method), strconv.Itoa(covered[method])}, total.cells(), []string{rate(float64(total.runs), total.seconds)}))
	}
	return instances, methods
}

func (in *instance) boundCells(best permopt.Value) []string {
	if in.bound == nil {
		return []string{"-", "-"}
	}
	slack := objective.Slack(best, *in.bound)
	if math.IsInf(slack, 0) {
		return []string{in.bound.String(), "-"}
	}
	return []string{in.bound.String(), strconv.FormatFloat(math.Ceil(1000*slack)/1000, 'f', 3, 64)}
}

func (s *Summary) any(is func(*instance) bool) bool {
	return slices.ContainsFunc(slices.Collect(maps.Values(s.instances)), is)
}

func (s *Summary) headline() string {
	line := text.Count(s.answers, "answer", "answers") + " to " + text.Count(len(s.instances), "instance", "instances")
	if s.interrupted > 0 {
		line += fmt.Sprintf(", %d of them from interrupted runs", s.interrupted)
	}
	if s.warned > 0 {
		line += fmt.Sprintf(", %d with warnings", s.warned)
	}
	if s.failures > 0 {
		line += "; " + text.Count(s.failures, "job", "jobs") + " failed"
	}
	return line + "."
}

func (s *Summary) notes() []string {
	if s.answers == 0 {
		return nil
	}
	notes := []string{"A hit reaches the best-known value. Seconds are the mean solving time of a run."}
	if s.any(func(in *instance) bool { return in.known == nil }) {
		notes = append(notes, "* No best-known value: gaps and hits refer to the best answer in these results.")
	}
	if s.any(func(in *instance) bool { return in.bound != nil }) {
		notes = append(notes, "A bound is the tightest that any result proves. The best answer is at most so far from optimal.")
	}
	if shared := s.sharedIDs(); s.any(func(in *instance) bool { return shared[in.id] }) {
		notes = append(notes, "Some ids stand for several problems, which are not compared. merge --list names the stale results.")
	}
	return notes
}

func (s *Summary) errorLines() (lines []string) {
	for _, message := range s.errors {
		lines = append(lines, inert.Line(message))
	}
	if more := s.failures - len(s.errors); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	return lines
}

// WriteText writes the tables for a terminal.
func (s *Summary) WriteText(w io.Writer) error {
	out := bufio.NewWriter(w)
	if s.answers > 0 {
		instances, methods := s.tables()
		instances.writeText(out)
		methods.writeText(out)
	}
	for _, note := range s.notes() {
		fmt.Fprintln(out, note)
	}
	fmt.Fprintln(out, s.headline())
	for _, line := range s.errorLines() {
		fmt.Fprintln(out, "  "+line)
	}
	return out.Flush()
}

func (t *table) writeText(w io.Writer) {
	const widest = 40 // One long id must not push every row off the screen.
	rows := append([][]string{t.Header}, t.Rows...)
	widths := make([]int, len(t.Header))
	for _, row := range rows {
		for k, cell := range row {
			widths[k] = max(widths[k], min(widest, utf8.RuneCountInString(cell)))
		}
	}
	for k := range t.Labels {
		widths[k] = -widths[k]
	}
	for _, row := range rows {
		cells := make([]string, len(row))
		for k, cell := range row {
			cells[k] = fmt.Sprintf("%*s", widths[k], cell)
		}
		fmt.Fprintln(w, strings.Join(cells, "  "))
	}
	fmt.Fprintln(w)
}
