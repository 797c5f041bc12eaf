package portfolio

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/engine"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

const clusterSize = 6

// inClusters returns random flows between locations that are near within each run of clusterSize, and far otherwise.
func inClusters(r *rand.Rand, n int) qap.Problem {
	return qap.Problem{A: testkit.Style{Largest: 9}.Square(r, n), B: testkit.Matrix(n, n, func(k, l int) float64 {
		if k/clusterSize == l/clusterSize {
			return float64(r.IntN(3))
		}
		return float64(100 + r.IntN(3))
	})}
}

func TestShufflingWithinClustersMakesNoNewNiche(t *testing.T) {
	const n = 5 * clusterSize
	var g metric
	g.reset(load(t, inClusters(rand.New(rand.NewPCG(1, 1)), n)), kernels.Auto)
	g.weighMoves(t.Context(), 1e9)
	var elites population
	elites.reset(&g, 8)
	elites.radius = n / 4
	first, within, across := grow.Identity(nil, n), grow.Identity(nil, n), grow.Identity(nil, n)
	for cluster := range slices.Chunk(within, clusterSize) {
		slices.Reverse(cluster)
	}
	slices.Reverse(across[:2*clusterSize])
	for i, p := range [][]int{first, within, across} {
		elites.offer(p, qap.Int(int64(i)))
	}
	if len(elites.elites) != 2 || elites.elites[1].cost != qap.Int(2) {
		t.Errorf("the population holds %+v", elites.elites)
	}
}

func TestExchangeMovesWholeClusters(t *testing.T) {
	const n = 5 * clusterSize
	w := worker{swapModel: load(t, inClusters(rand.New(rand.NewPCG(2, 1)), n))}
	for seed := range uint64(20) {
		p := grow.Identity(nil, n)
		w.random = random.New(seed, 0)
		w.exchangeClusters(p, nearLocation, 0.21)
		moved := 0
		for item, location := range p {
			if location/clusterSize != p[item-item%clusterSize]/clusterSize {
				t.Fatalf("seed %d split a cluster: %v", seed, p)
			}
			if location != item {
				moved++
			}
		}
		if moved != 2*clusterSize {
			t.Fatalf("seed %d moved %d items", seed, moved)
		}
	}
}

func TestASideSearchGetsWorkOnlyWhileItKeepsUp(t *testing.T) {
	for _, c := range []struct {
		name        string
		best        int64
		least, most float64
	}{{"ahead", -1, 0.7, 0.9}, {"level", 0, 0.4, 0.6}, {"behind", 1000, 0.01, 0.05}} {
		m := load(t, inClusters(rand.New(rand.NewPCG(1, 1)), 5*clusterSize))
		var run engine.Run
		var p planner
		run.Start(t.Context(), engine.Limits{Effort: 1, Workers: 1}, engine.Observer{})
		run.Begin(m.Instance().Start, m.Instance().Cost(m.Instance().Start))
		run.Allow(1e9)
		p.reset(&run, m, Options{})
		p.uphill = 1
		p.chooseSide()
		p.memeticBest, p.hasMemeticBest = qap.Int(0), true
		for run.WorkLeft() > 0 {
			next := task{expectedWork: 1e6, p: m.Instance().Start}
			if p.planSide(&next) {
				next.work, next.cost = int64(next.expectedWork), qap.Int(c.best)
				p.learnSide(&next)
			} else {
				p.side.credit += next.expectedWork * p.side.odds
			}
			run.Spend(next.expectedWork)
			p.side.odds = p.sideOdds()
		}
		if share := p.side.work / run.Spent(); share < c.least || share > c.most {
			t.Errorf("%s, tabu search got %.3f of the work", c.name, share)
		}
		run.Close()
	}
}

// searched is how a search without a time limit ended.
type searched struct {
	*Portfolio
	stop   engine.Stop
	answer []int
	cost   qap.Value
	used   float64 // the share of its budget
}

func search(t *testing.T, problem qap.Problem, effort float64, workers int) searched {
	t.Helper()
	in := load(t, problem).Instance()
	var run engine.Run
	run.Start(t.Context(), engine.Limits{Effort: effort, Workers: workers}, engine.Observer{})
	defer run.Close()
	run.Begin(in.Start, in.Cost(in.Start))
	s := searched{Portfolio: new(Portfolio)}
	var err error
	if s.stop, err = s.Search(&run, in, Options{}); err != nil {
		t.Fatal(err)
	}
	s.answer, s.cost = run.Best()
	s.used = run.Spent() / (effort * standardWork(in.N))
	return s
}

func TestEasyProblemsEndByAgreementAndHardOnesByBudget(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 1))
	if s := search(t, onGrid(r, 3, 5), 1, 1); s.stop != engine.Converged || s.used > 0.25 {
		t.Errorf("15 items: %s after %.2f of the budget", s.stop, s.used)
	}
	if s := search(t, onGrid(r, 8, 8), 0.02, 1); s.stop != engine.Budget || s.used < 1 || s.used > 1.3 {
		t.Errorf("64 items: %s after %.2f of the budget", s.stop, s.used)
	}
}

func TestMoreEffortIsBetterAndConvergedMeansAgreement(t *testing.T) {
	before := math.Inf(1)
	for _, effort := range []float64{1e-4, 1e-3, 1e-2, 1e-1} {
		var sum float64
		for seed := range uint64(8) {
			r := rand.New(rand.NewPCG(seed, 4))
			uniform := testkit.Style{Largest: 99}
			s := search(t, qap.Problem{A: uniform.Square(r, 28), B: uniform.Square(r, 28)}, effort, 1)
			sum += s.cost.Float64()
			if effort >= 1e-3 && s.used > 2 {
				t.Errorf("effort %g took %.1f times its budget", effort, s.used)
			}
			if s.stop == engine.Converged && (s.consensus.hits < 3 || s.consensus.best != s.cost) {
				t.Errorf("effort %g converged at %v after %d searches ended at %v", effort, s.cost, s.consensus.hits, s.consensus.best)
			}
		}
		if sum >= before {
			t.Errorf("effort %g costs %g in all, and a tenth of it %g", effort, sum, before)
		}
		before = sum
	}
}

func TestTemperingRepeatsOnAnyNumberOfCores(t *testing.T) {
	problem := onGrid(rand.New(rand.NewPCG(5, 1)), 7, 7)
	one, many := search(t, problem, 0.11, 1), search(t, problem, 0.11, 5)
	if !one.tempers() || one.side.work == 0 || one.side != many.side || !slices.Equal(one.answer, many.answer) {
		t.Errorf("one core: %v with %+v; five: %v with %+v", one.cost, one.side, many.cost, many.side)
	}
}
