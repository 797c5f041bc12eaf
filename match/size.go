package match

import (
	"github.com/permopt/permopt"
	"github.com/permopt/permopt/internal/search/edit"
	"github.com/permopt/permopt/internal/search/matching"
	"github.com/permopt/permopt/solve"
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
	// Labelled says that the vertices have labels, and Consensus is as in [Problem].
	Labelled, Consensus bool
	// Attributes counts the entries of both graphs' attributes.
	Attributes int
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
	const perEdge, perWeight, perPair, perRow, perVertex, perVote, perBallot = 8, 16, 60, 8, 48, 4, 64
	settings = settings.Folded()
	if s.Score == Edit {
		return int64(min(s.editMemory(settings), 1<<62))
	}
	if s.Labelled { // the larger graph may get a vertex for each of the smaller
		s.VerticesA, s.VerticesB = min(s.VerticesA, s.VerticesB), s.VerticesA+s.VerticesB
	}
	if s.Attributes > 0 {
		s.Pairs += s.Attributes + matching.MostNearest(min(s.VerticesA, s.VerticesB), s.vertices())
	}
	searches := 1.0
	if s.Consensus {
		searches = float64(min(settings.Limits.Cores(), consensusSearches))
		settings.Limits = solve.Limits{Workers: 1}
	}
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
	if s.Consensus {
		bytes += n * consensusSearches * perBallot
	}
	return int64(min(bytes+searches*search, 1<<62))
}

func (s Size) editMemory(settings permopt.Settings) float64 {
	// Bytes for building the labelled graphs, and for each pair of labels. Of those, up to manyLabels a side are foreseen.
	const perEdge, perVertex, perLabelPair, manyLabels, foreseenLayers = 100, 150, 40, 300, 16
	padded, edges := s.VerticesA+s.VerticesB, float64(s.EdgesA)+float64(s.EdgesB)
	labels := min(float64(padded)+edges, manyLabels)
	bytes := perEdge*edges + float64(padded*(perVertex+4*mostVotes(s.VerticesA))) + perLabelPair*labels*labels
	bytes += edit.Memory(float64(padded), 2*float64(s.EdgesA), 2*float64(s.EdgesB), settings.Limits.Cores())
	if named(&settings) || proves(&settings) && s.vertices() <= provableGraph || s.vertices() <= provedEdits {
		settings.Bound = true
		bytes += float64(permopt.Memory(padded, foreseenLayers, settings))
	}
	if min(s.VerticesA, s.VerticesB) >= seededEdits {
		s.Score, s.Weighted, s.Directed = Product, false, false
		bytes += float64(s.Memory(permopt.Settings{Limits: settings.Limits}))
	}
	return bytes
}

func (s Size) denseMemory(settings permopt.Settings) float64 {
	// permopt.Memory is for asymmetric real numbers. Entries of 0 and 1 save so many bytes each, and more if symmetric.
	// A pair of different labels is forbidden, at so many bytes.
	const narrow, symmetric, perForbidden = 50, 20, 40
	n, layers := s.vertices(), max(s.Layers, 1)
	if s.layered() {
		layers = max(2*layers, min(mostOverlapEntries/n/n, layers*n*n))
	}
	bytes := float64(permopt.Memory(n, layers, settings))
	method, _ := permopt.ParseMethod(string(settings.Method))
	if s.Labelled {
		bytes += perForbidden * float64(n) * float64(n)
	} else if method == permopt.Auto && !s.Weighted && s.Pairs == 0 {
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
