// Command bandwidth measures the bandwidth methods beside SciPy's reverse Cuthill-McKee, and prints
// Markdown tables. Run it from the repository's root:
//
//	PERMOPT_DATA=DIR go run ./bench/bandwidth [flags] SUITE...
//
// The suites graphs, random and paper49 are the three tables of Jiang, Liu and Wen. hb113 is the standard
// Harwell-Boeing set, large has five matrices of up to 32,212 rows, and mesh has a million vertices.
// Every instance is relabelled at random, and every answer is checked against the relabelled entries.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"
)

// options are the flags.
type options struct {
	data, python, peers string
	methods             []string
	only                *regexp.Regexp
	limit               time.Duration
	workers             int
	seed                uint64
	early               bool
}

func main() {
	if err := run(os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bandwidth:", err)
		os.Exit(1)
	}
}

func run(args []string, stdout, stderr io.Writer) error {
	var o options
	flags := flag.NewFlagSet("bandwidth", flag.ContinueOnError)
	flags.SetOutput(stderr)
	flags.StringVar(&o.data, "data", os.Getenv("PERMOPT_DATA"), "the public data `folder`")
	flags.StringVar(&o.python, "python", "python3", "a Python that has SciPy")
	flags.StringVar(&o.peers, "peers", "bench/baselines", "the `folder` of scipy_peers.py")
	flags.DurationVar(&o.limit, "time", 0, "auto's time for each instance (default: the suite's)")
	flags.IntVar(&o.workers, "workers", 1, "cores for each instance; 0 is all")
	flags.Uint64Var(&o.seed, "seed", 1, "seed of the relabelling and of the solver")
	flags.BoolVar(&o.early, "early", false, "interrupt auto when it reports the reference value, which it is never told")
	methods := flags.String("methods", "scipy,rcm,auto",
		"columns, from scipy, rcm, ircm, bi-lp, bi-rots, auto and ircm+ (ircm for twice the time of bi-lp, which must precede it)")
	only := flags.String("only", "", "run the instances whose names match this regular expression")
	if err := flags.Parse(args); err != nil {
		return err
	}
	var err error
	if o.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	o.methods = strings.Split(*methods, ",")
	if err := checkColumns(o.methods); err != nil {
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
		switch err := o.table(stdout, name, s); {
		case errors.Is(err, errNoData):
			fmt.Fprintf(stderr, "%s: skipped: %v\n", name, err)
		case err != nil:
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
