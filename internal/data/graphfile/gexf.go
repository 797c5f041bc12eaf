package graphfile

import (
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

type gexfReader struct {
	xmlReader
	edgeType string             // of the edges that state none
	sums     map[string]float64 // of the current edge's values over time, by attribute
}

// ReadGEXF reads Gephi's format. A vertex is called by its label, or else its id.
func ReadGEXF(r *text.Reader, o Options) (*Graph, error) {
	g := gexfReader{xmlReader: newXMLReader(r, o), sums: map[string]float64{}}
	err := g.document("gexf", func(e *markup.Element) error {
		if e.Name != "graph" {
			return nil
		}
		g.edgeType = e.Attr("defaultedgetype")
		if e.Attr("mode") == "dynamic" {
			g.warn(g.xml.Line(), "the graph changes with time; the edges of all times were put together, and their weights added up")
		}
		return g.xml.Children(g.part)
	})
	if err != nil {
		return nil, err
	}
	if g.weights.name == "weight" { // Gephi leaves out a weight of 1.
		g.weights.setDefault("weight", true, "1")
	}
	return g.finish()
}

// part reads one of the lists in a graph, or in a vertex that has others inside.
func (g *gexfReader) part(list *markup.Element) error {
	return g.xml.Children(func(e *markup.Element) error {
		switch {
		case e.Name == "attribute" && list.Attr("class") == "edge":
			return g.declareAttribute(e.Attr("id"), e.Attr("title"), e.Attr("type"), false, true)
		case e.Name == "node":
			v, err := g.declare(e.Bytes("id"))
			if err != nil {
				return g.placed(err)
			}
			g.name(v, e.Attr("label"))
			return g.xml.Children(g.part)
		case e.Name == "edge":
			return g.edge(e)
		}
		return nil
	})
}

func (g *gexfReader) edge(e *markup.Element) error {
	kind := e.Attr("type")
	if kind == "" {
		kind = g.edgeType
	}
	if err := g.connect(e.Bytes("source"), e.Bytes("target"), kind == "directed"); err != nil {
		return g.placed(err)
	}
	if weight := e.Bytes("weight"); len(weight) > 0 {
		g.weights.offer(g.r, g.xml.Line(), len(g.From)-1, "weight", true, weight)
	}
	clear(g.sums)
	return g.xml.Children(func(*markup.Element) error {
		return g.xml.Children(func(e *markup.Element) error {
			if e.Name == "attvalue" {
				g.value(e)
			}
			return nil
		})
	})
}

// value offers an attribute of the last edge. Its values at several times add up, and replace the edge's own weight.
func (g *gexfReader) value(e *markup.Element) {
	id, value := e.Attr("for"), e.Bytes("value")
	name := g.attributes[id].name
	if name == "networkx_key" {
		return
	}
	if g.weights.Timeless {
		g.offer(id, value)
		return
	}
	if v, err := text.ParseNumber(value); err == nil {
		if earlier, ok := g.sums[id]; ok {
			v += earlier
			value, g.IsSummed = text.AppendNumber(nil, v), true
		}
		g.sums[id] = v
	}
	if id == "weight" && name == "Weight" {
		g.IsSummed = true
		g.weights.offer(g.r, g.xml.Line(), len(g.From)-1, "weight", true, value)
	} else {
		g.offer(id, value)
	}
}
