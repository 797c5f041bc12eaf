package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
)

func isTotal(label string) bool {
	return nameOf([]byte(label)).is("total", "totals", "sum", "grand total")
}

// dropTotals removes a row of totals, and for a matrix a column of them too.
func (t *tableReader) dropTotals() error {
	m := &t.m
	rows, err := t.withoutTotals(m.RowLabels, m.Rows, m.Cols, func(i, j int) float64 { return m.Values[i*m.Cols+j] })
	cols := upTo(m.Cols)
	if err == nil && !t.o.points {
		cols, err = t.withoutTotals(m.ColLabels, m.Cols, len(rows), func(j, i int) float64 { return m.Values[rows[i]*m.Cols+j] })
	}
	if err == nil && len(rows)*len(cols) < len(m.Values) {
		m.assume("the totals are left out")
		if len(cols) < m.Cols && t.step == 0 {
			t.assign(totalRole, t.values[(m.Cols-1)*oneIf(cols[0] == 0)])
		}
		m.rearrange(rows, cols)
	}
	return err
}

// withoutTotals lists those of count rows or columns, of so many entries, that are data. The last or first is not
// if it is called totals or nothing, and holds the sums of the others.
func (t *tableReader) withoutTotals(labels []string, count, entries int, at func(k, entry int) float64) ([]int, error) {
	if len(labels) < 2 {
		return upTo(count), nil
	}
	for _, k := range []int{count - 1, 0} {
		name, sums := nameOf([]byte(labels[k])), countSums(k, count, entries, at)
		switch {
		case count > 2 && sums > 0 && (labels[k] == "" || hasAny(name, totalWords)):
			return slices.Delete(upTo(count), k, k+1), nil
		case k > 0 && isTotal(labels[k]):
			return nil, fmt.Errorf("the last row or column is called %s: remove the totals, or rename it if it is data", text.Quote(labels[k]))
		case count > 3 && 2*sums > entries, name.is("mean", "average", "median", "std", "total"):
			t.tally(0, []byte(labels[k]), "%s is read as an item, though it seems to sum up the others; if it does, remove it")
		}
	}
	return upTo(count), nil
}

// countSums counts the entries of row or column k that are the sum of the others and not 0. It returns 0 if one is another number.
func countSums(k, count, entries int, at func(k, entry int) float64) (sums int) {
	for entry := range entries {
		stated, sum, size := at(k, entry), 0.0, 0.0
		for other := range count {
			if v := at(other, entry); other != k && !math.IsNaN(v) {
				sum, size = sum+v, size+math.Abs(v)
			}
		}
		if math.Abs(sum-stated) > 1e-6*size {
			return 0
		}
		sums += oneIf(math.Abs(stated) > 0)
	}
	return sums
}

// rearrange makes a table of the given rows and columns of m. Index -1 gives an empty one, which keeps no label.
func (m *Matrix) rearrange(rows, cols []int) {
	if slices.Equal(rows, upTo(m.Rows)) && slices.Equal(cols, upTo(m.Cols)) {
		return
	}
	values := slices.Repeat([]float64{math.NaN()}, len(rows)*len(cols))
	for i, row := range rows {
		for j, col := range cols {
			if row >= 0 && col >= 0 {
				values[i*len(cols)+j] = m.Values[row*m.Cols+col]
			}
		}
	}
	pick := func(labels []string, indices []int) (picked []string) {
		for _, index := range indices {
			if labels != nil && index >= 0 {
				picked = append(picked, labels[index])
			}
		}
		return picked
	}
	m.Rows, m.Cols, m.Values = len(rows), len(cols), values
	m.RowLabels, m.ColLabels = pick(m.RowLabels, rows), pick(m.ColLabels, cols)
}

// alignLabels puts the columns of a square table in the order of its rows.
func (t *tableReader) alignLabels() error {
	m := &t.m
	isAligned := m.RowLabels == nil || m.ColLabels == nil || slices.Equal(m.RowLabels, m.ColLabels)
	switch {
	case !t.o.Square || isAligned && (m.Rows != m.Cols || t.o.Labels == NoLabels):
		return nil
	case isAligned:
		return checkDistinct(m.Labels())
	}
	columnOf, matched := matchLabels(m.RowLabels, m.ColLabels)
	switch {
	case matched == 0 && m.Rows != m.Cols:
		return nil
	case matched < m.Rows && m.Rows == m.Cols && t.staysInPlace(columnOf, matched):
		return checkDistinct(m.RowLabels)
	}
	return cmp.Or(checkDistinct(m.RowLabels), checkDistinct(m.ColLabels), t.joinByLabel(columnOf))
}

// joinByLabel gives each row its column. If the two have only some labels in common, the table grows to hold all of them.
func (t *tableReader) joinByLabel(columnOf []int) error {
	m := &t.m
	rows, labels := upTo(m.Rows), slices.Clone(m.RowLabels)
	for j, label := range m.ColLabels {
		if !slices.Contains(columnOf, j) {
			rows, columnOf, labels = append(rows, -1), append(columnOf, j), append(labels, label)
		}
	}
	var lone []string
	for k, label := range labels {
		if rows[k] < 0 || columnOf[k] < 0 {
			lone = append(lone, label)
		}
	}
	switch err := checkGrowth(len(labels), len(labels), len(m.Values)); {
	case err != nil:
		return err
	case slices.Contains(lone, ""):
		return errors.New("a row or column of numbers has no label: name it, or remove it")
	case lone != nil:
		t.gapped = true
		t.warnAt(0, "rows and columns are joined by label into %d items, as some have only a row or only a column: %s; --skip-columns leaves a column out",
			len(labels), firstLabels(lone))
	case !slices.IsSorted(columnOf):
		m.assume("the columns are put in the order of the rows")
	}
	m.rearrange(rows, columnOf)
	m.RowLabels, m.ColLabels = labels, labels
	return nil
}

func checkDistinct(labels []string) error {
	seen := make(map[string]bool, len(labels))
	for _, label := range labels {
		if seen[label] {
			return fmt.Errorf("the label %s is used twice", text.Quote(label))
		}
		seen[label] = true
	}
	return nil
}

// matchLabels returns the column that bears each row's label, or -1. Labels that are equal pair off
// first, and then those that are the only ones to be nearly so.
func matchLabels(rows, cols []string) (columnOf []int, matched int) {
	columnOf, isUsed := slices.Repeat([]int{-1}, len(rows)), make([]bool, len(cols))
	for _, key := range []func(string) string{norm.NFC.String, labelKey, LooseKey, mangled} {
		free := make(map[string][]int, len(cols)-matched)
		for j, label := range cols {
			if !isUsed[j] {
				free[key(label)] = append(free[key(label)], j)
			}
		}
		for i, label := range rows {
			if found := free[key(label)]; columnOf[i] < 0 && len(found) == 1 && !isUsed[found[0]] {
				columnOf[i], isUsed[found[0]] = found[0], true
				matched++
			}
		}
	}
	return columnOf, matched
}

// mangled is the same for a label and for what R or a spreadsheet makes of it: "1st floor" and X1st.floor, or 7 and 7.0.
func mangled(label string) string {
	if number, err := text.ParseInt([]byte(label)); err == nil {
		return strconv.Itoa(number)
	}
	if len(label) > 1 && label[0] == 'X' && label[1]-'0' <= 9 {
		label = label[1:]
	}
	return cmp.Or(strings.Join(wordsOf(label), " "), label)
}

// staysInPlace reports whether each column without a row of its name belongs to the row in its place,
// under another name. It warns unless that name is plainly a number or an abbreviation.
func (t *tableReader) staysInPlace(columnOf []int, matched int) bool {
	m := &t.m
	odd, moved, alike, short := -1, false, true, true
	for i, j := range columnOf {
		moved = moved || j >= 0 && j != i
		if row, col := m.RowLabels[i], m.ColLabels[i]; j < 0 {
			isShort := abbreviates(col, row) || abbreviates(row, col)
			odd, short, alike = i, short && isShort, alike && (isShort || isSlip(row, col))
		}
	}
	isFull, isCounted := !t.gapped, countsColumns(m.ColLabels)
	switch {
	case matched == 0 && (isCounted || countsColumns(m.RowLabels)), short && !moved:
		m.assume("the columns are in the order of the rows")
	case matched == 0, !moved && (alike || m.isTriangle()), isFull && (isCounted && m.ColLabels[0] == "0" || (isCounted || !moved) && m.IsSymmetric()):
		t.warnAt(0, "the column %s is taken for the row %s, as they are in the same place; if they are different items, give each a row and a column",
			text.Quote(m.ColLabels[odd]), text.Quote(m.RowLabels[odd]))
	default:
		return false
	}
	return true
}

// countsColumns reports whether the labels are 0, 1, 2... or V1, V2, V3... or the like.
func countsColumns(labels []string) bool {
	var numbers column
	for _, label := range labels {
		if !nameOf([]byte(label)).isAnonymous() {
			return false
		}
		numbers.add([]byte(digitsOf(label)))
	}
	return numbers.counts()
}

// abbreviates reports whether short has the first letter of long, some of its others in order, and its digits.
func abbreviates(short, long string) bool {
	a, b := []rune(strings.Join(wordsOf(short), "")), []rune(strings.Join(wordsOf(long), ""))
	if len(a) == 0 || len(a) >= len(b) || a[0] != b[0] || digitsOf(short) != digitsOf(long) {
		return false
	}
	for _, r := range b {
		a = a[oneIf(len(a) > 0 && a[0] == r):]
	}
	return len(a) == 0
}

// isSlip reports whether two words differ by a typing error.
func isSlip(a, b string) bool {
	_, near := spell.Nearest(a, []string{b[:min(len(b), sniffBytes)]})
	return near && min(len(a), len(b)) > 4 && digitsOf(a) == digitsOf(b)
}

func digitsOf(label string) string {
	return strings.Join(strings.FieldsFunc(label, func(r rune) bool { return r < '0' || r > '9' }), "")
}

// labelKey is the form in which headers are compared: composed, in lower case, and with single spaces for underscores and hyphens.
func labelKey(label string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(label)), func(c rune) bool { return c == ' ' || c == '_' || c == '-' })
	return strings.Join(words, " ")
}
