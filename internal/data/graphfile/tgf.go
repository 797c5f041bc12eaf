package graphfile

import (
	"bytes"
	"fmt"

	"github.com/permopt/permopt/internal/base/text"
)

// ReadTGF reads the Trivial Graph Format: "id [label]" for each vertex, a line
// "#", and "from to [label]" for each edge.
func ReadTGF(r *text.Reader, o Options) (*Graph, error) {
	b := newNamedBuilder(r, o)
	inEdges := false
	err := eachLine(r, "", func(line []byte) error {
		first, rest := spaces.Next(line)
		switch {
		case string(line) == "#" && len(b.ids) > 0:
			inEdges = true
			return nil
		case line[0] == '#':
			return nil
		case !inEdges:
			v, err := b.declare(first)
			b.name(v, string(bytes.TrimSpace(rest)))
			return err
		}
		second, label := spaces.Next(rest)
		vertices := len(b.ids)
		if err := b.connect(first, second, false); err != nil {
			return err
		}
		if len(b.ids) > vertices {
			return fmt.Errorf("the vertex %s is not listed above TGF's line #", text.Quote(b.ids[vertices]))
		}
		label = bytes.TrimSpace(label)
		if len(label) > 0 {
			b.weights.offer(r, r.LineNumber(), len(b.From)-1, "label", text.IsNumeric(label), label)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if !inEdges {
		return nil, r.Errorf("a TGF file has a line # between its vertices and its edges; if this is an edge list, say --matrix-format edges")
	}
	if err := b.settle(); err != nil {
		return nil, err
	}
	return b.finishUnstated()
}
