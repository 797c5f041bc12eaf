// Command bench measures permopt beside its peers: a scalar C tabu search, OpenBLAS, SciPy, Scotch and published records.
//
//	go run ./bench [flags] [SUITE...]
//
// Without a suite it runs for about a minute on generated instances, and needs no data. Instances are relabelled at random,
// and solvers see neither names nor best-known values. docs/performance.md holds the current figures.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/klauspost/cpuid/v2"

	"github.com/permopt/permopt/bench/internal/harness"
	"github.com/permopt/permopt/kernels"
)

// bench holds the flags and what the suites of this package share.
type bench struct {
	harness.Options
	picture, release string
	today            program // once it is built
	seeds, parallel  int
	out              *tabwriter.Writer
}

func main() {
	if err := runBench(os.Args[1:], os.Stdout, os.Stderr); err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

// parse reads the flags, and returns the names of the suites.
func (b *bench) parse(args []string, messages io.Writer) (names []string, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(messages)
	flags.StringVar(&b.Data, "data", os.Getenv("PERMOPT_DATA"), "the public data `folder`")
	flags.StringVar(&b.Python, "python", "python3", "a Python `program` that has SciPy")
	only := flags.String("only", "", "restrict suites to the instances whose names match this `regexp`")
	flags.IntVar(&b.seeds, "seeds", 0, "runs of each QAP, matching or placement (default 3, or 1 if no suite is named)")
	flags.IntVar(&b.parallel, "parallel", 1, "one-core QAP runs at a time")
	flags.StringVar(&b.picture, "picture", "", "a .png or .svg `file` in which curves draws")
	flags.StringVar(&b.release, "release", lastRelease, "the `commit` to build, or the perm-batch program, for the suites release-*")

	const others = "bandwidth-*, order-*, choose-*, networks* and molecules*: "
	flags.DurationVar(&b.Time, "time", 0, "release-*, "+others+"the time for each instance (default: the suite's)")
	flags.IntVar(&b.Workers, "workers", 0, others+"cores for each instance (default 1 for bandwidth and molecules, else 2)")
	flags.IntVar(&b.Seed, "seed", 1, "release-records, "+others+"the seed of the relabelling and of the solver")
	methods := flags.String("methods", "", "bandwidth-*, order-* and choose-*: the `list` of methods (default auto; for bandwidth "+
		"scipy,rcm,auto, where ircm+ is ircm for twice the time of bi-lp)")
	flags.Float64Var(&b.Effort, "effort", 0, "order-* and choose-*: run at this effort, without a time limit")
	flags.BoolVar(&b.Early, "early", false, "bandwidth-*, networks* and molecules*: interrupt auto when it reports the reference value "+
		"(for networks, a share of 0.99), which it is never told")
	flags.Usage = func() {
		fmt.Fprintf(messages, "usage: go run ./bench [flags] [SUITE...]\n\nThe default is %s.\n", strings.Join(defaultSuites, " "))
		fmt.Fprint(messages, "A suite needs the public data in brackets; the suite 'data' says where that comes from.\n\n")
		for _, s := range b.suites() {
			fmt.Fprintf(messages, "  %-18s %s", s.Name, s.About)
			if len(s.Data) > 0 {
				fmt.Fprint(messages, " ", s.Data)
			}
			fmt.Fprintln(messages)
		}
		fmt.Fprintln(messages)
		flags.PrintDefaults()
	}
	if err := flags.Parse(args); err != nil {
		return nil, err
	}
	if b.seeds < 0 || b.parallel < 1 {
		return nil, fmt.Errorf("-seeds is %d and -parallel is %d; both must be positive", b.seeds, b.parallel)
	}
	if *methods != "" {
		b.Methods = strings.Split(*methods, ",")
	}
	names, usualSeeds := flags.Args(), 3
	if len(names) == 0 {
		names, usualSeeds = defaultSuites, 1
	}
	b.seeds = cmp.Or(b.seeds, usualSeeds)
	b.Only, err = regexp.Compile(*only)
	return names, err
}

// find returns the named suites, once it is sure that all of them can begin.
func (b *bench) find(names []string) (chosen []harness.Suite, err error) {
	all := b.suites()
	for _, name := range names {
		at := slices.IndexFunc(all, func(s harness.Suite) bool { return s.Name == name })
		if at < 0 {
			return nil, fmt.Errorf("unknown suite %q; -h lists them, and flags come before them", name)
		}
		if err := all[at].CheckData(b.Data); err != nil {
			return nil, err
		}
		chosen = append(chosen, all[at])
	}
	return chosen, nil
}

func runBench(args []string, stdout, stderr io.Writer) error {
	b := &bench{Options: harness.Options{Out: stdout}, out: tabwriter.NewWriter(stdout, 0, 0, 2, ' ', 0)}
	names, err := b.parse(args, stderr)
	if err != nil {
		return err
	}
	chosen, err := b.find(names)
	if err != nil {
		return err
	}
	if b.Scratch, err = os.MkdirTemp("", "permopt-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.Scratch) //nolint:errcheck // a temporary folder
	if err := b.unpackPeers(); err != nil {
		return err
	}
	fmt.Fprintf(stdout, "%s, %d cores, kernels %v, %s\n", cpuid.CPU.BrandName, runtime.GOMAXPROCS(0), kernels.Supported(), runtime.Version())
	for _, s := range chosen {
		fmt.Fprintf(stdout, "\n== %s: %s\n", s.Name, s.About)
		err := s.Run(&b.Options)
		b.flush()
		if err != nil {
			return fmt.Errorf("%s: %w", s.Name, err)
		}
	}
	return nil
}

// row prints a line of a table, whose cells the format separates with |.
func (b *bench) row(format string, values ...any) {
	fmt.Fprintf(b.out, strings.ReplaceAll(format, "|", "\t")+"\n", values...)
}

func (b *bench) flush() { _ = b.out.Flush() }
