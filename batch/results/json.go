package results

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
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

func writeJSON(buf *bytes.Buffer, r *batch.Result) error {
	if isPlain(r) {
		buf.Write(appendPlain(buf.AvailableBuffer(), r))
		return nil
	}
	return writeAnyJSON(buf, r)
}

func writeAnyJSON(buf *bytes.Buffer, r *batch.Result) error {
	var value any = r
	if r.Status != batch.OK {
		f := failure{V: r.V, ID: r.ID, Kind: r.Kind, Status: r.Status, Error: r.Error, Key: r.Key}
		if r.Key != "" {
			f.Seed = &r.Seed
		}
		value = f
	}
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	buf.Write(inert.JSON(line.Bytes()))
	return err
}

// isPlain reports whether r is the answer to a bare QAP. Those come by the million, and appendPlain writes
// them several times as fast as encoding/json does. A test holds the two to the same bytes for every field.
func isPlain(r *batch.Result) bool {
	for _, s := range [...]string{r.ID, string(r.Kind), r.Method, string(r.Stop), r.Kernel, r.Key} {
		for i := range len(s) {
			if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
				return false
			}
		}
	}
	return r.Status == batch.OK && r.Objective != "" && r.Permutation != nil && r.Key != "" && r.Seconds >= 1e-6 && r.Seconds < 1e21 &&
		r.Error == "" && r.Params == nil && !r.Maximize && r.BestKnown == "" && r.Gap == nil &&
		r.Pairs == nil && r.Agreement == nil && r.Restarts == 0 && r.Directed == nil &&
		r.EdgesKept == nil && r.EdgesA == nil && r.EdgesB == nil &&
		r.Order == nil && r.Labels == nil && r.Initial == nil && r.LowerBound == nil &&
		r.Files == nil && r.History == nil && r.Rounds == nil
}

func appendPlain(b []byte, r *batch.Result) []byte {
	b = strconv.AppendInt(append(b, `{"v":`...), int64(r.V), 10)
	b = append(append(b, `,"id":"`...), r.ID...)
	b = append(append(b, `","kind":"`...), r.Kind...)
	b = strconv.AppendInt(append(b, `","status":"ok","n":`...), int64(r.N), 10)
	b = append(append(b, `,"method":"`...), r.Method...)
	b = strconv.AppendUint(append(b, `","seed":`...), r.Seed, 10)
	b = append(append(b, `,"objective":`...), r.Objective...)
	b = appendInts(append(b, `,"permutation":[`...), r.Permutation, ',')
	b = append(append(b, `],"stop":"`...), r.Stop...)
	b = strconv.AppendInt(append(b, `","iterations":`...), r.Iterations, 10)
	b = strconv.AppendFloat(append(b, `,"seconds":`...), r.Seconds, 'f', -1, 64)
	b = append(append(b, `,"kernel":"`...), r.Kernel...)
	b = append(append(b, `","key":"`...), r.Key...)
	return append(b, "\"}\n"...)
}

func appendInts(b []byte, values []int, separator byte) []byte {
	for i, v := range values {
		if i > 0 {
			b = append(b, separator)
		}
		b = strconv.AppendInt(b, int64(v), 10)
	}
	return b
}
