package portfolio

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/lp"
	"github.com/permopt/permopt/qap"
)

// A long path has no time for a descent before it starts, so it judges the instance from samples.
const sampledRows, sampledColumns, sampledEntries = 8, 64, 2000

// looksDense reports whether more than an eighth of the flows are not zero, as twoopt.Model.Sparse would, with a margin.
func looksDense(in *qap.Instance) bool {
	const leastDensity = 0.15
	source, nonzeros := random.New(0, 8), 0
	for _, term := range in.Terms {
		for range sampledEntries {
			if term.A.Data[source.IntN(in.N)*term.A.Stride+source.IntN(in.N)] != 0 {
				nonzeros++
			}
		}
	}
	return nonzeros > leastDensity*sampledEntries
}

// likeness describes how far a matrix's rows are apart, by the root mean square of their differences.
type likeness struct {
	nearest, usual float64 // from the nearest unequal row, and from any
	twins          float64 // the share of the rows that equal a given one
}

// structured reports whether each row has others much like it, as rows of distances and of clustered flows have.
func (l likeness) structured() bool {
	const alike = 0.4 // among rows of independent entries, the nearest is about 0.7 as far as any
	return l.nearest <= alike*l.usual
}

// sample is what the plan knows of an instance.
type sample struct {
	// cheapSwap is about the size of a swap of the most alike items or locations.
	cheapSwap float64
	// With structuredFlows, good answers differ in the places of whole clusters. With structuredDistances, a product may
	// have a low rank. With fewClasses, most items or locations are interchangeable, and no path can tell them apart.
	structuredFlows, structuredDistances, fewClasses bool
}

// sampleOf uses that a swap is a sum of 2n terms with random signs, each a difference within A times one within B.
func sampleOf(in *qap.Instance) sample {
	const manyTwins = 0.2
	s := sample{structuredDistances: true, fewClasses: true}
	for _, term := range in.Terms {
		a, b := likenessOf(term.A), likenessOf(term.B)
		s.cheapSwap += math.Sqrt(float64(2*in.N)) * min(a.nearest*b.usual, a.usual*b.nearest)
		s.structuredFlows = s.structuredFlows || a.structured() && b.structured()
		s.structuredDistances = s.structuredDistances && b.structured()
		s.fewClasses = s.fewClasses && max(a.twins, b.twins) > manyTwins
	}
	return s
}

// longDetour returns the schedule of a long path apart from its length, and the steps beyond which a second path gains more.
//
// A cheap swap costs about 0.01 of the concavity on uniform data, which has a single scale, and below 0.0001 on grids and
// clusters. The best offsets measured on those follow the square root of that ratio. With a single scale, nothing is decided
// above a convexity of about 0.25, and the end improves for thousands of steps. With many, the first choices decide how
// good the end can be, and other noise makes other choices.
func (s sample) longDetour(n int, concavity float64) (detour lp.Detour, usefulSteps float64) {
	const (
		offsetFactor, leastOffset, mostOffset = 0.6, 5e-4, 0.1
		singleScaleOffset                     = 0.05

		// These are for many scales, and for a single one.
		highestStart, lowestStart = 0.85, 0.24
		mostNoise, leastNoise     = 0.3, 0.02
		fewestSteps, mostSteps    = 0.3, 5 // for each item
	)
	offset := offsetFactor * math.Sqrt(s.cheapSwap/concavity)
	if !(offset > leastOffset) {
		offset = leastOffset
	}
	offset = min(offset, mostOffset)
	single := min(offset/singleScaleOffset, 1)
	detour = lp.Detour{
		First: highestStart + single*(lowestStart-highestStart), Offset: offset, Noise: mostNoise + single*(leastNoise-mostNoise),
	}
	return detour, float64(n) * fewestSteps * math.Pow(mostSteps/fewestSteps, single)
}

func likenessOf(m blas64.General) (l likeness) {
	source := random.New(0, 9)
	var columns [sampledColumns]int
	for c := range columns {
		columns[c] = source.IntN(m.Cols)
	}
	var samples [sampledRows][sampledColumns]float64
	var least [sampledRows]float64
	for s := range samples {
		row := m.Data[source.IntN(m.Rows)*m.Stride:]
		for c, j := range columns {
			samples[s][c] = row[j]
		}
	}
	for i := range m.Rows {
		for s := range samples {
			squares := 0.0
			for c, j := range columns {
				difference := m.Data[i*m.Stride+j] - samples[s][c]
				squares += difference * difference
			}
			difference := math.Sqrt(squares / sampledColumns)
			l.usual += difference / float64(m.Rows*sampledRows)
			if difference == 0 {
				l.twins += 1 / float64(m.Rows*sampledRows)
			} else if least[s] == 0 || difference < least[s] {
				least[s] = difference
			}
		}
	}
	for _, difference := range least {
		l.nearest += difference / sampledRows
	}
	return l
}
