package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/labels"
)

// side is the layers of one graph or table, lined up on the labels that they share.
type side struct {
	labels.Axis
	layers []*format.Matrix
	// capacity, if not nil, says how many items locations hold: one number for all, or one for each.
	capacity []int
}

// inputs turns the files of one job into its data, and notes what had to be assumed.
type inputs struct {
	// ctx ends what takes far longer than reading: the shortest paths of a network.
	ctx   context.Context
	files files
	// options hold what the job says about all of its files.
	options format.Options
	// keepsPartial says that a start from a file need not place everything.
	keepsPartial bool

	warnings []string
	read     []source // the files and frames, each with the matrix that came of it

	lacksColumns error    // of the first file that options.Columns did not fit
	hasColumns   bool     // some file had them
	hasSheet     bool     // some input has rows and columns
	found        []string // the other columns of the options that some input has
}

// summaries says in one line for each file how it was read.
func (in *inputs) summaries() []string {
	var lines []string
	for _, s := range in.read {
		if line := s.path + ": " + s.matrix.Summary(); s.path != "" && !slices.Contains(lines, line) {
			lines = append(lines, line)
		}
	}
	return lines
}

func (in *inputs) warn(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(in.warnings, warning) {
			in.warnings = append(in.warnings, warning)
		}
	}
}

// note keeps the warnings of m, which came from path or else from the job itself.
func (in *inputs) note(path string, m *format.Matrix) {
	in.warn(m.Warnings...)
	in.hasSheet, in.found = in.hasSheet || m.Reading.Layout != "", append(in.found, m.Reading.Found...)
	if path != "" || m.Reading.Layout != "" {
		in.read = append(in.read, source{path: path, matrix: m})
	}
}

// checkNamedColumns reports a column that the job names and none of its inputs has.
func (in *inputs) checkNamedColumns() error {
	err := in.options.CheckFound(in.found)
	if err != nil && !in.hasSheet {
		in.warn(err.Error())
		return nil
	}
	return err
}

// matrix reads s in the given shape. The job's columns are for the files that have them, as flows and distances are seldom called alike.
func (in *inputs) matrix(s source, shape format.Options) (*format.Matrix, error) {
	options := in.options
	options.Graph, options.Square, options.Rows, options.Cols, options.Quantity = shape.Graph, shape.Square, shape.Rows, shape.Cols, shape.Quantity
	m, err := in.files.matrix(s, options)
	if !errors.Is(err, format.ErrNoColumn) {
		in.hasColumns = in.hasColumns || err == nil && m.Reading.From+m.Reading.Weight != ""
		return m, err
	}
	if isPipe(s.path) {
		return nil, err
	}
	in.lacksColumns, options.Columns = cmp.Or(in.lacksColumns, err), ""
	if m, errPlain := in.files.matrix(s, options); errPlain == nil {
		return m, nil
	}
	return nil, err
}

func (in *inputs) layers(key string, sources []source, options format.Options) ([]*format.Matrix, error) {
	layers := make([]*format.Matrix, len(sources))
	for k, s := range sources {
		var err error
		if layers[k], err = in.matrix(s, options); err != nil {
			return nil, fmt.Errorf("%s: %w", key, err)
		}
	}
	return layers, nil
}

// bothLayers reads the square matrices of both sides.
func (in *inputs) bothLayers(a, b []source, graph bool) (layersA, layersB []*format.Matrix, err error) {
	optionsA := format.Options{Square: true, Graph: graph}
	optionsB := optionsA
	if !graph {
		optionsA.Quantity, optionsB.Quantity = format.Flow, format.Distance
	}
	if layersA, err = in.layers("a", a, optionsA); err == nil {
		layersB, err = in.layers("b", b, optionsB)
	}
	if err == nil && !in.hasColumns {
		err = in.lacksColumns
	}
	return layersA, layersB, err
}

// join lines up layers that came from sources. Without layers it returns the zero side.
func (in *inputs) join(key string, sources []source, layers []*format.Matrix) (s side, err error) {
	if len(layers) == 0 {
		return s, nil
	}
	for k, m := range layers {
		in.note(sources[k].path, m)
	}
	s.Axis, s.layers, err = labels.Join(key, layers)
	in.warn(s.Warnings...)
	return s, err
}

// held returns the side of a matrix that was generated, or came from the job's "file" at path.
func (in *inputs) held(key, path string, m *format.Matrix) (side, error) {
	return in.join(key, []source{{path: path}}, []*format.Matrix{m})
}

// graphs reads one graph, or two if b is not nil.
func (in *inputs) graphs(a, b []source) (first, second side, err error) {
	layersA, layersB, err := in.bothLayers(a, b, true)
	if err == nil {
		first, err = in.join("a", a, layersA)
	}
	if err == nil {
		second, err = in.join("b", b, layersB)
	}
	return first, second, err
}

// flowsAndDistances reads the sides of a QAP; b may be nil. The distances are b, unless names show otherwise.
func (in *inputs) flowsAndDistances(a, b []source, maximize bool) (items, locations side, err error) {
	layersA, layersB, err := in.bothLayers(a, b, false)
	if err != nil {
		return items, locations, err
	}
	for k := range layersA {
		inA, inB := layersA[k].Quantity(a[k].path), format.Distance
		if k < len(layersB) {
			inB = layersB[k].Quantity(b[k].path)
			if inB == format.UnknownQuantity && inA == format.Distance {
				inB = format.Flow
			}
			if layersB[k], err = in.measure(layersB[k], inB, maximize); err != nil {
				return items, locations, fmt.Errorf("%s: %w", placeOf("b", b[k]), err)
			}
			if inB == format.Distance || inB == format.UnknownQuantity && !maximize && !mayBeDistances(layersA[k]) {
				in.checkDistances(placeOf("b", b[k]), layersB[k])
			}
		}
		if inA != format.Distance || inB != format.Flow {
			inA = format.Flow
		}
		if layersA[k], err = in.measure(layersA[k], inA, maximize); err != nil {
			return items, locations, fmt.Errorf("%s: %w", placeOf("a", a[k]), err)
		}
	}
	if items, err = in.join("a", a, layersA); err == nil {
		locations, err = in.join("b", b, layersB)
	}
	for k, m := range layersB {
		if err == nil && m.Rows < locations.Size {
			in.warn(fmt.Sprintf("%s names only %d of the %d locations, so its other entries are 0", placeOf("b", b[k]), m.Rows, locations.Size))
		}
	}
	return items, locations, err
}

func mayBeDistances(m *format.Matrix) bool {
	_, _, zeros := m.ZeroDistance()
	return !m.Sparse && zeros == 0 && m.IsSymmetric()
}

// checkDistances warns of a table that makes no sense as distances. Arrays are taken as they are, unless they look like
// a network.
func (in *inputs) checkDistances(place string, m *format.Matrix) {
	if m.Reading.Layout == "" && !m.Format.IsGraph() && marksNeighbours(m) {
		in.warn(place + ": most distances are 0 and the others 1; if the matrix only marks neighbours, give it as --network")
	}
	if m.Reading.Layout == "" || m.HasZeroTriangle() {
		return
	}
	if m.PeaksOnDiagonal() {
		in.warn(place + ": each row is largest on the diagonal, as similarities are, but the table is used as distances")
	} else if from, to, count := m.ZeroDistance(); count > 0 {
		in.warn(fmt.Sprintf("%s: the distance from %s to %s is 0 (%s off the diagonal); if the table only marks neighbours, give it as --network",
			place, from, to, text.Count(count, "zero", "zeros")))
	}
}

func placeOf(key string, s source) string {
	if s.path == "" {
		return key
	}
	return key + ": " + s.path
}

// measure fills what m leaves out: with zeros for flows, and else with the way back. A matrix that may
// well be a graph rather than distances keeps its zeros too, with a warning.
func (in *inputs) measure(m *format.Matrix, quantity format.Quantity, maximize bool) (*format.Matrix, error) {
	if quantity != format.Flow {
		mayBeGraph := quantity == format.UnknownQuantity && maximize || m.Field == format.Pattern
		distances, err := m.Distances()
		switch {
		case err == nil && m.Field != format.Pattern:
			if distances.Format == format.Table && distances.HasZeroTriangle() {
				in.warn("the distances are 0 on one side of the diagonal, so the way back is free: leave those cells empty to mirror the others")
			}
			return distances, nil
		case err != nil && !mayBeGraph && quantity == format.UnknownQuantity:
			return nil, fmt.Errorf("%w; if the file holds flows, give it as a", err)
		case err != nil && !mayBeGraph:
			return nil, err
		case err != nil:
			in.warn(err.Error() + ", and counts as 0 like any other that is; if the file only lists neighbours, give it as --network")
		}
	}
	if m.Unordered && !m.IsSymmetric() {
		return m.Undirected()
	}
	return m, nil
}

// points reads a table of coordinates, with one row for each point and RowLabels if they have names.
// Call it before the flows are read, so that the job's columns may be meant for either.
func (in *inputs) points(s source) (*format.Matrix, error) {
	m, err := in.files.points(s, in.options)
	if err != nil {
		return nil, err
	}
	in.note(s.path, m)
	in.hasColumns = in.hasColumns || m.Reading.From != ""
	return m, nil
}

// linear reads the cost of each item at each location.
func (in *inputs) linear(s source, a, b *side) (*format.Matrix, error) {
	m, err := in.matrix(s, format.Options{Rows: a.Size, Cols: b.Size})
	if err != nil {
		return nil, err
	}
	in.note(s.path, m)
	if m.Blank != nil {
		in.warn(s.path + ": an empty cell costs 0; to rule a placement out, list it as forbidden")
	}
	defer in.noteGuesses(a, b)
	return labels.Align(m, &a.Axis, &b.Axis)
}

// similarity reads the reward for each pair of vertices. A list stays sparse.
func (in *inputs) similarity(s source, a, b *side) (*format.Matrix, error) {
	m, err := in.matrix(s, format.Options{Rows: a.Size, Cols: b.Size})
	if err != nil {
		return nil, err
	}
	in.note(s.path, m)
	defer in.noteGuesses(a, b)
	aligned, warnings, err := labels.AlignScores(m, &a.Axis, &b.Axis)
	for _, warning := range warnings {
		in.warn(placeOf("similarity", s) + ": " + warning)
	}
	return aligned, err
}

func (in *inputs) noteGuesses(a, b *side) { in.warn(slices.Concat(a.Warnings, b.Warnings)...) }

// directed reports whether graphs are directed: as the job states, or else if any layer shows it.
func directed(stated *bool, sides ...*side) bool {
	if stated != nil {
		return *stated
	}
	return slices.ContainsFunc(sides, func(s *side) bool { return slices.ContainsFunc(s.layers, (*format.Matrix).ShowsDirection) })
}

// statedDirection returns a mark for each layer, if what their files say about direction changes the
// graphs from what the entries alone would give. Otherwise it returns "", which leaves a job's key as it is.
func statedDirection(stated *bool, sides ...*side) string {
	var layers []*format.Matrix
	for _, s := range sides {
		layers = append(layers, s.layers...)
	}
	if !slices.ContainsFunc(layers, func(m *format.Matrix) bool { return m.Directed || m.Unordered }) {
		return ""
	}
	var marks []byte
	var bare side
	for _, m := range layers {
		unstated := *m
		unstated.Directed, unstated.Unordered = false, false
		bare.layers, marks = append(bare.layers, &unstated), fmt.Append(marks, m.Directed, m.Unordered)
	}
	isDirected := directed(stated, sides...)
	if isDirected != directed(stated, &bare) && slices.ContainsFunc(layers, func(m *format.Matrix) bool { return !m.IsSymmetric() }) ||
		isDirected && slices.ContainsFunc(layers, func(m *format.Matrix) bool { return m.Unordered && !m.IsSymmetric() }) {
		return string(marks)
	}
	return ""
}
