package format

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
	// Columns names the columns of an edge list as "FROM,TO" or
	// "FROM,TO,WEIGHT", each by its header or by its number from 1. In a format
	// whose edges have named attributes, WEIGHT names the attribute.
	Columns string
	// Sheet names the sheet of a workbook, or the array of an .npz file. A path
	// such as "book.xlsx#NAME" overrides it.
	Sheet string
}
