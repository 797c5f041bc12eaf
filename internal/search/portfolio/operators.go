package portfolio

import (
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/twoopt"
)

// operator is a way to make an answer. Those without parents found a population, and the others breed within it.
type operator struct {
	name    string
	prior   float64 // its share of the work before anything is known; 0 if only the planner orders it
	parents int
	suits   func(g *geometry) bool // nil for any instance
	options options
	// plain is for the tasks that the planner orders by name, without a bandit.
	plain values
	// unitWork guesses the work of a task of length 1.
	unitWork func(n float64, sparse bool) float64
	// run leaves the answer in t.p.
	run func(w *worker, t *task)
}

// operators lists them all, in any order.
var operators = [...]*operator{&restart, &roam, &sketch, &anneal, &guide, &rebuild, &crossover, &reheat, &mutate, &exchange}

// The options that several operators share.
var (
	anyPiece = []option{{value: scattered, prior: 1}, {value: nearItem, prior: 1}, {value: nearLocation, prior: 1}}
	// Good answers freeze between a half and a tenth of an uphill swap.
	anyTemperature = []option{{value: 0.1, prior: 1}, {value: 0.17, prior: 1}, {value: 0.3, prior: 1}, {value: 0.5, prior: 0.5}}
)

// evenly returns options with equal priors.
func evenly(values ...float64) []option {
	list := make([]option, len(values))
	for i, value := range values {
		list[i] = option{value: value, prior: 1}
	}
	return list
}

// usualFineness serves the operators that do not tune it.
const usualFineness = 6

// restart follows a perturbed continuation. It is the strongest way to start on structured instances.
var restart = operator{
	name: "restart", prior: 80, unitWork: stepWork,
	options: options{
		length:    {{value: 60, prior: 1}, {value: 150, prior: 2}, {value: 400, prior: 1}, {value: 1200, prior: 0.7}, {value: 3600, prior: 0.4}},
		fineness:  {{value: 3, prior: 1}, {value: 10, prior: 1.5}, {value: 80, prior: 0.5}},
		convexity: {{value: 0.2, prior: 0.3}, {value: 1, prior: 1}},
		noise:     {{value: 0.003, prior: 0.2}, {value: 0.015, prior: 1}, {value: 0.05, prior: 2}, {value: 0.13, prior: 1}},
		onset:     {{value: 0, prior: 2}, {value: 0.25, prior: 0.6}},
		heat:      {{value: 0, prior: 2}, {value: 0.6, prior: 1}},
	},
	plain: values{length: 60, fineness: 10, noise: 0.0003, convexity: 1},
	run: func(w *worker, t *task) {
		v := &t.values
		w.follow(t, w.lpModel, lp.Detour{
			Steps: int(v[length]), First: max(v[convexity]*t.firstConvexity(), t.finest()), Offset: t.convexityOf(v[fineness]),
			Noise: v[noise] * t.noiseUnit(), Onset: v[onset], Heat: v[heat],
		})
	},
}

// roam is a long tabu search from a random answer. On small data without structure, the best answers lie in basins
// that are too narrow for a continuation to see, and good answers have too little in common to breed.
var roam = operator{
	name: "roam", unitWork: polishWork, plain: values{length: 1},
	suits: func(g *geometry) bool { return !g.model.Sparse() && g.model.Classes() > 2 },
	run: func(w *worker, t *task) {
		const (
			leastTenure, mostTenure = 50, 110 // in steps, since the best tenure hardly grows with n
			aspiration              = 100     // forced moves would throw the search out of a good region
		)
		n := float64(len(t.p))
		w.shuffle(t.p)
		settings := twoopt.TabuSettings{Tenure: w.random.LogUniform(leastTenure, mostTenure) / n, Aspiration: aspiration}
		t.cost = w.swaps.Tabu(w.ctx, t.p, int64(t.values[length]*n), settings)
	},
}

// sketch follows a continuation on a caricature of a sparse instance.
var sketch = operator{
	name: "sketch", prior: 100, suits: suitsSketch, unitWork: stepWork, run: (*worker).sketch,
	options: options{
		length:    {{value: 60, prior: 1}, {value: 250, prior: 1}, {value: 1000, prior: 1}, {value: 4000, prior: 0.5}},
		sharpness: {{value: 6, prior: 1}, {value: 11, prior: 4}, {value: 20, prior: 1}, {value: 60, prior: 1}},
		convexity: {{value: 0.5, prior: 1}, {value: 1, prior: 3}},
	},
}

// anneal cools a random answer. It is slow, but reaches the basins that continuations shun.
var anneal = operator{
	name: "anneal", prior: 5, unitWork: sweepWork,
	options: options{
		length:      {{value: 150, prior: 1}, {value: 800, prior: 1}, {value: 4000, prior: 0.7}, {value: 20000, prior: 0.4}},
		temperature: anyTemperature,
	},
	plain: values{length: 50, temperature: 0.3},
	run: func(w *worker, t *task) {
		w.shuffle(t.p)
		hot := t.values[temperature] * t.uphill
		w.swaps.Anneal(w.ctx, t.p, t.proposals(1), 1.5*hot, hot/2)
		w.polish(t, briefPolish, shortTenure)
	},
}

// guide follows a continuation that is drawn towards two elites, or repelled by them.
var guide = operator{
	name: "guide", prior: 35, parents: 2, unitWork: stepWork,
	options: options{
		length: {{value: 40, prior: 1}, {value: 120, prior: 1}, {value: 400, prior: 0.5}},
		pull:   {{value: -0.05, prior: 0.4}, {value: 0.02, prior: 0.7}, {value: 0.06, prior: 1.3}, {value: 0.2, prior: 1.3}, {value: 0.6, prior: 0.7}},
		noise:  {{value: 0.1, prior: 1}, {value: 0.5, prior: 1}, {value: 2, prior: 0.7}},
	},
	run: func(w *worker, t *task) {
		const quietShare = 0.2 // in which the parents alone settle the coarse layout
		v, finest := &t.values, t.convexityOf(usualFineness)
		w.follow(t, w.lpModel, lp.Detour{
			Steps: int(v[length]), First: t.firstConvexity(), Offset: finest, Pull: v[pull] * finest, Guides: t.parents[:], Noise: v[noise], Onset: quietShare,
		})
	},
}

// rebuild holds most of an elite in place, and lets a continuation lay out one piece anew.
var rebuild = operator{
	name: "rebuild", prior: 7, parents: 1, unitWork: stepWork,
	options: options{length: evenly(30, 90), pieceKind: anyPiece, pieceShare: evenly(0.3, 0.55), noise: evenly(0.1, 0.7)},
	run: func(w *worker, t *task) {
		const (
			holdingPull                  = 0.3      // enough to pin the items outside the piece
			mostConvexity, firstFineness = 0.2, 300 // the coarse choices are made already
		)
		v := &t.values
		for _, item := range w.piece(t.parents[0], v[pieceKind], v[pieceShare]) {
			t.parents[0][item] = unplaced
		}
		w.follow(t, w.lpModel, lp.Detour{
			Steps: int(v[length]), First: min(mostConvexity, t.convexityOf(firstFineness)), Offset: t.convexityOf(usualFineness),
			Pull: holdingPull, Guides: t.parents[:1], Noise: v[noise],
		})
	},
}

// crossover takes a piece of one elite, and as much of the rest as fits from another.
var crossover = operator{
	name: "crossover", prior: 50, parents: 2, unitWork: polishWork,
	options: options{
		length:    {{value: 0.3, prior: 1.5}, {value: 1.5, prior: 1.5}, {value: 7, prior: 1}, {value: 30, prior: 0.5}},
		pieceKind: anyPiece,
		tenure:    evenly(1, 3),
	},
	run: func(w *worker, t *task) {
		const leastShare = 0.2 // from each parent, or the offspring falls back to the other
		share := leastShare + (1-2*leastShare)*w.random.Float64()
		w.recombine(t.p, t.parents[0], t.parents[1], w.piece(t.parents[0], t.values[pieceKind], share))
		w.polish(t, t.values[length], t.values[tenure])
	},
}

// reheat melts an elite a little, and cools it again.
var reheat = operator{
	name: "reheat", prior: 8, parents: 1, unitWork: sweepWork,
	options: options{
		length:      {{value: 30, prior: 1}, {value: 150, prior: 1}, {value: 800, prior: 1}, {value: 4000, prior: 0.7}, {value: 20000, prior: 0.4}},
		temperature: anyTemperature,
	},
	run: func(w *worker, t *task) {
		const meltingShare = 0.3 // of the proposals, so that the walk has left its start before it cools
		copy(t.p, t.parents[0])
		hot := t.values[temperature] * t.uphill
		w.swaps.Wander(w.ctx, t.p, t.proposals(meltingShare), hot)
		w.swaps.Anneal(w.ctx, t.p, t.proposals(1-meltingShare), hot, hot/2)
		w.polish(t, briefPolish, shortTenure)
	},
}

// mutate scrambles a piece of an elite, as iterated tabu search does.
var mutate = operator{
	name: "mutate", prior: 15, parents: 1, unitWork: polishWork,
	options: options{
		length:     {{value: 0.5, prior: 1.5}, {value: 4, prior: 1}, {value: 30, prior: 0.7}, {value: 200, prior: 0.5}},
		pieceKind:  anyPiece,
		pieceShare: evenly(0.1, 0.25, 0.5),
		tenure:     evenly(1, 3, 8),
	},
	run: func(w *worker, t *task) {
		copy(t.p, t.parents[0])
		w.scramble(t.p, w.piece(t.p, t.values[pieceKind], t.values[pieceShare]))
		w.polish(t, t.values[length], t.values[tenure])
	},
}

// exchange makes two clusters of an elite trade places.
var exchange = operator{
	name: "exchange", prior: 15, parents: 1, unitWork: polishWork,
	suits:   func(g *geometry) bool { return g.n >= 4*leastCluster },
	options: options{length: evenly(0.3, 2), pieceKind: evenly(nearItem, nearLocation), pieceShare: evenly(0.02, 0.05, 0.11, 0.22)},
	run: func(w *worker, t *task) {
		copy(t.p, t.parents[0])
		w.exchangeClusters(t.p, t.values[pieceKind], t.values[pieceShare])
		t.work += int64(len(t.p) * (100 + len(t.p)/2))
		w.polish(t, t.values[length], shortTenure)
	},
}
