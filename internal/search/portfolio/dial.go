package portfolio

import (
	"math"

	"github.com/permopt/permopt/internal/base/random"
)

// setting is one choice of a dial: a parameter's value, and its share of the work before anything is known.
type setting struct{ value, prior float64 }

const mostSettings = 10

// dial is a bandit. It shares work between its settings by how much reward each has lately earned per unit of work.
type dial struct {
	settings     []setting
	reward, work [mostSettings]float64
}

// share returns a setting's weight. Its rate of reward is drawn towards the dial's mean, as if it had earned some
// more reward at that rate, and keeps a floor so that it can recover.
func (d *dial) share(s int) float64 {
	const evidence, floor = 0.7, 0.1
	var reward, work float64
	for other := range d.settings {
		reward, work = reward+d.reward[other], work+d.work[other]
	}
	advantage := 1.0
	if reward > 0 {
		advantage = (d.reward[s] + evidence) / (d.work[s]*reward/work + evidence)
	}
	return d.settings[s].prior * (floor + advantage*math.Sqrt(advantage))
}

// pick draws a setting so that work, not tasks, is shared by weight. size gives a setting's work for one task,
// in any unit, and +Inf rules it out.
func (d *dial) pick(source *random.Source, size func(s int) float64) (chosen int) {
	var total float64
	for s := range d.settings {
		weight := d.share(s) / size(s)
		if total += weight; source.Float64()*total < weight {
			chosen = s
		}
	}
	return chosen
}

func (d *dial) learn(s int, reward, work float64) {
	d.reward[s] += reward
	d.work[s] += work
}

func (d *dial) fade(factor float64) {
	for s := range d.settings {
		d.reward[s] *= factor
		d.work[s] *= factor
	}
}
