package format

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/text"
)

// takeIndexLabels makes a table square that has one row or column too many, if
// that one counts 0, 1, 2... or 1, 2, 3..., as pandas writes a header or index.
func (m *Matrix) takeIndexLabels() {
	switch {
	case m.Rows == m.Cols+1 && m.ColLabels == nil:
		if labels := countingLabels(m.Values, m.Cols, 1); labels != nil {
			m.ColLabels, m.Values, m.Rows = labels, m.Values[m.Cols:], m.Cols
			if m.RowLabels != nil {
				m.RowLabels = m.RowLabels[1:]
			}
		}
	case m.Cols == m.Rows+1 && m.RowLabels == nil && m.ColLabels != nil:
		if labels := countingLabels(m.Values, m.Rows, m.Cols); labels != nil {
			for i := range m.Rows {
				copy(m.Values[i*m.Rows:], m.Values[i*m.Cols+1:(i+1)*m.Cols])
			}
			m.RowLabels, m.ColLabels, m.Values, m.Cols = labels, m.ColLabels[1:], m.Values[:m.Rows*m.Rows], m.Rows
		}
	}
}

func countingLabels(values []float64, n, stride int) []string {
	if n < 2 || values[0] != 0 && values[0] != 1 {
		return nil
	}
	labels := make([]string, n)
	for k := range labels {
		index := int(values[0]) + k
		if values[k*stride] != float64(index) {
			return nil
		}
		labels[k] = strconv.Itoa(index)
	}
	return labels
}

// alignLabels checks a table's labels. If a square table's columns name its
// rows in another order, they are put in the rows' order.
func (m *Matrix) alignLabels(square bool) error {
	for _, labels := range [][]string{m.RowLabels, m.ColLabels} {
		if n := len(labels); n > 1 && slices.Contains([]string{"total", "totals", "sum", "grand total"}, labelKey(labels[n-1])) {
			return fmt.Errorf("the last row or column is called %s: remove the totals, or rename it if it is data", text.Quote(labels[n-1]))
		}
	}
	if !square || m.Rows != m.Cols || m.Labels() == nil {
		return nil
	}
	seen := make(map[string]bool, m.Rows)
	for _, label := range m.Labels() {
		if seen[label] {
			return fmt.Errorf("the label %s is used twice", text.Quote(label))
		}
		seen[label] = true
	}
	if m.RowLabels == nil || m.ColLabels == nil || slices.Equal(m.RowLabels, m.ColLabels) {
		return nil
	}
	columnOf, err := matchLabels(m.RowLabels, m.ColLabels)
	if columnOf == nil {
		return err
	}
	old := make([]float64, m.Cols)
	for values := range slices.Chunk(m.Values, m.Cols) {
		copy(old, values)
		for j, from := range columnOf {
			values[j] = old[from]
		}
	}
	m.ColLabels = m.RowLabels
	return nil
}

// matchLabels returns the column that bears each row's label. It returns nil
// if the columns have names of their own, such as abbreviations, and an error
// if they are the rows' names, but only in part and out of order.
func matchLabels(rows, cols []string) ([]int, error) {
	columns := make(map[string]int, len(cols))
	for j, label := range cols {
		columns[labelKey(label)] = j
	}
	columnOf, missing, moved := make([]int, len(rows)), -1, false
	for i, label := range rows {
		j, ok := columns[labelKey(label)]
		delete(columns, labelKey(label))
		if !ok {
			missing = i
		}
		columnOf[i], moved = j, moved || ok && j != i
	}
	switch {
	case missing < 0:
		return columnOf, nil
	case moved && !text.IsNumeric([]byte(rows[missing])):
		return nil, fmt.Errorf("the columns are not in the rows' order, and none is called %s", text.Quote(rows[missing]))
	}
	return nil, nil
}

// labelKey is the form in which headers are compared: composed, in lower case,
// and with single spaces for underscores and hyphens.
func labelKey(label string) string {
	words := strings.FieldsFunc(strings.ToLower(norm.NFKC.String(label)), func(c rune) bool { return c == ' ' || c == '_' || c == '-' })
	return strings.Join(words, " ")
}
