// Package metropolis runs Metropolis chains over swaps on dense problems: simulated annealing and parallel tempering.
//
// Package twoopt keeps the cost of every swap, so it pays O(n^2) for each swap that it makes, which suits tabu search and
// descent. A chain at a useful temperature makes too many swaps for that, so here a swap is costed when it is proposed.
// Annealing moves one chain, and costs all swaps of an item as one product. Tempering moves 16 replicas, and offers them
// mostly the swaps of near locations.
//
// Entries that are real or too large are rounded to 14 bits or fewer, so the chains' costs are only a guide. The caller
// costs their answers.
package metropolis

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/arena"
	"github.com/permopt/permopt/kernels"
	"github.com/permopt/permopt/twoopt"
)

// largestSize is the most items of a model. A chain's sweep takes O(n^3), so beyond it the table of package twoopt is as quick.
const largestSize = kernels.ReplicaRow

// leastSize is the fewest items for which the variance of the cost has its general form.
const leastSize = 4

// largestEntry has the two digits that replicas allow for a distance.
const largestEntry = 1<<(2*kernels.ReplicaDigitBits) - 1

const panel = kernels.Panel

// Model is an instance in the form cost(p) = constant + unit * sum over i < j of F[i][j] * G[p[i]][p[j]], where F and G
// are symmetric matrices of small whole numbers. The zero value is ready to be loaded, and later loads reuse its memory.
type Model struct {
	n, depth, stride int
	unit             float64
	level            kernels.Level
	packing          kernels.Packing
	kernel           kernels.Chains

	flows, distances operand
	packedFlows      []int32
	memory           arena.Arena

	// The partners of an item are offered in windows of equal width, which together cover all items.
	windows, windowPanels int
	partners              []uint64 // by window and item: a bit for each item of the window that is of another class

	replicas replicaModel
}

// Load prepares an instance, and reports whether it has the form of a model: one quadratic term with a symmetric
// matrix, and no linear costs or forbidden pairs. Rounding must also leave most entries distinct from zero.
func (m *Model) Load(swaps *twoopt.Model, level kernels.Level) bool {
	in := swaps.Instance()
	if in.N < leastSize || in.N > largestSize || swaps.Classes() < 2 || len(in.Terms) > 1 || in.Linear.Rows > 0 || len(in.Forbidden) > 0 {
		return false
	}
	term := in.Terms[0]
	symmetricA, symmetricB := term.Symmetric()
	if !symmetricA && !symmetricB || !constantDiagonal(term.A) && !constantDiagonal(term.B) {
		return false
	}
	m.n, m.level = in.N, level
	m.replicas.ready = false
	m.flows.measure(term.A, symmetricA)
	m.distances.measure(term.B, symmetricB)
	if !m.round(in.Integer) {
		return false
	}
	if symmetricA && symmetricB {
		m.unit *= 2 // each pair counts both ways, which a folded matrix has already added
	}
	m.pack(level)
	m.findPartners(swaps)
	return true
}

func constantDiagonal(a blas64.General) bool {
	for i := range a.Rows {
		if a.Data[i*a.Stride+i] != a.Data[0] {
			return false
		}
	}
	return true
}

// round scales both matrices so that their entries fit 14 bits and the cost of any swap fits an int32.
func (m *Model) round(integer bool) bool {
	f, g := &m.flows, &m.distances
	scaleF, scaleG := largestEntry/f.spread, largestEntry/g.spread
	if integer {
		scaleF, scaleG = min(scaleF, 1), min(scaleG, 1)
	}
	// A swap changes two rows of either matrix, each entry by at most the other's spread. Half of the range of an int32
	// is left for rounding up.
	const mostDelta = 1 << 30
	delta := 2 * min(f.heaviestRow*g.spread, g.heaviestRow*f.spread) * scaleF * scaleG
	if excess := delta / mostDelta; excess > 1 {
		// The matrix with the wider range gives way first, until the two are equally wide.
		width := math.Sqrt(f.spread * scaleF * g.spread * scaleG / excess)
		shrinkF := min(max(f.spread*scaleF/width, 1), excess)
		scaleF /= shrinkF
		scaleG /= excess / shrinkF
	}
	m.unit = 1 / scaleF / scaleG
	if !(m.unit > 0 && delta > 0) || math.IsInf(m.unit+delta, 0) {
		return false // a constant matrix, or magnitudes at the ends of float64
	}
	return f.round(scaleF) && g.round(scaleG)
}

// pack chooses the packing, and lays out the flows in it.
func (m *Model) pack(level kernels.Level) {
	m.packing = kernels.Pairs
	if level.MultipliesBytes() && m.flows.largest <= math.MaxUint8 && m.distances.largest <= math.MaxInt8 {
		m.packing = kernels.Bytes
	}
	m.kernel = kernels.NewChains(level, m.packing)
	m.depth = ceilDiv(m.n, int(m.packing))
	m.stride = panel * ceilDiv(m.n, panel)
	if m.stride%(8*panel) == 0 {
		m.stride += panel // or the rows would compete for a few sets of the cache
	}
	m.memory.Claim(m, m.matrixBytes())
	m.packedFlows = arena.Zeroed[int32](&m.memory, m.depth*m.stride)
	for i := range m.n {
		lanes, shift := m.lanesOfRow(m.packedFlows, i)
		for j, flow := range m.flows.row(i) {
			lanes[j] |= int32(flow) << shift
		}
	}
}

func (m *Model) matrixBytes() int { return 4 * m.depth * m.stride }

// lanesOfRow returns the lanes that hold a row of a packed matrix, and the position of its entries within them.
func (m *Model) lanesOfRow(packed []int32, i int) (lanes []int32, shift uint) {
	perLane := int(m.packing)
	return packed[i/perLane*m.stride:][:m.n], uint(i%perLane*(32/perLane)) & 31
}

func (m *Model) findPartners(swaps *twoopt.Model) {
	panels := ceilDiv(m.n, panel)
	m.windows = ceilDiv(m.n, kernels.ChainWindow)
	m.windowPanels = ceilDiv(panels, m.windows)
	m.partners = grow.Zeroed(m.partners, m.windows*m.n)
	for window := range m.windows {
		first := m.firstPartner(window)
		count := min(panel*m.windowPanels, m.n-first)
		for i := range m.n {
			for j := range count {
				if swaps.Class(i) != swaps.Class(first+j) {
					m.partners[window*m.n+i] |= 1 << j
				}
			}
		}
	}
}

// firstPartner returns where a window begins. The last may overlap the one before.
func (m *Model) firstPartner(window int) int {
	return panel * min(window*m.windowPanels, ceilDiv(m.n, panel)-m.windowPanels)
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
