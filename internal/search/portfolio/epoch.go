package portfolio

// epoch is the life of one population, from one restart to the next. Its times are in work.
type epoch struct {
	index                    int
	kind                     epochKind
	founders, foundersLearnt int
	foundingWork             float64
	began, improved          float64
	// The offspring since the best answer improved, and since the population changed at all.
	sinceImproved, sinceChanged int
}

type epochKind uint8

const (
	ordinary epochKind = iota
	// fromArchive has no founders of its own, and breeds from the earlier epochs' winners.
	fromArchive
	// Continuations favour certain basins. When epochs keep ending in known ones, an annealed epoch is founded
	// by annealing instead, and an avoiding one admits nothing from the basins in the archive.
	annealed
	avoiding
)

const (
	foundersPerEpoch = 16   // enough to fill a population
	winners          = 4    // of an epoch enter the archive: its best basins, and not only the very best
	archivePeriod    = 4    // every so many epochs, one breeds from the archive, which then has a population's worth of news
	archiveRadius    = 0.25 // of the archive's niches
)

// nicheRadii are the shares of locations within which answers compete for one place in a population. Epochs take
// them in turn, because narrow niches converge quickly and wide ones explore.
var nicheRadii = [...]float64{0.12, 0.3, 0.5}

// stagnant reports whether breeding has stopped paying.
func (e *epoch) stagnant(work float64) bool {
	// In offspring. Later epochs are more patient, as the quick gains are taken by then.
	const firstPatience, growth, mostPatience = 60, 12, 360
	patience := min(firstPatience+growth*e.index, mostPatience)
	return e.sinceChanged > patience || e.sinceImproved > patience && work-e.improved > (e.improved-e.began)/2
}

func (p *planner) nextEpoch() {
	const (
		lastShare   = 0.1 // of the run goes to the archive in any case
		ripeningAge = 0.7 // an epoch with less than this share of the mean epoch's work would be wasted
	)
	elites, index, left, spent := p.population.elites, p.epoch.index+1, p.run.WorkLeft(), p.run.Spent()
	known := p.archive.shadows(elites[0].p, elites[0].cost) && p.epoch.kind != fromArchive
	for _, winner := range elites[:min(len(elites), winners)] {
		p.archive.offer(winner.p, winner.cost)
	}
	p.epoch = epoch{index: index, began: spent, improved: spent}
	p.population.reset(p.population.model, p.population.symmetries, nicheRadii[index%len(nicheRadii)])
	late := left < max(lastShare*(left+spent), ripeningAge*spent/float64(index))
	switch {
	case late || index%archivePeriod == archivePeriod-1:
		p.epoch.kind = fromArchive
		for _, e := range p.archive.elites {
			p.population.offer(e.p, e.cost)
		}
	case known || index > 2*archivePeriod && index%archivePeriod == 1:
		if p.epoch.kind = annealed; p.lastDiversion == annealed {
			p.epoch.kind = avoiding
		}
		p.lastDiversion = p.epoch.kind
	}
}
