package format

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
)

func isTotal(label string) bool {
	return slices.Contains([]string{"total", "totals", "sum", "grand total"}, labelKey(label))
}

// dropTotals removes a last row, and perhaps column, that is called totals or nothing and holds the sums of the others.
func (m *Matrix) dropTotals(n *notes, inColumns bool) error {
	rows, err := withoutTotals(m.RowLabels, m.Rows, func() bool { return m.holdsSums(m.Rows, m.Cols, m.Cols, 1) })
	cols := m.Cols
	if err == nil && inColumns {
		cols, err = withoutTotals(m.ColLabels, m.Cols, func() bool { return m.holdsSums(m.Cols, 1, rows, m.Cols) })
	}
	if err != nil {
		return err
	}
	if rows < m.Rows || cols < m.Cols {
		n.assume("the totals are left out")
		m.rearrange(upTo(rows), upTo(cols))
	}
	return nil
}

// withoutTotals returns how many of count rows or columns are data.
func withoutTotals(labels []string, count int, holdsSums func() bool) (int, error) {
	if len(labels) < 2 {
		return count, nil
	}
	last := labels[len(labels)-1]
	switch {
	case (last == "" || hasAny(wordsOf(last), []string{"total", "totals", "sum", "all", "summe", "gesamt"})) && holdsSums():
		return count - 1, nil
	case isTotal(last):
		return 0, fmt.Errorf("the last row or column is called %s: remove the totals, or rename it if it is data", text.Quote(last))
	}
	return count, nil
}

// holdsSums reports whether the last of so many rows or columns, step entries apart, is
// the sum of the others in each of its first entries, which are across apart.
func (m *Matrix) holdsSums(count, step, entries, across int) bool {
	isEmpty := true
	for entry := range entries {
		sum, size, end := 0.0, 0.0, entry*across+(count-1)*step
		for k := entry * across; k < end; k += step {
			sum, size = sum+m.Values[k], size+math.Abs(m.Values[k])
		}
		if math.Abs(sum-m.Values[end]) > 1e-6*size && (m.Blank == nil || !m.Blank[end]) {
			return false
		}
		isEmpty = isEmpty && m.Values[end] == 0
	}
	return count > 2 && !isEmpty
}

// rearrange makes a dense matrix of the given rows and columns of m. Index -1 gives an empty one.
func (m *Matrix) rearrange(rows, cols []int) {
	values := make([]float64, len(rows)*len(cols))
	var blank []bool
	if m.Blank != nil || slices.Contains(rows, -1) || slices.Contains(cols, -1) {
		blank = make([]bool, len(values))
	}
	for i, row := range rows {
		for j, col := range cols {
			if k := i*len(cols) + j; row < 0 || col < 0 || m.Blank != nil && m.Blank[row*m.Cols+col] {
				blank[k] = true
			} else {
				values[k] = m.Values[row*m.Cols+col]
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
	m.Rows, m.Cols, m.Values, m.Blank = len(rows), len(cols), values, blank
	m.RowLabels, m.ColLabels = pick(m.RowLabels, rows), pick(m.ColLabels, cols)
}

// alignLabels puts the columns of a table in the order of its rows. If the two have only some labels
// in common, the table grows to hold all of them.
func (m *Matrix) alignLabels(n *notes) error {
	if m.RowLabels == nil || m.ColLabels == nil || slices.Equal(m.RowLabels, m.ColLabels) {
		if m.Rows != m.Cols {
			return nil
		}
		return checkDistinct(m.Labels())
	}
	columnOf, matched := matchLabels(m.RowLabels, m.ColLabels)
	if matched == 0 && m.Rows != m.Cols {
		return nil
	}
	if err := checkDistinct(m.RowLabels); err != nil {
		return err
	}
	if matched < m.Rows && m.Rows == m.Cols && m.staysInPlace(columnOf, matched, n) {
		return nil
	}
	if err := checkDistinct(m.ColLabels); err != nil {
		return err
	}
	rows, labels, isUsed := upTo(m.Rows), slices.Clone(m.RowLabels), make([]bool, m.Cols)
	var lone []string
	for i, j := range columnOf {
		if j >= 0 {
			isUsed[j] = true
		} else {
			lone = append(lone, m.RowLabels[i])
		}
	}
	for j, label := range m.ColLabels {
		if !isUsed[j] {
			rows, columnOf, labels, lone = append(rows, -1), append(columnOf, j), append(labels, label), append(lone, label)
		}
	}
	if slices.Contains(lone, "") {
		return errors.New("a row or column of numbers has no label: name it, or remove it")
	}
	if err := checkDenseSize(len(labels), len(labels)); err != nil {
		return err
	}
	if len(labels)*len(labels) > maxUnwritten+16*len(m.Values) {
		return fmt.Errorf("the matrix is not square: it has %d rows and %d columns", m.Rows, m.Cols)
	}
	if lone != nil {
		n.warn(0, "rows and columns are joined by label into %d items, as some have only a row or only a column: %s", len(labels), firstLabels(lone))
	} else if !slices.IsSorted(columnOf) {
		n.assume("the columns are put in the order of the rows")
	}
	if lone != nil || !slices.IsSorted(columnOf) {
		m.rearrange(rows, columnOf)
	}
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
	columnOf = slices.Repeat([]int{-1}, len(rows))
	isUsed := make([]bool, len(cols))
	for _, key := range []func(string) string{norm.NFC.String, labelKey, LooseKey, mangled} {
		free := make(map[string]int, len(cols)-matched)
		for j, label := range cols {
			if isUsed[j] {
				continue
			}
			if _, twice := free[key(label)]; twice {
				j = -1
			}
			free[key(label)] = j
		}
		for i, label := range rows {
			if columnOf[i] >= 0 {
				continue
			}
			if j, ok := free[key(label)]; ok && j >= 0 && !isUsed[j] {
				columnOf[i], isUsed[j] = j, true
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
func (m *Matrix) staysInPlace(columnOf []int, matched int, n *notes) bool {
	odd, moved, alike, short := -1, false, true, true
	for i, j := range columnOf {
		moved = moved || j >= 0 && j != i
		if j < 0 {
			odd = i
			isShort := abbreviates(m.ColLabels[i], m.RowLabels[i]) || abbreviates(m.RowLabels[i], m.ColLabels[i])
			short, alike = short && isShort, alike && (isShort || isSlip(m.RowLabels[i], m.ColLabels[i]))
		}
	}
	switch {
	case matched == 0 && (countsColumns(m.ColLabels) || countsColumns(m.RowLabels)), short && !moved:
		n.assume("the columns are in the order of the rows")
	case matched == 0, !moved && (alike || m.isLikeDistances()),
		m.Blank == nil && countsColumns(m.ColLabels) && (m.ColLabels[0] == "0" || m.IsSymmetric()):
		n.warn(0, "the column %s is taken for the row %s, as they are in the same place; if they are different items, give each a row and a column",
			text.Quote(m.ColLabels[odd]), text.Quote(m.RowLabels[odd]))
	default:
		return false
	}
	return true
}

// isLikeDistances reports whether the square m is symmetric, or a full triangle with its diagonal.
func (m *Matrix) isLikeDistances() bool {
	if m.Blank == nil {
		return m.IsSymmetric()
	}
	upper, lower := true, true
	for k, blank := range m.Blank {
		i, j := k/m.Cols, k%m.Cols
		upper, lower = upper && blank == (i > j), lower && blank == (i < j)
	}
	return upper || lower
}

// countsColumns reports whether the labels are 0, 1, 2... or V1, V2, V3... or the like.
func countsColumns(labels []string) bool {
	var numbers column
	for _, label := range labels {
		words := columnName(wordsOf(label))
		if !words.isAnonymous() {
			return false
		}
		numbers.cells = append(numbers.cells, []byte(words[len(words)-1]))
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
		if len(a) > 0 && a[0] == r {
			a = a[1:]
		}
	}
	return len(a) == 0
}

// isSlip reports whether two words differ by a typing error.
func isSlip(a, b string) bool {
	_, near := spell.Nearest(a, []string{b[:min(len(b), sniffBytes)]})
	return near && min(len(a), len(b)) > 4 && digitsOf(a) == digitsOf(b)
}

func digitsOf(label string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsDigit(r) {
			return r
		}
		return -1
	}, label)
}

// labelKey is the form in which headers are compared: composed, in lower case,
// and with single spaces for underscores and hyphens.
func labelKey(label string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(label)), func(c rune) bool { return c == ' ' || c == '_' || c == '-' })
	return strings.Join(words, " ")
}
