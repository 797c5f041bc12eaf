package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"reflect"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
)

// csvColumns is part of the stored format: --resume appends only under this
// very header.
var csvColumns = strings.Fields(`v id kind status n method seed objective best_known gap stop iterations seconds kernel
	maximize initial lower_bound directed edges_kept edges_a edges_b restarts error params permutation order labels pairs
	agreement files history rounds key`)

var csvHeader = strings.Join(csvColumns, ",") + "\n"

// fieldIndex maps the JSON name of each field of batch.Result to its index.
var fieldIndex = func() map[string]int {
	index := map[string]int{}
	for field := range reflect.TypeFor[batch.Result]().Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		index[name] = field.Index[0]
	}
	return index
}()

func csvEncoder(buf *bytes.Buffer) func(*batch.Result) error {
	w := csv.NewWriter(buf)
	row := make([]string, len(csvColumns))
	return func(r *batch.Result) (err error) {
		for i, name := range csvColumns {
			field := reflect.ValueOf(r).Elem().Field(fieldIndex[name])
			if r.Status != batch.OK && field.IsZero() || name == "restarts" && r.Restarts == 0 {
				row[i] = ""
			} else if row[i], err = encodeCell(field); err != nil {
				return err
			}
		}
		if err := w.Write(row); err != nil {
			return err
		}
		w.Flush()
		return w.Error()
	}
}

// encodeCell writes text as text, indices with spaces between them, and
// anything else as JSON.
func encodeCell(field reflect.Value) (string, error) {
	switch value := field.Interface().(type) {
	case json.Number:
		return string(value), nil
	case []int:
		// A spreadsheet would compute "-1 4", so it is guarded like text.
		return inert.Cell(joinInts(value)), nil
	}
	if field.Kind() == reflect.String {
		return inert.Cell(field.String()), nil
	}
	cell, err := json.Marshal(field.Interface())
	if string(cell) == "null" {
		return "", nil
	}
	return string(inert.JSON(cell)), err
}

func joinInts(values []int) string { return string(appendInts(nil, values, ' ')) }
