package main

import (
	"slices"
	"strings"
	"time"

	"github.com/permopt/permopt/bench/internal/bandwidth"
	"github.com/permopt/permopt/bench/internal/harness"
	"github.com/permopt/permopt/bench/internal/ordering"
	"github.com/permopt/permopt/bench/internal/throughput"
)

var defaultSuites = []string{"kernels", "steps", "jobs", "curves", "scaling"}

// suite is one of this package's. data lists its folders of public data, with spaces between them.
type suite struct {
	name, data, about string
	run               func(b *bench) error
}

var ownSuites = []suite{
	{"kernels", "", "each kernel's rate at each level", (*bench).kernelRates},
	{"steps", "", "tabu steps a second beside rots.c", (*bench).tabuSpeed},
	{"jobs", "", "small jobs a second, on one core and on all", (*bench).jobRates},
	{"curves", "", "gap against time beside rots.c", (*bench).generatedCurves},
	{"scaling", "", "the steps of one continuation at n = 1000, on more and more cores", (*bench).scaling1000},
	{"scaling-2000", "", "the same at n = 2000", (*bench).scaling2000},
	{"product", "", "the matrix product beside OpenBLAS", (*bench).product},
	{"sizes", "", "auto at n = 1000 and 2000 beside a descent and SciPy's FAQ", (*bench).sizes},
	{"limits", "", "memory and punctuality at n = 2000", (*bench).limits},
	{"data", "", "where the public data comes from, and how to lay it out", (*bench).describeData},

	{"curves-qaplib", "qaplib", "gap against time, and time to target, beside rots.c and SciPy's FAQ", (*bench).qaplibCurves},
	{"lp", "qaplib", "quality and speed of lp", (*bench).lp},
	{"paper", "qaplib paper", "the paper's QAPLIB tables beside its published values", (*bench).paper},
	{"defaults", "qaplib", "auto without flags on QAPLIB up to n = 50", (*bench).defaults},
	{"large", "qaplib", "auto on the large 21: 4 s of one core", (*bench).large},
	{"minute", "qaplib", "auto on QAPLIB: 60 s of two cores", (*bench).minute},
	{"microarray", "microarray", "auto on layouts of DNA chips: 10 s of one core", (*bench).microarray},
	{"tai-e", "hard", "auto on tai-e up to n = 343: 10 s of one core", (*bench).taiE},
	{"tai729e", "hard", "auto on tai729e01: 10 s of two cores", (*bench).tai729e},
	{"planted", "hard", "auto on dre and Inst: 10 s of one core", (*bench).planted},

	{"release-tabu", "", "tabu steps a second beside an earlier release", (*bench).releaseTabu},
	{"release-small", "", "auto at n = 12 to 50 in 0.3 to 50 ms beside an earlier release with twice the time", (*bench).releaseSmall},
	{"release-medium", "", "auto at n = 200 to 500 beside an earlier release with 1.5 times the time", (*bench).releaseMedium},
	{"release-large", "", "auto at n = 1000 to 2000 beside an earlier release with 4 times the time", (*bench).releaseLarge},
	{"release-records", "qaplib", "seconds to QAPLIB's best-known values from n = 35, beside an earlier release", (*bench).releaseRecords},

	{"proofs", "qaplib", "exact on QAPLIB up to n = 17", proofs(func(in instance) bool { return in.n <= 17 }, 10*time.Second)},
	{
		"proofs-20", "qaplib", "exact on eight instances of 19 to 26 items",
		proofs(named("(nug|had|scr)20|els19|lipa20a|tai20b|chr25a|bur26a"), time.Minute),
	},
	{"proofs-long", "qaplib", "exact on tai20a and rou20", proofs(named("tai20a|rou20"), 15*time.Minute)},
	{"proofs-auto", "qaplib", "what auto proves with no flags, on QAPLIB up to n = 30", (*bench).cheapProofs},
	{"bounds", "qaplib bounds", "Settings.Bound in 2 s, beside the published bounds", (*bench).bounds},
	{"bounds-30", "qaplib", "Settings.Bound in 10 s at n = 30", tightBounds(named("nug30|kra30a|tho30|tai30[ab]"), 10*time.Second)},
	{"bounds-42", "qaplib", "Settings.Bound in a minute at n = 42", tightBounds(named("sko42"), time.Minute)},
	{"bounds-50", "qaplib", "Settings.Bound in 3 minutes at n = 50", tightBounds(named("wil50"), 3*time.Minute)},

	{"match", "graphs", "graph matching beside SciPy's FAQ", (*bench).match},
	{"match-large", "", "a planted match with 5000 vertices beside SciPy's FAQ", (*bench).matchLarge},
	{"networks", "graphs", "sparse matching of real and generated networks, each with its time limit", networkSuite(networkCases, true)},
	{"networks-default", "graphs", "the same with default settings", networkSuite(networkCases, false)},
	{"networks-scale", "", "power-law graphs of 20,000 to 1,000,000 vertices with default settings", networkSuite(scaleCases, false)},
	{"networks-hard", "graphs", "pairs near the limits of sparse matching, with default settings", networkSuite(hardCases, false)},
	{"networks-differing", "graphs", "networks that really differ, with attributes or a consensus", networkSuite(differingCases, true)},
	{"networks-hubless", "", "noisy copies of random and of regular graphs", networkSuite(hublessCases, true)},
	{"molecules", "molecules", "edit distances up to 60 atoms, without flags", moleculeSuite(0, "21_30", "31_40", "41_50", "51_60")},
	{"molecules-large", "molecules", "the same from 61 to 100 atoms, in 2 s", moleculeSuite(2*time.Second, "61_70", "71_80", "91_100")},
	{"molecules-batch", "molecules", "all pairs of 21 to 30 atoms as one batch", (*bench).moleculeBatch},

	{"place-tasks", "mapping", "task graphs on trees beside the costs of VieM and of dense auto", (*bench).placeTasks},
	{"place-meshes", "", "stencils on grids and tori, without flags", (*bench).placeMeshes},
	{"place-scotch", "", "a 32x32x32 stencil on a torus and a tree beside Scotch", (*bench).placeStencils},
	{"place-growth", "", "the time without flags as the items grow tenfold", (*bench).placeGrowth},
	{"place-seats", "mapping", "planted guests at tables, and a task graph on nodes with capacities", (*bench).placeSeats},
}

// suites lists them all.
func (b *bench) suites() (all []harness.Suite) {
	for _, s := range ownSuites {
		run := func(*harness.Options) error { return s.run(b) }
		all = append(all, harness.Suite{Name: s.name, About: s.about, Data: strings.Fields(s.data), Run: run})
	}
	return slices.Concat(all, ordering.Suites(), bandwidth.Suites(), throughput.Suites())
}

func (b *bench) describeData() error {
	harness.DescribeData(b.Out)
	return nil
}
