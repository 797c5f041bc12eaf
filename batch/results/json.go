package results

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/data/objective"
)

// failure is the short form of a result that has no answer.
type failure struct {
	V        int          `json:"v"`
	ID       string       `json:"id"`
	Kind     batch.Kind   `json:"kind"`
	Status   batch.Status `json:"status"`
	Error    string       `json:"error"`
	Seed     *uint64      `json:"seed,omitempty"`
	Warnings []string     `json:"warnings,omitempty"`
	Key      string       `json:"key,omitempty"`
}

// withReals lets initial and lower_bound be any numbers. Its own fields hide the ints in the result.
type withReals struct {
	*batch.Result
	Initial    json.Number `json:"initial,omitempty"`
	LowerBound json.Number `json:"lower_bound,omitempty"`
}

func realsOf(r *batch.Result) withReals {
	wire := withReals{r, r.InitialObjective(), r.RealLowerBound}
	if r.RealLowerBound == "" && r.LowerBound != nil {
		wire.LowerBound = json.Number(strconv.Itoa(*r.LowerBound))
	}
	return wire
}

// store puts the numbers that were read into the result.
func (wire withReals) store() error {
	if wire.Initial != "" {
		initial, err := objective.Parse(wire.Initial.String())
		if err != nil {
			return fmt.Errorf("initial: %w", err)
		}
		wire.SetInitial(initial)
	}
	return setLowerBound(wire.Result, wire.LowerBound)
}

func setLowerBound(r *batch.Result, text json.Number) error {
	if text == "" {
		return nil
	}
	bound, err := objective.Parse(text.String())
	if err != nil {
		return fmt.Errorf("lower_bound: %w", err)
	}
	var minimizing batch.Result
	minimizing.SetBound(bound)
	r.LowerBound, r.RealLowerBound = minimizing.LowerBound, minimizing.RealLowerBound
	return nil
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
		f := failure{V: r.V, ID: r.ID, Kind: r.Kind, Status: r.Status, Error: r.Error, Warnings: r.Warnings, Key: r.Key}
		if r.Key != "" {
			f.Seed = &r.Seed
		}
		value = f
	} else if r.RealLowerBound != "" || r.RealInitial != "" {
		value = realsOf(r)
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
	for _, s := range [...]string{r.ID, string(r.Kind), r.Method, string(r.Stop), r.Kernel, r.Problem, r.Version, r.Key} {
		for i := range len(s) {
			if c := s[i]; c < ' ' || c > '~' || c == '"' || c == '\\' {
				return false
			}
		}
	}
	for _, v := range [...]float64{r.Seconds, r.Time, r.Effort} {
		if v != 0 && !(v >= 1e-6 && v < 1e21) { // encoding/json would write an exponent
			return false
		}
	}
	fields := reflect.ValueOf(r).Elem()
	for _, index := range unplainFields {
		if !fields.Field(index).IsZero() {
			return false
		}
	}
	return r.Status == batch.OK && r.Objective != "" && r.Permutation != nil && r.Problem != "" && r.Version != "" && r.Key != ""
}

// unplainFields are those of batch.Result that appendPlain does not write.
var unplainFields = func() (indices []int) {
	plain := strings.Fields("V ID Kind Status N Method Seed Objective Permutation Stop Iterations Seconds Kernel Problem Version Time Effort Key")
	for field := range reflect.TypeFor[batch.Result]().Fields() {
		if !slices.Contains(plain, field.Name) {
			indices = append(indices, field.Index[0])
		}
	}
	return indices
}()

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
	b = append(append(b, `","problem":"`...), r.Problem...)
	b = append(append(append(b, `","version":"`...), r.Version...), '"')
	if r.Time != 0 {
		b = strconv.AppendFloat(append(b, `,"time":`...), r.Time, 'f', -1, 64)
	}
	if r.Effort != 0 {
		b = strconv.AppendFloat(append(b, `,"effort":`...), r.Effort, 'f', -1, 64)
	}
	b = append(append(b, `,"key":"`...), r.Key...)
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
