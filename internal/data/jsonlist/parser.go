package jsonlist

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/minio/simdjson-go"

	"github.com/permopt/permopt/internal/base/text"
)

// Parser turns records into Values. The zero Parser is ready, and serves one
// goroutine. It uses simdjson-go where the CPU allows. The portable parser
// gives the same tree; it words every error, and takes the records of mostly
// integers, on which it is the faster (BenchmarkParsers).
type Parser struct {
	// Portable switches simdjson-go off.
	Portable bool

	tree tree
	tape *simdjson.ParsedJson
	root Value
}

// Parse returns the tree of a record, valid until the next call. An error is a
// *text.Error. The tree then holds the members that came before the fault, so
// that the caller can still name the record.
func (p *Parser) Parse(record Record) (*Value, error) {
	if !p.Portable && !mostlyIntegers(record.Data) && p.parseSIMD(record.Data) {
		return &p.root, nil
	}
	if data := record.Data; len(data) > text.MaxValues && bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) > text.MaxValues+1 {
		p.root = Value{}
		return &p.root, record.errorAt(0, "", errTooManyValues)
	}
	p.tree.reset()
	s := scanner{tree: &p.tree, data: record.Data}
	var err error
	if p.root, err = s.document(); err != nil {
		return &p.root, record.errorAt(s.at, s.path, err)
	}
	return &p.root, nil
}

func mostlyIntegers(data []byte) bool {
	const manyNumbers = 32
	commas := bytes.Count(data, []byte(","))
	return commas > manyNumbers && 2*bytes.Count(data, []byte(".")) < commas
}

// errorAt places err at an offset of the record, within the value that path names.
func (r Record) errorAt(offset int, path string, err error) error {
	before := r.Data[:offset]
	column := r.Indent
	if i := bytes.LastIndexByte(before, '\n'); i >= 0 {
		column = 0
		r.Line += bytes.Count(before, []byte("\n"))
		before = before[i+1:]
	}
	if path != "" {
		err = fmt.Errorf("%s: %w", path, err)
	}
	return &text.Error{File: r.File, Line: r.Line, Err: fmt.Errorf("%w (column %d)", err, column+utf8.RuneCount(before)+1)}
}
