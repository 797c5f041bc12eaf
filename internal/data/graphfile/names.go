package graphfile

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

// idTable numbers the ids of a file's vertices in order of first mention.
type idTable struct {
	ids      []string
	declared []bool
	// index is nil while the ids are prefix+first, prefix+(first+1) and so on,
	// as most programs write them. Then arithmetic finds them.
	index  map[string]int32
	prefix string
	first  int
}

// splitID splits an id such as n12 before its number, which is -1 if it has
// none that is spelt plainly.
func splitID(id []byte) (prefix []byte, number int) {
	const mostDigits = 9
	start := len(id)
	for scale := 1; start > 0 && id[start-1]-'0' <= 9 && len(id)-start < mostDigits; scale *= 10 {
		start--
		number += scale * int(id[start]-'0')
	}
	if start == len(id) || id[start] == '0' && start < len(id)-1 {
		return id, -1
	}
	return id[:start], number
}

// find returns the number of the vertex with that id, adding it if it is new.
func (t *idTable) find(id []byte) (int, error) {
	if t.index == nil {
		prefix, number := splitID(id)
		if len(t.ids) == 0 {
			t.prefix, t.first = string(prefix), number
		}
		if v := number - t.first; number >= 0 && string(prefix) == t.prefix && v >= 0 && v <= len(t.ids) {
			if v < len(t.ids) {
				return v, nil
			}
			return v, t.insert(string(id))
		}
		t.index = make(map[string]int32, len(t.ids))
		for v, known := range t.ids {
			t.index[known] = int32(v)
		}
	}
	if v, ok := t.index[string(id)]; ok {
		return int(v), nil
	}
	v, kept := len(t.ids), string(id)
	t.index[kept] = int32(v)
	return v, t.insert(kept)
}

func (t *idTable) insert(id string) error {
	if len(t.ids) == text.MaxSparse {
		return fmt.Errorf("the graph is over the limit of %d vertices", text.MaxSparse)
	}
	t.ids, t.declared = append(t.ids, id), append(t.declared, false)
	return nil
}

// namedBuilder gathers a graph whose edges refer to ids.
type namedBuilder struct {
	builder
	idTable
	names   []string // by vertex, as far as any has one
	weights weightChoice

	vertexLabels, edgeLabels labelColumn
	hasGroup, hasOddLabel    bool // each has been warned of
}

func newNamedBuilder(r *text.Reader, o Options) *namedBuilder {
	b := &namedBuilder{builder: builder{r: r}, weights: weightChoice{Options: o}}
	b.vertexLabels.name, b.edgeLabels.name, b.vertexLabels.isLacking = o.VertexLabel, o.EdgeLabel, o.LacksLabels
	return b
}

// declare adds a vertex, and returns its number.
func (b *namedBuilder) declare(id []byte) (int, error) {
	if len(id) == 0 {
		return 0, errors.New("a vertex has no id")
	}
	v, err := b.find(id)
	if err != nil {
		return 0, err
	}
	if b.declared[v] {
		return 0, fmt.Errorf("the id %s is given to two vertices", text.Quote(id))
	}
	b.declared[v] = true
	return v, nil
}

func (b *namedBuilder) name(v int, name string) {
	if name != "" {
		b.names = append(b.names, make([]string, max(0, v+1-len(b.names)))...)
		b.names[v] = name
	}
}

// connect adds an edge between two ids.
func (b *namedBuilder) connect(from, to []byte, isArc bool) error {
	if len(from) == 0 || len(to) == 0 {
		return errors.New("an edge needs a source and a target")
	}
	i, errFrom := b.find(from)
	j, errTo := b.find(to)
	if err := cmp.Or(errFrom, errTo); err != nil {
		return err
	}
	return b.add(i, j, isArc)
}

// forgiveOpenEnd reports whether a file may end before its closing marks. SANA
// writes such files, with edges only. In any other, data has been lost.
func (b *namedBuilder) forgiveOpenEnd() bool {
	if len(b.From) == 0 || b.countDeclared() > 0 {
		return false
	}
	b.warn(0, "the graph is never closed, so the file may be cut short; its %s read", text.Count(len(b.From), "edge was", "edges were"))
	return true
}

func (b *namedBuilder) countDeclared() (count int) {
	for _, declared := range b.declared {
		if declared {
			count++
		}
	}
	return count
}

// settle chooses the labels and the weights.
func (b *namedBuilder) settle() error {
	b.N = len(b.ids)
	if declared := b.countDeclared(); declared > 0 && declared < b.N {
		first := 0
		for b.declared[first] {
			first++
		}
		b.warn(0, "the edges name %s that the file does not declare, first %s; each was added",
			text.Count(b.N-declared, "vertex", "vertices"), text.Quote(b.ids[first]))
	}
	b.Labels = b.ids
	if labels := b.uniqueLabels(b.names, func(v int) string { return b.ids[v] }); labels != nil {
		b.Labels = labels
	}
	var errVertices, errEdges error
	b.VertexLabels, errVertices = b.vertexLabels.labels(&b.builder, b.N, "vertices")
	b.EdgeLabels, errEdges = b.edgeLabels.labels(&b.builder, len(b.From), "edges")
	return cmp.Or(errVertices, errEdges, b.weights.apply(&b.builder))
}

func (b *namedBuilder) finish() (*Graph, error) {
	if err := b.settle(); err != nil {
		return nil, err
	}
	return b.builder.finish()
}

// uniqueLabels returns the names of the vertices, with id(v) where one has
// none. It returns nil if none has a name, or two share one.
func (b *builder) uniqueLabels(names []string, id func(v int) string) []string {
	if len(names) == 0 {
		return nil
	}
	names = append(names, make([]string, b.N-len(names))...)
	seen := make(map[string]struct{}, b.N)
	for v := range names {
		if names[v] == "" {
			names[v] = id(v)
		}
		seen[names[v]] = struct{}{}
		if len(seen) <= v {
			b.warn(0, "two vertices are called %s, so the vertices' names are not used", text.Quote(names[v]))
			return nil
		}
	}
	return names
}

// fromOne is the id of vertex v in the formats that count from 1.
func fromOne(v int) string { return strconv.Itoa(v + 1) }
