package bandwidth

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/permopt/permopt/bandwidth"
)

// The columns that are not methods of the library.
const (
	scipyColumn    = "scipy"
	longIRCMColumn = "ircm+"
)

func checkColumns(columns []string) error {
	for i, column := range columns {
		switch column {
		case scipyColumn:
		case longIRCMColumn:
			if !slices.Contains(columns[:i], string(bandwidth.BiLp)) {
				return errors.New("ircm+ takes its time from bi-lp, which must precede it")
			}
		default:
			if _, err := bandwidth.ParseMethod(column); err != nil {
				return err
			}
		}
	}
	return nil
}

// cell is a column's mean outcome on an instance.
type cell struct{ width, seconds float64 }

// row is an instance's outcomes.
type row struct {
	instance
	n, lowerBound int
	cells         []cell
}

// table measures a suite, and prints each row as it is done.
func (o options) table(w io.Writer, s suite) (err error) {
	list, err := s.list(o.Data)
	if err != nil {
		return err
	}
	var peer *scipy
	if slices.Contains(o.Methods, scipyColumn) {
		if peer, err = startSciPy(o.Python, o.Scratch); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, peer.close()) }()
	}
	fmt.Fprintf(w, "%v for auto, workers %d, seed %d\n\n", o.Time, o.Workers, o.Seed)
	fmt.Fprintf(w, "| name | n | lower bound | %s | %s | s |\n", s.reference, strings.Join(o.Methods, " | s | "))
	fmt.Fprintf(w, "|---|%s\n", strings.Repeat("--:|", 3+2*len(o.Methods)))
	var rows []row
	for _, in := range list {
		if !o.Only.MatchString(in.name) {
			continue
		}
		r, err := o.measure(in, peer)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		reference := ""
		if s.reference != "" {
			reference = fmt.Sprint(r.reference)
		}
		fmt.Fprintf(w, "| %s | %d | %d | %s |", r.name, r.n, r.lowerBound, reference)
		for _, c := range r.cells {
			fmt.Fprintf(w, " %.7g | %.3f |", c.width, c.seconds)
		}
		fmt.Fprintln(w)
		rows = append(rows, r)
	}
	if len(rows) == 0 {
		return errors.New("no instance to run")
	}
	o.summarise(w, s, rows)
	return nil
}

func (o options) measure(in instance, peer *scipy) (row, error) {
	r := row{instance: in, cells: make([]cell, len(o.Methods))}
	for i, source := range in.sources {
		problem, err := load(source, uint64(o.Seed))
		if err != nil {
			return r, err
		}
		var lowerBound int
		var biLpTime time.Duration
		for c, column := range o.Methods {
			var result bandwidth.Result
			var seconds float64
			if column == scipyColumn {
				result.Permutation, seconds, err = peer.order(problem)
			} else {
				result, err = o.solve(problem, column, in.reference, biLpTime)
				seconds = result.Elapsed.Seconds()
			}
			if err != nil {
				return r, err
			}
			if column == string(bandwidth.BiLp) {
				biLpTime = result.Elapsed
			}
			width, err := problem.Bandwidth(result.Permutation)
			if err != nil {
				return r, fmt.Errorf("%s: %w", column, err)
			}
			lowerBound = max(lowerBound, result.LowerBound)
			r.cells[c].width += float64(width)
			r.cells[c].seconds += seconds
		}
		r.n = problem.N
		if i == 0 || lowerBound < r.lowerBound {
			r.lowerBound = lowerBound
		}
	}
	for c := range r.cells {
		r.cells[c].width /= float64(len(in.sources))
		r.cells[c].seconds /= float64(len(in.sources))
	}
	return r, nil
}

func (o options) solve(problem bandwidth.Problem, column string, reference int, biLpTime time.Duration) (bandwidth.Result, error) {
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	settings := bandwidth.Settings{Method: bandwidth.Method(column), Seed: uint64(o.Seed), Workers: o.Workers}
	switch column {
	case longIRCMColumn:
		settings.Method, settings.TimeLimit = bandwidth.IRCM, 2*biLpTime
	case string(bandwidth.Auto):
		settings.TimeLimit = o.Time
		settings.Progress = func(p bandwidth.Progress) {
			if o.Early && p.Bandwidth <= reference {
				interrupt()
			}
		}
	}
	return bandwidth.Solve(ctx, problem, settings)
}

// summarise prints each column's totals.
func (o options) summarise(w io.Writer, s suite, rows []row) {
	fmt.Fprintln(w)
	peer := slices.Index(o.Methods, scipyColumn)
	for c, column := range o.Methods {
		var sum, seconds, excess, saving float64
		var reached, proven int
		for _, r := range rows {
			width := r.cells[c].width
			sum, seconds = sum+width, seconds+r.cells[c].seconds
			if s.reference != "" {
				excess += 100 * max(0, width/float64(r.reference)-1) / float64(len(rows))
			}
			if peer >= 0 {
				saving += 100 * (1 - width/r.cells[peer].width) / float64(len(rows))
			}
			if width <= float64(r.reference) {
				reached++
			}
			if width == float64(r.lowerBound) {
				proven++
			}
		}
		fmt.Fprintf(w, "- %s: sum %.7g in %.1f s; %d proven optimal", column, sum, seconds, proven)
		if s.reference != "" {
			fmt.Fprintf(w, "; %s or better on %d of %d, mean excess %.2f%%", s.reference, reached, len(rows), excess)
		}
		if peer >= 0 && peer != c {
			fmt.Fprintf(w, "; %.1f%% below SciPy on average", saving)
		}
		fmt.Fprintln(w)
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	fmt.Fprintf(w, "- memory taken from the system so far: %d MB\n\n", memory.Sys/1e6)
}
