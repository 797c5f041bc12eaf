package metropolis

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/kernels"
)

// The shape of a ladder.
const (
	// While it is hot, a chain's mean cost lies variance / T below that of a random answer. So T = variance / depth would take
	// it down to the best answer, and any layout melts at hottest times that.
	hottest = 1.5
	// The finest choices freeze at coldest * uphill. A ladder that spans many scales ends warmer, by the ratio of its highest
	// temperature to uphill to the power stretch, or its neighbours would seldom exchange.
	coldest, stretch = 0.17, 0.25
	// Its ends differ by at least the factor leastRange, and at most firstRange + rangeGrowth * sqrt(rounds). A young ladder has the
	// coarse layout to find, and a descent does the fine work.
	leastRange, firstRange, rangeGrowth = 1.5, 8, 0.4
	// Before the first sweeps, the depth counts as so many standard deviations.
	leastDepth = 2
)

// Ladder is the state of parallel tempering between two calls of [Walker.Temper]. Its replicas are chains at geometrically
// spaced temperatures, and neighbours exchange their temperatures by Metropolis's rule. So an answer that is stuck in the cold
// can rise, melt and come down elsewhere.
type Ladder struct {
	state  kernels.Replicas
	onRung [replicas]int // the replica at each temperature, the coldest first
	rounds int
	cursor int // in the list of proposals
}

// Reset puts all replicas at random answers, and returns its work. p is scratch. The first call after the model's Load also prepares
// the model for tempering, which annealing does not read.
func (l *Ladder) Reset(m *Model, p []int, source *random.Source) (work float64) {
	if !m.replicas.ready {
		m.replicas.load(m)
		work = float64(m.n * (800 + 30*m.n))
	}
	m.replicas.bind(&l.state, m.n)
	l.rounds, l.cursor = 0, 0
	for replica := range replicas {
		l.onRung[replica] = replica
		random.Shuffle(source, grow.Identity(p, m.n))
		m.replicas.put(&l.state, replica, p)
	}
	return work + float64(replicas*m.startTicks()/2)
}

// Temper goes on with a ladder for about the given work, and writes the best answer that it meets to p. uphill is the cost
// of a cheap swap at a good answer.
func (w *Walker) Temper(ctx context.Context, p []int, l *Ladder, uphill, work float64) {
	m := w.model
	w.meter.Watch(ctx)
	end := w.meter.Ticks + int64(work)
	l.state.BestCost = l.state.Cost[l.onRung[0]]
	copy(l.state.Best, l.state.Location[l.onRung[0]*kernels.ReplicaRow:])

	var temperatures [replicas]float32
	for round, going := 0, true; going; round++ {
		if round&(round-1) == 0 { // ever more seldom, as the best cost settles
			temperatures = m.replicas.temperatures(l.state.BestCost, uphill/m.unit, l.rounds)
		}
		going = w.round(l, &temperatures) && w.meter.Ticks < end
	}
	m.replicas.answer(p, l.state.Best)
}

// temperatures returns those of the rungs, in the model's units.
func (r *replicaModel) temperatures(best int64, uphill float64, rounds int) (rungs [replicas]float32) {
	depth := max(r.meanCost-float64(best), leastDepth*math.Sqrt(r.variance))
	hot := hottest * r.variance / depth
	cold := coldest * math.Pow(uphill, 1-stretch) * math.Pow(hot, stretch)
	cold = min(max(cold, hot/(firstRange+rangeGrowth*math.Sqrt(float64(rounds)))), hot/leastRange)
	if !(cold > 0) { // all answers cost the same
		cold, hot = 1, leastRange
	}
	for rung := range rungs {
		rungs[rung] = float32(cold * math.Pow(hot/cold, float64(rung)/(replicas-1)))
	}
	return rungs
}

// round offers all replicas a swap for each item, and then an exchange to every other pair of neighbours: the even pairs and the odd
// ones by turns. It reports whether there is time for more.
func (w *Walker) round(l *Ladder, temperatures *[replicas]float32) bool {
	r := &w.model.replicas
	for rung, replica := range l.onRung {
		l.state.Temperature[replica] = temperatures[rung]
	}
	pairs := r.proposals.pairs[l.cursor:]
	pairs = pairs[:min(len(pairs), 2*w.model.n)]
	l.cursor = (l.cursor + len(pairs)) % len(r.proposals.pairs)
	r.kernel.Propose(&l.state, pairs, exponentials()[w.random.IntN(quantiles):])
	w.steps += int64(len(pairs) / 2)

	l.rounds++
	for rung := l.rounds % 2; rung+1 < replicas; rung += 2 {
		// The chance is min(1, exp((1/T_cold - 1/T_hot) * (cost_cold - cost_hot))).
		cold, hot := l.onRung[rung], l.onRung[rung+1]
		loss := (1/temperatures[rung] - 1/temperatures[rung+1]) * float32(l.state.Cost[hot]-l.state.Cost[cold])
		if loss < exponentials()[w.random.IntN(quantiles)] {
			l.onRung[rung], l.onRung[rung+1] = hot, cold
		}
	}
	return w.meter.Spend(150 + r.pairTicks()*len(pairs)/2)
}
