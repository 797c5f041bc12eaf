package format

import "slices"

// WithoutSums returns m for a reader that takes the least of repeated edges, as a shortest path does. It lacks the warning
// that their weights were added up.
func (m *Matrix) WithoutSums() *Matrix {
	if m.repeats == "" {
		return m
	}
	c := *m
	c.Warnings = slices.DeleteFunc(slices.Clone(m.Warnings), func(w string) bool { return w == m.repeats })
	return &c
}
