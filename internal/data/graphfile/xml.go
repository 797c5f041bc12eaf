package graphfile

import (
	"bytes"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

// attribute is what GraphML's <key> or GEXF's <attribute> declares.
type attribute struct {
	name      string
	isNumeric bool
}

// xmlReader is what the readers of GraphML, GEXF and GXL share.
type xmlReader struct {
	*namedBuilder
	xml        *markup.Scanner
	attributes map[string]attribute // by id
	graphs     int
}

func newXMLReader(r *text.Reader, o Options) xmlReader {
	return xmlReader{namedBuilder: newNamedBuilder(r, o), xml: markup.NewScanner(r), attributes: map[string]attribute{}}
}

// document calls visit inside each child of the root, which must bear that name.
func (x *xmlReader) document(root string, visit func(*markup.Element) error) error {
	return x.xml.Children(func(e *markup.Element) error {
		if e.Name != root {
			return x.xml.Errorf("expected the XML element %s, found %s", root, text.Quote(e.Name))
		}
		return x.xml.Children(func(e *markup.Element) error {
			if e.Name == "graph" {
				x.graphs++
				if x.graphs > 1 {
					return x.xml.Errorf("the file holds a second graph: save each in a file of its own")
				}
			}
			return visit(e)
		})
	})
}

// members reads the open graph of GraphML or GXL. It declares each vertex before it calls node inside it.
func (x *xmlReader) members(directed bool, node func(v int) error, edge func(e *markup.Element, directed bool) error) error {
	return x.xml.Children(func(e *markup.Element) error {
		switch e.Name {
		case "node":
			v, err := x.declare(e.Bytes("id"))
			if err != nil {
				return x.placed(err)
			}
			return node(v)
		case "edge":
			return edge(e, directed)
		case "hyperedge", "rel":
			return x.xml.Errorf("the file has hyperedges: replace each by edges between two vertices")
		}
		return nil
	})
}

// declareAttribute reads the declaration that is open, with its <default>.
func (x *xmlReader) declareAttribute(id, name, kind string, forVertices, forEdges bool) error {
	if name == "" {
		name = id
	}
	a := attribute{name, slices.Contains([]string{"int", "integer", "long", "short", "float", "double", "bigdecimal"}, kind)}
	x.attributes[id] = a
	return x.xml.Children(func(e *markup.Element) error {
		if e.Name != "default" {
			return nil
		}
		value, err := x.xml.Text()
		value = bytes.TrimSpace(value)
		if forVertices && x.vertexLabels.wants(a.name) {
			x.vertexLabels.usual = string(value)
		}
		switch {
		case !forEdges || len(value) == 0:
		case x.edgeLabels.wants(a.name):
			x.edgeLabels.usual = string(value)
		default:
			x.weights.setDefault(a.name, a.isNumeric, string(value))
		}
		return err
	})
}

// offer shows an attribute of the last edge. One that was never declared is
// called by its id.
func (x *xmlReader) offer(id string, value []byte) {
	a, declared := x.attributes[id]
	if !declared {
		a = attribute{id, text.IsNumeric(bytes.TrimSpace(value))}
	}
	x.offerEdge(x.xml.Line(), len(x.From)-1, a.name, a.isNumeric, value)
}

// placed gives an error without a place the line that has been reached.
func (x *xmlReader) placed(err error) error {
	return x.xml.Errorf("%w", err)
}
