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

// Below these numbers of vertices the dense solver is used: with the score Overlap, at all, and for proofs.
const tinyGraph, smallGraph, provableGraph = 9, 64, 256

// proves reports whether the settings ask for a bound or a proof.
func proves(settings *permopt.Settings) bool {
	method, _ := permopt.ParseMethod(string(settings.Method))
	return settings.Bound || method == permopt.Exact
}

// dense reports whether the problem is solved as a QAP.
func (s Size) dense(settings *permopt.Settings) bool {
	n, arcs := max(s.VerticesA, s.VerticesB), s.EdgesA+s.EdgesB
	if !s.Directed {
		arcs *= 2
	}
	switch method, _ := permopt.ParseMethod(string(settings.Method)); {
	case method != permopt.Auto && method != permopt.Exact:
		return true
	case s.Score == Overlap && s.Weighted:
		return n <= tinyGraph || proves(settings) && n <= smallGraph/2
	case proves(settings) && n <= provableGraph:
		return true
	}
	return n <= smallGraph || matching.Dense(n, arcs/max(s.Layers, 1))
}

// Memory estimates the bytes that [Solve] takes, besides the problem itself.
func (s Size) Memory(settings permopt.Settings) int64 {
	n := max(s.VerticesA, s.VerticesB)
	layers := max(s.Layers, 1)
	edges := float64(s.EdgesA) + float64(s.EdgesB)
	// The rows of both graphs, with what it takes to build them.
	perEdge := 8.0
	if s.Weighted {
		perEdge += 16
	}
	bytes := perEdge*edges + 60*float64(s.Pairs) + float64(n)*float64(8*layers+48) + 4*float64(n*mostVotes(n))
	if !s.dense(&settings) {
		bytes += matching.Memory(n, edges, float64(s.Pairs), layers, s.Directed, s.Weighted, limitsOf(&settings))
	} else {
		if s.Score == Overlap && s.Weighted {
			layers = max(2*layers, min(mostOverlapEntries/n/n, layers*n*n))
		}
		bytes += float64(permopt.Memory(n, layers, settings))
		// That is for asymmetric real numbers. Entries of 0 and 1 need narrower tables, and fewer if they are symmetric.
		if method, _ := permopt.ParseMethod(string(settings.Method)); method == permopt.Auto && !s.Weighted && s.Pairs == 0 {
			bytes -= (70 - 20*indicator(s.Directed)) * float64(n) * float64(n)
		}
	}
	return int64(min(bytes, 1<<62))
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
