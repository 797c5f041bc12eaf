package portfolio

import (
	"fmt"
	"math"

	"github.com/permopt/permopt/internal/grow"
	"github.com/permopt/permopt/internal/random"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// task is one attempt at a better answer.
type task struct {
	arm          int
	settings     [mostDials]int
	values       [mostDials]float64
	parents      [2][]int // copies
	seed         uint64
	epoch        int
	hurdle       qap.Value // the cost that the pool's better half beats
	hasHurdle    bool
	expectedWork float64

	p           []int
	cost        qap.Value
	work, steps int64
	done        bool
}

func (t *task) promising(cost qap.Value) bool { return t.hasHurdle && cost.Less(t.hurdle) }

// planner chooses tasks and learns from their results.
type planner struct {
	in      *qap.Instance
	options Options
	random  random.Source
	pool    pool

	armSettings [len(arms)]setting
	armDial     dial
	dials       [len(arms)][mostDials]dial
	// Work and length in all, by arm, which give the work of a task before it runs.
	spent, lengths [len(arms)]float64

	planned int
	steps   int64
	work    float64
	epoch   epoch
}

// epoch is the life of one pool, which ends when its best answer has stood for too long.
type epoch struct {
	index                 int
	began, improved       float64 // in work
	tasksSinceImprovement int
}

func (p *planner) reset(m *twoopt.Model, options Options) {
	p.in, p.options, p.random = m.Instance(), options, random.New(options.Seed, 3)
	p.planned, p.steps, p.work, p.epoch = 0, 0, 0, epoch{}
	p.pool.reset(m)
	for a := range arms {
		p.armSettings[a] = setting{prior: Prior[a] * arms[a].prior}
		p.spent[a], p.lengths[a] = arms[a].unitWork(float64(p.in.N)), 1
		for d, settings := range arms[a].dials {
			p.dials[a][d] = dial{settings: settings}
		}
	}
	p.armDial = dial{settings: p.armSettings[:]}
	if p.in.Given {
		p.pool.offer(p.in.Start, p.in.Cost(p.in.Start))
	}
}

var Prior = [6]float64{1, 1, 1, 1, 1, 1}
var Seeds, Longest, Memory, Patience, Stale = 6.0, 0.25, 3.0, 150.0, 1.0

// lengthWork returns the expected work of a task of an arm's s-th length, or +Inf if that is out of
// proportion to the work so far.
func (p *planner) lengthWork(arm, s int) float64 {
	work := arms[arm].dials[0][s].value * p.spent[arm] / p.lengths[arm]
	if s > 0 && work > Longest*p.work {
		return math.Inf(1)
	}
	return work
}

// armWork returns the mean work of an arm's tasks, as its length dial stands.
func (p *planner) armWork(arm int) float64 {
	// Each epoch starts with a few independent answers.
	if arms[arm].parents > len(p.pool.elites) || arm > 0 && len(p.pool.elites) < int(Seeds) && p.epoch.tasksSinceImprovement < 4 {
		return math.Inf(1)
	}
	var shares, tasks float64
	for s := range arms[arm].dials[0] {
		if work := p.lengthWork(arm, s); !math.IsInf(work, 1) {
			share := p.dials[arm][0].share(s)
			shares, tasks = shares+share, tasks+share/work
		}
	}
	return shares / tasks
}

func (p *planner) plan(t *task) {
	t.arm = p.armDial.pick(&p.random, p.armWork)
	chosen := &arms[t.arm]
	for d := range chosen.dials {
		t.settings[d] = p.dials[t.arm][d].pick(&p.random, func(s int) float64 {
			if d == 0 {
				return p.lengthWork(t.arm, s)
			}
			return 1
		})
		t.values[d] = chosen.dials[d][t.settings[d]].value
	}
	if chosen.parents > 0 {
		first := p.pool.draw(&p.random)
		t.parents[0] = append(t.parents[0][:0], first.p...)
		t.parents[1] = append(t.parents[1][:0], p.pool.mate(first, &p.random).p...)
	}
	if t.hasHurdle = len(p.pool.elites) > 2; t.hasHurdle {
		t.hurdle = p.pool.elites[len(p.pool.elites)/2].cost
	}
	t.seed, t.epoch, t.done = p.random.Uint64(), p.epoch.index, false
	t.p, t.expectedWork = grow.To(t.p, p.in.N), p.lengthWork(t.arm, t.settings[0])
	p.planned++
}

var Verbose int

func (p *planner) learn(t *task) {
	work := float64(t.work)
	p.steps, p.work = p.steps+t.steps, p.work+work
	p.spent[t.arm], p.lengths[t.arm] = p.spent[t.arm]+work, p.lengths[t.arm]+t.values[0]
	p.options.Improved(t.p, t.cost)
	if arms[t.arm].parents == 0 && p.options.Restarted != nil {
		p.options.Restarted(t.p, t.cost)
	}
	if t.epoch != p.epoch.index && arms[t.arm].parents > 0 {
		return // it would lead the new pool back to the old one
	}

	if p.epoch.tasksSinceImprovement++; len(p.pool.elites) == 0 || t.cost.Less(p.pool.elites[0].cost) {
		p.epoch.improved, p.epoch.tasksSinceImprovement = p.work, 0
		if Verbose > 0 {
			fmt.Printf("   %.3f epoch %d %s %v %v\n", p.work/1e9, p.epoch.index, arms[t.arm].name, t.values, t.cost)
		}
	}
	reward, fade := p.pool.offer(t.p, t.cost), math.Pow(1-work/(p.work+1), Memory)
	Stats(t.arm, t.settings, reward, work)
	p.armDial.fade(fade)
	p.armDial.learn(t.arm, reward, work)
	for a := range arms {
		for d := range arms[a].dials {
			if p.dials[a][d].fade(math.Sqrt(fade)); a == t.arm {
				p.dials[a][d].learn(t.settings[d], reward, work)
			}
		}
	}
	if e := p.epoch; float64(e.tasksSinceImprovement) > Patience && p.work-e.improved > Stale*(e.improved-e.began) {
		p.epoch = epoch{index: e.index + 1, began: p.work}
		p.pool.reset(p.pool.model)
	}
}

var stats [len(arms)][mostDials][mostSettings][2]float64

func Stats(arm int, settings [mostDials]int, reward, work float64) {
	for d := range arms[arm].dials {
		stats[arm][d][settings[d]][0] += reward
		stats[arm][d][settings[d]][1] += work / 1e9
	}
}

func PrintStats() {
	for a := range arms {
		total := 0.0
		for _, s := range stats[a][0] {
			total += s[1]
		}
		fmt.Printf("  %-8s %.2fs", arms[a].name, total)
		for d, list := range arms[a].dials {
			fmt.Printf(" |")
			for s := range list {
				fmt.Printf(" %v:%.0f", list[s].value, stats[a][d][s][0]/stats[a][d][s][1])
			}
		}
		fmt.Println()
	}
	stats = [len(arms)][mostDials][mostSettings][2]float64{}
}
