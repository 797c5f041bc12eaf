package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
)

const (
	// gather is how long a result waits for others to share its write and its
	// fsync. One fsync for each result would hold a batch to the disk's pace.
	gather = 2 * time.Millisecond
	// backlog is the most bytes that may wait before Write itself blocks.
	backlog = 1 << 20
)

// A Writer encodes results and passes them on in whole lines within moments.
// It is safe for concurrent use. After one failed write, all calls fail.
type Writer struct {
	out    io.Writer
	format Format
	failed func(error)

	flushing sync.Mutex // held across a write, so that lines keep their order
	outgoing []byte

	mu      sync.Mutex
	waiting bytes.Buffer
	encode  func(*batch.Result) error
	header  string // still to be written
	err     error
}

// NewWriter returns a Writer on out. If a write fails, it calls failed, unless
// that is nil, so that a batch can stop at once rather than at its next result.
func NewWriter(out io.Writer, format Format, failed func(error)) *Writer {
	w := &Writer{out: out, format: format, failed: failed, header: format.header()}
	w.encode = format.encoder(&w.waiting)
	return w
}

// Write adds a result.
func (w *Writer) Write(r *batch.Result) error {
	return w.add(func() error { return w.encode(r) })
}

// Copy adds a result that was read from a file. From JSON to JSON it keeps the
// fields that this release does not know.
func (w *Writer) Copy(r *Record) error {
	if w.format != JSONL || r.json == nil {
		return w.Write(&r.Result)
	}
	return w.add(func() error {
		if err := json.Compact(&w.waiting, inert.JSON(r.json)); err != nil {
			return err
		}
		return w.waiting.WriteByte('\n')
	})
}

func (w *Writer) add(encode func() error) error {
	w.mu.Lock()
	if w.waiting.Len() == 0 {
		time.AfterFunc(gather, func() { _ = w.Flush() }) // The error is kept in w.err.
	}
	w.waiting.WriteString(w.header)
	w.header = ""
	err := w.err
	if err == nil {
		err = encode()
	}
	full := w.waiting.Len() > backlog
	w.mu.Unlock()
	if err == nil && full {
		return w.Flush()
	}
	return err
}

// Flush writes everything that is waiting.
func (w *Writer) Flush() error {
	w.flushing.Lock()
	defer w.flushing.Unlock()
	w.mu.Lock()
	w.outgoing = append(w.outgoing[:0], w.waiting.Bytes()...)
	w.waiting.Reset()
	err := w.err
	w.mu.Unlock()
	if err != nil || len(w.outgoing) == 0 {
		return err
	}
	if _, err = w.out.Write(w.outgoing); err != nil {
		err = fmt.Errorf("cannot write results: %w", err)
		w.mu.Lock()
		w.err = err
		w.mu.Unlock()
		if w.failed != nil {
			w.failed(err)
		}
	}
	return err
}

// Close flushes. It leaves the underlying writer open.
func (w *Writer) Close() error { return w.Flush() }
