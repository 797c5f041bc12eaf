package portfolio

import (
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/twoopt"
)

// operator is a way to make an answer. Those without parents construct one, and the others vary elites.
type operator struct {
	name    string
	prior   float64 // its share of the work before anything is known
	parents int
	suits   func(m *twoopt.Model) bool // nil for any instance
	options options
	// defaults are for the tasks that the planner orders by name, without a bandit.
	defaults values
	// unitWork guesses the work of a task of length 1.
	unitWork func(n float64, sparse bool) float64
	// run leaves the answer in t.p.
	run func(w *worker, t *task)
}

var (
	constructionOperators = [...]*operator{&restart, &surrogate, &anneal}
	variationOperators    = [...]*operator{&guide, &rebuild, &crossover, &reheat, &mutate, &exchange}
	sideOperators         = [...]*operator{&tabu, &temper}
)

// The options that several operators share. Here and below, each is a value and its prior.
var (
	anySubset = []option{{scattered, 1}, {nearItem, 1}, {nearLocation, 1}}
	// Good answers freeze between a half and a tenth of an uphill swap.
	anyTemperature = []option{{0.1, 1}, {0.17, 1}, {0.3, 1}, {0.5, 0.5}}
)

// evenly returns options with equal priors.
func evenly(values ...float64) []option {
	list := make([]option, len(values))
	for i, value := range values {
		list[i] = option{value, 1}
	}
	return list
}

// restart follows a perturbed continuation. It is the strongest way to start on structured instances.
var restart = operator{
	name: "restart", prior: 80, unitWork: stepWork,
	options: options{
		length:    {{60, 1}, {150, 2}, {400, 1}, {1200, 0.7}, {3600, 0.4}},
		offset:    {{3, 1}, {10, 1.5}, {80, 0.5}},
		convexity: {{0.2, 0.3}, {1, 1}},
		noise:     {{0.003, 0.2}, {0.015, 1}, {0.05, 2}, {0.13, 1}},
		onset:     {{0, 2}, {0.25, 0.6}},
		kick:      {{0, 2}, {0.6, 1}},
	},
	defaults: values{length: 60, offset: 10, noise: 0.0003, convexity: 1},
	run: func(w *worker, t *task) {
		v := &t.values
		w.follow(t, w.lpModel, lp.Detour{
			Steps:  int(v[length]),
			First:  max(v[convexity]*t.firstConvexity(), t.finest()),
			Offset: t.convexityOf(v[offset]),
			Noise:  v[noise] * t.noiseUnit(),
			Onset:  v[onset],
			Heat:   v[kick],
		})
	},
}

// tabu is a long tabu search from a random answer. On small data without structure, the best answers lie in basins
// that are too narrow for a continuation to see, and good answers have too little in common for crossover.
var tabu = operator{
	name: "tabu",
	run: func(w *worker, t *task) {
		n := float64(len(t.p))
		w.shuffle(t.p)
		tenure := leastTenure + w.random.IntN(leastTenure)
		t.cost = w.swaps.Sprint(w.ctx, t.p, int64(n*t.expectedWork/polishWork(n, false)), tenure)
	},
}

// temper goes on with parallel tempering. It reaches the narrow basins that continuations miss, given time.
var temper = operator{
	name: "temper",
	run: func(w *worker, t *task) {
		w.chains.Temper(w.ctx, t.p, t.ladder, t.uphill, t.expectedWork)
		t.cost = w.swaps.Descend(w.ctx, t.p)
	},
}

// surrogate follows a continuation on a simpler objective, for a sparse instance.
var surrogate = operator{
	name: "surrogate", prior: 100, suits: suitsSurrogate, unitWork: stepWork, run: (*worker).followSurrogate,
	options: options{
		length:    {{60, 1}, {250, 1}, {1000, 1}, {4000, 0.5}},
		sharpness: {{6, 1}, {11, 4}, {20, 1}, {60, 1}},
		convexity: {{0.5, 1}, {1, 3}},
	},
}

// anneal cools a random answer. It is slow, but reaches the basins that continuations miss.
var anneal = operator{
	name: "anneal", prior: 5, unitWork: sweepWork,
	options: options{
		length:      {{150, 1}, {800, 1}, {4000, 0.7}, {20000, 0.4}},
		temperature: anyTemperature,
	},
	defaults: values{length: 50, temperature: 0.3},
	run: func(w *worker, t *task) {
		w.shuffle(t.p)
		hot := t.values[temperature] * t.uphill
		if w.chainModel != nil {
			w.annealChain(t, 2*hot, hot/2)
		} else {
			w.swaps.Anneal(w.ctx, t.p, t.proposals(1), 1.5*hot, hot/2)
		}
		w.polish(t, briefPolish, shortTenure)
	},
}

// guide follows a continuation that is drawn towards two elites, or repelled by them.
var guide = operator{
	name: "guide", prior: 35, parents: 2, unitWork: stepWork,
	options: options{
		length: {{40, 1}, {120, 1}, {400, 0.5}},
		pull:   {{-0.05, 0.4}, {0.02, 0.7}, {0.06, 1.3}, {0.2, 1.3}, {0.6, 0.7}},
		noise:  {{0.1, 1}, {0.5, 1}, {2, 0.7}},
	},
	run: func(w *worker, t *task) {
		const quietShare = 0.2 // in which the parents alone settle the coarse layout
		v := &t.values
		finest := t.convexityOf(usualOffset)
		w.follow(t, w.lpModel, lp.Detour{
			Steps:  int(v[length]),
			First:  t.firstConvexity(),
			Offset: finest,
			Pull:   v[pull] * finest,
			Guides: t.parents[:],
			Noise:  v[noise],
			Onset:  quietShare,
		})
	},
}

// rebuild is a large-neighbourhood move. It holds most of an elite in place, and lets a continuation lay out a
// subset of the items anew.
var rebuild = operator{
	name: "rebuild", prior: 7, parents: 1, unitWork: stepWork,
	options: options{length: evenly(30, 90), subsetKind: anySubset, subsetShare: evenly(0.3, 0.55), noise: evenly(0.1, 0.7)},
	run: func(w *worker, t *task) {
		const (
			holdingPull                 = 0.3      // enough to pin the items outside the subset
			lateConvexity, firstUphills = 0.2, 300 // the coarse choices are made already
		)
		v := &t.values
		for _, item := range w.subset(t.parents[0], v[subsetKind], v[subsetShare]) {
			t.parents[0][item] = unplaced
		}
		w.follow(t, w.lpModel, lp.Detour{
			Steps:  int(v[length]),
			First:  min(lateConvexity, t.convexityOf(firstUphills)),
			Offset: t.convexityOf(usualOffset),
			Pull:   holdingPull,
			Guides: t.parents[:1],
			Noise:  v[noise],
		})
	},
}

// crossover takes a subset of the items from one elite, and as much of the rest as fits from another.
var crossover = operator{
	name: "crossover", prior: 50, parents: 2, unitWork: polishWork,
	options: options{
		length:     {{0.3, 1.5}, {1.5, 1.5}, {7, 1}, {30, 0.5}},
		subsetKind: anySubset,
		tenure:     evenly(1, 3),
	},
	run: func(w *worker, t *task) {
		const leastShare = 0.2 // from each parent, or the offspring falls back to the other
		share := leastShare + (1-2*leastShare)*w.random.Float64()
		w.recombine(t.p, t.parents[0], t.parents[1], w.subset(t.parents[0], t.values[subsetKind], share))
		w.polish(t, t.values[length], t.values[tenure])
	},
}

// reheat anneals an elite from a low temperature.
var reheat = operator{
	name: "reheat", prior: 8, parents: 1, unitWork: sweepWork,
	options: options{
		length:      {{30, 1}, {150, 1}, {800, 1}, {4000, 0.7}, {20000, 0.4}},
		temperature: anyTemperature,
	},
	run: func(w *worker, t *task) {
		const hotShare = 0.3 // of the proposals, so that the walk has left its start before it cools
		copy(t.p, t.parents[0])
		hot := t.values[temperature] * t.uphill
		if w.chainModel != nil {
			w.annealChain(t, 1.4*hot, hot/2)
		} else {
			w.swaps.Wander(w.ctx, t.p, t.proposals(hotShare), hot)
			w.swaps.Anneal(w.ctx, t.p, t.proposals(1-hotShare), hot, hot/2)
		}
		w.polish(t, briefPolish, shortTenure)
	},
}

// mutate shuffles a subset of the items of an elite, as iterated tabu search does.
var mutate = operator{
	name: "mutate", prior: 15, parents: 1, unitWork: polishWork,
	options: options{
		length:      {{0.5, 1.5}, {4, 1}, {30, 0.7}, {200, 0.5}},
		subsetKind:  anySubset,
		subsetShare: evenly(0.1, 0.25, 0.5),
		tenure:      evenly(1, 3, 8),
	},
	run: func(w *worker, t *task) {
		copy(t.p, t.parents[0])
		w.scramble(t.p, w.subset(t.p, t.values[subsetKind], t.values[subsetShare]))
		w.polish(t, t.values[length], t.values[tenure])
	},
}

// exchange makes two clusters of an elite trade places.
var exchange = operator{
	name: "exchange", prior: 15, parents: 1, unitWork: polishWork,
	suits:   func(m *twoopt.Model) bool { return m.Instance().N >= 4*leastCluster },
	options: options{length: evenly(0.3, 2), subsetKind: evenly(nearItem, nearLocation), subsetShare: evenly(0.02, 0.05, 0.11, 0.22)},
	run: func(w *worker, t *task) {
		copy(t.p, t.parents[0])
		w.exchangeClusters(t.p, t.values[subsetKind], t.values[subsetShare])
		t.work += sortingWork(len(t.p))
		w.polish(t, t.values[length], shortTenure)
	},
}
