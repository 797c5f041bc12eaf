package portfolio

// season is the life of one pool. Its times are in work.
type season struct {
	index           int
	kind            seasonKind
	seeds, reaped   int // planned, and learnt
	sown            float64
	began, improved float64
	// The breeding tasks since the best answer improved, and since the pool changed at all.
	sinceImproved, sinceChanged int
}

type seasonKind uint8

const (
	ordinary seasonKind = iota
	// fromHall sows nothing, and breeds from the earlier seasons' winners.
	fromHall
	// Continuations favour certain basins. When seasons keep ending in known ones, a wild season sows by
	// annealing instead, and an avoiding one admits nothing from the basins in the hall.
	wild
	avoiding
)

const (
	seedsPerSeason = 16
	winners        = 4 // of a season, which enter the hall
	hallPeriod     = 4 // every so many seasons, one breeds from the hall
	hallRadius     = 0.25
)

// radii are the shares of locations within which answers compete for one place in a pool, season by season.
var radii = [...]float64{0.12, 0.3, 0.5}

// over reports whether breeding has stopped paying. Later seasons are more patient.
func (s *season) over(work float64) bool {
	patience := 60 + 12*min(s.index, 25)
	return s.sinceChanged > patience || s.sinceImproved > patience && work-s.improved > (s.improved-s.began)/2
}

func (p *planner) nextSeason() {
	elites, index, left := p.pool.elites, p.season.index+1, p.remaining()
	known := p.hall.shadows(elites[0].p, elites[0].cost) && p.season.kind != fromHall
	for _, winner := range elites[:min(len(elites), winners)] {
		p.hall.offer(winner.p, winner.cost)
	}
	p.season = season{index: index, began: p.work, improved: p.work}
	p.pool.reset(p.pool.model, p.pool.symmetries, radii[index%len(radii)])
	// A season that could not ripen in the time that is left would be wasted.
	late := left < max(0.1*(left+p.work), 0.7*p.work/float64(index))
	switch {
	case late || index%hallPeriod == hallPeriod-1:
		p.season.kind = fromHall
		for _, e := range p.hall.elites {
			p.pool.offer(e.p, e.cost)
		}
	case known || index > 2*hallPeriod && index%hallPeriod == 1:
		p.season.kind = [...]seasonKind{wild, avoiding}[p.detours%2]
		p.detours++
	}
}
