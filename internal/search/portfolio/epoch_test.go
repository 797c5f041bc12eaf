package portfolio

import (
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

func TestMultistartGoesOnOnlyWhileItKeepsUp(t *testing.T) {
	for _, c := range []struct {
		name        string
		best        int64
		least, most float64
	}{{"ahead", -1, 0.85, 0.95}, {"behind", 100, trialShare, 2 * trialShare}} {
		m := load(t, inClusters(rand.New(rand.NewPCG(1, 1)), 5*clusterSize))
		var run engine.Run
		var p planner
		run.Start(t.Context(), engine.Limits{Effort: 1, Workers: 1}, engine.Observer{})
		run.Begin(m.Instance().Start, m.Instance().Cost(m.Instance().Start))
		run.Allow(1e9)
		p.reset(&run, m, Options{})
		p.epoch.last = true
		p.population.offer(m.Instance().Start, qap.Int(0))
		for run.WorkLeft() > 0 {
			next := task{expectedWork: 1e6}
			if p.multistart.due(&p) {
				p.multistart.plan(&p, &next)
				next.work, next.cost = int64(next.expectedWork), qap.Int(c.best)
				p.multistart.learn(&next)
			}
			run.Spend(next.expectedWork)
		}
		if share := p.multistart.work / run.Spent(); share < c.least || share > c.most {
			t.Errorf("%s, multistart got %.3f of the work", c.name, share)
		}
		run.Close()
	}
}

func TestEasyProblemsEndByAgreementAndHardOnesByBudget(t *testing.T) {
	search := func(problem qap.Problem, effort float64) (engine.Stop, float64) {
		in := load(t, problem).Instance()
		var run engine.Run
		run.Start(t.Context(), engine.Limits{Effort: effort, Workers: 1}, engine.Observer{})
		defer run.Close()
		run.Begin(in.Start, in.Cost(in.Start))
		stop, err := new(Portfolio).Search(&run, in, Options{})
		if err != nil {
			t.Fatal(err)
		}
		return stop, run.Spent() / (effort * standardWork(in.N))
	}
	r := rand.New(rand.NewPCG(3, 1))
	if stop, used := search(onGrid(r, 3, 5), 1); stop != engine.Converged || used > 0.25 {
		t.Errorf("15 items: %s after %.2f of the budget", stop, used)
	}
	if stop, used := search(onGrid(r, 8, 8), 0.02); stop != engine.Budget || used < 1 || used > 1.3 {
		t.Errorf("64 items: %s after %.2f of the budget", stop, used)
	}
}
