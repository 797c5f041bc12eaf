package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
)

var (
	// errTorn marks a last line that a killed batch left unfinished.
	errTorn = errors.New("the last line is torn")

	errIncomplete = errors.New("not a complete result")
)

// A Record is a result as a file holds it.
type Record struct {
	batch.Result
	json []byte // nil if the file is CSV
}

// Holds reports whether r starts like results.
func Holds(r *text.Reader) bool {
	for line := range bytes.Lines(r.Peek()) {
		if csvLayoutOf(line) != nil {
			return true
		}
	}
	return format.Sniff(r) == format.JSON
}

// Read yields the results in r, which is JSON or CSV. An error ends the
// sequence; it wraps errTorn if only the file's last line is at fault.
func Read(r *text.Reader) iter.Seq2[*Record, error] {
	next := csvRecords(r)
	if first, _, _ := bytes.Cut(r.Peek(), []byte("\n")); csvLayoutOf(first) == nil && format.Sniff(r) == format.JSON {
		next = jsonRecords(r)
	}
	return func(yield func(*Record, error) bool) {
		for {
			record, err := next()
			if errors.Is(err, io.EOF) {
				return
			}
			var at *text.Error
			if errors.Is(err, errIncomplete) && errors.As(err, &at) {
				if _, after := next(); errors.Is(after, io.EOF) {
					at.Err = errTorn
				}
			}
			if !yield(record, err) || err != nil {
				return
			}
		}
	}
}

// Input opens a file, or stdin if path is "-".
func Input(path string, stdin io.Reader) (*text.Reader, error) {
	if path == "-" {
		return text.NewReader("stdin", stdin)
	}
	return spell.Open(path)
}

// each calls visit with every result in a file, and warn if its last line is torn.
func each(path string, stdin io.Reader, warn func(error), visit func(*Record) error) error {
	in, err := Input(path, stdin)
	if err != nil {
		return err
	}
	defer in.Close() //nolint:errcheck // The file was only read.
	for record, err := range Read(in) {
		if errors.Is(err, errTorn) {
			warn(fmt.Errorf("%w, and is left out", err))
		} else if err != nil {
			return err
		} else if err := visit(record); err != nil {
			return err
		}
	}
	return nil
}

func jsonRecords(r *text.Reader) func() (*Record, error) {
	splitter := jsonlist.NewSplitter(r)
	return func() (*Record, error) {
		raw, err := splitter.Next()
		if err != nil {
			return nil, err
		}
		record := &Record{json: bytes.Clone(raw.Data)}
		if err := decodeJSON(raw.Data, &record.Result); err != nil {
			return nil, &text.Error{File: raw.File, Line: raw.Line, Err: err}
		}
		return record, nil
	}
}

func decodeJSON(data []byte, r *batch.Result) error {
	err := json.Unmarshal(data, r)
	if _, broken := errors.AsType[*json.SyntaxError](err); broken {
		if startsLikeResult(data) {
			return errIncomplete
		}
		return errors.New("not a result of perm-batch")
	}
	// The version comes first: a later format may give a field another type.
	if checkErr := check(r); checkErr != nil {
		return checkErr
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("the field %s cannot be the %s that it is here", wrong.Field, wrong.Value)
	}
	return err
}

// startsLikeResult reports whether data could be what a crash left of a line.
// After a power cut, file systems may show unwritten blocks as zeros.
func startsLikeResult(data []byte) bool {
	const start = `{"v":`
	data = bytes.TrimRight(data, "\x00")
	n := min(len(data), len(start))
	return string(data[:n]) == start[:n]
}

func check(r *batch.Result) error {
	if r.Status == "" && r.Permutation != nil { // an answer that was typed, or that another program wrote
		r.Status = batch.OK
	}
	switch {
	case r.V > batch.Version:
		return fmt.Errorf("the result has version %d, and this release reads up to %d", r.V, batch.Version)
	case r.Status != batch.OK && r.Status != batch.Failed:
		return errors.New(`not a result of perm-batch: "status" is neither "ok" nor "error"`)
	}
	return nil
}
