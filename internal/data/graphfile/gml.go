package graphfile

import (
	"bytes"
	"errors"
	"html"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

// gmlReader reads nested lists of keys and values, such as
// graph [ directed 1 node [ id 0 label "a" ] edge [ source 0 target 0 ] ].
type gmlReader struct {
	*namedBuilder
	tokens         gmlTokens
	directed       bool
	isDrawn        bool         // yEd wrote the file
	stated         map[int]bool // whether an edge is an arc, where it says so itself or its arrowheads do
	source, target []byte
	key, id        []byte
}

// errOpenList is for a file that ends between the members of a list.
var errOpenList = errors.New("the GML file is cut short: a list lacks its ]")

// ReadGML reads the Graph Modelling Language. A vertex is called by its label,
// or else by its name or its id.
func ReadGML(r *text.Reader, o Options) (*Graph, error) {
	g := &gmlReader{namedBuilder: newNamedBuilder(r, o), tokens: gmlTokens{r: r}, stated: map[int]bool{}}
	graphs := 0
	err := g.list(0, func(key []byte, value gmlToken) error {
		if string(key) == "Creator" {
			g.isDrawn = bytes.HasPrefix(value.text, []byte("yFiles"))
		}
		if value.kind != gmlOpen || string(key) != "graph" {
			return g.skip(value, 0)
		}
		graphs++
		if graphs > 1 {
			return r.Errorf("the GML file holds a second graph: save each in a file of its own")
		}
		return g.graph()
	})
	if err != nil {
		return nil, err
	}
	if graphs == 0 {
		return nil, r.Errorf("the GML file has no graph [ ... ]")
	}
	for k := range g.isArc { // "directed" may stand below the edges
		g.isArc[k] = g.directed
	}
	for k, isArc := range g.stated {
		g.isArc[k] = isArc
	}
	return g.finish()
}

// list calls member for each key and value up to the end of the list, which at
// depth 0 is the end of the file. If the value opens a list, member must read it.
func (g *gmlReader) list(depth int, member func(key []byte, value gmlToken) error) error {
	if depth > text.MaxDepth {
		return g.r.Errorf("the GML is nested deeper than the limit of %d levels", text.MaxDepth)
	}
	for {
		key, err := g.tokens.next()
		switch {
		case errors.Is(err, io.EOF) && (depth == 0 || depth == 1 && g.forgiveOpenEnd()):
			return nil
		case err != nil:
			return g.r.OrEarlyEnd(err, "%w", errOpenList)
		case key.kind == gmlClose && depth > 0:
			return nil
		case key.kind != gmlWord || key.text[0]-'0' <= 9:
			return g.r.Errorf("expected a GML key, found %s", text.Quote(key.text))
		}
		g.key = append(g.key[:0], key.text...)
		value, err := g.tokens.next()
		if err != nil {
			return g.r.OrEarlyEnd(err, "%w", errOpenList)
		}
		if value.kind == gmlClose {
			return g.r.Errorf("the GML key %s has no value", text.Quote(g.key))
		}
		if err := member(g.key, value); err != nil {
			return err
		}
	}
}

// skip passes over a value that stands in a list at the given depth.
func (g *gmlReader) skip(value gmlToken, depth int) error {
	if value.kind != gmlOpen {
		return nil
	}
	return g.list(depth+1, func(_ []byte, inner gmlToken) error { return g.skip(inner, depth+1) })
}

func (g *gmlReader) graph() error {
	return g.list(1, func(key []byte, value gmlToken) error {
		switch {
		case value.kind == gmlOpen && string(key) == "node":
			return g.node()
		case value.kind == gmlOpen && string(key) == "edge":
			return g.edge()
		case string(key) == "directed":
			g.directed = string(value.text) == "1"
			if !g.directed && string(value.text) != "0" {
				return g.r.Errorf("GML's key directed is 0 or 1, not %s", text.Quote(value.text))
			}
		}
		return g.skip(value, 1)
	})
}

func (g *gmlReader) node() error {
	var label, name, kind string
	g.id = g.id[:0]
	err := g.list(2, func(key []byte, value gmlToken) error {
		if value.kind == gmlOpen {
			return g.skip(value, 2)
		}
		if g.vertexLabels.isSought() && g.vertexLabels.wants(string(key)) {
			kind = html.UnescapeString(string(value.text))
			if string(key) != "id" {
				return nil
			}
		}
		switch string(key) {
		case "id":
			g.id = append(g.id[:0], value.text...)
		case "label":
			label = html.UnescapeString(string(value.text))
		case "name":
			name = html.UnescapeString(string(value.text))
		case "isGroup":
			g.noteGroup(g.r.LineNumber())
		}
		return nil
	})
	if err != nil {
		return err
	}
	v, err := g.declare(g.id)
	if err != nil {
		return g.r.Errorf("%w", err)
	}
	if kind != "" {
		g.vertexLabels.set(v, []byte(kind))
	}
	if label == "" {
		label = name
	}
	g.name(v, label)
	return nil
}

func (g *gmlReader) edge() error {
	g.source, g.target = g.source[:0], g.target[:0]
	var heads *arrowheads
	err := g.list(2, func(key []byte, value gmlToken) error {
		switch {
		case value.kind == gmlOpen && g.isDrawn && string(key) == "graphics":
			heads = new(arrowheads)
			return g.list(3, func(key []byte, value gmlToken) error {
				heads.note(string(key), string(value.text))
				return g.skip(value, 3)
			})
		case value.kind == gmlOpen:
			return g.skip(value, 2)
		case string(key) == "source":
			g.source = append(g.source[:0], value.text...)
		case string(key) == "target":
			g.target = append(g.target[:0], value.text...)
		case string(key) == "directed": // as Gephi writes a mixed graph
			if !g.weights.PatternOnly {
				g.stated[len(g.From)] = string(value.text) != "0"
			}
		case g.edgeLabels.name != "" && g.edgeLabels.wants(string(key)):
			g.edgeLabels.set(len(g.From), []byte(html.UnescapeString(string(value.text))))
		case g.isDrawn && string(key) == "label":
			g.offerDrawnLabel(g.r.LineNumber(), len(g.From), bytes.TrimSpace(value.text))
		default:
			name := g.weights.name // most often, and then nothing is allocated
			if name != string(key) {
				name = string(key)
			}
			isNumeric := value.kind == gmlWord || text.IsNumeric(bytes.TrimSpace(value.text))
			g.weights.offer(g.r, g.r.LineNumber(), len(g.From), name, isNumeric, value.text)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := g.connect(g.source, g.target, false); err != nil {
		return g.r.Errorf("%w", err)
	}
	if edge := len(g.From) - 1; heads != nil && !g.weights.PatternOnly {
		g.obeyArrowheads(edge, heads.atSource, heads.atTarget)
		g.stated[edge] = g.isArc[edge]
	}
	return nil
}

// arrowheads are those of an edge's graphics. yEd writes no key for an end without one.
type arrowheads struct{ atSource, atTarget bool }

func (a *arrowheads) note(key, value string) {
	switch key {
	case "sourceArrow":
		a.atSource = value != "none"
	case "targetArrow":
		a.atTarget = value != "none"
	case "arrow": // of older versions
		a.atSource, a.atTarget = value == "first" || value == "both", value == "last" || value == "both"
	}
}

type gmlKind uint8

const (
	gmlWord gmlKind = iota // a key or a number
	gmlString
	gmlOpen
	gmlClose
)

// gmlToken is valid until the next one is read.
type gmlToken struct {
	kind gmlKind
	text []byte
}

type gmlTokens struct {
	r    *text.Reader
	rest []byte // of the current line
	long []byte // a string that spans lines
}

// gmlEnds marks the bytes that end a word.
var gmlEnds = [256]bool{' ': true, '\t': true, '[': true, ']': true, '"': true}

func (t *gmlTokens) next() (gmlToken, error) {
	for t.rest = bytes.TrimSpace(t.rest); len(t.rest) == 0 || t.rest[0] == '#'; {
		var err error
		if t.rest, err = t.r.NonBlankLine(); err != nil {
			return gmlToken{}, err
		}
	}
	kind, size := gmlWord, 1
	switch t.rest[0] {
	case '"':
		return t.quoted()
	case '[':
		kind = gmlOpen
	case ']':
		kind = gmlClose
	default:
		for size < len(t.rest) && !gmlEnds[t.rest[size]] {
			size++
		}
	}
	token := gmlToken{kind, t.rest[:size]}
	t.rest = t.rest[size:]
	return token, nil
}

func (t *gmlTokens) quoted() (gmlToken, error) {
	start := t.r.LineNumber()
	inner, rest, closed := bytes.Cut(t.rest[1:], []byte(`"`))
	for t.long = append(t.long[:0], inner...); !closed; t.long = append(append(t.long, ' '), inner...) {
		line, err := t.r.NonBlankLine()
		if errors.Is(err, io.EOF) || len(t.long) > text.MaxTag {
			return gmlToken{}, t.r.ErrorAt(start, "a quote in the GML file is never closed")
		} else if err != nil {
			return gmlToken{}, err
		}
		inner, rest, closed = bytes.Cut(line, []byte(`"`))
	}
	t.rest = rest
	return gmlToken{gmlString, t.long}, nil
}
