package matching

import (
	"cmp"
	"math"
	"slices"

	"github.com/permopt/permopt/graph"
	"github.com/permopt/permopt/internal/base/clock"
	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/kernels"
)

// model is a problem in the form that the search works on: a score to maximise over the permutations of size vertices.
// Fillers without arcs stand on the vacant locations. Workers share the model and only read it.
type model struct {
	a, b       side
	size       int32
	real       int32 // the vertices of a that are not fillers
	relations  []relation
	overlap    bool
	hasInduced bool // some relation has an inducedGain
	kernel     kernels.Level
	vectors    kernels.Tally

	// byVertex holds the score of single pairs, which is -Inf for the forbidden ones, and byLocation is its transpose.
	byVertex, byLocation pairScores
	// classes adds to those scores, and classMembers lists the locations of each class.
	classes      Classes
	classMembers [][]int32
	fixed        []int32 // each vertex's prescribed location, or none

	// unit is the score of a typical edge that is kept. potential is what a vertex scores if it keeps all its edges,
	// and temperatureUnit scales its temperature.
	unit                       float64
	potential, temperatureUnit []float32
	// scale turns scores into the units of the objective.
	scale float64
	// longRow is the length beyond which annealing looks a row up instead of scanning it.
	longRow int32
	// sweepWork is about the work of a visit to every vertex.
	sweepWork float64
	// attracts says that keeping edges pays, so that similar vertices belong together.
	attracts bool

	signatures signatures
}

// pairScores is a sparse matrix, or empty.
type pairScores struct {
	start, column []int32
	score         []float32
}

func (p *pairScores) row(v int32) ([]int32, []float32) {
	if p.start == nil {
		return nil, nil
	}
	return p.column[p.start[v]:p.start[v+1]], p.score[p.start[v]:p.start[v+1]]
}

func (p *pairScores) at(v, column int32) float64 {
	if p.start == nil {
		return 0
	}
	columns, scores := p.row(v)
	if at, found := slices.BinarySearch(columns, column); found {
		return float64(scores[at])
	}
	return 0
}

// pairScore returns what a vertex scores at a location by itself.
func (m *model) pairScore(u, v int32) float64 { return m.byVertex.at(u, v) + m.classes.At(u, v) }

// scoresPairs reports whether any vertex has such scores, and hasPairScores whether one has.
func (m *model) scoresPairs() bool { return m.byVertex.start != nil || m.classes.Of != nil }

func (m *model) hasPairScores(u int32) bool {
	row, _ := m.byVertex.row(u)
	return len(row) > 0 || m.classes.favours(u)
}

func (m *model) filler(u int32) bool { return u >= m.real }

func (m *model) forbids(u, v int32) bool {
	return m.mislabelled(u, v) || math.IsInf(m.byVertex.at(u, v), -1)
}

// mislabelled reports whether a vertex, other than a filler, has another label than a location.
func (m *model) mislabelled(u, v int32) bool {
	return m.a.label != nil && m.a.label[u] != m.b.label[v] && !m.filler(u)
}

// setLabels takes the problem's labels, if it has any. The anchors get one of their own.
func (m *model) setLabels(p *Problem) {
	if p.LabelA == nil {
		return
	}
	m.a.label = slices.Repeat([]int32{none}, int(m.size))
	m.b.label = slices.Repeat([]int32{slices.Max(p.LabelB) + 1}, int(m.size))
	if int(m.real) > len(p.LabelA) {
		m.a.label[m.a.number[len(p.LabelA)]] = m.b.label[0]
	}
	for vertex, label := range p.LabelA {
		m.a.label[m.a.number[vertex]] = label
	}
	for location, label := range p.LabelB {
		m.b.label[m.b.number[location]] = label
	}
}

// arcs is the size of the larger side, in the steps of one pass over it.
func (m *model) arcs() int { return max(len(m.a.head), len(m.b.head)) + int(m.size) }

// arcScore returns the score of an arc of a on an arc of b, in units of their relation's gain.
func (m *model) arcScore(arcA, arcB int32) float64 {
	switch {
	case m.a.weight == nil:
		return 1
	case m.overlap:
		return float64(min(m.a.weight[arcA], m.b.weight[arcB]))
	}
	return float64(m.a.weight[arcA]) * float64(m.b.weight[arcB])
}

// newModel returns nil if the run ends first.
func newModel(p *Problem, kernel kernels.Level, team *team) *model {
	o := outlineOf(p)
	vertices, locations := p.Sizes()
	m := &model{
		size: int32(locations + one(o.anchored)), real: int32(vertices + one(o.anchored)),
		relations: o.relations, overlap: p.Overlap, kernel: kernel, vectors: kernels.NewTally(kernel),
	}
	sides := [2]*side{&m.a, &m.b}
	if !team.each(2, func(_, side int) {
		var meter clock.Meter
		meter.Watch(team.run.Context())
		sides[side].layOut(o, o.sources[side], int(m.size), &meter)
	}) {
		return nil
	}
	m.fixed = grow.Filled(nil, int(m.size), int32(none))
	for vertex, location := range p.Fixed {
		if location != none {
			m.fixed[m.a.number[vertex]] = m.b.number[location]
		}
	}
	if o.anchored {
		m.fixed[m.a.number[vertices]] = m.b.number[locations]
	}
	m.setLabels(p)
	m.b.findHubs()
	m.normalise(p)
	m.scorePairs(p)
	m.setClasses(p)
	scanBudget := max(scanWork*min(team.run.Effort(), 1), scanWorkPerArc*float64(m.arcs()))
	m.longRow = m.b.longestRow(scanBudget, alwaysScanned)
	m.sweepWork = m.guessSweep()
	return m
}

// normalise sets the potentials and units of temperature, and divides all scores so that the unit is near 1.
func (m *model) normalise(p *Problem) {
	squaresA, squaresB := m.a.meanSquares(), m.b.meanSquares()
	potential := make([]float64, m.size)
	total := 0.0
	m.a.eachRow(func(u, r, first, end int32) {
		// An arc is expected to land on one that stands out among those of b as much as it does in a.
		ratio := math.Sqrt(squaresB[r] / max(squaresA[r], math.SmallestNonzeroFloat64))
		for arc := first; arc < end; arc++ {
			weight := math.Abs(float64(m.a.weightOf(arc)))
			score := weight * weight * ratio
			if m.overlap {
				score = weight * min(1, ratio)
			}
			score *= math.Abs(m.relations[r].gain)
			potential[u] += score
			total += score
		}
	})
	similarity, scores := p.measureSimilarity()
	meanArc := total / float64(max(len(m.a.head), 1))
	meanSimilarity := similarity.total / float64(max(scores, 1))
	unit := cmp.Or(meanArc, meanSimilarity, 1)
	// Scores must fit a float32 even if the similarity dwarfs the edges.
	divisor := powerOfTwo(max(unit, similarity.largest*tiny))
	m.unit = max(unit/divisor, tiny)
	m.potential = make([]float32, m.size)
	m.temperatureUnit = make([]float32, m.size)
	for u := range m.size {
		m.potential[u], m.temperatureUnit[u] = float32(potential[u]/divisor), float32(m.unit)
		if m.a.weight != nil && m.potential[u] > 0 { // between the mean of its own arcs and that of all
			m.temperatureUnit[u] = float32(m.unit * math.Pow(potential[u]/divisor/float64(m.a.degree(u))/m.unit, ownArcsPower))
		}
	}
	for r := range m.relations {
		m.relations[r].gain /= divisor
		m.relations[r].inducedGain /= divisor
		m.hasInduced = m.hasInduced || m.relations[r].inducedGain != 0
	}
	m.scale = divisor
	m.orientMasses()
}

// orientMasses gives two masses the same sign where their arcs gain by meeting, and finds out whether any do.
func (m *model) orientMasses() {
	type signs struct{ positive, negative bool }
	inA := make([]signs, len(m.relations))
	inB := make([]signs, len(m.relations))
	note := func(s *side, seen []signs, flip bool) {
		s.eachRow(func(_, r, first, end int32) {
			for arc := first; arc < end; arc++ {
				mass := s.massOf(arc)
				if flip && m.relations[r].gain < 0 {
					mass = -mass
					if s.mass != nil {
						s.mass[arc] = mass
					}
				}
				seen[r] = signs{seen[r].positive || mass > 0, seen[r].negative || mass < 0}
			}
		})
	}
	note(&m.a, inA, true)
	note(&m.b, inB, false)
	for r := range m.relations {
		m.attracts = m.attracts || inA[r].positive && inB[r].positive || inA[r].negative && inB[r].negative
	}
}

// scorePairs merges the similarity and the forbidden pairs.
func (m *model) scorePairs(p *Problem) {
	entries := len(p.Similarity.Adjacent) + len(p.Forbidden.Adjacent)
	if entries == 0 {
		return
	}
	unsorted := pairScores{start: make([]int32, m.size+1), column: make([]int32, 0, entries), score: make([]float32, 0, entries)}
	add := func(g *graph.Graph, vertex int32, score func(arc int32) (float64, bool)) {
		if int(vertex) >= g.Size() {
			return
		}
		for arc := g.Start[vertex]; arc < g.Start[vertex+1]; arc++ {
			if value, wanted := score(arc); wanted {
				unsorted.column = append(unsorted.column, m.b.number[g.Adjacent[arc]])
				unsorted.score = append(unsorted.score, float32(value))
			}
		}
	}
	for u, vertex := range m.a.original {
		add(&p.Forbidden, vertex, func(int32) (float64, bool) { return math.Inf(-1), true })
		add(&p.Similarity, vertex, func(arc int32) (float64, bool) {
			return p.sign() * p.Similarity.ArcWeight(arc) / m.scale, !p.Forbids(vertex, p.Similarity.Adjacent[arc])
		})
		unsorted.start[u+1] = int32(len(unsorted.column))
	}
	m.byLocation = unsorted.transposeInto(pairScores{})
	m.byVertex = m.byLocation.transposeInto(unsorted)
}

// transposeInto returns the transpose, with ascending rows, in the memory of t.
func (p *pairScores) transposeInto(t pairScores) pairScores {
	size := int32(len(p.start) - 1)
	t = pairScores{make([]int32, size+2), grow.To(t.column, len(p.column)), grow.To(t.score, len(p.score))}
	for _, column := range p.column {
		t.start[column+2]++
	}
	for v := range size {
		t.start[v+2] += t.start[v+1]
	}
	for v := range size {
		for at := p.start[v]; at < p.start[v+1]; at++ {
			next := &t.start[p.column[at]+1]
			t.column[*next], t.score[*next] = v, p.score[at]
			*next++
		}
	}
	t.start = t.start[:size+1]
	return t
}

// export writes a permutation of the model as a placement of the problem.
func (m *model) export(placement []int, place []int32) {
	for vertex := range placement {
		placement[vertex] = int(m.b.original[place[m.a.number[vertex]]])
	}
}
