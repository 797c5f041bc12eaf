package format

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// epochSeconds is below any date that is counted in seconds, and above most weights.
const epochSeconds = 100_000_000

// roles gives the columns of an edge list their roles.
type roles struct {
	*edgeLayout
	s       *sheet
	o       Options
	rows    []row
	columns []column
}

// chooseColumns settles which columns are the ends, the weight and the direction.
func (l *edgeLayout) chooseColumns(s *sheet, o Options) error {
	wanted, err := splitColumns(o.Columns)
	if err != nil {
		return s.r.ErrorAt(0, "%w", err)
	}
	l.useHeaderWith(s, wanted)
	l.skipUnits(s)
	r := roles{edgeLayout: l, s: s, o: o, rows: s.edgeRows(l.firstRow)}
	if len(r.rows) == 0 {
		return s.r.Errorf("the edge list has no edges")
	}
	for c := range min(l.width, sampleRows) {
		r.columns = append(r.columns, columnOf(r.rows, c))
	}
	l.weight = -1
	l.attributes = l.rank < namedEnds && wanted == nil && slices.ContainsFunc(r.rows, hasAttributes)
	switch {
	case wanted != nil:
		err = r.useStated(wanted)
	case l.attributes:
		l.ends, l.weight = ends{target: 1}, 2
	case l.rank == noEnds:
		err = r.guessEnds()
	case l.guessed:
		l.notes.warn(l.header.line, "%s and %s are taken as the ends of the edges, though other columns fit too; --columns settles it",
			l.columnTitle(l.source), l.columnTitle(l.target))
	}
	r.findDirection()
	if err == nil && wanted == nil && !l.attributes {
		err = r.chooseWeight()
	}
	if err != nil {
		return s.r.ErrorAt(max(l.header.line, 0), "%w", err)
	}
	return nil
}

func splitColumns(columns string) ([]string, error) {
	if columns == "" {
		return nil, nil
	}
	wanted := strings.Split(columns, ",")
	for k := range wanted {
		wanted[k] = strings.TrimSpace(wanted[k])
	}
	if len(wanted) < 2 || len(wanted) > 3 || slices.Contains(wanted, "") {
		return nil, fmt.Errorf("the columns are FROM,TO or FROM,TO,WEIGHT, not %s", text.Quote(columns))
	}
	return wanted, nil
}

// findColumn returns the cell of a header that has this name, or the only one that nearly has, or -1.
func findColumn(header row, name string) int {
	if c := slices.IndexFunc(header.cells, func(cell []byte) bool { return string(cell) == name }); c >= 0 {
		return c
	}
	found, key := -1, labelKey(name)
	for c, cell := range header.cells {
		if len(cell) < sniffBytes && labelKey(string(cell)) == key {
			if found >= 0 {
				return -1
			}
			found = c
		}
	}
	return found
}

// useHeaderWith takes as the header the first row that has the wanted names, however unfamiliar.
func (l *edgeLayout) useHeaderWith(s *sheet, wanted []string) {
	names := slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return text.IsNumeric([]byte(name)) })
	if len(names) == 0 {
		return
	}
	for k, r := range slices.Concat([]row{s.comments.header}, s.sample[:min(len(s.sample), maxTitleLines)]) {
		if r, _ = s.respaced(r, s.width()); !slices.ContainsFunc(names, func(name string) bool { return findColumn(r, name) < 0 }) {
			l.firstRow = k
			l.setHeader(r, s.edgeRows(k), 0)
			return
		}
	}
}

// skipUnits passes a row below the header that holds units, or the rule of a Markdown table.
func (l *edgeLayout) skipUnits(s *sheet) {
	if l.header.cells == nil || l.firstRow+1 >= len(s.sample) {
		return
	}
	r, below := s.sample[l.firstRow], s.sample[l.firstRow+1:]
	all := bytes.Join(r.cells, nil)
	switch {
	case len(bytes.Trim(all, "-: ")) == 0:
		l.firstRow++
	case bytes.ContainsAny(all, "0123456789") || l.recurs(r, below):
	case isBlank(r.cell(l.source)) && isBlank(r.cell(l.target)), bytes.IndexAny(r.cell(l.source), "([") == 0 && countNumeric(below[0].cells) > 0:
		l.notes.assume("line %d holds units", r.line)
		l.firstRow++
	}
}

func (r *roles) useStated(wanted []string) error {
	var chosen []int
	for _, name := range wanted {
		c, err := strconv.Atoi(name)
		if c--; err != nil {
			c = findColumn(r.header, name)
		}
		switch {
		case c < 0 || c >= max(r.width, widest(r.rows)):
			return fmt.Errorf("the edge list %w %s: %s", ErrNoColumn, text.Quote(name), r.listColumns())
		case slices.Contains(chosen, c):
			return fmt.Errorf("the columns name %s twice", r.columnTitle(c))
		}
		chosen = append(chosen, c)
	}
	r.source, r.target, r.joined, r.width = chosen[0], chosen[1], false, maxCells
	if len(chosen) > 2 {
		r.weight = chosen[2]
		r.attributes = r.weight == 2 && slices.ContainsFunc(r.rows, hasAttributes)
	}
	return nil
}

func (r *roles) listColumns() string {
	if r.header.cells == nil {
		return fmt.Sprintf("it has no header, and columns from 1 to %d", r.width)
	}
	var names []string
	for _, cell := range r.header.cells {
		names = append(names, string(cell))
	}
	return "its columns are " + firstLabels(names)
}

// name returns the words of column c's header; ok is false if it has none that mean anything.
func (r *roles) name(c int) (name columnName, ok bool) {
	if c >= len(r.names) || r.names[c].isAnonymous() {
		return nil, false
	}
	return r.names[c], true
}

func (r *roles) isIndex(c int) bool {
	name, ok := r.name(c)
	return ok && name.isIndex()
}

func (r *roles) isLayer(c int) bool {
	name, _ := r.name(c)
	return hasAny(name, layerWords)
}

func (r *roles) weightRank(c int) int {
	name, _ := r.name(c)
	return name.weightRank()
}

// isDate goes by the column's name, or by numbers that are as large as seconds since 1970.
func (r *roles) isDate(c int) bool {
	name, _ := r.name(c)
	return hasAny(name, dateWords) || r.weightRank(c) == 0 && r.columns[c].isNumeric() && !slices.ContainsFunc(r.columns[c].cells, func(cell []byte) bool {
		v, err := text.ParseNumber(cell)
		return err != nil || v < epochSeconds
	})
}

// describes reports whether column c is called a kind of edge, or an attribute of one end, as "target count" is.
func (r *roles) describes(c int) bool {
	name, _ := r.name(c)
	return r.rank >= namedEnds && !r.nameIsNot(c, "type", "label") ||
		r.rank == usualEnds && len(name) > 1 && (name[0] == "source" || name[0] == "target")
}

// guessEnds takes the first two columns that are not plainly something else.
func (r *roles) guessEnds() error {
	var open []int
	for c, col := range r.columns {
		isIndex := r.isIndex(c) && (len(r.names[c]) == 0 || r.names[c][0] == "unnamed" || col.counts())
		if len(col.cells) > 0 && !isIndex && !r.isLayer(c) && !(r.weightRank(c) > 0 && col.isNumeric()) {
			open = append(open, c)
		}
	}
	if len(open) < 2 {
		return nil
	}
	r.source, r.target = open[0], open[1]
	if len(open) == 2 {
		if first := open[0] - 1; first >= 0 && r.isIndex(first) && len(r.names[first]) > 0 && r.names[first][0] != "unnamed" && r.width == 3 {
			r.notes.warn(r.header.line, "%s is taken as a row number, not as a vertex; if it is one, give %s", r.columnTitle(first), r.columnsFlag(first, open[0]))
		}
		for c := range open[0] {
			if r.weightRank(c) > 0 && r.o.Square && !r.o.PatternOnly {
				r.notes.warn(r.header.line, "the edges are taken to run from %s to %s; for the other way, give %s",
					r.columnTitle(r.source), r.columnTitle(r.target), r.columnsFlag(r.target, r.source, c))
			}
		}
		return nil
	}
	first, second, third := r.columns[open[0]], r.columns[open[1]], r.columns[open[2]]
	isIDs := len(first.set()) == len(r.rows) && first.countIn(second.set())+first.countIn(third.set()) == 0 && third.countIn(second.set()) > 0
	switch {
	case isIDs && (r.isIndex(open[0]) || third.isText()), first.isNumeric() && second.isText() && third.isText() && (first.counts() || third.countIn(second.set()) > 0 || first.fractions > 0),
		first.fractions > 0 && second.fractions == 0 && third.fractions == 0 && third.countIn(second.set()) > 0 && second.countIn(first.set()) < len(second.cells)/2+1:
		r.source, r.target = open[1], open[2]
	case second.isText() && second.countIn(first.set()) == 0 && third.countIn(first.set()) > 0 && (third.isText() || len(second.set()) == 1 && len(r.rows) > 2):
		r.target = open[2] // the relation stands between them
	case len(open) > 3 && r.header.cells == nil && !r.isDate(open[3]) && mayBeLayers(first, second, third):
		return fmt.Errorf("column 1 may be the source of each edge, or its layer or number: give %s or %s, or add a header",
			r.columnsFlag(open[:3]...), r.columnsFlag(open[1:4]...))
	default:
		return nil
	}
	if !first.counts() && !(r.isIndex(open[0]) && third.isText()) || r.source == open[0] {
		r.notes.warn(r.rows[0].line, "%s and %s are taken as the ends of the edges; if they are not, give --columns",
			r.columnTitle(r.source), r.columnTitle(r.target))
	}
	return nil
}

// mayBeLayers reports whether three columns of whole numbers look like a layer or an index, and then two ends.
func mayBeLayers(first, second, third column) bool {
	numbers := first.integers()
	if numbers == nil || second.integers() == nil || third.integers() == nil || third.countIn(second.set()) == 0 {
		return false
	}
	layers, vertices := len(first.set()), min(len(second.set()), len(third.set()))
	return first.counts() || 2*layers <= vertices || layers < vertices && slices.IsSorted(numbers)
}

// findDirection looks for Gephi's column Type, or for one that is called directed.
func (r *roles) findDirection() {
	for c, col := range r.columns {
		if c == r.source || c == r.target || c == r.weight || len(col.cells) == 0 {
			continue
		}
		name, _ := r.name(c)
		isFlag := slices.Contains(name, "directed")
		if !slices.ContainsFunc(col.cells, func(cell []byte) bool { return directionOf(cell) == unstated || !isFlag && len(cell) < len("mutual") }) {
			r.direction = c
			return
		}
	}
}

// chooseWeight takes the column whose name says so. It guesses only where one other column holds numbers
// and nothing else, and says what it leaves out.
func (r *roles) chooseWeight() error {
	var named, numeric, details, texts []int
	for c, col := range r.columns {
		isSurely := r.weightRank(c) == 2 || r.weightRank(c) == 1 && (col.numbers > 0 || r.width == 3)
		switch {
		case c == r.source || c == r.target || c == r.direction || r.isIndex(c) || len(col.cells) == 0 && (r.s.complete || !isSurely):
		case r.isLayer(c):
			if len(col.set()) > 1 || !r.s.complete {
				r.notes.warn(r.header.line, "the layers of %s are merged into one graph", r.columnTitle(c))
			}
		case col.isNumeric() && r.describes(c):
			details = append(details, c)
		case isSurely:
			named = append(named, c)
		case col.isText():
			texts = append(texts, c)
		case c < r.source && r.header.cells == nil && col.counts():
		case r.isDate(c) && (r.header.cells != nil || c > 2):
			details = append(details, c)
		default:
			numeric = append(numeric, c)
		}
	}
	if err := r.checkRemarks(texts); err != nil {
		return err
	}
	if r.o.PatternOnly {
		r.weight = r.plainWeight(named, numeric, details)
		return nil
	}
	switch {
	case len(named) > 0:
		if err := r.chooseNamed(named); err != nil {
			return err
		}
	case len(numeric) == 0:
	case r.header.cells == nil || r.names != nil && numeric[0] < len(r.names) && r.names[numeric[0]].isAnonymous():
		r.weight = numeric[0]
	case len(numeric) == 1 && (len(texts)+len(details) == 0 || (r.rank < namedEnds || r.firstRow == 0) && numeric[0] == r.target+1):
		r.weight = numeric[0]
		r.notes.warn(r.header.line, "%s is taken as the weight; %s says so, and %s leaves it out", r.columnTitle(r.weight),
			r.columnsFlag(r.source, r.target, r.weight), r.columnsFlag(r.source, r.target))
	case r.joined:
	default:
		return fmt.Errorf("%s may be the weight or not: give %s, or %s for no weights", r.titles(numeric, "or"),
			r.columnsFlag(r.source, r.target, numeric[0]), r.columnsFlag(r.source, r.target))
	}
	if ignored := slices.DeleteFunc(slices.Concat(named, numeric, details), func(c int) bool { return c == r.weight || !r.columns[c].isNumeric() }); len(ignored) > 0 {
		taken := "every edge weighs 1"
		if r.weight >= 0 {
			taken = "the weight is " + r.columnTitle(r.weight)
		}
		r.notes.warn(r.header.line, "%s, and the numbers of %s are not used; --columns settles it", taken, r.titles(ignored, "and"))
	}
	return nil
}

// plainWeight picks values where they do not matter: the third column, or where the source's name starts with a
// familiar word, the first that is called a weight. The keys of stored results depend on this choice.
func (r *roles) plainWeight(named, numeric, details []int) int {
	all := slices.Concat(named, numeric, details)
	leading := []string{"source", "from", "src", "origin", "start", "tail", "pre", "parent", "left", "sender", "row", "u", "i"}
	if r.rank >= namedEnds && r.firstRow > 0 && slices.Contains(leading, r.names[r.source][0]) {
		if k := slices.IndexFunc(named, func(c int) bool { return slices.Contains(weightWords, r.names[c][0]) }); k >= 0 {
			return named[k]
		}
		if other := 3 - r.source - r.target; r.width == 3 && r.columns[other].isNumeric() && r.nameIsNot(other, "", "id", "type", "label") {
			return other
		}
	} else if slices.Contains(all, 2) && r.columns[2].isNumeric() {
		return 2
	}
	return -1
}

func (r *roles) nameIsNot(c int, names ...string) bool {
	name, _ := r.name(c)
	return !slices.Contains(names, name.String())
}

// chooseNamed picks among the columns that are called like weights.
func (r *roles) chooseNamed(named []int) error {
	filters := []func(c int) bool{
		func(int) bool { return true },
		func(c int) bool { return r.o.Quantity != UnknownQuantity && quantityOf(r.names[c]) == r.o.Quantity },
		func(c int) bool { return r.weightRank(c) == 2 },
	}
	for _, keep := range filters {
		if kept := slices.DeleteFunc(slices.Clone(named), func(c int) bool { return !keep(c) }); len(kept) == 1 {
			r.weight = kept[0]
			return nil
		}
	}
	return fmt.Errorf("the weight may be %s: give %s or %s", r.titles(named, "or"),
		r.columnsFlag(r.source, r.target, named[0]), r.columnsFlag(r.source, r.target, named[1]))
}

// checkRemarks looks at columns of text that will be skipped. Without a header they may be more vertices.
func (r *roles) checkRemarks(texts []int) error {
	if len(texts) > 0 && r.header.cells != nil {
		r.notes.assume("the text of %s is not used", r.titles(texts, "and"))
		return nil
	}
	for _, c := range texts {
		col := r.columns[c]
		known := max(col.countIn(r.columns[r.source].set()), col.countIn(r.columns[r.target].set()))
		if known > 0 || r.s.separator == ' ' && (len(col.cells) < len(r.rows) || col.numbers > 0) {
			return fmt.Errorf("%s holds no weights, but names: write one edge on each line, with quotes around names that have spaces, or give %s",
				r.columnTitle(c), r.columnsFlag(r.source, r.target))
		}
		r.notes.warn(r.rows[0].line, "%s holds text such as %s, and is skipped", r.columnTitle(c), text.Quote(col.cells[0]))
	}
	return nil
}

func (r *roles) titles(columns []int, conjunction string) string {
	const most = 4
	var titles []string
	for _, c := range columns[:min(len(columns), most)] {
		titles = append(titles, r.columnTitle(c))
	}
	return strings.Join(titles, " "+conjunction+" ") + andMore(len(columns)-len(titles), "column", "columns")
}
