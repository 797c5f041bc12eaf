package portfolio

import (
	"math"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/base/random"
)

// bandit shares work between alternatives by probability matching, on the reward that each has lately earned
// per unit of work.
type bandit struct {
	alternatives []alternative
	reward, work float64 // of them all
}

type alternative struct{ prior, reward, work float64 }

func (b *bandit) reset() { *b = bandit{alternatives: b.alternatives[:0]} }

func (b *bandit) add(prior float64) {
	b.alternatives = grow.ByOne(b.alternatives)
	b.alternatives[len(b.alternatives)-1] = alternative{prior: prior}
}

// weight returns an alternative's claim on the work.
func (b *bandit) weight(index int) float64 {
	const (
		evidence = 0.7 // each is taken to have earned this much more at the mean rate, so that luck counts for less
		floor    = 0.1 // lets one that has failed recover
	)
	a, advantage := &b.alternatives[index], 1.0
	if b.reward > 0 {
		advantage = (a.reward + evidence) / (a.work*b.reward/b.work + evidence)
	}
	return a.prior * (floor + advantage*math.Sqrt(advantage))
}

// pick draws an alternative so that work, not tasks, is shared by weight. size gives an alternative's work for
// one task, in any unit, and +Inf rules it out.
func (b *bandit) pick(source *random.Source, size func(index int) float64) (chosen int) {
	var total float64
	for index := range b.alternatives {
		weight := b.weight(index) / size(index)
		if total += weight; source.Float64()*total < weight {
			chosen = index
		}
	}
	return chosen
}

func (b *bandit) learn(index int, reward, work float64) {
	a := &b.alternatives[index]
	a.reward, a.work, b.reward, b.work = a.reward+reward, a.work+work, b.reward+reward, b.work+work
}

func (b *bandit) fade(rewards, work float64) {
	b.reward, b.work = b.reward*rewards, b.work*work
	for index := range b.alternatives {
		a := &b.alternatives[index]
		a.reward, a.work = a.reward*rewards, a.work*work
	}
}
