// Package jsonlist reads lists of JSON records. One goroutine cuts the list
// with a Splitter, and any number parse its records, each with its own Parser.
package jsonlist

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	errFlat  = errors.New("expected an array of rows such as [[0,1],[1,0]], found a flat array of numbers")
	errEmpty = errors.New("the matrix is empty")
)

// Kind is the type of a Value.
type Kind uint8

// The types of JSON.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

// String names the kind as messages do: "a number".
func (k Kind) String() string {
	return [...]string{"null", "true or false", "a number", "a string", "an array", "an object"}[k]
}

// Value is a node of a parsed record. Its slices belong to the Parser and last
// until its next Parse; its strings last for ever.
type Value struct {
	Kind Kind
	Bool bool
	Key  string // of a member of an object
	// Text is a string's content, or the spelling of a number from 2^53 up.
	Text string
	// An array of only numbers below 2^53 has them in Numbers, and no Items.
	// Len and At serve both forms.
	Numbers []float64
	Items   []Value // of an array, or the members of an object in their order

	number float64
}

// Len returns the number of items or members.
func (v *Value) Len() int { return len(v.Numbers) + len(v.Items) }

// At returns item i of an array.
func (v *Value) At(i int) *Value {
	if v.Numbers != nil {
		return &Value{Kind: Number, number: v.Numbers[i]}
	}
	return &v.Items[i]
}

// Member returns the member of an object with that key, or nil.
func (v *Value) Member(key string) *Value {
	if v.Kind == Object {
		for i := range v.Items {
			if v.Items[i].Key == key {
				return &v.Items[i]
			}
		}
	}
	return nil
}

// Expect returns an error unless v is of that kind.
func (v *Value) Expect(kind Kind) error {
	switch v.Kind {
	case kind:
		return nil
	case String:
		return fmt.Errorf("expected %v, found the string %s", kind, text.Quote(v.Text))
	case Bool:
		return fmt.Errorf("expected %v, found %v", kind, v.Bool)
	}
	return fmt.Errorf("expected %v, found %v", kind, v.Kind)
}

// Float64 returns a number. An integer that would be rounded is an error.
func (v *Value) Float64() (float64, error) {
	if err := v.Expect(Number); err != nil || v.Text == "" {
		return v.number, err
	}
	return v.number, text.CheckExact([]byte(v.Text), v.number)
}

// Literal returns a number as text, exactly even if float64 cannot hold it.
func (v *Value) Literal() string {
	if v.Text != "" {
		return v.Text
	}
	return string(text.AppendNumber(nil, v.number))
}

// Int64 returns a whole number exactly. It may be spelt 3, 3.0 or 3e0.
func (v *Value) Int64() (int64, error) {
	if err := v.checkWhole(); err != nil || v.Text == "" {
		return int64(v.number), err
	}
	if exact := v.bigInt(); exact != nil && exact.IsInt64() {
		return exact.Int64(), nil
	}
	return 0, fmt.Errorf("%s is not a whole number of 64 bits", text.Quote(v.Text))
}

// Uint64 is Int64 for a number from 0 to 2^64 - 1.
func (v *Value) Uint64() (uint64, error) {
	if err := v.checkWhole(); err != nil || v.Text == "" && v.number >= 0 {
		return uint64(v.number), err
	}
	if exact := v.bigInt(); exact != nil && exact.IsUint64() {
		return exact.Uint64(), nil
	}
	return 0, fmt.Errorf("%s is not a whole number from 0 to 2^64 - 1", text.Quote(v.Literal()))
}

func (v *Value) checkWhole() error {
	if err := v.Expect(Number); err != nil || v.number == math.Trunc(v.number) {
		return err
	}
	return fmt.Errorf("%s is not a whole number", strconv.FormatFloat(v.number, 'g', -1, 64))
}

// bigInt returns the integer that Text spells, or nil.
func (v *Value) bigInt() *big.Int {
	if exact, ok := new(big.Rat).SetString(v.Text); ok && exact.IsInt() {
		return exact.Num()
	}
	return nil
}

// Matrix copies an array of rows into buf, which it grows if it must. As in
// NumPy, true and false count as 1 and 0.
func (v *Value) Matrix(buf []float64) (blas64.General, error) {
	if err := v.checkRows(); err != nil {
		return blas64.General{}, err
	}
	rows, cols := len(v.Items), v.Items[0].Len()
	buf = slices.Grow(buf[:0], rows*cols)
	for i := range v.Items {
		buf = append(buf, v.Items[i].Numbers...)
		for j := range v.Items[i].Items {
			entry, err := v.Items[i].Items[j].entry()
			if err != nil {
				return blas64.General{}, fmt.Errorf("row %d, column %d: %w", i, j, err)
			}
			buf = append(buf, entry)
		}
	}
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: buf}, nil
}

func (v *Value) entry() (float64, error) {
	switch {
	case v.Kind != Bool:
		return v.Float64()
	case v.Bool:
		return 1, nil
	}
	return 0, nil
}

// checkRows checks that v is an array of arrays of one length.
func (v *Value) checkRows() error {
	if err := v.Expect(Array); err != nil {
		return err
	}
	if v.Numbers != nil {
		return errFlat
	}
	for i := range v.Items {
		if err := v.Items[i].Expect(Array); err != nil {
			return fmt.Errorf("row %d: %w", i, err)
		}
		if got, want := v.Items[i].Len(), v.Items[0].Len(); got != want {
			return fmt.Errorf("row %d has %s, expected %d", i, text.Count(got, "entry", "entries"), want)
		}
	}
	if len(v.Items) == 0 || v.Items[0].Len() == 0 {
		return errEmpty
	}
	return nil
}
