package metropolis

import (
	"context"
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// The shape of a ladder.
const (
	// It has replicaFactor * sqrt(n) replicas, since the spread of their costs grows with sqrt(n) and neighbours must overlap.
	replicaFactor, leastReplicas = 0.75, 4
	// The hottest makes hotSwaps swaps for each item in a sweep, which melts any layout. The coldest is so many times colder.
	hotSwaps, temperatureRange = 2.2, 3
	// After every fitRounds sweeps of the hottest, all temperatures are multiplied by (hotSwaps / its swaps)^fitGain.
	fitRounds, fitGain = 16, 0.1
)

// Ladder is the state of parallel tempering between two calls of [Walker.Temper]. Its replicas are chains at geometrically
// spaced temperatures, and neighbours exchange their states by Metropolis's rule. So an answer that is stuck in the cold
// can rise, melt and come down elsewhere.
type Ladder struct {
	states []int // one permutation after the other, the coldest first
	hot    float64
	rounds int
	swaps  int // of the hottest replica since the last fit
}

// replicas returns the length of a ladder for n items.
func replicas(n int) int { return max(leastReplicas, int(replicaFactor*math.Sqrt(float64(n))+0.5)) }

// Reset puts the replicas at random answers. hot is a guess of the highest temperature, which tempering corrects.
func (l *Ladder) Reset(n int, hot float64, source *random.Source) {
	*l = Ladder{states: grow.To(l.states, replicas(n)*n), hot: hot}
	for replica := range replicas(n) {
		random.Shuffle(source, grow.Identity(l.states[replica*n:][:n], n))
	}
}

// fit moves the temperatures towards those at which the hottest replica makes hotSwaps.
func (l *Ladder) fit(n, swaps int) {
	l.swaps += swaps
	if l.rounds%fitRounds == 0 {
		l.hot *= math.Pow(hotSwaps*float64(fitRounds*n)/float64(l.swaps+1), fitGain)
		l.swaps = 0
	}
}

// Temper goes on with a ladder for about the given work, and writes the best answer that it meets to p.
func (w *Walker) Temper(ctx context.Context, p []int, l *Ladder, work float64) {
	n := w.model.n
	end := w.meter.Ticks + int64(work)
	w.open(ctx, len(l.states)/n)
	chains := w.chains[:len(l.states)/n]
	for r := range chains {
		chains[r].start(w.model, l.states[r*n:][:n], w.memory)
	}
	ratio := math.Pow(temperatureRange, -1/float64(len(chains)-1))
	for going := true; going; {
		going = w.round(l, chains, ratio) && w.meter.Ticks < end
	}
	best := &chains[0]
	for r := range chains {
		widen(l.states[r*n:][:n], chains[r].P)
		if chains[r].BestCost < best.BestCost {
			best = &chains[r]
		}
	}
	widen(p, best.Best)
}

// round sweeps each replica once, and offers an exchange to every other pair of neighbours: the even pairs and the odd
// ones by turns. ratio is that of their temperatures. It reports whether there is time for more.
func (w *Walker) round(l *Ladder, chains []chain, ratio float64) bool {
	l.rounds++
	hottest := len(chains) - 1
	temperature := l.hot
	for r := hottest; r >= 0; r-- {
		if !w.sweep(&chains[r], temperature) {
			return false
		}
		if r == hottest {
			l.fit(w.model.n, chains[r].Swaps)
		} else if (r+l.rounds)%2 == 0 {
			w.offerExchange(&chains[r], &chains[r+1], (1-ratio)/temperature)
		}
		temperature *= ratio
	}
	return true
}

// offerExchange exchanges two states with probability min(1, exp((1/T_cold - 1/T_hot) * (cost_cold - cost_hot))).
func (w *Walker) offerExchange(cold, hot *chain, inverseGap float64) {
	loss := inverseGap * float64(hot.Cost-cold.Cost) * w.model.unit
	if loss < float64(exponentials()[w.random.IntN(quantiles)]) {
		*cold, *hot = *hot, *cold
	}
}
