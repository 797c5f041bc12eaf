package metropolis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/internal/testkit"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/qap"
)

func beginTempering(m *Model) (w *Walker, l *Ladder, p []int) {
	w, l, p = new(Walker), new(Ladder), make([]int, m.n)
	source := random.New(1, 0)
	l.Reset(m, p, &source)
	w.Begin(m, new(arena.Arena), 1)
	return w, l, p
}

// temperedChange returns how much better tempering's answer is than the instance's start: by the replicas' count, and truly.
func temperedChange(t *testing.T, in *qap.Instance, m *Model) (counted, truly float64) {
	w, l, p := beginTempering(m)
	m.replicas.put(&l.state, 0, in.Start)
	before := l.state.Cost[0]
	w.Temper(t.Context(), p, l, m.unit, 1e4)
	return float64(l.state.BestCost-before) * m.unit, in.Cost(p).Float64() - in.Cost(in.Start).Float64()
}

func TestTheVarianceOfTheCostIsExact(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 1))
	in, m := load(t, qap.Problem{A: drawn(5, false, wholeNumbers(r, 0, 99)), B: drawn(5, true, wholeNumbers(r, 3, 30))}, kernels.Auto)
	_, l, p := beginTempering(m)
	m.replicas.answer(p, l.state.Location)
	constant := in.Cost(p).Float64() - m.unit*float64(l.state.Cost[0])
	wantMean, wantVariance := stat.PopMeanVariance(allCosts(in), nil)
	mean, variance := constant+m.unit*m.replicas.meanCost, m.unit*m.unit*m.replicas.variance
	if math.Abs(mean/wantMean-1) > 1e-9 || math.Abs(variance/wantVariance-1) > 1e-9 {
		t.Errorf("mean %g and variance %g, want %g and %g", mean, variance, wantMean, wantVariance)
	}
}

func TestEachRungSamplesBoltzmannsDistribution(t *testing.T) {
	const rounds = 20000
	r := rand.New(rand.NewPCG(3, 1))
	in, m := load(t, qap.Problem{A: drawn(5, true, wholeNumbers(r, 0, 9)), B: drawn(5, true, wholeNumbers(r, 0, 9))}, kernels.Auto)
	w, l, p := beginTempering(m)
	w.meter.Watch(t.Context())
	var temperatures [replicas]float32
	for rung := range temperatures {
		temperatures[rung] = float32(4 + 2*rung)
	}
	var means [replicas]float64
	for range rounds {
		w.round(l, &temperatures)
		for rung, replica := range l.onRung {
			m.replicas.answer(p, l.state.Location[replica*kernels.ReplicaRow:])
			means[rung] += in.Cost(p).Float64() / rounds
		}
	}
	for rung, mean := range means {
		want := boltzmannMean(in, m.unit*float64(temperatures[rung]))
		if math.Abs(mean-want) > 1.5 {
			t.Errorf("rung %d: the mean cost is %.2f, want %.2f", rung, mean, want)
		}
	}
}

func TestTemperingFindsAPlantedGridAndEveryLevelAgrees(t *testing.T) {
	grid := plantedGrid(4, 6)
	for name, problem := range map[string]qap.Problem{"flows first": grid, "distances first": {A: grid.B, B: grid.A}} {
		var first []int32
		for _, level := range kernels.Supported() {
			in, m := load(t, problem, level)
			w, l, p := beginTempering(m)
			const uphill, rounds = 10, 300
			w.Temper(t.Context(), p, l, uphill, 0)
			reached := false
			for range rounds { // without work, a call makes one round
				w.Temper(t.Context(), p, l, uphill, 0)
				reached = reached || in.Cost(p) == in.Cost(in.Start)
			}
			if first == nil {
				first = l.state.Item
			}
			if !reached || !slices.Equal(l.state.Item, first) {
				t.Errorf("%s, %v: optimum reached %v, states %v against %v", name, level, reached, l.state.Item, first)
			}
		}
	}
}

// shareOfProposals returns the share of the list that some pairs take.
func shareOfProposals(m *Model, counts func(k, l int) bool) (share float64) {
	pairs := m.replicas.proposals.pairs
	for pair := range slices.Chunk(pairs, 2) {
		if counts(int(pair[0]), int(pair[1])) {
			share += 2 / float64(len(pairs))
		}
	}
	return share
}

func TestProposalsFavourNearLocationsButLeaveNoClusterAlone(t *testing.T) {
	const n, side, cluster = 64, 8, 16
	r := rand.New(rand.NewPCG(6, 1))
	flows, grid := drawn(n, true, wholeNumbers(r, 1, 9)), plantedGrid(side, side).B
	isNear := func(k, l int) bool { return grid.Data[k*grid.Stride+l] <= 2 } // a sixth of all pairs
	for name, problem := range map[string]qap.Problem{"locations": {A: flows, B: grid}, "items": {A: grid, B: flows}} {
		_, m := load(t, problem, kernels.Auto)
		beginTempering(m)
		if near := shareOfProposals(m, isNear); near < 0.5 {
			t.Errorf("near %s have %.2f of the proposals", name, near)
		}
	}

	apart := func(k, l int) bool { return k/cluster != l/cluster }
	clusters := testkit.Matrix(n, n, func(k, l int) float64 {
		return grid.Data[k*grid.Stride+l] + 1000*math.Abs(float64(k/cluster-l/cluster))
	})
	_, m := load(t, qap.Problem{A: flows, B: clusters}, kernels.Auto)
	beginTempering(m)
	if across := shareOfProposals(m, apart); across < 0.2 || m.replicas.inverted {
		t.Errorf("swaps between clusters have %.2f of the proposals; inverted %v", across, m.replicas.inverted)
	}
}

func TestTemperingKeepsToItsWorkAndAllocatesNothing(t *testing.T) {
	const work = 1e6
	_, m := load(t, plantedGrid(4, 6), kernels.Auto)
	w, l, p := beginTempering(m)
	source := random.New(2, 0)
	allocations := testing.AllocsPerRun(1, func() {
		l.Reset(m, p, &source)
		w.Begin(m, w.memory, 1)
		w.Temper(t.Context(), p, l, 10, work)
	})
	if w.Work() < work || w.Work() > 1.05*work || allocations > 0 {
		t.Errorf("%d ticks and %g allocations", w.Work(), allocations)
	}
}
