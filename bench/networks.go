package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/match"
)

// networkCase is a pair of graphs with a time limit in seconds.
type networkCase struct {
	name    string
	seconds float64
	pair    pairSource
}

func realCopies(name string, percent, seconds float64) networkCase {
	return networkCase{fmt.Sprintf("%s-%g", name, percent), seconds, copies(stored("networks/"+name+".edges.gz"), percent)}
}

func proteins(first, second string, seconds float64) networkCase {
	return networkCase{first + "-" + second, seconds, storedPair("proteins/"+first+".el.gz", "proteins/"+second+".el.gz", false, "", "")}
}

func authors(seeds string) pairSource {
	return storedPair("acm-dblp/acm.mtx.gz", "acm-dblp/dblp.mtx.gz", false, "acm-dblp/truth.csv", seeds)
}

// differing is the pair in a folder, with a fifth of the true pairs as seeds or with none.
func differing(folder string, seeded bool) pairSource {
	seeds := ""
	if seeded {
		seeds = folder + "/seeds.csv"
	}
	return storedPair(folder+"/a.mtx.gz", folder+"/b.mtx.gz", false, folder+"/truth.csv", seeds)
}

var networkCases = []networkCase{
	realCopies("in-arenas", 5, 2), realCopies("ca-GrQc", 5, 2), realCopies("soc-facebook", 5, 2), realCopies("CA-AstroPh", 5, 5),
	realCopies("inf-power", 5, 2), realCopies("inf-euroroad", 5, 10),
	realCopies("in-arenas", 20, 10), realCopies("ca-GrQc", 20, 10), realCopies("soc-facebook", 20, 10), realCopies("CA-AstroPh", 20, 10),
	proteins("yeast", "human", 10), proteins("SCerevisiae", "HSapiens", 30), proteins("SCerevisiae-3.4.164", "HSapiens-3.4.164", 10),
	{"acm-dblp", 10, authors("")}, {"acm-dblp-seeded", 10, authors("acm-dblp/seeds.csv")},
	{"voles-100-90", 0.5, listed("voles-100-90")}, {"voles-100-80", 0.5, listed("voles-100-80")},
	{"yeast-0-5", 0.5, listed("yeast-0-5")}, {"yeast-0-15", 0.5, listed("yeast-0-15")}, {"yeast-0-25", 0.5, listed("yeast-0-25")},
	{"celegans-herm", 0.05, listed("celegans-herm")}, {"celegans-male", 0.05, listed("celegans-male")},
	{"larva", 1, storedPair("larva/matched_left.csv.gz", "larva/matched_right.csv.gz", true, "larva/truth.csv", "")},
	{"ring-2000", 1, copies(weightedRing(2000), 0)},
	{"grid-100000", 10, copies(lattice(400, 250, false), 0)}, {"mesh-100000", 10, copies(lattice(400, 250, true), 0)},
}

var scaleCases = []networkCase{
	{name: "power-law-20000", pair: copies(powerLaw(20_000, 10, 2.5), 10)},
	{name: "power-law-200000", pair: copies(powerLaw(200_000, 10, 2.5), 10)},
	{name: "attached-200000", pair: copies(attached(200_000, 10), 10)},
	{name: "power-law-1000000", pair: copies(powerLaw(1_000_000, 10, 2.5), 10)},
}

var hardCases = []networkCase{
	realCopies("ca-GrQc", 35, 0), realCopies("in-arenas", 35, 0), realCopies("inf-power", 20, 0), realCopies("inf-euroroad", 20, 0),
	{name: "uniform-1000-10", pair: copies(powerLaw(1000, 10, math.Inf(1)), 10)},
	{name: "uniform-1000-20", pair: copies(powerLaw(1000, 10, math.Inf(1)), 20)},
	{name: "uniform-500-degree-40-10", pair: copies(powerLaw(500, 40, math.Inf(1)), 10)},
	{name: "uniform-20000-5", pair: copies(powerLaw(20_000, 10, math.Inf(1)), 5)},
	{name: "uniform-20000-10", pair: copies(powerLaw(20_000, 10, math.Inf(1)), 10)},
	{name: "mesh-10000-5", pair: copies(lattice(100, 100, true), 5)},
	{name: "grid-10000-5", pair: copies(lattice(100, 100, false), 5)},
	{name: "ring-2000-5", pair: copies(weightedRing(2000), 5)},
}

var differingCases = []networkCase{
	{"douban-seeded", 10, douban(true)}, {"douban", 10, douban(false)},
	{"voted-douban-seeded", 10, voted(douban(true))},
	{"voted-douban", 10, voted(douban(false))},
	{"phone-email", 20, voted(differing("phone-email", true))}, {"foursquare-twitter", 20, voted(differing("foursquare-twitter", true))},
}

var hublessCases = []networkCase{
	{"moved-500", 2, moved(powerLaw(500, 4, math.Inf(1)), 20)},
	{"3-regular-1000", 5, copies(regular(1000, 3), 0.5)}, {"10-regular-1000", 5, copies(regular(1000, 10), 0.5)},
}

// networkSuite prints a line for each case and seed. Times do not include reading files. The memory is the peak of the
// whole process so far, so it says most with -only.
func networkSuite(cases []networkCase, limited bool) func(b *bench) error {
	return func(b *bench) error {
		b.row("pair|seed|objective|edges kept|share|true pairs|seconds|best at|stop|restarts|peak memory")
		for _, c := range cases {
			for seed := 1; seed <= b.seeds && b.Only.MatchString(c.name); seed++ {
				if err := b.matchNetworks(c, b.Seed+seed-1, limited); err != nil {
					return fmt.Errorf("%s: %w", c.name, err)
				}
			}
		}
		return nil
	}
}

func (b *bench) matchNetworks(c networkCase, seed int, limited bool) error {
	r := rand.New(rand.NewPCG(uint64(seed), 14))
	pair, err := c.pair(b, r)
	if err != nil {
		return err
	}
	common := pair.common
	problem, truth := pair.problem(r)
	var bestAt time.Duration
	ctx, interrupt := context.WithCancel(context.Background())
	defer interrupt()
	settings := permopt.Settings{Seed: uint64(seed), Workers: b.Workers, Progress: func(p permopt.Progress) {
		const recovered = 0.99
		bestAt = p.Elapsed
		if b.Early && common > 0 && p.Objective.Float64()/2 >= recovered*float64(common) { // an edge scores twice
			interrupt()
		}
	}}
	if limited {
		settings.TimeLimit = cmp.Or(b.Time, time.Duration(c.seconds*float64(time.Second)))
	}
	result, err := match.Solve(ctx, problem, settings)
	if err != nil {
		return err
	}
	share, found, memory := "", "", peakMemory()
	if common > 0 {
		share = fmt.Sprintf("%.4f", float64(result.EdgesKept)/float64(common))
	}
	if len(truth) > 0 {
		found = fmt.Sprintf("%.1f%%", 100*problem.Recovered(result.Permutation, truth).Share())
	}
	b.row("%s|%d|%v|%d|%s|%s|%.2f|%.2f|%s|%d|%s", c.name, seed, result.Objective, result.EdgesKept, share, found,
		result.Elapsed.Seconds(), bestAt.Seconds(), result.Stop, result.Restarts, memory)
	return nil
}
