package format

import (
	"fmt"
	"strings"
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
	QAPLIB
	JSON
)

var formatNames = [...]string{"auto", "mtx", "hb", "npy", "dense", "edges", "qaplib", "json"}

func (f Format) String() string { return formatNames[f] }

// ParseFormat returns the matrix format that a user has named.
func ParseFormat(name string) (Format, error) {
	matrixFormats := formatNames[:QAPLIB]
	for f, known := range matrixFormats {
		if strings.EqualFold(name, known) {
			return Format(f), nil
		}
	}
	return Auto, fmt.Errorf("unknown matrix format %q: use one of %s", name, strings.Join(matrixFormats, ", "))
}
