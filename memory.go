package permopt

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/search/dnn"
	"github.com/permopt/permopt/internal/search/exact"
	"github.com/permopt/permopt/qap"
)

// Memory bounds the bytes that solving takes, the problem's own matrices included, for any problem with the given
// numbers of locations and of quadratic terms (1 without layers). Symmetric whole numbers without constraints
// take about a quarter of that; [MemoryFor] knows from the data.
func Memory(locations, terms int, settings Settings) int64 {
	need := worstNeeds(locations, terms)
	need.semidefinite = semidefiniteSize(locations, terms, settings)
	return need.bytes(settings)
}

func worstNeeds(locations, terms int) needs {
	t := float64(terms)
	return needs{locations: locations, terms: terms, given: 2*t + 1, copies: 2*t + 2, factors: 2 * t, lane: 8, linear: true, sparse: true}
}

// semidefiniteSize returns the most free locations that get the doubly nonnegative bound, or 0 if it would not fit in
// Settings.Memory even on one core. A problem that is too large for it may still have few that are not fixed.
func semidefiniteSize(locations, terms int, settings Settings) int {
	if name, _ := ParseMethod(string(settings.Method)); !settings.Bound && name != Exact {
		return 0
	}
	need := worstNeeds(locations, terms)
	need.semidefinite = locations
	if locations > dnn.MostLocations {
		need.semidefinite = dnn.MostLocations / 2
	}
	settings.Workers = 1
	if settings.Memory > 0 && need.bytes(settings) > settings.Memory {
		return 0
	}
	return need.semidefinite
}

// MemoryFor is Memory for one problem. It reads a large problem's matrices once or twice.
func MemoryFor(problem Problem, settings Settings) int64 {
	const small = 200 // the bound for any problem is then a few megabytes
	items, n, terms := problem.A.Rows, problem.B.Rows, append([]qap.Term{{A: problem.A, B: problem.B}}, problem.Layers...)
	wellFormed := items <= n && (problem.Linear.Rows == 0 || hasShape(problem.Linear, items, n))
	for _, term := range terms {
		wellFormed = wellFormed && hasShape(term.A, items, items) && hasShape(term.B, n, n)
	}
	if n <= small || !wellFormed {
		return Memory(n, len(terms), settings)
	}

	var reader dense.Reader
	measure := func(m blas64.General) dense.Extent {
		return reader.Measure(dense.View{Matrix: m, Form: dense.Plain, Hollow: m.Rows == m.Cols}, settings.Kernel, nil)
	}
	fixed, share := len(problem.Fixed) > 0, float64(items)/float64(n)
	need := needs{locations: n, terms: len(terms), lane: 2, linear: fixed || problem.Linear.Rows > 0 || len(problem.Forbidden) > 0}
	var swap, objective float64 // bounds
	for _, term := range terms {
		a, b := measure(term.A), measure(term.B)
		need.given += 1 + share*share
		need.copies += count(fixed || problem.Maximize || items < n || hasBackground(term.A)) + count(fixed || hasBackground(term.B))
		symmetricA, symmetricB := term.Symmetric()
		need.factors += 1 + count(!symmetricA && !symmetricB)
		need.linear = need.linear || a.Diagonal*b.Diagonal != 0
		free := float64(n - min(len(problem.Fixed), n))
		need.sparse = need.sparse || float64(8*min(a.Nonzeros, b.Nonzeros)) <= float64(n*n) || hasBackground(term.A) || hasBackground(term.B) || 2*free < float64(n)
		product := (a.Spread() + a.Diagonal) * (b.Spread() + b.Diagonal)
		swap, objective = swap+4*float64(n)*product*(1+2*count(fixed)), objective+float64(n*n)*product
		if a.Fractional || b.Fractional || max(a.Spread(), b.Spread()) > math.MaxInt16/4 || !wholeDiagonal(term.A) || !wholeDiagonal(term.B) {
			need.lane = 8
		}
	}
	if problem.Linear.Rows > 0 {
		c := reader.Measure(dense.View{Matrix: problem.Linear, Form: dense.Plain}, settings.Kernel, nil)
		need.given, swap = need.given+share, swap+2*c.Spread()
		if c.Fractional {
			need.lane = 8
		}
	}
	if !(5*swap < math.MaxInt32) {
		need.lane = 8
	}
	need.copies += count(fixed || problem.Linear.Rows > 0) + count(fixed && objective > 1<<53)
	need.semidefinite = semidefiniteSize(n, len(terms), settings)
	return need.bytes(settings)
}

func count(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

func hasShape(m blas64.General, rows, cols int) bool {
	return m.Rows == rows && m.Cols == cols && min(rows, cols) > 0 && dense.Holds(m)
}

func wholeDiagonal(m blas64.General) bool {
	for i := range m.Rows {
		if v := m.Data[i*m.Stride+i]; v != math.Trunc(v) {
			return false
		}
	}
	return true
}

// hasBackground judges from a sample whether one value other than zero fills most of a matrix.
func hasBackground(m blas64.General) bool {
	const samples = 100
	source, seen := random.New(0, 0), map[float64]int{}
	for range samples {
		v := m.Data[source.IntN(m.Rows)*m.Stride+source.IntN(m.Cols)]
		seen[v]++
		if v != 0 && 2*seen[v] > samples {
			return true
		}
	}
	return false
}

// needs is what decides a problem's memory.
type needs struct {
	locations, terms int
	// semidefinite is the largest size that gets the doubly nonnegative bound.
	semidefinite int
	// given and copies count float64 matrices: the problem's own, and the reduction's.
	given, copies float64
	// A term is one factor, or two if neither of its matrices is symmetric. Swap search takes lane bytes for an entry.
	factors, lane  float64
	linear, sparse bool
}

func (m needs) bytes(settings Settings) int64 {
	const (
		// From largeSize on, a continuation takes more for each row: the search for a low rank, and the sums of its blocks.
		largeSize, largeRowBytes = 400, 6000
		floatDetours             = 600 // up to this size, a dense instance's detours may multiply in float32 too
		surrogates               = 500 // and up to this, each worker may hold a surrogate of a sparse one
		chains                   = 256 // and up to this, annealing and tempering have models of their own
	)
	// Bytes for each entry of an n by n matrix, and for each row: the bands and lists of a product.
	linear, sparse := count(m.linear), count(m.sparse)
	shared, each := 8*(m.given+m.copies)+m.factors*(2*m.lane+4*sparse)+linear*(1+max(m.lane, 4)), 8.0
	workers, perRow := 1.0, 1500+1500*m.factors
	name, _ := ParseMethod(string(settings.Method))
	switch name {
	case TwoOpt, Anneal, RoTS:
	case Lp, LpBasic, LpRoTS, LagSA, LagSABB, LpNegProx, LpCP, LpCPNegProx:
		size := 4 + 4*count(settings.Lp.Double)
		shared += size * (1 + linear + m.factors*(2+1.5*sparse))
		each += 12*size + 16
		if name == LpCP || name == LpCPNegProx {
			each += size * float64(2+2*max(settings.Lp.KMax, 10))
		}
	default:
		workers = float64(settings.limits().Cores())
		shared += 4*m.factors + 4*count(m.linear || m.factors > 1)
		each += 2 * m.factors
		if m.sparse || m.locations <= floatDetours {
			shared, each = shared+m.factors*(6+2*sparse), each+max(0, 11-2*m.factors)+4*count(m.factors > 1)
		}
		if m.locations <= chains {
			shared += 16
			each += 16
		}
		if m.sparse && m.locations <= surrogates {
			each += 64
		}
	}
	side := float64(m.locations + 16)
	total := side * (side*(shared+each*workers) + perRow*(1+workers) + largeRowBytes*count(m.locations >= largeSize))
	if proving := name == Exact; proving || settings.Bound {
		total += m.proofBytes(proving, float64(settings.limits().Cores()))
		if m.semidefinite > 0 {
			total += dnn.Memory(m.semidefinite, settings.limits().Cores())
		}
	} else if name == Auto && m.locations <= 128 { // it may try a proof, with at most 32 distinct items
		total += side*side*float64(16+32*m.terms) + workers*min(exact.WorkerBytes, 32*side*side*side)
	}
	return int64(min(total, 1<<62))
}

// proofBytes is what bounds take, and the branch and bound if proving. Each part is left out beyond some size.
func (m needs) proofBytes(proving bool, cores float64) float64 {
	const queueBytes = 32 << 20
	n, terms := float64(m.locations), float64(m.terms)
	gilmoreLawler, convex := count(n <= 3000)*(56+32*terms), count(n <= 1000)*(64+64*terms)
	if !proving && n > 128 {
		cores = 1
	}
	return n*n*(gilmoreLawler+convex) + count(n <= 512)*(cores*min(exact.WorkerBytes, 2*math.Pow(n+8, 4))+count(proving)*queueBytes)
}
