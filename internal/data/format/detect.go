package format

import (
	"bytes"
	"errors"

	"github.com/permopt/permopt/internal/base/text"
)

// sniffBytes is how much of a file's text decides its format.
const sniffBytes = 4096

// ErrAmbiguous is matched by the error for a file that could be an edge list
// or a dense matrix. Options.Format settles it.
var ErrAmbiguous = errors.New("the file could be an edge list or a dense matrix")

var formatsByExtension = map[string]Format{
	".mtx": MatrixMarket, ".mm": MatrixMarket, ".npy": NumPy, ".hb": HarwellBoeing, ".rb": HarwellBoeing,
	".dat": QAPLIB, ".qap": QAPLIB, ".json": JSON, ".jsonl": JSON, ".ndjson": JSON,
	".csv": Table, ".tsv": Table, ".edges": EdgeList, ".edgelist": EdgeList, ".el": EdgeList,
}

// Sniff returns the format that the start of r shows, or else the one that its
// extension suggests, or else QAPLIB. It consumes nothing.
func Sniff(r *text.Reader) Format {
	if f := sniffContent(r); f != Auto {
		return f
	}
	if f, ok := formatsByExtension[text.Ext(r.Name())]; ok {
		return f
	}
	return QAPLIB
}

// sniffContent recognises the formats that mark themselves. It reads no
// further than it must, since a job list may be arriving through a pipe. A
// read error is left for the format's reader to meet.
func sniffContent(r *text.Reader) Format {
	if r.Binary(npyMagic) != nil {
		return NumPy
	}
	for more := true; more; {
		more = len(r.Buffered()) < sniffBytes && r.Fill("") == nil
		head := r.Buffered()
		for line := range bytes.Lines(head[:min(len(head), sniffBytes)]) {
			line = bytes.TrimSpace(line)
			if isBanner(line) {
				return MatrixMarket
			}
			if len(line) == 0 || isComment(line) || bytes.HasPrefix(line, []byte("//")) {
				continue
			}
			if line[0] == '{' || line[0] == '[' {
				return JSON
			}
			break
		}
	}
	head := r.Buffered()
	if lines := bytes.SplitN(head[:min(len(head), sniffBytes)], []byte("\n"), maxTitleLines); len(lines) > 3 {
		for k, line := range lines[:len(lines)-1] {
			if hbTypeLine.Match(line) && fortranFormat.Match(bytes.ReplaceAll(lines[k+1], []byte(" "), nil)) {
				return HarwellBoeing
			}
		}
	}
	return Auto
}

// LoadMatrix reads the matrix or graph at path.
func LoadMatrix(path string, o Options) (*Matrix, error) {
	return load(path, func(r *text.Reader) (*Matrix, error) { return ReadMatrix(r, o) })
}

// ReadMatrix reads a matrix or graph in any of the formats.
func ReadMatrix(r *text.Reader, o Options) (*Matrix, error) {
	o.Square = o.Square || o.Graph
	m, err := readAs(r, matrixFormat(r, o.Format), o)
	if err != nil {
		return nil, err
	}
	if o.Square && m.Rows != m.Cols {
		return nil, r.ErrorAt(0, "the matrix is not square: it has %s and %s",
			text.Count(m.Rows, "row", "rows"), text.Count(m.Cols, "column", "columns"))
	}
	return m, nil
}

// matrixFormat returns the format to read, or Auto for a table or edge list.
// A file that marks its own format is read as that even if tables were
// declared to be dense or edge lists, so one override serves mixed inputs.
func matrixFormat(r *text.Reader, declared Format) Format {
	if declared != Auto && declared != Table && declared != EdgeList {
		return declared
	}
	if f := sniffContent(r); f != Auto && f != JSON {
		return f
	}
	if declared != Auto {
		return declared
	}
	switch f := formatsByExtension[text.Ext(r.Name())]; f {
	case MatrixMarket, HarwellBoeing, NumPy, EdgeList, JSON:
		return f
	}
	return Auto
}

func readAs(r *text.Reader, f Format, o Options) (*Matrix, error) {
	switch f {
	case MatrixMarket:
		return readMatrixMarket(r)
	case HarwellBoeing:
		return readHarwellBoeing(r)
	case NumPy:
		return readNumPy(r)
	case JSON:
		return readJSONMatrix(r)
	}
	s, err := newSheet(r)
	if err != nil {
		return nil, err
	}
	if f == Auto {
		if f, err = tableOrEdges(s, o); err != nil {
			return nil, err
		}
	}
	if f == EdgeList {
		return readEdgeList(s)
	}
	return readTable(s, o.Square)
}
