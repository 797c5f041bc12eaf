// Package params sets the fields of a settings struct from names and text, so
// that a new field is reachable from jobs and flags without new code.
package params

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/permopt/permopt/internal/base/spell"
)

// A Table lists the parameters of one struct type. The field Lp.SigmaMinus is
// named "lp.sigma_minus", or "sigma_minus" when no other field ends so.
type Table struct {
	fields map[string]reflect.StructField // by full name; Index is the whole path
	names  []string
	groups []int // the fields of T that hold them
}

// Of lists the exported booleans, numbers and strings of the structs within T.
// T's other fields, and those with the tag params:"-", have flags of their own.
func Of[T any]() *Table {
	t := &Table{fields: map[string]reflect.StructField{}}
	for field := range reflect.TypeFor[T]().Fields() {
		if field.Type.Kind() == reflect.Struct && field.Tag.Get("params") != "-" {
			t.add("", field)
			t.groups = append(t.groups, field.Index[0])
		}
	}
	t.names = slices.Sorted(maps.Keys(t.fields))
	return t
}

func (t *Table) add(prefix string, field reflect.StructField) {
	name := prefix + snakeCase(field.Name)
	switch {
	case !field.IsExported():
	case describe(field.Type) != "":
		t.fields[name] = field
	case field.Type.Kind() == reflect.Struct:
		if !field.Anonymous {
			prefix = name + "."
		}
		for inner := range field.Type.Fields() {
			inner.Index = slices.Concat(field.Index, inner.Index)
			t.add(prefix, inner)
		}
	}
}

// Names returns the full names in order. The caller must not change them.
func (t *Table) Names() []string { return t.names }

// resolve returns the full name that a user's spelling stands for.
func (t *Table) resolve(name string) (string, error) {
	wanted := strings.ReplaceAll(strings.ToLower(name), "-", "_")
	if _, ok := t.fields[wanted]; ok {
		return wanted, nil
	}
	var found, spellings []string
	for _, full := range t.names {
		if strings.HasSuffix(full, "."+wanted) {
			found = append(found, full)
		}
		spellings = append(spellings, full, full[strings.LastIndexByte(full, '.')+1:])
	}
	switch {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return "", fmt.Errorf("parameter %q could be %s", name, strings.Join(found, " or "))
	}
	nearest, _ := spell.Nearest(wanted, spellings)
	return "", fmt.Errorf("unknown parameter %.40q; the nearest is %q", name, nearest)
}

// Set parses text into the field of *settings that the name stands for.
func (t *Table) Set(settings any, name, text string) error {
	full, err := t.resolve(name)
	if err != nil {
		return err
	}
	if field := t.field(settings, full); !parse(field, text) {
		return fmt.Errorf("parameter %s is %.40q, expected %s", name, text, describe(field.Type()))
	}
	return nil
}

// Values returns the parameters of *settings that are not zero, by their full names, or nil.
func (t *Table) Values(settings any) map[string]any {
	all := reflect.ValueOf(settings).Elem()
	if !slices.ContainsFunc(t.groups, func(group int) bool { return !all.Field(group).IsZero() }) {
		return nil // the usual case, in a tenth of the time
	}
	var values map[string]any
	for _, name := range t.names {
		if field := t.field(settings, name); !field.IsZero() {
			if values == nil {
				values = map[string]any{}
			}
			values[name] = field.Interface()
		}
	}
	return values
}

func (t *Table) field(settings any, name string) reflect.Value {
	return reflect.ValueOf(settings).Elem().FieldByIndex(t.fields[name].Index)
}

// describe returns "" for a type that cannot be a parameter.
func describe(t reflect.Type) string {
	switch zero := reflect.Zero(t); {
	case t.Kind() == reflect.String:
		return "a name"
	case t.Kind() == reflect.Bool:
		return "true or false"
	case zero.CanInt() || zero.CanUint():
		return "a whole number"
	case zero.CanFloat():
		return "a number"
	}
	return ""
}

func parse(field reflect.Value, text string) bool {
	number, err := strconv.ParseFloat(text, 64)
	finite := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0)
	whole := finite && number == math.Trunc(number) && math.Abs(number) <= 1<<53
	switch {
	case field.Kind() == reflect.String:
		field.SetString(strings.ToLower(text))
	case field.Kind() == reflect.Bool:
		value, err := strconv.ParseBool(text)
		field.SetBool(value)
		return err == nil
	case field.CanFloat() && finite:
		field.SetFloat(number)
	case field.CanInt() && whole && !field.OverflowInt(int64(number)):
		field.SetInt(int64(number))
	case field.CanUint() && whole && number >= 0 && !field.OverflowUint(uint64(number)):
		field.SetUint(uint64(number))
	default:
		return false
	}
	return true
}

// snakeCase turns SigmaMinus into sigma_minus and MaxCGSteps into max_cg_steps.
func snakeCase(name string) string {
	runes := []rune(name)
	var b strings.Builder
	for i, r := range runes {
		endsAcronym := i+1 < len(runes) && unicode.IsLower(runes[i+1])
		if i > 0 && unicode.IsUpper(r) && (!unicode.IsUpper(runes[i-1]) || endsAcronym) {
			b.WriteByte('_')
		}
		b.WriteRune(unicode.ToLower(r))
	}
	return b.String()
}
