// Package files reads the matrices, graphs and instances that perm-batch reads,
// in the same way: a file's format is recognised from its content, gzip and
// encodings are undone, and whatever had to be guessed comes back as a warning.
// docs/formats.md lists the formats.
//
// A path may name a sheet of a workbook or an array of a NumPy archive, as in
// "plant.xlsx#Flows". Errors in a file's content are of type *Error.
package files

import (
	"cmp"
	"io"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
)

// Error is a fault at a place in a file. Its fields are File, Line (from 1, or
// 0 for none) and Err, which it wraps.
type Error = text.Error

// Options settle what a file leaves open. The zero value suits most files.
// Messages call them by their flags, such as --matrix-format and --skip-columns.
type Options struct {
	// Format overrides recognition. It is one of Formats, or "".
	Format string
	// Columns gives an edge list's source, target and perhaps weight, each by its
	// header or by its number from 1. In GML, GraphML and GEXF the third names
	// the attribute. Two columns mean that there are no weights, and four are the
	// sides of games and their scores.
	Columns []string
	// Labels is the column that names the rows of a table, or "none".
	Labels string
	// SkipColumns are left out.
	SkipColumns []string
	// Winner is the column that holds the name of each game's winner, or of its
	// column. A game is an arc from the winner to the loser.
	Winner string
	// Sheet names the sheet of a workbook, or the array of a NumPy archive.
	Sheet string
	// Rectangular lets a matrix have any shape, with rows and columns that name
	// different things. By default it must be square. Graphs ignore it.
	Rectangular bool
	// Direction says whether a graph is directed. Matrices ignore it.
	Direction Direction
}

// Formats returns the names that Options.Format takes.
func Formats() []string { return format.Names() }

// Reading says how a file was understood.
type Reading struct {
	// Format is the one that was found, such as "Matrix Market".
	Format string
	// Summary is one line with the encoding, the columns, the size and each assumption.
	Summary string
	// Warnings are the guesses and skipped rows that could change an answer.
	// Each starts with its place in the file. Show them to the user.
	Warnings []string
}

func readingOf(m *format.Matrix) Reading {
	return Reading{Format: m.Format.Title(), Summary: m.Summary(), Warnings: m.Warnings}
}

// read reads a matrix as o says, and as a graph if asked to.
func (o Options) read(r *text.Reader, isGraph bool) (*format.Matrix, error) {
	options := format.Options{
		Columns: strings.Join(o.Columns, ","), Labels: o.Labels, SkipColumns: strings.Join(o.SkipColumns, ","), Winner: o.Winner,
		Sheet: o.Sheet, Graph: isGraph, Square: !o.Rectangular,
	}
	if o.Format != "" {
		var err error
		if options.Format, err = format.ParseFormat(o.Format); err != nil {
			return nil, err
		}
	}
	m, err := format.ReadMatrix(r, options)
	if err != nil {
		return nil, err
	}
	return m, placed(r, cmp.Or(m.CheckReal(), options.CheckFound(m.Reading.Found)))
}

// placed names r's file in an error, if there is one.
func placed(r *text.Reader, err error) error {
	if err == nil {
		return nil
	}
	return &Error{File: r.Name(), Err: err}
}

func fromPath[T any](path string, read func(*text.Reader) (*T, error)) (*T, error) {
	r, err := text.Open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close() //nolint:errcheck // The file was only read.
	return read(r)
}

func fromStream[T any](name string, src io.Reader, read func(*text.Reader) (*T, error)) (*T, error) {
	r, err := text.NewReader(name, src)
	if err != nil {
		return nil, err
	}
	return read(r)
}
