// Command ordering measures the packages order and choose against published records and peers, and prints Markdown tables.
//
//	PERMOPT_DATA=DIR go run ./bench/ordering [flags] SUITE...
//
// The suites are arrangement, two-sum, profile, lolib, xlolib, larva, million and diversity. Every instance is
// relabelled at random, and no solver is told a reference value.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

// options are the flags.
type options struct {
	data, method string
	only         *regexp.Regexp
	limit        time.Duration
	effort       float64
	workers      int
	seed         uint64
}

func main() {
	if err := run(os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "ordering:", err)
		os.Exit(1)
	}
}

func run(args []string, stdout, stderr io.Writer) error {
	var o options
	flags := flag.NewFlagSet("ordering", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.data, "data", os.Getenv("PERMOPT_DATA"), "the public data `folder`")
	flags.StringVar(&o.method, "method", "auto", "the method")
	flags.DurationVar(&o.limit, "time", 0, "the time for each instance (default: the suite's)")
	flags.Float64Var(&o.effort, "effort", 0, "run at this effort, without a time limit")
	flags.IntVar(&o.workers, "workers", 2, "cores for each instance; 0 is all")
	flags.Uint64Var(&o.seed, "seed", 1, "seed of the relabelling and of the solver")
	only := flags.String("only", "", "run the instances whose names match this regular expression")
	if err := flags.Parse(args); err != nil {
		return err
	}
	var err error
	if o.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	known := strings.Join(slices.Sorted(maps.Keys(suites)), ", ")
	if flags.NArg() == 0 {
		return fmt.Errorf("name a suite: %s", known)
	}
	for _, name := range flags.Args() {
		s, ok := suites[name]
		if !ok {
			return fmt.Errorf("unknown suite %q; the suites are %s", name, known)
		}
		switch err := o.table(stdout, s); {
		case errors.Is(err, errNoData):
			fmt.Fprintf(stderr, "%s: skipped: %v\n", name, err)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// table prints a row for each instance. A gap is positive where the reference is better.
func (o options) table(out io.Writer, s suite) error {
	list, err := s.list(o.data)
	if err != nil {
		return err
	}
	if list = slices.DeleteFunc(list, func(in instance) bool { return !o.only.MatchString(in.name) }); len(list) == 0 {
		return errors.New("no instance matches")
	}
	if o.limit == 0 && o.effort == 0 {
		o.limit = s.limit
	}
	fmt.Fprintf(out, "| instance | n | %s | %s | gap, %% | s |\n|---|--:|--:|--:|--:|--:|\n", s.reference, o.method)
	var gaps, logs float64
	reached := 0
	for _, in := range list {
		m, err := s.measure(context.Background(), &o, in)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		gap := 100 * (m.objective/m.reference - 1)
		if s.maximize {
			gap = -gap
		}
		// Published values of real data are rounded.
		if gap <= 0 || m.reference != math.Trunc(m.reference) && gap < 1e-5 {
			reached++
		}
		gaps, logs = gaps+gap, logs+math.Log(m.objective/m.reference)
		fmt.Fprintf(out, "| %s | %d | %.13g | %.13g | %.3f | %.2f |\n", in.name, m.n, m.reference, m.objective, gap, m.elapsed.Seconds())
	}
	count := float64(len(list))
	fmt.Fprintf(out, "\nMean gap %.3f%%; geometric mean of the ratios %.4f; as good or better on %d of %d.\n\n",
		gaps/count, math.Exp(logs/count), reached, len(list))
	return nil
}
