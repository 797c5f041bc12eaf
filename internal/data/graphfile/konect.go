package graphfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/permopt/permopt/internal/base/text"
)

var konectSeparators = text.NewDelimiters(",;")

// konectReader reads "% sym|asym|bip WEIGHTS", perhaps "% m n1 n2", and edges
// "from to [weight [time]]". In a bipartite graph each side counts from 1.
type konectReader struct {
	builder
	Options
	kind         string
	edges        int    // promised, or -1
	sizes        [2]int // stated for the two columns, or 0
	weightColumn int
	width        int // of the first edge, up to the weight's column
	ends         [2][]int
	fields       [][]byte
	names        *idTable // if the vertices have names in place of numbers
}

// ReadKONECT reads a graph of the KONECT collection.
func ReadKONECT(r *text.Reader, o Options) (*Graph, error) {
	k := &konectReader{builder: builder{r: r}, Options: o, edges: -1, weightColumn: 2}
	if column, err := strconv.Atoi(o.Weight); err == nil && column > 0 && column <= text.MaxKeys {
		k.weightColumn = column - 1
	}
	if err := eachLine(r, "#", k.parseLine); err != nil {
		return nil, err
	}
	if len(k.From) == 0 {
		return nil, r.Errorf("the KONECT graph has no edges")
	}
	if k.edges >= 0 && k.edges != len(k.From) {
		k.warn(0, "the header promises %d edges, but %d follow", k.edges, len(k.From))
	}
	switch {
	case k.names != nil:
		k.number("", 0, k.ends[:], k.From, k.To)
		k.Labels = k.names.ids
	case k.kind == "bip":
		k.assume("the two sides of the bipartite graph are called L1, L2... and R1, R2...")
		k.number("L", k.sizes[0], [][]int{k.ends[0]}, k.From)
		k.number("R", k.sizes[1], [][]int{k.ends[1]}, k.To)
	default:
		k.number("", max(k.sizes[0], k.sizes[1]), k.ends[:], k.From, k.To)
	}
	if k.N > text.MaxSparse {
		return nil, r.ErrorAt(0, "the graph is over the limit of %d vertices", text.MaxSparse)
	}
	return k.finish()
}

func (k *konectReader) parseLine(line []byte) error {
	comment, isComment := bytes.CutPrefix(line, []byte("%"))
	k.fields = konectSeparators.Split(k.fields[:0], comment, max(4, k.weightColumn+1))
	switch {
	case k.kind == "":
		if !isComment || len(k.fields) == 0 || !slices.Contains([]string{"sym", "asym", "bip"}, string(k.fields[0])) {
			return fmt.Errorf("a KONECT graph starts with %% sym, %% asym or %% bip, not %s", text.Quote(line))
		}
		k.kind = string(k.fields[0])
	case !isComment:
		return k.parseEdge(line)
	case len(k.From) == 0 && k.edges < 0 && len(k.fields) == 3:
		var counts [3]int
		for i, field := range k.fields {
			var err error
			if counts[i], err = text.ParseInt(field); err != nil || counts[i] < 0 {
				return nil //nolint:nilerr // It is an ordinary comment.
			}
		}
		k.edges, k.sizes = counts[0], [2]int(counts[1:])
	}
	return nil
}

func (k *konectReader) parseEdge(line []byte) error {
	fields := k.fields
	if bytes.IndexByte(line, ',') >= 0 {
		if plain := spaces.Split(nil, line, len(fields)); len(plain) > 2 && text.IsNumeric(plain[0]) {
			fields = plain // with a decimal comma
		}
	}
	width := min(len(fields), k.weightColumn+1)
	if k.width == 0 {
		k.width = width
	}
	switch {
	case len(fields) < 2:
		return errors.New("an edge needs two vertices")
	case width != k.width:
		return errors.New("some edges have a weight and some have none")
	case k.Weight != "" && width <= k.weightColumn:
		return fmt.Errorf("the edges have no column %s", text.Quote(k.Weight))
	}
	if len(k.From) == 0 && !text.IsNumeric(fields[0]) && !text.IsNumeric(fields[1]) {
		k.names = &idTable{}
	}
	for side := range k.ends {
		parse := text.ParseInt
		if k.names != nil {
			parse = k.names.find
		}
		id, err := parse(fields[side])
		if err != nil {
			return fmt.Errorf("KONECT's vertices are numbers: %w", err)
		}
		k.ends[side] = append(k.ends[side], id)
	}
	if err := k.add(0, 0, k.kind == "asym"); err != nil || width <= k.weightColumn || k.Unweighted {
		return err
	}
	w, err := k.numbers.Parse(fields[k.weightColumn], k.r.LineNumber())
	k.weighLast(w)
	return err
}

// number adds the vertices that the columns of ids name, in ascending order,
// and writes their numbers to ends. A size that covers the ids also brings in
// the vertices without edges.
func (k *konectReader) number(prefix string, size int, columns [][]int, ends ...[]int32) {
	least, most := slices.Min(columns[0]), slices.Max(columns[0])
	for _, ids := range columns[1:] {
		least, most = min(least, slices.Min(ids)), max(most, slices.Max(ids))
	}
	first := k.N
	var index func(id int) int
	if least >= 1 && most <= size && size <= 2*len(k.From)+mostUnlisted {
		for id := range size {
			k.Labels = append(k.Labels, prefix+fromOne(id))
		}
		index = func(id int) int { return id - 1 }
	} else {
		index = k.numberInUse(prefix, columns)
	}
	for side, ids := range columns {
		for e, id := range ids {
			ends[side][e] = int32(first + index(id))
		}
	}
	k.N = len(k.Labels)
}

// numberInUse labels the ids that have an edge, and returns their ranks.
func (k *konectReader) numberInUse(prefix string, columns [][]int) (rank func(id int) int) {
	used := slices.Concat(columns...)
	slices.Sort(used)
	used = slices.Compact(used)
	for _, id := range used {
		k.Labels = append(k.Labels, prefix+strconv.Itoa(id))
	}
	return func(id int) int {
		if at := id - used[0]; at < len(used) && used[at] == id { // as when the ids have no gaps
			return at
		}
		at, _ := slices.BinarySearch(used, id)
		return at
	}
}
