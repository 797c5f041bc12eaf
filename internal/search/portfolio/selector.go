package portfolio

import (
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/search/bandit"
	"github.com/permopt/permopt/qap"
	"github.com/permopt/permopt/twoopt"
)

// selector is adaptive operator selection: one bandit chooses among some operators, and one more for each of their
// parameters chooses its value.
type selector struct {
	arms        []arm
	bandit      bandit.Bandit
	least, most float64  // the range of the next task's work
	records     []record // best first
	ranked      int      // counts the calls of rank
}

// arm is what a selector knows of one operator.
type arm struct {
	*operator
	index   int
	bandits [parameterCount]bandit.Bandit
	// Work and length in all, which give the work of a task before it runs.
	spent, lengths float64
	longPolish     float64 // see task; that work is not in spent
}

// record is one of the best constructed answers.
type record struct {
	choice
	cost qap.Value
}

// reset takes those of the operators that suit the instance.
func (s *selector) reset(m *twoopt.Model, operators []*operator) {
	s.arms = s.arms[:0]
	s.records = s.records[:0]
	s.ranked = 0
	s.bandit.Reset()
	s.bandit.Smoothing = rewardSmoothing
	for _, op := range operators {
		if op.suits == nil || op.suits(m) {
			s.add(op, op.unitWork(float64(m.Instance().N), m.Sparse()))
		}
	}
}

func (s *selector) add(op *operator, unitWork float64) {
	index := len(s.arms)
	s.bandit.Add(op.prior)
	s.arms = grow.ByOne(s.arms)
	a := &s.arms[index]
	a.operator, a.index = op, index
	a.spent, a.lengths, a.longPolish = unitWork, 1, 0
	for name, list := range op.options {
		a.bandits[name].Reset()
		a.bandits[name].Smoothing = rewardSmoothing
		for _, o := range list {
			a.bandits[name].Add(o.prior)
		}
	}
}

// work returns the expected work of a task of some length.
func (a *arm) work(length float64) float64 { return length * (1 + a.longPolish) * a.spent / a.lengths }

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
		work := s.optionWork(a, option)
		if !math.IsInf(work, 1) {
			weight := a.bandits[length].Weight(option)
			weights += weight
			tasks += weight / work
		}
	}
	return weights / tasks
}

// choose fills in the task's operator and parameters, for a range of work.
func (s *selector) choose(t *task, source *random.Source, least, most float64) {
	s.least, s.most = least, max(most, 1)
	a := &s.arms[s.bandit.Draw(source, s.meanWork)]
	t.choice = choice{arm: a}
	t.operator = a.operator
	t.values = values{}
	for name, list := range a.options {
		if len(list) == 0 {
			continue
		}
		picked := a.bandits[name].Draw(source, func(option int) float64 {
			if parameter(name) == length {
				return s.optionWork(a, option)
			}
			return 1
		})
		t.options[name] = uint8(picked)
		t.values[name] = list[picked].value
	}
	t.expectedWork = a.work(t.values[length])
}

// armOf returns nil if the operator does not suit the instance.
func (s *selector) armOf(op *operator) *arm {
	for i := range s.arms {
		if s.arms[i].operator == op {
			return &s.arms[i]
		}
	}
	return nil
}

// chooseByName fills in an operator at its defaults, each filed under the nearest option.
func (s *selector) chooseByName(t *task, op *operator) {
	a := s.armOf(op)
	t.choice = choice{arm: a}
	t.operator = op
	t.values = op.defaults
	t.expectedWork = a.work(op.defaults[length])
	for name, list := range op.options {
		for index, o := range list {
			if math.Abs(o.value-op.defaults[name]) < math.Abs(list[t.options[name]].value-op.defaults[name]) {
				t.options[name] = uint8(index)
			}
		}
	}
}

// countWork corrects the expected work of the task's operator.
func (t *task) countWork() {
	t.arm.spent += float64(t.work) / (1 + t.longPolish)
	t.arm.lengths += t.values[length]
}

func (s *selector) credit(c choice, reward, work float64) {
	s.bandit.Learn(c.arm.index, reward, work)
	for name, list := range &c.arm.options {
		if len(list) > 0 {
			c.arm.bandits[name].Learn(int(c.options[name]), reward, work)
		}
	}
}

func (s *selector) fade(rewards, work float64) {
	s.bandit.Fade(rewards, work)
	for a := range s.arms {
		for name := range parameterCount {
			s.arms[a].bandits[name].Fade(rewards, work)
		}
	}
}

// rank adds a constructed answer to the records, and rewards all of those afresh by their ranks, so that an early answer
// keeps no credit that later ones have outdone. A cost that was reached before earns nothing.
func (s *selector) rank(t *task) {
	s.credit(t.choice, 0, float64(t.work))
	s.ranked++
	place, known := slices.BinarySearchFunc(s.records, t.cost, func(r record, cost qap.Value) int { return r.cost.Compare(cost) })
	if known || place == mostRanked {
		return
	}
	s.records = s.records[:min(len(s.records), mostRanked-1)]
	s.records = slices.Insert(s.records, place, record{t.choice, t.cost})
	s.fade(0, 1)
	deciding := min(max(decidingFactor*math.Sqrt(float64(s.ranked)), leastDeciding), mostDeciding)
	reward := 1.0
	for _, r := range s.records {
		s.credit(r.choice, reward, 0)
		reward *= 1 - 1/deciding
	}
}
