package graphfile

import (
	"bytes"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/markup"
)

type gxlReader struct{ xmlReader }

// ReadGXL reads the Graph eXchange Language, in which the IAM graph database keeps its molecules. A vertex is called by its id.
func ReadGXL(r *text.Reader, o Options) (*Graph, error) {
	g := gxlReader{newXMLReader(r, o)}
	err := g.document("gxl", func(e *markup.Element) error {
		if e.Name != "graph" {
			return nil
		}
		// The modes are directed, which is the default, undirected, defaultdirected and defaultundirected.
		return g.members(!strings.HasSuffix(e.Attr("edgemode"), "undirected"), g.node, g.edge)
	})
	if err != nil {
		return nil, err
	}
	return g.finish()
}

func (g *gxlReader) node(v int) error {
	return g.eachAttribute(func(name string, _ bool, value []byte) {
		if g.vertexLabels.wants(name) {
			g.vertexLabels.set(v, value)
		}
	})
}

func (g *gxlReader) edge(e *markup.Element, directed bool) error {
	if stated := e.Attr("isdirected"); stated != "" {
		directed = stated == "true"
	}
	if err := g.connect(e.Bytes("from"), e.Bytes("to"), directed); err != nil {
		return g.placed(err)
	}
	return g.eachAttribute(func(name string, isNumeric bool, value []byte) {
		g.offerEdge(g.xml.Line(), len(g.From)-1, name, isNumeric, value)
	})
}

// eachAttribute visits those of the open element that have one value, as in <attr name="valence"><int>2</int></attr>.
func (g *gxlReader) eachAttribute(visit func(name string, isNumeric bool, value []byte)) error {
	return g.xml.Children(func(e *markup.Element) error {
		if e.Name == "graph" {
			return g.xml.Errorf("a vertex or an edge holds a graph of its own: save each graph in a file of its own")
		}
		if e.Name != "attr" {
			return nil
		}
		name := e.Attr("name")
		return g.xml.Children(func(e *markup.Element) error {
			isNumeric := false
			switch strings.ToLower(e.Name) {
			case "int", "integer", "float", "double":
				isNumeric = true
			case "string", "bool", "enum":
			default:
				return nil
			}
			value, err := g.xml.Text()
			visit(name, isNumeric, bytes.TrimSpace(value))
			return err
		})
	})
}
