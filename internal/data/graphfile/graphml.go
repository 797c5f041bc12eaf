package graphfile

import (
	"bytes"
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

type graphMLReader struct {
	xmlReader
	// isDrawn says that yEd, Cytoscape or Gephi wrote the file, whose users know the vertices by their names.
	isDrawn    bool
	graphics   map[string]bool // the keys under which yEd keeps its shapes
	drawnNames map[int]string  // in those shapes
}

// ReadGraphML reads GraphML. A vertex is called by its id, or by its name or
// label if the ids are n0, n1 and so on, which igraph makes up, or if a drawing program wrote the file.
func ReadGraphML(r *text.Reader, o Options) (*Graph, error) {
	g := graphMLReader{xmlReader: newXMLReader(r, o), graphics: map[string]bool{}, drawnNames: map[int]string{}}
	err := g.document("graphml", func(e *markup.Element) error {
		switch e.Name {
		case "key":
			owner := e.Attr("for")
			if strings.HasSuffix(e.Attr("yfiles.type"), "graphics") {
				g.graphics[e.Attr("id")] = true
			}
			isGephi := e.Attr("id") == "edgelabel" && e.Attr("attr.name") == "Edge Label"
			g.isDrawn = g.isDrawn || len(g.graphics) > 0 || e.Attr("attr.name") == "SUID" || isGephi
			forAll := owner == "all" || owner == ""
			return g.declareAttribute(e.Attr("id"), e.Attr("attr.name"), e.Attr("attr.type"), forAll || owner == "node", forAll || owner == "edge")
		case "graph":
			return g.graph(e)
		}
		return nil
	})
	if forgiven := errors.Is(err, markup.ErrCutShort) && g.xml.Depth() <= 2 && g.forgiveOpenEnd(); err != nil && !forgiven {
		return nil, err
	}
	if g.index == nil && g.prefix == "n" && g.names != nil {
		return g.finish()
	}
	if !g.isDrawn {
		g.names = nil
	}
	for v, name := range g.drawnNames {
		g.name(v, name)
	}
	graph, err := g.finish()
	if err == nil && !slices.Equal(graph.Labels, g.ids) {
		graph.IDs = g.ids
	}
	return graph, err
}

// shapes calls visit inside each element of these names in yEd's drawing of a vertex or an edge.
func (g *graphMLReader) shapes(visit func(*markup.Element) error, names ...string) error {
	return g.xml.Children(func(e *markup.Element) error {
		if slices.Contains(names, e.Name) {
			return visit(e)
		}
		return g.shapes(visit, names...)
	})
}

// drawnName takes the first text that yEd shows on a vertex, with its lines joined.
func (g *graphMLReader) drawnName(v int) error {
	return g.shapes(func(*markup.Element) error {
		value, err := g.xml.Text()
		if name := strings.Join(strings.Fields(string(value)), " "); name != "" && g.drawnNames[v] == "" {
			g.drawnNames[v] = name
		}
		return err
	}, "NodeLabel")
}

// drawnEdge reads the label and the arrowheads that yEd shows on the last edge.
func (g *graphMLReader) drawnEdge() error {
	edge := len(g.From) - 1
	return g.shapes(func(e *markup.Element) error {
		if e.Name == "Arrows" {
			g.obeyArrowheads(edge, e.Attr("source") != "none", e.Attr("target") != "none")
			return nil
		}
		value, err := g.xml.Text()
		g.offerDrawnLabel(g.xml.Line(), edge, bytes.TrimSpace(value))
		return err
	}, "EdgeLabel", "Arrows")
}

func (g *graphMLReader) graph(e *markup.Element) error {
	return g.members(e.Attr("edgedefault") == "directed", g.node, g.edge)
}

func (g *graphMLReader) node(v int) error {
	return g.xml.Children(func(e *markup.Element) error {
		if e.Name == "graph" {
			g.noteGroup(g.xml.Line())
			return g.graph(e)
		}
		if e.Name != "data" {
			return nil
		}
		if g.graphics[e.Attr("key")] {
			return g.drawnName(v)
		}
		// A name goes before a label, whichever comes first.
		name, named := g.attributes[e.Attr("key")].name, v < len(g.names) && g.names[v] != ""
		if g.vertexLabels.wants(cmp.Or(name, e.Attr("key"))) {
			value, err := g.xml.Text()
			g.vertexLabels.set(v, value)
			return err
		}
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
		if len(g.graphics) > 0 && g.graphics[e.Attr("key")] {
			return g.drawnEdge()
		}
		value, err := g.xml.Text()
		if len(bytes.TrimSpace(value)) > 0 {
			g.offer(e.Attr("key"), value)
		}
		return err
	})
}
