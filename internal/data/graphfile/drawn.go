package graphfile

import "github.com/permopt/permopt/internal/base/text"

// What yEd shows of an edge, which it saves alike in GraphML and in GML.

// obeyArrowheads gives an edge the direction in which it is drawn, since yEd calls every edge directed.
func (b *namedBuilder) obeyArrowheads(edge int, atSource, atTarget bool) {
	if b.weights.PatternOnly {
		return
	}
	b.isArc[edge] = atSource != atTarget
	if atSource == atTarget {
		b.assume("an edge with no arrowhead, or with two, is undirected")
	} else if atSource {
		b.From[edge], b.To[edge] = b.To[edge], b.From[edge]
	}
}

// offerDrawnLabel shows the text on an edge, which may be its weight.
func (b *namedBuilder) offerDrawnLabel(line, edge int, label []byte) {
	if text.IsNumeric(label) {
		b.weights.offer(b.r, line, edge, "label", true, label)
	} else if len(label) > 0 && label[0]-'0' <= 9 && !b.hasOddLabel && !b.weights.PatternOnly && !b.weights.Unweighted {
		b.hasOddLabel = true
		b.warn(line, "the label %s of an edge is no plain number, and is not used as its weight", text.Quote(label))
	}
}

// noteGroup warns, once, of a vertex that stands for a group of others.
func (b *namedBuilder) noteGroup(line int) {
	if !b.hasGroup {
		b.hasGroup = true
		b.warn(line, "a vertex holds a graph of its own; all were read as one graph, with each such group as one more vertex")
	}
}
