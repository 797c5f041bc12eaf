package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/qap"
)

// selector is adaptive operator selection: one bandit chooses among the operators that found a population, or among
// those that breed, and one more for each parameter chooses its value.
type selector struct {
	arms        []arm
	bandit      bandit
	least, most float64 // the range of the next task's work
	trials      []trial
}

// arm is what a selector knows of one operator.
type arm struct {
	*operator
	index   int
	bandits [parameterCount]bandit
	// Work and length in all, which give the work of a task before it runs.
	spent, lengths float64
}

// trial is a finished task without parents.
type trial struct {
	choice
	cost qap.Value
	work float64
}

func (s *selector) reset(g *geometry, founding bool) {
	s.arms, s.trials = s.arms[:0], s.trials[:0]
	s.bandit.reset()
	for _, op := range operators {
		if (op.parents == 0) != founding || op.suits != nil && !op.suits(g) {
			continue
		}
		s.bandit.add(op.prior)
		s.arms = grow.ByOne(s.arms)
		a := &s.arms[len(s.arms)-1]
		a.operator, a.index, a.spent, a.lengths = op, len(s.arms)-1, op.unitWork(float64(g.n), g.model.Sparse()), 1
		for name, list := range op.options {
			a.bandits[name].reset()
			for _, o := range list {
				a.bandits[name].add(o.prior)
			}
		}
	}
}

func (a *arm) work(length float64) float64 { return length * a.spent / a.lengths }

// optionWork returns the expected work of a task with an option for its length, or +Inf if that is outside the
// range. If all options are, the nearest counts as inside.
func (s *selector) optionWork(a *arm, index int) float64 {
	miss := func(o option) float64 { return max(1, s.least/a.work(o.value), a.work(o.value)/s.most) }
	lengths := a.options[length]
	for _, other := range lengths {
		if miss(other) < miss(lengths[index]) {
			return math.Inf(1)
		}
	}
	return a.work(lengths[index].value)
}

// meanWork returns the mean work of an arm's tasks, as the bandit for their length stands.
func (s *selector) meanWork(index int) float64 {
	var weights, tasks float64
	a := &s.arms[index]
	for option := range a.options[length] {
		if work := s.optionWork(a, option); !math.IsInf(work, 1) {
			weight := a.bandits[length].weight(option)
			weights, tasks = weights+weight, tasks+weight/work
		}
	}
	return weights / tasks
}

// choose fills in the task's operator and parameters, for a range of work.
func (s *selector) choose(t *task, source *random.Source, least, most float64) {
	s.least, s.most = least, max(most, 1)
	a := &s.arms[s.bandit.pick(source, s.meanWork)]
	t.choice, t.operator, t.values = choice{arm: a}, a.operator, values{}
	for name, list := range a.options {
		if len(list) == 0 {
			continue
		}
		picked := a.bandits[name].pick(source, func(option int) float64 {
			if parameter(name) == length {
				return s.optionWork(a, option)
			}
			return 1
		})
		t.options[name], t.values[name] = uint8(picked), list[picked].value
	}
	t.expectedWork = a.work(t.values[length])
}

// choosePlainly fills in an operator at its plain values, each filed under the nearest option.
func (s *selector) choosePlainly(t *task, op *operator) {
	a := &s.arms[slices.IndexFunc(s.arms, func(a arm) bool { return a.operator == op })]
	t.choice, t.operator, t.values, t.expectedWork = choice{arm: a}, op, op.plain, a.work(op.plain[length])
	for name, list := range op.options {
		for index, o := range list {
			if math.Abs(o.value-op.plain[name]) < math.Abs(list[t.options[name]].value-op.plain[name]) {
				t.options[name] = uint8(index)
			}
		}
	}
}

// countWork corrects the expected work of the task's operator.
func (t *task) countWork() {
	t.arm.spent += float64(t.work)
	t.arm.lengths += t.values[length]
}

func (s *selector) credit(c choice, reward, work float64) {
	s.bandit.learn(c.arm.index, reward, work)
	for name, list := range &c.arm.options {
		if len(list) > 0 {
			c.arm.bandits[name].learn(int(c.options[name]), reward, work)
		}
	}
}

func (s *selector) fade(factor float64) {
	s.bandit.fade(factor)
	for a := range s.arms {
		for name := range parameterCount {
			s.arms[a].bandits[name].fade(factor)
		}
	}
}

// rank adds a trial, and rewards all of them afresh by their ranks, so that an early answer keeps no credit
// that later ones have outdone. A cost that was reached before earns nothing.
func (s *selector) rank(t *task) {
	const (
		mostTrials = 200 // bounds the work of this function
		decay      = 0.8 // from one rank to the next, so that about the best five decide
	)
	if len(s.trials) == mostTrials {
		// Any choice that ignores the cost will do, and the seed is random.
		dropped := int(t.seed % mostTrials)
		s.trials = slices.Delete(s.trials, dropped, dropped+1)
	}
	place := len(s.trials)
	for place > 0 && t.cost.Less(s.trials[place-1].cost) {
		place--
	}
	s.trials = slices.Insert(s.trials, place, trial{t.choice, t.cost, float64(t.work)})
	s.fade(0)
	reward := 1.0
	for i, tried := range s.trials {
		if i > 0 && tried.cost == s.trials[i-1].cost {
			s.credit(tried.choice, 0, tried.work)
			continue
		}
		s.credit(tried.choice, reward, tried.work)
		reward *= decay
	}
}
