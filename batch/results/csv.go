package results

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"reflect"
	"slices"
	"strings"

	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/internal/base/inert"
)

// firstColumns are those of the first release, which keep their places.
var firstColumns = strings.Fields(`v id kind status n method seed objective best_known gap stop iterations seconds kernel
	maximize initial lower_bound directed edges_kept edges_a edges_b restarts error params permutation order labels pairs
	agreement files history rounds key`)

// csvColumns has the other fields after those, and fieldIndex maps each to its index in batch.Result.
var csvColumns, fieldIndex = func() ([]string, map[string]int) {
	columns, index := slices.Clone(firstColumns), map[string]int{}
	for field := range reflect.TypeFor[batch.Result]().Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "-" {
			index[name] = field.Index[0]
			if !slices.Contains(columns, name) {
				columns = append(columns, name)
			}
		}
	}
	return columns, index
}()

var csvHeader = strings.Join(csvColumns, ",") + "\n"

// zeroIsAValue lists the plain numbers and booleans that an answer states even when they are zero.
var zeroIsAValue = []string{"v", "n", "seed", "iterations", "seconds", "maximize"}

// csvEncoder continues a file that has the given columns. Before a result that needs more, it starts a
// new section with the full header.
func csvEncoder(buf *bytes.Buffer, columns []string) func(*batch.Result) error {
	w := csv.NewWriter(buf)
	var row []string
	return func(r *batch.Result) error {
		if !fits(r, columns) {
			buf.WriteString(csvHeader)
			columns = csvColumns
		}
		row = row[:0]
		for _, name := range columns {
			cell, err := cellOf(r, name)
			if err != nil {
				return err
			}
			row = append(row, cell)
		}
		if err := w.Write(row); err != nil {
			return err
		}
		w.Flush()
		return w.Error()
	}
}

func fits(r *batch.Result, columns []string) bool {
	return len(columns) == len(csvColumns) || !slices.ContainsFunc(csvColumns, func(name string) bool {
		return !slices.Contains(columns, name) && !reflect.ValueOf(r).Elem().Field(fieldIndex[name]).IsZero()
	})
}

func cellOf(r *batch.Result, column string) (string, error) {
	field := reflect.ValueOf(r).Elem().Field(fieldIndex[column])
	switch {
	case column == "initial" && r.RealInitial != "":
		return r.RealInitial.String(), nil
	case column == "lower_bound" && r.RealLowerBound != "":
		return r.RealLowerBound.String(), nil
	case field.IsZero() && (r.Status != batch.OK || !slices.Contains(zeroIsAValue, column)):
		return "", nil
	}
	return encodeCell(field)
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
	return string(inert.JSONCell(cell)), err
}

func joinInts(values []int) string { return string(appendInts(nil, values, ' ')) }
