package graphfile

import (
	"bytes"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// labelColumn gathers the attribute that labels the vertices, or the edges.
type labelColumn struct {
	name   string   // "" if none is asked for
	values []string // as far as any has one
	usual  string   // of those that have none
	found  bool
	others []string // the first few other attributes, for a message

	isLacking bool // none is asked for, though one would count
}

func (c *labelColumn) isSought() bool { return c.name != "" || c.isLacking }

// wants reports whether an attribute is the one.
func (c *labelColumn) wants(name string) bool {
	if !c.isSought() || c.isLacking && slices.Contains([]string{"", "id", "label", "name"}, strings.ToLower(name)) {
		return false
	}
	if strings.EqualFold(name, c.name) {
		c.found = true
		return true
	}
	if len(c.others) < mostRivals && !slices.Contains(c.others, name) {
		c.others = append(c.others, name)
	}
	return false
}

func (c *labelColumn) set(index int, value []byte) {
	c.values = append(c.values, make([]string, max(0, index+1-len(c.values)))...)
	c.values[index] = string(bytes.TrimSpace(value))
}

// labels returns one for each of count things, which are called what, or nil if none were asked for.
func (c *labelColumn) labels(b *builder, count int, what string) ([]string, error) {
	switch {
	case c.name == "":
		if len(c.others) > 0 {
			b.warn(0, "only the shapes are compared, though the vertices have %s; --vertex-label NAME makes one count", text.List(c.others))
		}
		return nil, nil
	case !c.found && count > 0 && len(c.others) == 0:
		return nil, b.r.ErrorAt(0, "the %s have no attribute %s, nor any other", what, text.Quote(c.name))
	case !c.found && count > 0:
		return nil, b.r.ErrorAt(0, "the %s have no attribute %s: they have %s", what, text.Quote(c.name), text.List(c.others))
	}
	labels, missing := make([]string, count), 0
	copy(labels, c.values)
	for i, label := range labels {
		if label == "" {
			labels[i] = c.usual
			missing++
		}
	}
	if missing > 0 && c.usual == "" {
		b.warn(0, "%s is missing for %d of the %s, which got the empty label", text.Quote(c.name), missing, what)
	}
	return labels, nil
}

// offerEdge shows an attribute of an edge: its label, or else perhaps its weight.
func (b *namedBuilder) offerEdge(line, edge int, name string, isNumeric bool, value []byte) {
	if b.edgeLabels.wants(name) {
		b.edgeLabels.set(edge, value)
	} else {
		b.weights.offer(b.r, line, edge, name, isNumeric, value)
	}
}
