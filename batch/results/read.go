package results

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/spell"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
)

var (
	// ErrTorn is matched by the error for a last line that a killed batch left unfinished. The results
	// before it are whole.
	ErrTorn = errors.New("the last line is torn")
	// ErrNotResults is matched by the error for a file of some other sort.
	ErrNotResults = errors.New("these are not results: the file is neither JSON nor CSV with the columns id, status and objective")

	errIncomplete = errors.New("not a complete result")
)

// A Record is a result as a file holds it. [Writer.Copy] passes it on with any fields of later releases.
type Record struct {
	batch.Result
	json []byte // nil if the file is CSV
}

// ReadFile yields the results in a file, which is JSON or CSV, and may be gzipped. An error names the
// line, and ends the sequence.
func ReadFile(path string) iter.Seq2[*Record, error] {
	return read(func() (*text.Reader, error) { return spell.Open(path) })
}

// Read is [ReadFile] for a stream, which errors call by the given name.
func Read(name string, in io.Reader) iter.Seq2[*Record, error] {
	return read(func() (*text.Reader, error) { return text.NewReader(name, in) })
}

func read(open func() (*text.Reader, error)) iter.Seq2[*Record, error] {
	return func(yield func(*Record, error) bool) {
		r, err := open()
		if err != nil {
			yield(nil, err)
			return
		}
		defer r.Close() //nolint:errcheck // The file was only read.
		next := csvRecords(r)
		if first, _, _ := bytes.Cut(r.Peek(), []byte("\n")); csvLayoutOf(first) == nil && format.Sniff(r) == format.JSON {
			next = jsonRecords(r)
		}
		for {
			record, err := next()
			if errors.Is(err, io.EOF) {
				return
			}
			var at *text.Error
			if errors.Is(err, errIncomplete) && errors.As(err, &at) {
				if _, after := next(); errors.Is(after, io.EOF) {
					at.Err = ErrTorn
				}
			}
			if !yield(record, err) || err != nil {
				return
			}
		}
	}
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
	wire := withReals{Result: r}
	err := json.Unmarshal(data, &wire)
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
		return fmt.Errorf("the field %s cannot be the %s that it is here", strings.TrimPrefix(wrong.Field, "Result."), wrong.Value)
	}
	return cmp.Or(err, wire.store())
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
	if r.Status == "" && r.Answer() != nil { // an answer that was typed, or that another program wrote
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
