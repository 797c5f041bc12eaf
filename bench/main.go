// Command bench measures permopt beside its peers: its own first release, a scalar C tabu search, OpenBLAS and SciPy.
//
//	PERMOPT_DATA=DIR go run ./bench [flags] [SUITE...]
//
// Without a suite it runs kernels, product, tabu and curves. Instances are relabelled at random, and solvers see
// neither names nor best-known values. The peers need cc, OpenBLAS and Python with SciPy; one that is missing is
// reported and left out. docs/performance.md holds the current figures.
package main

import (
	"flag"
	"fmt"
	"os"
	"runtime"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/klauspost/cpuid/v2"

	"github.com/permopt/permopt/kernels"
)

type suite struct {
	name, about string
	run         func(b *bench) error
}

var suites = []suite{
	{"kernels", "each kernel's rate at each level", (*bench).kernelRates},
	{"product", "the matrix product beside OpenBLAS", (*bench).product},
	{"tabu", "tabu steps a second beside rots.c", (*bench).tabuSpeed},
	{"curves", "gap against time, and time to target, beside rots.c and SciPy's FAQ", (*bench).curves},
	{"lp", "quality and speed of lp", (*bench).lp},
	{"paper", "the paper's QAPLIB tables beside its published values", (*bench).paper},
	{"large", "auto on the large 21: 4 s of one core", (*bench).large},
	{"second", "auto in 1 s beside rots.c in 100 s", (*bench).second},
	{"minute", "auto on QAPLIB: 60 s of two cores", (*bench).minute},
	{"first-tabu", "tabu steps a second beside the first release", (*bench).firstTabu},
	{"first-auto", "auto on the large 21 beside the first release with 2.5 times the time", (*bench).firstAuto},
	{"first-fresh", "the same on generated instances that guided no choice", (*bench).firstFresh},
	{"defaults", "auto without flags on QAPLIB up to n = 50", (*bench).defaults},
	{"microarray", "auto on layouts of DNA chips: 10 s of one core", (*bench).microarray},
	{"small", "auto on QAPLIB below n = 80: 0.8 s of one core", (*bench).small},
	{"tai-e", "auto on tai-e up to n = 343: 10 s of one core", (*bench).taiE},
	{"tai729e", "auto on tai729e01: 10 s of two cores", (*bench).tai729e},
	{"planted", "auto on dre and Inst: 10 s of one core", (*bench).planted},
	{"limits", "memory and punctuality at n = 2000", (*bench).limits},
	{"match", "graph matching beside SciPy's FAQ", (*bench).match},
	{"match-large", "a planted match with 5000 vertices beside SciPy's FAQ", (*bench).matchLarge},
}

// bench holds the flags and what the suites share.
type bench struct {
	data, python, picture, rotsLog, only, first string
	seeds, parallel                             int
	scratch                                     string
	out                                         *tabwriter.Writer
}

func main() {
	b := &bench{out: tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)}
	flag.StringVar(&b.data, "data", os.Getenv("PERMOPT_DATA"), "the public data `folder`")
	flag.StringVar(&b.python, "python", "python3", "a Python `program` that has SciPy")
	flag.StringVar(&b.picture, "picture", "", "a .png or .svg `file` in which curves draws")
	flag.StringVar(&b.rotsLog, "rots-log", "", "a `file` in which second keeps the runs of rots.c, and finds them again")
	flag.StringVar(&b.first, "first", "", "the first release's `program`; by default it is built from the history")
	flag.StringVar(&b.only, "only", "", "restrict suites to the instances whose names match this `regexp`")
	flag.IntVar(&b.seeds, "seeds", 3, "runs of each instance")
	flag.IntVar(&b.parallel, "parallel", 1, "one-core runs at a time")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: bench [flags] [SUITE...]")
		for _, s := range suites {
			fmt.Fprintf(os.Stderr, "  %-12s %s\n", s.name, s.about)
		}
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := b.run(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (b *bench) run(names []string) (err error) {
	if len(names) == 0 {
		names = []string{"kernels", "product", "tabu", "curves"}
	}
	if b.seeds < 1 || b.parallel < 1 {
		return fmt.Errorf("-seeds is %d and -parallel is %d; both must be positive", b.seeds, b.parallel)
	}
	if b.scratch, err = os.MkdirTemp("", "permopt-bench"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch) //nolint:errcheck // a temporary folder
	fmt.Printf("%s, %d cores, kernels %v, %s\n", cpuid.CPU.BrandName, runtime.GOMAXPROCS(0), kernels.Supported(), runtime.Version())
	for _, name := range names {
		at := slices.IndexFunc(suites, func(s suite) bool { return s.name == name })
		if at < 0 {
			return fmt.Errorf("unknown suite %q; -h lists them", name)
		}
		fmt.Printf("\n== %s: %s\n", name, suites[at].about)
		err := suites[at].run(b)
		if b.flush(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

// row prints a line of a table, whose cells the format separates with |.
func (b *bench) row(format string, values ...any) {
	fmt.Fprintf(b.out, strings.ReplaceAll(format, "|", "\t")+"\n", values...)
}

func (b *bench) flush() { _ = b.out.Flush() }
