package format

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// Summary says in one line how m was read. It does not go through the entries.
func (m *Matrix) Summary() string {
	parts := []string{m.Format.Title(), m.sheetName(), m.Reading.Encoding, m.separatorName(), m.shape()}
	if m.Sparse || m.Reading.From != "" {
		parts = append(parts, m.roles())
	}
	parts = slices.DeleteFunc(parts, func(part string) bool { return part == "" })
	return strings.Join(slices.Concat([]string{strings.Join(parts, ", ")}, m.Reading.Assumptions), "; ")
}

// Fact is one line of a description.
type Fact struct{ Name, Value string }

// Describe says in full how m was read, and what it holds.
func (m *Matrix) Describe() []Fact {
	labels := m.RowLabels
	if m.Rows == m.Cols {
		labels = m.Labels()
	}
	facts := []Fact{
		{"format", m.Format.Title()}, {"sheet", m.Reading.Sheet}, {"encoding", m.Reading.Encoding}, {"separator", m.Reading.Separator},
		{"layout", m.Reading.Layout}, {"columns", m.roles()},
		{"size", m.shape()}, {"symmetry", m.symmetry()}, {"weights", m.weights()}, {"labels", cmp.Or(firstLabels(labels), "none")},
	}
	if m.ColLabels != nil && !slices.Equal(labels, m.ColLabels) {
		facts = append(facts, Fact{"column labels", firstLabels(m.ColLabels)})
	}
	if m.Rows == m.Cols && (m.Blank != nil || m.Format.IsGraph() && m.Field == Real) {
		if d, err := m.Distances(); err != nil {
			facts = append(facts, Fact{"as distances", "not complete: " + err.Error()})
		} else if len(d.Reading.Assumptions) > len(m.Reading.Assumptions) {
			facts = append(facts, Fact{"as distances", "each pair is given once, and is mirrored"})
		}
	}
	for _, assumption := range m.Reading.Assumptions {
		facts = append(facts, Fact{"assumption", assumption})
	}
	for _, warning := range m.Warnings {
		facts = append(facts, Fact{"warning", warning})
	}
	return slices.DeleteFunc(facts, func(f Fact) bool { return f.Value == "" })
}

func (m *Matrix) sheetName() string {
	if m.Reading.Sheet == "" {
		return ""
	}
	return "sheet " + text.Quote(m.Reading.Sheet)
}

func (m *Matrix) separatorName() string {
	if m.Reading.Separator == "" {
		return ""
	}
	return m.Reading.Separator + "-separated"
}

func (m *Matrix) shape() string {
	switch {
	case m.Sparse && m.Format.IsGraph():
		return text.Count(m.Rows, "vertex", "vertices") + ", " + text.Count(len(m.Row), "edge", "edges")
	case m.Sparse:
		return fmt.Sprintf("%d x %d, %s", m.Rows, m.Cols, text.Count(len(m.Row), "stored entry", "stored entries"))
	}
	return fmt.Sprintf("%d x %d", m.Rows, m.Cols)
}

// roles lists the columns of a sheet with their roles, or else the attribute that gave the weights.
func (m *Matrix) roles() string {
	var parts []string
	for _, role := range m.Reading.Roles {
		parts = append(parts, role.Name+" = "+role.Value)
	}
	if parts == nil && m.Reading.Weight != "" {
		return "weight = " + m.Reading.Weight
	}
	return strings.Join(parts, ", ")
}

func (m *Matrix) symmetry() string {
	switch {
	case m.Rows != m.Cols:
		return "not square"
	case m.Directed:
		return "directed, as the file says"
	case m.Unordered:
		return "undirected, as the file says"
	case m.Symmetry != General:
		return symmetryNames[m.Symmetry] + ", as the file says"
	case m.IsSymmetric():
		return "symmetric"
	case !m.ShowsDirection():
		return "each pair in one order only: undirected as a graph, one way as flows"
	}
	return "not symmetric: directed as a graph"
}

func (m *Matrix) weights() string {
	switch m.Field {
	case Pattern:
		return "none: each edge counts 1"
	case Complex:
		return "complex"
	}
	least, most, kind := math.Inf(1), math.Inf(-1), "whole numbers"
	for _, v := range m.Values {
		least, most = min(least, v), max(most, v)
		if v != math.Trunc(v) {
			kind = "real numbers"
		}
	}
	if len(m.Values) == 0 {
		return "none"
	}
	return fmt.Sprintf("%s from %s to %s", kind, text.AppendNumber(nil, least), text.AppendNumber(nil, most))
}

func firstLabels(labels []string) string {
	const most = 6
	var quoted []string
	for _, label := range labels[:min(len(labels), most)] {
		quoted = append(quoted, text.Quote(label))
	}
	return strings.Join(quoted, ", ") + andMore(len(labels)-len(quoted), "label", "labels")
}
