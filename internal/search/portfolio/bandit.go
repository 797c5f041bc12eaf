package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// bandit chooses among the arms that sow, or among those that breed, and among their settings.
type bandit struct {
	priors [len(arms)]setting // zero for the arms that are not on offer
	arm    dial
	dials  [len(arms)][mostDials]dial
	// Work and length in all, by arm, which give the work of a task before it runs.
	spent, lengths [len(arms)]float64
	longest        float64 // the most work that the next task should take
	trials         []trial
}

// trial is a finished sowing task.
type trial struct {
	choice
	cost qap.Value
	work float64
}

func (b *bandit) reset(m *twoopt.Model, sowing bool) {
	for a := range arms {
		b.priors[a] = setting{}
		if (arms[a].parents == 0) == sowing && (arms[a].suits == nil || arms[a].suits(m)) {
			b.priors[a].prior = arms[a].prior
		}
		b.spent[a], b.lengths[a] = arms[a].unitWork(float64(m.Instance().N), m.Sparse()), 1
		for d, settings := range arms[a].dials {
			b.dials[a][d] = dial{settings: settings}
		}
	}
	b.arm, b.trials = dial{settings: b.priors[:]}, b.trials[:0]
}

// lengthWork returns the expected work of a task of an arm's s-th length, or +Inf if it is too long.
func (b *bandit) lengthWork(arm, s int) float64 {
	work := arms[arm].dials[0][s].value * b.spent[arm] / b.lengths[arm]
	if s > 0 && work > b.longest {
		return math.Inf(1)
	}
	return work
}

// armWork returns the mean work of an arm's tasks, as its length dial stands.
func (b *bandit) armWork(arm int) float64 {
	var shares, tasks float64
	for s := range arms[arm].dials[0] {
		if work := b.lengthWork(arm, s); !math.IsInf(work, 1) {
			share := b.dials[arm][0].share(s)
			shares, tasks = shares+share, tasks+share/work
		}
	}
	return shares / tasks
}

// choose fills in the task's arm and settings.
func (b *bandit) choose(t *task, source *random.Source, longest float64) {
	b.longest = longest
	t.arm = b.arm.pick(source, b.armWork)
	for d, settings := range arms[t.arm].dials {
		t.settings[d] = b.dials[t.arm][d].pick(source, func(s int) float64 {
			if d == 0 {
				return b.lengthWork(t.arm, s)
			}
			return 1
		})
		t.values[d] = settings[t.settings[d]].value
	}
	t.expectedWork = b.lengthWork(t.arm, t.settings[0])
}

// choosePlainly fills in an arm at its first settings.
func (b *bandit) choosePlainly(t *task, arm int) {
	t.choice, t.expectedWork = choice{arm: arm}, b.lengthWork(arm, 0)
	for d, settings := range arms[arm].dials {
		t.values[d] = settings[0].value
	}
}

func (b *bandit) timed(t *task) {
	b.spent[t.arm] += float64(t.work)
	b.lengths[t.arm] += t.values[0]
}

func (b *bandit) credit(c choice, reward, work float64) {
	b.arm.learn(c.arm, reward, work)
	for d := range arms[c.arm].dials {
		b.dials[c.arm][d].learn(c.settings[d], reward, work)
	}
}

func (b *bandit) fade(factor float64) {
	b.arm.fade(factor)
	for a := range arms {
		for d := range arms[a].dials {
			b.dials[a][d].fade(factor)
		}
	}
}

// rank adds a trial, and rewards all of them afresh by their ranks, so that an early answer keeps no credit
// that later ones have outdone. A cost that was reached before earns nothing.
func (b *bandit) rank(t *task) {
	const mostTrials, decay = 200, 0.8
	if len(b.trials) == mostTrials {
		// Any choice that ignores the cost will do, and the seed is random.
		dropped := int(t.seed % mostTrials)
		b.trials = slices.Delete(b.trials, dropped, dropped+1)
	}
	place := len(b.trials)
	for place > 0 && t.cost.Less(b.trials[place-1].cost) {
		place--
	}
	b.trials = slices.Insert(b.trials, place, trial{t.choice, t.cost, float64(t.work)})
	b.fade(0)
	reward := 1.0
	for i, tried := range b.trials {
		if i > 0 && tried.cost == b.trials[i-1].cost {
			b.credit(tried.choice, 0, tried.work)
			continue
		}
		b.credit(tried.choice, reward, tried.work)
		reward *= decay
	}
}
