package matching

import "math"

// signatures describe each vertex by its surroundings, in terms that do not depend on the numbering: for each length
// of walk, a soft histogram of the logarithm of the strength of the vertex at which a random walk ends. A model with
// several relations has two sets of histograms, which for a directed graph follow the arcs out and in.
type signatures struct {
	bins, hops, channels, width int
	// roots holds the square roots of the histograms, width to a vertex, and size the root of each vertex's strength.
	roots [2][]uint16
	size  [2][]float32
	// emphasis weighs each entry. Longer walks give smoother histograms, whose differences mean more.
	emphasis      []float32
	totalEmphasis float32 // the sum of its squares over the hops, if there is one channel
}

// fullRoot stands for 1 among the roots.
const fullRoot = math.MaxUint16

// computeSignatures sets the signatures, unless the meter stops. If ranks has a number from 0 to 1 for each connected
// vertex of each side, the histograms are of those, in place of the strengths.
func (w *worker) computeSignatures(ranks [2][]float32) {
	m, g := w.m, &w.m.signatures
	*g = signatures{channels: min(2, len(m.relations))}
	sides := [2]*side{&m.a, &m.b}
	var strengths [2][]float32
	var typical [2]float64
	for i, s := range sides {
		strengths[i], typical[i] = s.strengths(g.channels)
	}
	// A sample of a graph has lower degrees throughout, so the strengths of a are scaled to those of b.
	top, scale := float32(2), float32(typical[1]/typical[0])
	for i := range strengths[0] {
		strengths[0][i] *= scale
	}
	for _, strength := range strengths[1][min(mostOutliers, int(m.b.connected)/outlierRarity)*g.channels:] {
		top = max(top, strength)
	}
	const belowOne = 0.9999 // leaves a bin above every position
	span := math.Log(float64(top))
	g.bins, g.hops = min(max(int(span/binWidth)+1, leastBins), mostBins), longestWalk+1-g.channels
	if ranks[0] != nil {
		g.bins = mostBins
	}
	g.width = g.channels * g.hops * g.bins
	g.emphasis = make([]float32, g.width)
	for i := range g.emphasis {
		g.emphasis[i] = float32(1+i/g.bins%g.hops) / fullRoot / float32(math.Sqrt(float64(g.channels)))
	}
	for hop := 0; hop < g.hops && g.channels == 1; hop++ {
		g.totalEmphasis += g.emphasis[hop*g.bins] * g.emphasis[hop*g.bins] * fullRoot * fullRoot
	}
	for i, s := range sides {
		g.roots[i] = make([]uint16, int(s.connected)*g.width)
		g.size[i] = make([]float32, s.connected)
		position := strengths[i]
		for at, strength := range position {
			g.size[i][at/g.channels] += strength
			position[at] = float32(min(max(math.Log(float64(strength))/span, 0), belowOne) * float64(g.bins-1))
			if ranks[i] != nil {
				position[at] = ranks[i][at] * belowOne * float32(g.bins-1)
			}
		}
		for v, strength := range g.size[i] {
			g.size[i][v] = float32(math.Sqrt(float64(strength)))
		}
		for hop := range g.hops {
			w.spread(int(s.connected), signaturePart, func(helper *worker, from, to int) {
				for v := int32(from); v < int32(to); v++ {
					g.walk(s, g.roots[i], position, v, hop)
					helper.spend((int(s.degree(v)) + scanTicks*g.channels) * g.bins)
				}
			})
		}
	}
}

// strengths returns the mass of each connected vertex's arcs by channel, and its mean.
func (s *side) strengths(channels int) (strengths []float32, mean float64) {
	strengths = make([]float32, int(s.connected)*channels)
	s.eachRow(func(v, r, first, end int32) {
		for arc := first; arc < end; arc++ {
			strengths[int(v)*channels+int(r)%channels] += abs(s.massOf(arc))
		}
	})
	return strengths, float64(len(s.head)) / float64(s.connected)
}

// walk sets the histograms of v for one hop: the mean of its neighbours' for the hop before.
func (g *signatures) walk(s *side, roots []uint16, position []float32, v int32, hop int) {
	var histograms [2][mostBins]float32
	var total float32
	for r := range s.relations {
		channel := int(r) % g.channels
		histogram := histograms[channel][:g.bins]
		offset := (channel*g.hops + hop - 1) * g.bins
		first, end := s.row(v, r)
		for arc := first; arc < end; arc++ {
			x, mass := int(s.head[arc]), abs(s.massOf(arc))
			total += mass
			if hop == 0 {
				at := position[x*g.channels+channel]
				bin := int(at)
				histogram[bin] += mass * (1 - (at - float32(bin))) * (fullRoot * fullRoot)
				histogram[bin+1] += mass * (at - float32(bin)) * (fullRoot * fullRoot)
				continue
			}
			for bin, root := range roots[x*g.width+offset:][:len(histogram)] {
				histogram[bin] += mass * float32(root) * float32(root)
			}
		}
	}
	for channel := range g.channels {
		out := roots[int(v)*g.width+(channel*g.hops+hop)*g.bins:][:g.bins]
		for bin := range out {
			out[bin] = uint16(min(math.Sqrt(float64(histograms[channel][bin]/max(total, tiny))), fullRoot))
		}
	}
}

// of returns the roots and the size of a connected vertex of a side.
func (g *signatures) of(side int, v int32) ([]uint16, float32) {
	return g.roots[side][int(v)*g.width:][:g.width], g.size[side][v]
}

// distance compares a vertex of a with one of b. It is about the number of edges' worth of evidence against the pair.
// With x and y the roots of the histograms, each times the root of its vertex's strength, it is
//
//	distanceScale * |emphasis * (x - y)|^2 / (2 + strength of u + strength of v)
//
// which is Hellinger's distance, weighed by the evidence that there is. It may stop as soon as that is more than enough.
func (w *worker) distance(u, v int32, enough float32) float32 {
	g := &w.m.signatures
	if loneU, loneV := int(u) >= len(g.size[0]), int(v) >= len(g.size[1]); loneU || loneV {
		return isolatedDistance * float32(one(loneU != loneV))
	}
	x, sizeX := g.of(0, u)
	y, sizeY := g.of(1, v)
	scale := distanceScale / (2 + sizeX*sizeX + sizeY*sizeY)
	// With one channel the roots of each hop have length 1, so equal histograms would give the least distance.
	if least := scale * g.totalEmphasis * (sizeX - sizeY) * (sizeX - sizeY); least > enough {
		w.spend(branchTicks)
		return least
	}
	var sum float32
	for from := g.width - g.bins; from >= 0 && scale*sum <= enough; from -= g.bins {
		var part float32
		rootsY := y[from:][:g.bins]
		for i, root := range x[from:][:len(rootsY)] {
			difference := sizeX*float32(root) - sizeY*float32(rootsY[i])
			part += difference * difference
		}
		sum += part * g.emphasis[from] * g.emphasis[from]
		w.meter.Ticks += int64(2 * g.bins)
	}
	w.spend(rowTicks)
	return scale * sum
}
