package format

import (
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// NoLabels is the value of Options.Labels that leaves the rows without names.
const NoLabels = "none"

// Options say what a matrix file is expected to hold.
type Options struct {
	// Format overrides detection.
	Format Format
	// Graph says that a narrow table of numbers may be an edge list. It
	// implies Square.
	Graph bool
	// Square refuses other shapes, and lets a table's shape show which of its
	// rows and columns are labels.
	Square bool
	// PatternOnly says that the values do not matter, as for bandwidth, so
	// doubts about weights are neither errors nor warnings.
	PatternOnly bool
	// Rows and Cols, if not 0, are the shape that a dense matrix must have. A
	// narrow table of another shape is then a list of entries.
	Rows, Cols int
	// Quantity picks the weight of an edge list that has both flows and distances.
	Quantity Quantity
	// Ranking says that arcs run from the better to the worse, so that
	// columns of scores or winners are read without being named.
	Ranking bool
	// PointsOnly says that no other file shares Columns with a table of points, which may then be given by number.
	PointsOnly bool
	// Globe says that points are latitudes and longitudes, and returns them in that order.
	Globe bool
	// Columns names the columns of a list as "FROM,TO", "FROM,TO,WEIGHT" or, for games,
	// "A,B,SCORE_A,SCORE_B", each by its header or by its number from 1. In a format
	// whose edges have named attributes, WEIGHT names the attribute.
	Columns string
	// Labels is the column that names the rows of a table, or NoLabels.
	Labels string
	// SkipColumns lists the columns to leave out, with commas between them.
	SkipColumns string
	// EdgeLabel is the column of a list, or the attribute, that gives each edge a label, and VertexLabel the attribute
	// that gives each vertex one.
	EdgeLabel, VertexLabel string
	// LacksLabels says that labels would count but none are named, so that what could be the vertices' labels gets a warning.
	LacksLabels bool
	// Winner is the column that says who won each game.
	Winner string
	// Sheet names the sheet of a workbook, or the array of an .npz file. A path
	// such as "book.xlsx#NAME" overrides it.
	Sheet string
	// AsSecondRelease undoes what Reading.Revised reports, to find the key under which that release stored a result.
	AsSecondRelease bool

	points bool // the sheet is a table of points
}

// CheckFound returns an error for a column of Labels, SkipColumns or Winner that is not among those that the inputs have.
func (o Options) CheckFound(found []string) error {
	for _, option := range []struct {
		flag, input string
		columns     []string
	}{
		{"--labels", "table", []string{o.Labels}},
		{"--skip-columns", "table or list", SplitNames(o.SkipColumns)},
		{"--winner", "list", []string{o.Winner}},
	} {
		for _, column := range option.columns {
			if column != "" && (column != NoLabels || column != o.Labels) && !slices.Contains(found, column) {
				return fmt.Errorf("%s: no %s has the column %s", option.flag, option.input, text.Quote(column))
			}
		}
	}
	return nil
}
