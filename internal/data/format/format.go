package format

import (
	"fmt"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/graphfile"
)

// Format is a file format.
type Format uint8

// The formats. Auto stands for whichever one the file turns out to have.
const (
	Auto Format = iota
	MatrixMarket
	HarwellBoeing // and Rutherford-Boeing
	NumPy
	Table // a dense matrix as CSV or whitespace text
	EdgeList
	Elements // a mesh as the nodes of each element
	METIS
	DIMACS
	Pajek
	GML
	GraphML
	GEXF
	GXL
	LEDA
	KONECT
	SIF
	TGF
	PrefLib
	TSPLIB
	QAPLIB // From here on, users cannot name a format.
	JSON
	NumPyArchive
)

// formats describes each Format. A new format for graphs needs a row here, and
// a signature if its files mark themselves.
var formats = [...]struct {
	name, title string
	extensions  []string
	readGraph   func(*text.Reader, graphfile.Options) (*graphfile.Graph, error)
}{
	Auto:          {"auto", "matrix", nil, nil},
	MatrixMarket:  {"mtx", "Matrix Market", []string{".mtx", ".mm"}, nil},
	HarwellBoeing: {"hb", "Harwell-Boeing", []string{".hb", ".rb"}, nil},
	NumPy:         {"npy", "NumPy", []string{".npy"}, nil},
	Table:         {"dense", "dense table", []string{".csv", ".tsv", ".xlsx", ".xlsm"}, nil},
	EdgeList:      {"edges", "edge list", []string{".edges", ".edgelist", ".el"}, nil},
	Elements:      {"elements", "list of elements", nil, nil},
	METIS:         {"metis", "METIS", []string{".graph", ".metis", ".mgraph", ".chaco"}, graphfile.ReadMETIS},
	DIMACS:        {"dimacs", "DIMACS", []string{".col", ".clq", ".dimacs", ".gr"}, graphfile.ReadDIMACS},
	Pajek:         {"pajek", "Pajek", []string{".net", ".paj"}, graphfile.ReadPajek},
	GML:           {"gml", "GML", []string{".gml"}, graphfile.ReadGML},
	GraphML:       {"graphml", "GraphML", []string{".graphml"}, graphfile.ReadGraphML},
	GEXF:          {"gexf", "GEXF", []string{".gexf"}, graphfile.ReadGEXF},
	GXL:           {"gxl", "GXL", []string{".gxl"}, graphfile.ReadGXL},
	LEDA:          {"leda", "LEDA", []string{".gw", ".leda"}, graphfile.ReadLEDA},
	KONECT:        {"konect", "KONECT", []string{".konect"}, graphfile.ReadKONECT},
	SIF:           {"sif", "SIF", []string{".sif"}, graphfile.ReadSIF},
	TGF:           {"tgf", "TGF", []string{".tgf"}, graphfile.ReadTGF},
	PrefLib:       {"preflib", "PrefLib", []string{".soc", ".soi", ".toc", ".toi"}, graphfile.ReadPrefLib},
	TSPLIB:        {"tsplib", "TSPLIB", []string{".tsp", ".atsp"}, nil},
	QAPLIB:        {"qaplib", "QAPLIB", []string{".dat", ".qap"}, nil},
	JSON:          {"json", "JSON", []string{".json", ".jsonl", ".ndjson"}, nil},
	NumPyArchive:  {"npz", "NumPy archive", []string{".npz"}, nil},
}

// String returns the name that ParseFormat takes.
func (f Format) String() string { return formats[f].name }

// Title returns the format's name for use in a sentence.
func (f Format) Title() string { return formats[f].title }

// IsGraph reports whether f lists edges, so that a pair which it leaves out is
// an edge that is missing rather than an entry that is 0.
func (f Format) IsGraph() bool { return f == EdgeList || formats[f].readGraph != nil }

// isSheet reports whether f is kept in rows and columns, and so has a layout.
func (f Format) isSheet() bool { return f == Table || f == EdgeList || f == Elements }

// Names returns what ParseFormat takes.
func Names() []string {
	var names []string
	for f := range QAPLIB {
		names = append(names, f.String())
	}
	return names
}

// ParseFormat returns the matrix format that a user has named.
func ParseFormat(name string) (Format, error) {
	if f := slices.Index(Names(), strings.ToLower(name)); f >= 0 {
		return Format(f), nil
	}
	return Auto, fmt.Errorf("unknown matrix format %q: use one of %s", name, strings.Join(Names(), ", "))
}

// Extensions returns those that stand for a file of one matrix or graph.
func Extensions() []string {
	var extensions []string
	for f, format := range formats {
		if Format(f) != QAPLIB && Format(f) != JSON {
			extensions = append(extensions, format.extensions...)
		}
	}
	return extensions
}

// byExtension returns the format that a file's name suggests, or Auto.
func byExtension(name string) Format {
	ext := text.Ext(name)
	for f, format := range formats {
		if slices.Contains(format.extensions, ext) {
			return Format(f)
		}
	}
	return Auto
}
