package graphfile

import (
	"bytes"
	"errors"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

type graphMLReader struct {
	xmlReader
	nested bool
}

// ReadGraphML reads GraphML. A vertex is called by its id, or by its name or
// label if the ids are n0, n1 and so on, which igraph and yEd make up.
func ReadGraphML(r *text.Reader, o Options) (*Graph, error) {
	g := graphMLReader{xmlReader: newXMLReader(r, o)}
	err := g.document("graphml", func(e *markup.Element) error {
		switch e.Name {
		case "key":
			owner := e.Attr("for")
			return g.declareAttribute(e.Attr("id"), e.Attr("attr.name"), e.Attr("attr.type"), owner == "edge" || owner == "all" || owner == "")
		case "graph":
			return g.graph(e)
		}
		return nil
	})
	if forgiven := errors.Is(err, markup.ErrCutShort) && g.xml.Depth() <= 2 && g.forgiveOpenEnd(); err != nil && !forgiven {
		return nil, err
	}
	if g.index != nil || g.prefix != "n" {
		g.names = nil
	}
	return g.finish()
}

func (g *graphMLReader) graph(e *markup.Element) error {
	directed := e.Attr("edgedefault") == "directed"
	return g.xml.Children(func(e *markup.Element) error {
		switch e.Name {
		case "node":
			return g.node(e)
		case "edge":
			return g.edge(e, directed)
		case "hyperedge":
			return g.xml.Errorf("the GraphML file has hyperedges: replace each by edges between two vertices")
		}
		return nil
	})
}

func (g *graphMLReader) node(e *markup.Element) error {
	v, err := g.declare(e.Bytes("id"))
	if err != nil {
		return g.placed(err)
	}
	return g.xml.Children(func(e *markup.Element) error {
		if e.Name == "graph" {
			if !g.nested {
				g.nested = true
				g.warn(g.xml.Line(), "a vertex holds a graph of its own; all were read as one graph, with each such group as one more vertex")
			}
			return g.graph(e)
		}
		if e.Name != "data" {
			return nil
		}
		// A name goes before a label, whichever comes first.
		name, named := g.attributes[e.Attr("key")].name, v < len(g.names) && g.names[v] != ""
		if !strings.EqualFold(name, "name") && (named || !strings.EqualFold(name, "label")) {
			return nil
		}
		value, err := g.xml.Text()
		g.name(v, string(bytes.TrimSpace(value)))
		return err
	})
}

func (g *graphMLReader) edge(e *markup.Element, directed bool) error {
	switch e.Attr("directed") {
	case "true", "1":
		directed = true
	case "false", "0":
		directed = false
	}
	if err := g.connect(e.Bytes("source"), e.Bytes("target"), directed); err != nil {
		return g.placed(err)
	}
	if weight := e.Bytes("weight"); len(weight) > 0 { // outside the standard, but some programs write it
		g.weights.offer(g.r, g.xml.Line(), len(g.From)-1, "weight", true, weight)
	}
	return g.xml.Children(func(e *markup.Element) error {
		if e.Name != "data" {
			return nil
		}
		value, err := g.xml.Text()
		if len(bytes.TrimSpace(value)) > 0 {
			g.offer(e.Attr("key"), value)
		}
		return err
	})
}
