package batch

import (
	"encoding/json"
	"slices"
	"unsafe"
)

// A block is a table of numbers that Serve sends to its client: a line with # and this header, and then the rows.
type block struct {
	Name string `json:"name"`
	Rows int    `json:"rows"`
	Cols int    `json:"cols"`
	// Size, if not 0, makes each row an entry of a square matrix of that size: its row, its column and its value.
	Size      int      `json:"size,omitempty"`
	Points    bool     `json:"points,omitempty"` // whether the columns are features, and not the items again
	RowLabels []string `json:"row_labels,omitempty"`
	ColLabels []string `json:"col_labels,omitempty"`

	values []float64
}

func (s *server) sendBlock(b block) error {
	header, err := json.Marshal(b)
	if err != nil {
		return err
	}
	values := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(b.values))), 8*len(b.values)) // little-endian, as in readBlock
	return s.send(slices.Concat([]byte{'#'}, header, []byte{'\n'}, values))
}

// converse runs a request that is no batch, and ends it with one result.
func (s *server) converse(job *Job, talk func(*Result) error) error {
	r := &Result{V: Version, ID: job.ID(), Kind: job.Kind(), Status: OK, Objective: "0"}
	err := job.origin.Err
	if err == nil {
		func() {
			defer contain(&err, func() {})
			err = talk(r)
		}()
	}
	if err != nil {
		r.Status, r.Error = Failed, err.Error()
	}
	return s.report(job, r)
}
