package results

import (
	"bytes"
	"encoding/json"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/inert"
)

// failure is the short form of a result that has no answer.
type failure struct {
	V      int          `json:"v"`
	ID     string       `json:"id"`
	Kind   batch.Kind   `json:"kind"`
	Status batch.Status `json:"status"`
	Error  string       `json:"error"`
	Seed   *uint64      `json:"seed,omitempty"`
	Key    string       `json:"key,omitempty"`
}

func jsonEncoder(buf *bytes.Buffer) func(*batch.Result) error {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	return func(r *batch.Result) error {
		var value any = r
		if r.Status != batch.OK {
			f := failure{V: r.V, ID: r.ID, Kind: r.Kind, Status: r.Status, Error: r.Error, Key: r.Key}
			if r.Key != "" {
				f.Seed = &r.Seed
			}
			value = f
		}
		line.Reset()
		err := encoder.Encode(value)
		buf.Write(inert.JSON(line.Bytes()))
		return err
	}
}
