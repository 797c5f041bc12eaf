package graphfile

import (
	"bytes"
	"errors"

	"github.com/permopt/permopt/internal/base/text"
)

// sifHead is how much of a file shows whether it has tabs.
const sifHead = 64 << 10

// ReadSIF reads Cytoscape's simple interaction format: "source type target...",
// or a vertex alone. In a file with tabs, names may hold spaces.
func ReadSIF(r *text.Reader, o Options) (*Graph, error) {
	b := newNamedBuilder(r, Options{Unweighted: true})
	next := spaces.Next
	if bytes.IndexByte(r.Head(sifHead), '\t') >= 0 {
		next = nextBetweenTabs
	}
	var firstType string
	severalTypes := false
	err := eachLine(r, "#", func(line []byte) error {
		source, line := next(line)
		kind, line := next(line)
		target, line := next(line)
		if len(kind) == 0 {
			_, err := b.find(source)
			return err
		}
		if len(target) == 0 {
			return errors.New("a SIF line is a source, a type of interaction and its targets; if this is an edge list, say --matrix-format edges")
		}
		if firstType == "" {
			firstType = string(kind)
		} else if !severalTypes && string(kind) != firstType && !o.PatternOnly {
			severalTypes = true
			b.warn(r.LineNumber(), "the interactions %s, %s and any others were put together, each with the weight 1", text.Quote(firstType), text.Quote(kind))
		}
		for ; len(target) > 0; target, line = next(line) {
			if err := b.connect(source, target, false); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	b.N, b.Labels = len(b.ids), b.ids
	return b.finishUnstated()
}

func nextBetweenTabs(line []byte) (field, rest []byte) {
	field, rest, _ = bytes.Cut(bytes.TrimSpace(line), []byte("\t"))
	return bytes.TrimSpace(field), rest
}
