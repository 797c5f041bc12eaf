package portfolio

import (
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/twoopt"
)

// arm is a way to make an answer.
type arm struct {
	name    string
	prior   float64 // its share of the work before anything is known
	parents int
	// The first dial is the task's length, which its work is proportional to. unitWork guesses the work of length 1.
	dials    [][]setting
	unitWork func(n float64) float64
	// run leaves the answer in t.p. The task's values are those of the dials, in order.
	run func(w *worker, t *task)
}

const mostDials = 4

var (
	knees  = []setting{{0.01, 1}, {0.05, 1}, {0.3, 1}}
	pieces = []setting{{scattered, 1}, {nearItem, 1}, {nearLocation, 1}}

	stepWork = func(n float64) float64 { return 2000 + n*n*(4+min(n, 300)/20) }
	tabuWork = func(n float64) float64 { return n * (200 + 8*n + n*n/4) }
)

// arms is the table of arms. The first needs no parents.
var arms = [...]arm{
	{
		name: "restart", prior: 35, unitWork: stepWork, run: (*worker).restart,
		dials: [][]setting{
			{{50, 1}, {150, 1.5}, {450, 1}, {1350, 0.7}, {4000, 0.4}},
			knees,
			{{0.0005, 1}, {0.004, 1}, {0.02, 1.5}, {0.07, 0.7}},
			{{0, 1}, {0.5, 1}},
		},
	},
	{
		name: "guide", prior: 20, parents: 2, unitWork: stepWork, run: (*worker).guide,
		dials: [][]setting{
			{{40, 1}, {120, 1}, {400, 0.5}},
			knees,
			{{-0.004, 0.5}, {0.001, 1}, {0.004, 1}, {0.016, 1}, {0.05, 1}},
			{{0.004, 1}, {0.02, 1}, {0.08, 1}},
		},
	},
	{
		name: "rebuild", prior: 10, parents: 1, unitWork: stepWork, run: (*worker).rebuild,
		dials: [][]setting{
			{{30, 1}, {90, 1}},
			pieces,
			{{0.3, 1}, {0.5, 1}, {0.75, 1}},
			{{0.002, 1}, {0.03, 1}},
		},
	},
	{
		name: "cross", prior: 20, parents: 2, unitWork: tabuWork, run: (*worker).cross,
		dials: [][]setting{{{0.5, 1}, {2, 1}, {8, 1}, {32, 0.5}}, pieces},
	},
	{
		name: "reheat", prior: 15, parents: 1, run: (*worker).reheat, unitWork: func(n float64) float64 { return 3 * n * n },
		dials: [][]setting{
			{{100, 1}, {500, 1}, {2500, 1}, {12000, 0.7}, {60000, 0.4}},
			{{0.1, 1}, {0.17, 1}, {0.3, 1}, {0.5, 1}, {0.85, 1}, {1.5, 0.5}},
		},
	},
	{
		name: "kick", prior: 10, parents: 1, unitWork: tabuWork, run: (*worker).kick,
		dials: [][]setting{
			{{1, 1}, {6, 1}, {40, 1}, {250, 1}},
			pieces,
			{{0.1, 1}, {0.25, 1}, {0.5, 1}},
			{{0.5, 1}, {2, 1}, {8, 1}},
		},
	},
}

// restart follows a perturbed continuation.
func (w *worker) restart(t *task) {
	w.follow(t, lp.Detour{Steps: int(t.values[0]), First: 0.5, Knee: t.values[1], Noise: t.values[2], Heat: t.values[3]})
}

// guide follows a continuation that is drawn towards two elites, or repelled by them.
func (w *worker) guide(t *task) {
	knee := t.values[1]
	w.follow(t, lp.Detour{
		Steps: int(t.values[0]), First: min(0.5, 15*knee), Knee: knee, Pull: t.values[2], Noise: t.values[3], Heat: 0.3,
		Guides: t.parents[:],
	})
}

// rebuild holds most of an elite in place, and lets a continuation lay out one piece anew.
func (w *worker) rebuild(t *task) {
	for _, item := range w.piece(t.parents[0], t.values[1], t.values[2]) {
		t.parents[0][item] = unplaced
	}
	w.follow(t, lp.Detour{Steps: int(t.values[0]), First: 0.2, Knee: 0.02, Pull: 0.3, Noise: t.values[3], Guides: t.parents[:1]})
}

// cross takes a piece of one elite, and as much of the rest as fits from another.
func (w *worker) cross(t *task) {
	w.recombine(t.p, t.parents[0], t.parents[1], w.piece(t.parents[0], t.values[1], 0.2+0.6*w.random.Float64()))
	w.polish(t, t.values[0], twoopt.TabuSettings{Tenure: Tenure})
}

var Tenure, Cool, PolishShare, Extend = 2.0, 0.5, 0.1, 3.0

// reheat anneals an elite.
func (w *worker) reheat(t *task) {
	n := float64(len(t.p))
	copy(t.p, t.parents[0])
	hot := t.values[1] * w.swaps.Rise(w.ctx, t.p)
	w.swaps.Wander(w.ctx, t.p, int64(t.values[0]*n*n/4), hot)
	w.swaps.Anneal(w.ctx, t.p, int64(t.values[0]*n*n/4), hot, Cool*hot)
	w.polish(t, 1, twoopt.TabuSettings{Tenure: Tenure})
}

// kick scrambles a piece of an elite.
func (w *worker) kick(t *task) {
	copy(t.p, t.parents[0])
	w.scramble(t.p, w.piece(t.p, t.values[1], t.values[2]))
	w.polish(t, t.values[0], twoopt.TabuSettings{Tenure: t.values[3]})
}
