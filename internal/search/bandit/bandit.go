// Package bandit shares work between the operators of a search, or between the values of a parameter, by the reward
// that each has lately earned for its work. This is adaptive operator selection by probability matching, with one
// change: tasks differ in length, so it is the work that is matched and not the number of tasks.
//
// A search that plans a task calls Next and Charge, or Draw. When the task is done it calls Learn, and now and then
// Fade or FadeArm. A search that gives no rewards gets the shares of its priors.
package bandit

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// None is the choice when every arm is ruled out.
const None = -1

// leastWeight is the share of its prior that an arm keeps without any reward, which lets it recover.
const leastWeight = 0.1

// Bandit holds the arms, which are numbered in the order of Add. The zero value has none. It allocates only to hold
// more arms than it ever had.
type Bandit struct {
	// Smoothing is a reward that each arm is taken to have earned at the mean rate, so that luck counts for less.
	// At 0 the unit of the rewards does not matter.
	Smoothing float64

	arms         []arm
	reward, work float64 // of all the arms
}

type arm struct {
	prior        float64
	reward, work float64 // both fade
	virtualTime  float64 // the sum of the work that was charged, each over the weight at that time
}

// Reset removes all arms.
func (b *Bandit) Reset() {
	*b = Bandit{Smoothing: b.Smoothing, arms: b.arms[:0]}
}

// Add appends an arm. Its prior is its share of the work before anything is known, in any unit, and 0 rules it out.
func (b *Bandit) Add(prior float64) {
	b.arms = grow.ByOne(b.arms)
	b.arms[len(b.arms)-1] = arm{prior: prior}
}

// SetPrior changes an arm's prior for the work to come.
func (b *Bandit) SetPrior(index int, prior float64) { b.arms[index].prior = prior }

// Weight returns prior * (leastWeight + advantage^1.5), to which an arm's share of the work is proportional.
// The advantage is its reward over the reward that its work would have earned at the mean rate of all arms.
func (b *Bandit) Weight(index int) float64 {
	a := &b.arms[index]
	advantage := 1.0
	if b.reward > 0 && b.work > 0 {
		expected := a.work*b.reward/b.work + b.Smoothing
		if expected > 0 {
			advantage = (a.reward + b.Smoothing) / expected
		}
	}
	return a.prior * (leastWeight + advantage*math.Sqrt(advantage))
}

// Next returns the arm that would be furthest behind its share after one more task, or None. This is weighted fair
// queueing, which keeps to the shares even over a few tasks. taskWork gives the expected work of an arm's task, and
// +Inf rules the arm out. The caller then charges the task.
func (b *Bandit) Next(taskWork func(index int) float64) int {
	chosen, earliest := None, math.Inf(1)
	for index := range b.arms {
		if b.arms[index].prior == 0 {
			continue
		}
		finish := b.arms[index].virtualTime + taskWork(index)/b.Weight(index)
		if finish < earliest {
			chosen, earliest = index, finish
		}
	}
	return chosen
}

// Charge counts work against an arm's share, for Next. Negative work corrects an earlier guess.
func (b *Bandit) Charge(index int, work float64) {
	if b.arms[index].prior > 0 {
		b.arms[index].virtualTime += work / b.Weight(index)
	}
}

// Draw returns a random arm, or None, with a probability proportional to weight / taskWork. It suits several bandits
// that each choose one parameter of a task: by Next they would fall in step and leave most combinations untried.
// taskWork must be positive, and +Inf rules an arm out.
func (b *Bandit) Draw(source *random.Source, taskWork func(index int) float64) int {
	chosen, total := None, 0.0
	for index := range b.arms {
		odds := b.Weight(index) / taskWork(index)
		total += odds
		if source.Float64()*total < odds {
			chosen = index
		}
	}
	return chosen
}

// Learn adds a reward, which must not be negative, and the work that earned it to an arm's record.
func (b *Bandit) Learn(index int, reward, work float64) {
	b.arms[index].reward += reward
	b.arms[index].work += work
	b.reward += reward
	b.work += work
}

// Fade keeps the given shares of all rewards and of all work, so that recent tasks count for more.
func (b *Bandit) Fade(rewardKept, workKept float64) {
	b.reward *= rewardKept
	b.work *= workKept
	for index := range b.arms {
		b.arms[index].reward *= rewardKept
		b.arms[index].work *= workKept
	}
}

// FadeArm keeps the given share of one arm's record. Called before each Learn, it makes an arm's rate that of its own
// last few tasks, however long ago they ran.
func (b *Bandit) FadeArm(index int, kept float64) {
	b.arms[index].reward *= kept
	b.arms[index].work *= kept
	b.reward, b.work = 0, 0
	for _, a := range b.arms {
		b.reward += a.reward
		b.work += a.work
	}
}
