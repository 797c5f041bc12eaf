// Package results reads and writes files of batch results.
//
// [ReadFile] and [Read] take JSON Lines or CSV from this or any earlier release. A [Writer] writes to a stream.
// A [File] is locked and synced, and lets a batch resume. In JSON Lines and CSV one result is always one line.
package results

import (
	"bytes"
	"fmt"
	"strings"

	"github.com/permopt/permopt/batch"
)

// Format is a way of writing results.
type Format string

// The formats.
const (
	JSONL Format = "jsonl"
	CSV   Format = "csv"
	Table Format = "table"
)

// ParseFormat returns the format that a user has named.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(name)); f {
	case JSONL, CSV, Table:
		return f, nil
	}
	return "", fmt.Errorf("unknown format %q: use table, jsonl or csv", name)
}

// header returns the line that starts a file.
func (f Format) header() string {
	switch f {
	case CSV:
		return csvHeader
	case Table:
		return tableHeader
	}
	return ""
}

// encoder returns a function that appends one result to buf.
func (f Format) encoder(buf *bytes.Buffer) func(*batch.Result) error {
	switch f {
	case CSV:
		return csvEncoder(buf, csvColumns)
	case Table:
		return func(r *batch.Result) error { writeTableRow(buf, r); return nil }
	}
	return func(r *batch.Result) error { return writeJSON(buf, r) }
}
