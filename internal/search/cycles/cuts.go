package cycles

import "slices"

// addTriangles adds the cuts that lengths of one half most often violate: three cycles without a common arc need two of
// their arcs removed. It looks among the cycles that have just two arcs of any length.
func (p *packing) addTriangles() {
	type link struct{ arc, cycle int32 }
	links := map[int32][]link{}
	var firsts []int32
	for cycle := range int32(p.len()) {
		var long []int32
		for _, arc := range p.cycle(cycle) {
			if p.length(arc) > leastLength {
				long = append(long, arc)
			}
		}
		if len(long) != 2 || p.demand[cycle] != 1 {
			continue
		}
		a, b := min(long[0], long[1]), max(long[0], long[1])
		if links[a] == nil {
			firsts = append(firsts, a)
		}
		if len(links[a]) < mostLinks {
			links[a] = append(links[a], link{b, cycle})
		}
	}
	p.meter.Spend(5 * entryTicks * len(p.arcs))
	for _, a := range firsts {
		for _, ab := range links[a] {
			for _, bc := range links[ab.arc] {
				k := slices.IndexFunc(links[a], func(ac link) bool { return ac.arc == bc.arc })
				if p.meter.Spend(dijkstraTicks) && k >= 0 && !p.full(p.g) {
					p.addCut(ab.cycle, bc.cycle, links[a][k].cycle)
				}
			}
		}
	}
}

// addCut adds the union of three cycles with a demand of 2, if that is valid and violated.
func (p *packing) addCut(a, b, c int32) {
	arcs := slices.Concat(p.cycle(a), p.cycle(b), p.cycle(c))
	slices.Sort(arcs)
	p.meter.Spend(dijkstraTicks * len(arcs))
	for k := 2; k < len(arcs); k++ {
		if arcs[k] == arcs[k-2] {
			return
		}
	}
	arcs = slices.Compact(arcs)
	length := 0.0
	for _, arc := range arcs {
		length += p.length(arc)
	}
	if length < 2-violation {
		p.addRow(arcs, 2, 0)
	}
}
