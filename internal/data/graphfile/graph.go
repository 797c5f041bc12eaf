// Package graphfile reads the file formats that are made for graphs, one to a
// source file. Each reader returns the edges as the file states them, in time
// and memory linear in the file. Package format recognises the files.
package graphfile

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// Direction is what a file says about the direction of its edges.
type Direction uint8

// The directions. In a file with both kinds of edges the graph is Directed, and
// each undirected edge is an arc each way.
const (
	Unstated Direction = iota
	Undirected
	Directed
)

// Graph is a list of edges between the vertices 0 to N-1.
type Graph struct {
	N         int
	Labels    []string // nil if the file only numbers its vertices
	IDs       []string // the file's own, where a drawing program's names replace them
	From, To  []int32
	Weights   []float64 // nil if the edges have none
	Direction Direction
	// VertexLabels and EdgeLabels hold the attributes that the options name, or are nil.
	VertexLabels, EdgeLabels []string

	IsSummed    bool     // a weight is the sum of its values at several times
	WeightName  string   // the attribute that gave the weights, if any
	Warnings    []string // guesses that could change an answer, each with its place
	Assumptions []string // choices too safe for a warning
}

// Options choose the weights and the labels in a format whose edges have several values.
type Options struct {
	// Weight is the name of the attribute, or in KONECT the column's number.
	Weight string
	// Unweighted drops all weights.
	Unweighted bool
	// PatternOnly drops the weights if there is any doubt about them.
	PatternOnly bool
	// Timeless takes GEXF's values over time as any other attribute, of which the last counts.
	Timeless bool
	// VertexLabel and EdgeLabel name attributes to keep, in GraphML, GML and GXL.
	VertexLabel, EdgeLabel string
	// LacksLabels warns of attributes that could label the vertices.
	LacksLabels bool
}

// builder gathers a Graph.
type builder struct {
	Graph
	r       *text.Reader
	isArc   []bool
	numbers text.Numbers
}

// add appends an edge of weight 1, unless it passes a limit.
func (b *builder) add(from, to int, isArc bool) error {
	if len(b.From) == text.MaxEntries {
		return fmt.Errorf("the graph is over the limit of %d edges", text.MaxEntries)
	}
	b.From, b.To, b.isArc = append(b.From, int32(from)), append(b.To, int32(to)), append(b.isArc, isArc)
	if b.Weights != nil {
		b.Weights = append(b.Weights, 1)
	}
	return nil
}

// addNumbered appends an edge whose ends count from 1 to N, with a weight
// unless that is empty.
func (b *builder) addNumbered(from, to, weight []byte, isArc bool) error {
	i, err := text.ParseIndex(from, "vertex", b.N)
	if err != nil {
		return err
	}
	j, err := text.ParseIndex(to, "vertex", b.N)
	if err != nil {
		return err
	}
	if err := b.add(i, j, isArc); err != nil || len(weight) == 0 {
		return err
	}
	w, err := b.numbers.Parse(weight, b.r.LineNumber())
	if err != nil {
		return fmt.Errorf("the weight of the edge from %d to %d: %w", i+1, j+1, err)
	}
	b.weighLast(w)
	return nil
}

func (b *builder) weighLast(w float64) {
	if b.Weights == nil {
		b.Weights = slices.Repeat([]float64{1}, len(b.From))
	}
	b.Weights[len(b.From)-1] = w
}

// setSize reads the number of vertices.
func (b *builder) setSize(field []byte) (err error) {
	b.N, err = parseCount(field, "vertices", 1, text.MaxSparse)
	return err
}

func parseCount(field []byte, what string, least, most int) (int, error) {
	count, err := text.ParseInt(field)
	if err != nil {
		return 0, fmt.Errorf("the number of %s: %w", what, err)
	}
	if count < least || count > most {
		return 0, fmt.Errorf("the number of %s is %d, but must be from %d to the limit of %d", what, count, least, most)
	}
	return count, nil
}

func (b *builder) warn(line int, format string, args ...any) {
	b.Warnings = append(b.Warnings, b.r.ErrorAt(line, format, args...).Error())
}

func (b *builder) assume(sentence string) {
	if !slices.Contains(b.Assumptions, sentence) {
		b.Assumptions = append(b.Assumptions, sentence)
	}
}

// finish returns the graph of a format that states directions.
func (b *builder) finish() (*Graph, error) {
	if b.N == 0 {
		return nil, b.r.ErrorAt(0, "the graph has no vertices")
	}
	b.Direction = Undirected
	if slices.Contains(b.isArc, true) {
		b.Direction = Directed
		for k, isArc := range b.isArc {
			if isArc || b.From[k] == b.To[k] {
				continue
			}
			b.From, b.To = append(b.From, b.To[k]), append(b.To, b.From[k])
			if b.Weights != nil {
				b.Weights = append(b.Weights, b.Weights[k])
			}
			if b.EdgeLabels != nil {
				b.EdgeLabels = append(b.EdgeLabels, b.EdgeLabels[k])
			}
		}
		if len(b.From) > len(b.isArc) {
			b.assume("each undirected edge among the arcs is an arc each way")
		}
	}
	g := b.Graph // a copy, which lets go of the Reader
	return &g, b.numbers.Finish(b.r)
}

// finishUnstated returns the graph of a format that says nothing of direction.
func (b *builder) finishUnstated() (*Graph, error) {
	g, err := b.finish()
	if err == nil {
		g.Direction = Unstated
	}
	return g, err
}
