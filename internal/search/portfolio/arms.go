package portfolio

import (
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/twoopt"
)

// arm is a way to make an answer. Those without parents sow a pool, and the others breed within it.
type arm struct {
	name    string
	prior   float64 // its share of the work before anything is known
	parents int
	suits   func(m *twoopt.Model) bool // nil for any instance
	// The first dial is the task's length, which its work is proportional to. unitWork guesses the work of length 1.
	dials    [][]setting
	unitWork func(n float64, sparse bool) float64
	// run leaves the answer in t.p. The task's values are those of the dials, in order.
	run func(w *worker, t *task)
}

const mostDials = 5

var (
	pieces       = []setting{{scattered, 1}, {nearItem, 1}, {nearLocation, 1}}
	sweeps       = []setting{{30, 1}, {150, 1}, {800, 1}, {4000, 0.7}, {20000, 0.4}}
	temperatures = []setting{{0.3, 1}, {0.1, 1}, {0.17, 1}, {0.5, 0.5}}
)

func stepWork(n float64, sparse bool) float64 {
	if sparse {
		return 2000 + 12*n*n
	}
	return 2000 + n*n*(4+n/14)
}

func polishWork(n float64, sparse bool) float64 {
	if annealsOnly(n, sparse) {
		return 60 * n * n
	}
	return n * (200 + 8*n + n*n/4)
}

func sweepWork(n float64, _ bool) float64 { return 3 * n * n }

// The arms that the planner knows by name. Both suit every instance and need no parents.
const restartArm, annealArm = 0, 2

// arms is the table of arms.
var arms = [...]arm{
	{
		name: "restart", prior: 80, unitWork: stepWork, run: (*worker).restart,
		dials: [][]setting{
			{{60, 1}, {150, 2}, {400, 1}, {1200, 0.7}, {3600, 0.4}},
			{{10, 1.5}, {3, 0.7}, {80, 1}},
			{{0.003, 0.7}, {0.05, 1.5}, {0.25, 1.5}, {0.9, 1}},
			{{0, 2}, {0.25, 1}},
			{{0, 1}, {0.6, 1}},
		},
	},
	{
		name: "sketch", prior: 100, suits: suitsSketch, unitWork: stepWork, run: (*worker).sketch,
		dials: [][]setting{{{60, 1}, {250, 1}, {1000, 1}, {4000, 0.5}}, {{6, 1}, {11, 2}, {20, 1}}, {{0.5, 1}, {1, 1}}},
	},
	{name: "anneal", prior: 5, unitWork: sweepWork, run: (*worker).anneal, dials: [][]setting{sweeps[1:], temperatures}},
	{
		name: "guide", prior: 35, parents: 2, unitWork: stepWork, run: (*worker).guide,
		dials: [][]setting{
			{{40, 1}, {120, 1}, {400, 0.5}},
			{{-0.05, 0.4}, {0.02, 0.7}, {0.06, 1.3}, {0.2, 1.3}, {0.6, 0.7}},
			{{0.1, 1}, {0.5, 1}, {2, 0.7}},
		},
	},
	{
		name: "rebuild", prior: 7, parents: 1, unitWork: stepWork, run: (*worker).rebuild,
		dials: [][]setting{{{30, 1}, {90, 1}}, pieces, {{0.3, 1}, {0.55, 1}}, {{0.1, 1}, {0.7, 1}}},
	},
	{
		name: "cross", prior: 50, parents: 2, unitWork: polishWork, run: (*worker).cross,
		dials: [][]setting{{{0.3, 1.5}, {1.5, 1.5}, {7, 1}, {30, 0.5}}, pieces},
	},
	{name: "reheat", prior: 8, parents: 1, unitWork: sweepWork, run: (*worker).reheat, dials: [][]setting{sweeps, temperatures}},
	{
		name: "kick", prior: 15, parents: 1, unitWork: polishWork, run: (*worker).kick,
		dials: [][]setting{
			{{0.5, 1.5}, {4, 1}, {30, 0.7}, {200, 0.5}},
			pieces,
			{{0.1, 1}, {0.25, 1}, {0.5, 1}},
			{{1, 1}, {3, 1}, {8, 1}},
		},
	},
}

// knee returns the convexity at which a continuation makes its finest choices: a multiple of what a cheap swap costs.
func (t *task) knee(multiple float64) float64 {
	return min(max(multiple*t.rise/t.concavity, 2e-5), 0.5)
}

// firstConvexity is a little above where a continuation makes its first choices.
const firstConvexity = 0.62

// restart follows a perturbed continuation.
func (w *worker) restart(t *task) {
	v := &t.values
	w.follow(t, w.lpModel, lp.Detour{Steps: int(v[0]), First: firstConvexity, Knee: t.knee(v[1]), Noise: v[2], Onset: v[3], Heat: v[4]})
}

// guide follows a continuation that is drawn towards two elites, or repelled by them.
func (w *worker) guide(t *task) {
	v, knee := &t.values, t.knee(6)
	w.follow(t, w.lpModel, lp.Detour{
		Steps: int(v[0]), First: firstConvexity, Knee: knee, Pull: v[1] * knee, Guides: t.parents[:], Noise: v[2], Onset: 0.2,
	})
}

// rebuild holds most of an elite in place, and lets a continuation lay out one piece anew.
func (w *worker) rebuild(t *task) {
	v := &t.values
	for _, item := range w.piece(t.parents[0], v[1], v[2]) {
		t.parents[0][item] = unplaced
	}
	w.follow(t, w.lpModel, lp.Detour{
		Steps: int(v[0]), First: min(0.2, t.knee(300)), Knee: t.knee(6), Pull: 0.3, Guides: t.parents[:1], Noise: v[3],
	})
}

// cross takes a piece of one elite, and as much of the rest as fits from another.
func (w *worker) cross(t *task) {
	w.recombine(t.p, t.parents[0], t.parents[1], w.piece(t.parents[0], t.values[1], 0.2+0.6*w.random.Float64()))
	w.polish(t, t.values[0], shortTenure)
}

// kick scrambles a piece of an elite.
func (w *worker) kick(t *task) {
	copy(t.p, t.parents[0])
	w.scramble(t.p, w.piece(t.p, t.values[1], t.values[2]))
	w.polish(t, t.values[0], t.values[3])
}

// anneal cools a random answer.
func (w *worker) anneal(t *task) {
	copy(t.p, w.swapModel.Instance().Start)
	w.scramble(t.p, w.piece(t.p, scattered, 1))
	hot := t.values[1] * t.rise
	w.swaps.Anneal(w.ctx, t.p, t.proposals(1), 1.5*hot, hot/2)
	w.polish(t, 0.3, shortTenure)
}

// reheat melts an elite a little, and cools it again.
func (w *worker) reheat(t *task) {
	copy(t.p, t.parents[0])
	hot := t.values[1] * t.rise
	w.swaps.Wander(w.ctx, t.p, t.proposals(0.3), hot)
	w.swaps.Anneal(w.ctx, t.p, t.proposals(0.7), hot, hot/2)
	w.polish(t, 0.3, shortTenure)
}

// proposals returns a share of the swaps in the task's sweeps.
func (t *task) proposals(share float64) int64 {
	return int64(share * t.values[0] * float64(len(t.p)*len(t.p)) / 2)
}
