package format

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// npzReader reads what numpy.savez and scipy.sparse.save_npz write: a zip
// archive of .npy files.
type npzReader struct {
	r            *text.Reader
	archive      *text.Archive
	valuesMatter bool
}

func isNumPyArchive(archive *text.Archive) bool {
	return len(archive.Names) > 0 && !slices.ContainsFunc(archive.Names, func(name string) bool { return !strings.HasSuffix(name, ".npy") })
}

// readNumPyArchive reads SciPy's sparse matrix, the named array, or else the
// only array with two dimensions.
func readNumPyArchive(r *text.Reader, archive *text.Archive, o Options) (m *Matrix, err error) {
	z := npzReader{r, archive, !o.PatternOnly}
	if archive.Has("format.npy") && archive.Has("shape.npy") && archive.Has("data.npy") && r.Part() == "" {
		m, err = z.sparse()
	} else {
		m, err = z.dense(cmp.Or(r.Part(), o.Sheet))
	}
	if err != nil {
		return nil, err
	}
	m.Format = NumPyArchive
	return m, nil
}

func (z npzReader) open(name string) (*text.Reader, error) {
	return z.archive.Open(name+".npy", text.FilePath(z.r.Name())+" (its array "+text.Quote(name)+")")
}

func (z npzReader) dense(name string) (*Matrix, error) {
	var names, matrices []string
	for _, member := range z.archive.Names {
		names = append(names, strings.TrimSuffix(member, ".npy"))
	}
	if name != "" && !slices.Contains(names, name) {
		return nil, z.r.ErrorAt(0, "the archive has no array %s, only %s", text.Quote(name), text.List(names))
	}
	if name == "" && len(names) > 1 {
		for _, candidate := range names {
			if z.isMatrix(candidate) {
				matrices = append(matrices, candidate)
			}
		}
		if len(matrices) != 1 {
			return nil, z.r.ErrorAt(0, "%d of the arrays %s are matrices: choose one with --sheet NAME, or with #NAME behind the file's name",
				len(matrices), text.List(names))
		}
		name = matrices[0]
	}
	name = cmp.Or(name, names[0])
	member, err := z.open(name)
	if err != nil {
		return nil, err
	}
	m, err := readNumPy(member)
	if err != nil {
		return nil, err
	}
	m.Reading.Sheet = name
	return m, nil
}

// isMatrix reports whether an array has two dimensions, or cannot be told not to.
func (z npzReader) isMatrix(name string) bool {
	head, err := z.archive.Peek(name+".npy", maxNpyHeader)
	shape := npyShape.FindSubmatch(head)
	return err != nil || shape == nil || len(npyAxes(string(shape[1]))) == 2
}

// array reads an array of so many dimensions, in the order of C.
func (z npzReader) array(name string, dimensions int) (*npyArray, error) {
	member, err := z.open(name)
	if err != nil {
		return nil, err
	}
	a, src, err := readNpyHeader(member, dimensions)
	if err == nil {
		err = a.readData(member, src)
	}
	return a, err
}

// integers reads a vector of whole numbers from least to most.
func (z npzReader) integers(name string, least, most int) ([]int32, error) {
	a, err := z.array(name, 1)
	if err != nil {
		return nil, err
	}
	return z.whole(name, a.m.Values, least, most)
}

func (z npzReader) whole(name string, values []float64, least, most int) ([]int32, error) {
	whole := make([]int32, len(values))
	for k, v := range values {
		if v < float64(least) || v > float64(most) || v != math.Trunc(v) {
			return nil, z.r.ErrorAt(0, "%s[%d] is %v, outside %d to %d", name, k, v, least, most)
		}
		whole[k] = int32(v)
	}
	return whole, nil
}

// layout returns SciPy's name for the way of storing, such as "csr". It is the
// end of its file, in bytes or in UTF-32.
func (z npzReader) layout() (string, error) {
	head, err := z.archive.Peek("format.npy", maxNpyHeader)
	if err != nil {
		return "", err
	}
	return string(bytes.ReplaceAll(head[bytes.LastIndexByte(head, '\n')+1:], []byte{0}, nil)), nil
}

func (z npzReader) sparse() (*Matrix, error) {
	layout, err := z.layout()
	if err != nil {
		return nil, err
	}
	dimensions, known := map[string]int{"coo": 1, "csr": 1, "csc": 1, "dia": 2, "bsr": 3}[layout]
	if !known {
		return nil, z.r.ErrorAt(0, "SciPy's sparse format %s is not known: save the matrix with tocsr()", text.Quote(layout))
	}
	shape, err := z.integers("shape", 1, text.MaxSparse)
	if err != nil {
		return nil, err
	}
	if len(shape) != 2 {
		return nil, z.r.ErrorAt(0, "the sparse array has %s, but a matrix has 2", text.Count(len(shape), "dimension", "dimensions"))
	}
	data, err := z.array("data", dimensions)
	if err != nil {
		return nil, err
	}
	m := &Matrix{Rows: int(shape[0]), Cols: int(shape[1]), Sparse: true, Field: data.m.Field, Values: data.m.Values, Imag: data.m.Imag}
	switch layout {
	case "coo":
		err = z.coordinates(m)
	case "csr":
		m.Row, m.Col, err = z.compressed(m.Rows, m.Cols)
	case "csc":
		m.Col, m.Row, err = z.compressed(m.Cols, m.Rows)
	case "bsr":
		err = z.blocks(m, data.shape[1], data.shape[2])
	case "dia":
		err = z.diagonals(m, data)
	}
	if err == nil && (len(m.Row) != len(m.Values) || len(m.Col) != len(m.Values)) {
		err = z.r.ErrorAt(0, "the sparse matrix has %d values for %d rows and %d columns", len(m.Values), len(m.Row), len(m.Col))
	}
	if err == nil && data.kind == 'b' && layout == "coo" && z.valuesMatter {
		m.dropRepeatedTruths()
	}
	m.assume("the matrix is in SciPy's sparse format %s", layout)
	return m, err
}

// dropRepeatedTruths keeps entries at one position from adding up, as True + True is True.
func (m *Matrix) dropRepeatedTruths() {
	seen := make(map[[2]int32]bool, len(m.Row))
	for k, i := range m.Row {
		at := [2]int32{i, m.Col[k]}
		if seen[at] {
			m.Values[k] = 0
		}
		seen[at] = seen[at] || m.Values[k] != 0
	}
}

func (z npzReader) coordinates(m *Matrix) (err error) {
	if !z.archive.Has("row.npy") && z.archive.Has("coords.npy") {
		return z.stackedCoordinates(m)
	}
	if m.Row, err = z.integers("row", 0, m.Rows-1); err == nil {
		m.Col, err = z.integers("col", 0, m.Cols-1)
	}
	return err
}

// stackedCoordinates reads the rows and the columns from one array.
func (z npzReader) stackedCoordinates(m *Matrix) error {
	a, err := z.array("coords", 2)
	if err != nil {
		return err
	}
	if a.shape[0] != 2 {
		return z.r.ErrorAt(0, "coords has %d axes, but a matrix has 2", a.shape[0])
	}
	if m.Row, err = z.whole("coords[0]", a.m.Values[:a.shape[1]], 0, m.Rows-1); err == nil {
		m.Col, err = z.whole("coords[1]", a.m.Values[a.shape[1]:], 0, m.Cols-1)
	}
	return err
}

// compressed expands indptr, which says where each major index starts in indices.
func (z npzReader) compressed(majors, minors int) (major, minor []int32, err error) {
	if minor, err = z.integers("indices", 0, minors-1); err != nil {
		return nil, nil, err
	}
	starts, err := z.integers("indptr", 0, len(minor))
	if err != nil {
		return nil, nil, err
	}
	if len(starts) != majors+1 || starts[0] != 0 || int(starts[majors]) != len(minor) || !slices.IsSorted(starts) {
		return nil, nil, z.r.ErrorAt(0, "indptr must rise from 0 to %d in %d steps", len(minor), majors)
	}
	major = make([]int32, len(minor))
	for i := range majors {
		for k := starts[i]; k < starts[i+1]; k++ {
			major[k] = int32(i)
		}
	}
	return major, minor, nil
}

// blocks places the entries of dense blocks, which are stored like those of csr.
func (z npzReader) blocks(m *Matrix, height, width int) error {
	if height < 1 || width < 1 || m.Rows%height != 0 || m.Cols%width != 0 {
		return z.r.ErrorAt(0, "blocks of %d x %d do not tile a %d x %d matrix", height, width, m.Rows, m.Cols)
	}
	rows, cols, err := z.compressed(m.Rows/height, m.Cols/width)
	if err != nil {
		return err
	}
	if size := height * width; len(m.Values)/size != len(rows) {
		return z.r.ErrorAt(0, "the sparse matrix has %d blocks for %d places", len(m.Values)/size, len(rows))
	}
	for k := range m.Values {
		block, inside := k/(height*width), k%(height*width)
		m.Row = append(m.Row, rows[block]*int32(height)+int32(inside/width))
		m.Col = append(m.Col, cols[block]*int32(width)+int32(inside%width))
	}
	return nil
}

// diagonals places data[d][j] at (j - offsets[d], j). Its zeros are only padding.
func (z npzReader) diagonals(m *Matrix, data *npyArray) error {
	offsets, err := z.integers("offsets", -text.MaxSparse, text.MaxSparse)
	if err != nil {
		return err
	}
	if len(offsets) != data.shape[0] {
		return z.r.ErrorAt(0, "the sparse matrix has %d diagonals for %d offsets", data.shape[0], len(offsets))
	}
	m.Values, m.Imag = nil, nil
	for k := range data.m.Values {
		j := k % data.shape[1]
		e := data.m.entry(k, j-int(offsets[k/data.shape[1]]), j)
		if !e.IsZero() && e.Row >= 0 && e.Row < m.Rows && j < m.Cols {
			m.add(e)
		}
	}
	return nil
}
