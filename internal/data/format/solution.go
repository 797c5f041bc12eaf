package format

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// Solution is the content of a QAPLIB .sln file.
type Solution struct {
	// Permutation is the file's list, counted from 0. Some published files
	// list the inverse; only the objective tells which.
	Permutation []int
	// Objective is the value that the file states, or "".
	Objective string
}

// LoadSolution reads the solution at path.
func LoadSolution(path string, n int) (Solution, error) {
	return load(path, func(r *text.Reader) (Solution, error) { return ReadSolution(r, n) })
}

// ReadSolution reads a solution to an instance of size n: the size, the
// objective and the permutation. The size, or both numbers, may be missing.
// The list counts from 1 unless it holds a 0.
func ReadSolution(r *text.Reader, n int) (Solution, error) {
	t := &tokens{r: r, delimiters: withListCommas, settled: true}
	fields, err := t.header(n + 3)
	if err != nil {
		return Solution{}, err
	}
	onFirstLine := len(fields)
	lines := slices.Repeat([]int{r.LineNumber()}, onFirstLine)
	for len(fields) < n+3 {
		field, err := t.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Solution{}, err
		}
		fields, lines = append(fields, string(field)), append(lines, r.LineNumber())
	}

	lead := len(fields) - n
	size, sizeErr := text.ParseInt([]byte(fields[0]))
	hasHeaderLine := onFirstLine == 2 && len(fields) > 2 && n > 2
	switch {
	case (lead == 2 || hasHeaderLine) && (sizeErr != nil || size != n):
		return Solution{}, r.ErrorAt(lines[0], "the solution is for n = %s, but the instance has n = %d", fields[0], n)
	case lead > 2:
		return Solution{}, r.Errorf("the solution lists more than the instance's %s", text.Count(n, "item", "items"))
	case hasHeaderLine && lead < 2:
		return Solution{}, r.Errorf("the solution lists %d of the instance's %d items", len(fields)-2, n)
	case lead < 0:
		return Solution{}, r.Errorf("the solution has %s, too few for n = %d", text.Count(len(fields), "number", "numbers"), n)
	}
	var s Solution
	if lead == 2 || lead == 1 && size != n {
		s.Objective = fields[lead-1]
	}
	s.Permutation, err = parsePermutation(r, fields[lead:], lines[lead:])
	return s, err
}

func parsePermutation(r *text.Reader, fields []string, lines []int) ([]int, error) {
	perm := make([]int, len(fields))
	for i, field := range fields {
		var err error
		if perm[i], err = text.ParseInt([]byte(field)); err != nil {
			return nil, r.ErrorAt(lines[i], "%w", err)
		}
	}
	base := 1
	if slices.Contains(perm, 0) {
		base = 0
	}
	used := make([]bool, len(perm))
	for i, listed := range perm {
		perm[i] -= base
		if perm[i] < 0 || perm[i] >= len(perm) {
			return nil, r.ErrorAt(lines[i], "location %d is outside %d to %d", listed, base, len(perm)-1+base)
		}
		if used[perm[i]] {
			return nil, r.ErrorAt(lines[i], "location %d is listed twice", listed)
		}
		used[perm[i]] = true
	}
	return perm, nil
}

// Inverse returns the inverse of the listed permutation.
func (s Solution) Inverse() []int { return inverse(s.Permutation) }

// States reports whether the file states this objective: exactly if both are
// integers, and otherwise to nine digits.
func (s Solution) States(objective string) bool {
	statedInt, statedIsInt := new(big.Int).SetString(s.Objective, 10)
	actualInt, actualIsInt := new(big.Int).SetString(objective, 10)
	if statedIsInt && actualIsInt {
		return statedInt.Cmp(actualInt) == 0
	}
	stated, statedErr := text.ParseNumber([]byte(s.Objective))
	actual, actualErr := strconv.ParseFloat(objective, 64)
	return statedErr == nil && actualErr == nil && math.Abs(stated-actual) <= 1e-9*math.Abs(actual)
}

func inverse(perm []int) []int {
	inv := make([]int, len(perm))
	for i, p := range perm {
		inv[p] = i
	}
	return inv
}

// WriteSolution writes a .sln file, which counts from 1.
func WriteSolution(w io.Writer, perm []int, objective string) error {
	line := fmt.Appendf(nil, "%d %s\n", len(perm), objective)
	for _, p := range perm {
		line = append(strconv.AppendInt(line, int64(p+1), 10), ' ')
	}
	return writeLine(w, line)
}

// WriteOrder writes one line for each new position: the index, from 0, of the
// row that goes there, and after a tab its label if there are labels.
func WriteOrder(w io.Writer, order []int, labels []string) error {
	out := bufio.NewWriter(w)
	for _, row := range order {
		if labels == nil {
			fmt.Fprintln(out, row)
		} else {
			fmt.Fprintf(out, "%d\t%s\n", row, inertLabel(labels[row]))
		}
	}
	return out.Flush()
}

// inertLabel quotes a label that holds control characters, or that a
// spreadsheet would run as a formula.
func inertLabel(label string) string {
	quoted := strconv.QuoteToGraphic(label)
	if strings.IndexAny(label, "=+-@") == 0 && !text.IsNumeric([]byte(label)) {
		return "'" + quoted[1:len(quoted)-1]
	}
	if len(quoted) > len(label)+2 {
		return quoted
	}
	return label
}
