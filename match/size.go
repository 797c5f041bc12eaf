package match

import (
	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/search/matching"
)

// Size describes a problem for [Size.Memory].
type Size struct {
	// VerticesA, VerticesB, EdgesA and EdgesB count over all Layers. Edges may be overestimated.
	VerticesA, VerticesB, EdgesA, EdgesB, Layers int
	// Pairs counts the entries of the similarity that are not 0, and the forbidden pairs.
	Pairs int
	// Directed and Weighted say whether either graph may be so.
	Directed, Weighted bool
	Score              Score
}

// The dense solver searches up to smallGraph vertices and proves up to provableGraph, or with a layer for each weight
// up to tinyGraph and provableLayers.
const smallGraph, provableGraph, tinyGraph, provableLayers = 64, 256, 9, 32

// named reports whether the settings ask for one method of the dense solver.
func named(settings *permopt.Settings) bool {
	method, _ := permopt.ParseMethod(string(settings.Method))
	return method != permopt.Auto && method != permopt.Exact
}

// proves reports whether the settings ask for a bound or a proof.
func proves(settings *permopt.Settings) bool {
	method, _ := permopt.ParseMethod(string(settings.Method))
	return settings.Bound || method == permopt.Exact
}

func (s Size) vertices() int { return max(s.VerticesA, s.VerticesB) }

// layered reports whether the QAP has a layer for each different weight.
func (s Size) layered() bool { return s.Score == Overlap && s.Weighted }

// dense reports whether the method Auto solves the problem as a QAP.
func (s Size) dense() bool {
	if s.layered() {
		return s.vertices() <= tinyGraph
	}
	arcs := s.EdgesA + s.EdgesB
	if !s.Directed {
		arcs *= 2
	}
	return s.vertices() <= smallGraph || matching.Dense(s.vertices(), arcs/max(s.Layers, 1))
}

// provable reports whether the dense solver is asked for bounds and proofs.
func (s Size) provable() bool {
	if s.layered() {
		return s.vertices() <= provableLayers
	}
	return s.vertices() <= provableGraph
}

// Memory estimates the bytes that [Solve] takes, besides the problem itself.
func (s Size) Memory(settings permopt.Settings) int64 {
	// Bytes for the rows of both graphs, with what it takes to build them, and for each vertex of each vote.
	const perEdge, perWeight, perPair, perRow, perVertex, perVote = 8, 16, 60, 8, 48, 4
	settings = settings.Folded()
	n, layers := float64(s.vertices()), max(s.Layers, 1)
	edges, pairs := float64(s.EdgesA)+float64(s.EdgesB), float64(s.Pairs)
	bytes := edges*(perEdge+perWeight*indicator(s.Weighted)) + pairs*perPair
	bytes += n * float64(perRow*layers+perVertex+perVote*mostVotes(s.vertices()))
	// One search ends before the next begins.
	var search float64
	if !named(&settings) && !s.dense() {
		search = matching.Memory(s.vertices(), edges, pairs, layers, s.Directed, s.Weighted, settings.Limits)
	}
	if named(&settings) || s.dense() || proves(&settings) && s.provable() {
		search = max(search, s.denseMemory(settings))
	}
	return int64(min(bytes+search, 1<<62))
}

func (s Size) denseMemory(settings permopt.Settings) float64 {
	// permopt.Memory is for asymmetric real numbers. Entries of 0 and 1 save so many bytes each, and more if symmetric.
	const narrow, symmetric = 50, 20
	n, layers := s.vertices(), max(s.Layers, 1)
	if s.layered() {
		layers = max(2*layers, min(mostOverlapEntries/n/n, layers*n*n))
	}
	bytes := float64(permopt.Memory(n, layers, settings))
	method, _ := permopt.ParseMethod(string(settings.Method))
	if method == permopt.Auto && !s.Weighted && s.Pairs == 0 {
		bytes -= (narrow + symmetric*indicator(!s.Directed)) * float64(n) * float64(n)
	}
	return bytes
}

// Memory estimates the bytes that [Solve] takes for graphs of these sizes if they are dense. Sparse ones take far less:
// see [Size.Memory].
func Memory(verticesA, verticesB, layers int, settings permopt.Settings) int64 {
	return permopt.Memory(max(verticesA, verticesB), layers, settings)
}

// size describes the form, as far as the choice of the solver goes.
func (f *form) size() (s Size) {
	s.VerticesA, s.VerticesB = f.Sizes()
	s.Layers, s.Directed = len(f.A), true
	for layer := range f.A {
		s.EdgesA += len(f.A[layer].Adjacent)
		s.EdgesB += len(f.B[layer].Adjacent)
		s.Weighted = s.Weighted || f.A[layer].Weight != nil || f.B[layer].Weight != nil
	}
	if f.Overlap {
		s.Score = Overlap
	}
	return s
}
