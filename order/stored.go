package order

import (
	"iter"

	"github.com/permopt/permopt/graph"
)

// stored is a matrix as [nearest.Stored]. A similarity s stands for the distance -s, which is right but for a constant.
type stored struct {
	matrix instance
	sign   float64
	// reverse has the arcs into each vertex of a graph that is not symmetric.
	reverse graph.Graph
}

func newStored(in *instance) *stored {
	s := &stored{matrix: *in, sign: -1}
	if in.distances {
		s.sign = 1
	}
	if !in.Dense() && !in.Symmetric {
		arcs := graph.Graph{Start: make([]int32, in.N+1), Directed: true}
		for i := range int32(in.N) {
			for e := range in.Row(i) {
				arcs.Adjacent = append(arcs.Adjacent, e.Col)
			}
			arcs.Start[i+1] = int32(len(arcs.Adjacent))
		}
		s.reverse = arcs.Transpose()
	}
	return s
}

func (s *stored) Len() int { return s.matrix.N }

func (s *stored) Ticks() int { return 20 }

func (s *stored) Distance(i, j int) float64 {
	out := s.matrix.At(int32(i), int32(j))
	if s.matrix.Symmetric {
		return s.sign * out
	}
	return s.sign * s.matrix.join(out, s.matrix.At(int32(j), int32(i)))
}

// Candidates leaves out similarities that are not positive, unless the matrix has no zero to compare them with.
func (s *stored) Candidates(i int) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		for j := range s.linked(i) {
			d := s.Distance(i, j)
			if (d < 0 || s.matrix.distances || s.matrix.Full()) && !yield(j, d) {
				return
			}
		}
	}
}

// linked yields the rows that may share an entry with i, some of them twice.
func (s *stored) linked(i int) iter.Seq[int] {
	return func(yield func(int) bool) {
		if s.matrix.Dense() {
			for j := 0; j < s.matrix.N && yield(j); {
				j++
			}
			return
		}
		for e := range s.matrix.Row(int32(i)) {
			if !yield(int(e.Col)) {
				return
			}
		}
		if !s.matrix.Symmetric {
			for _, j := range s.reverse.Neighbours(int32(i)) {
				if !yield(int(j)) {
					return
				}
			}
		}
	}
}
