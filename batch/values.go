package batch

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/data/objective"
)

// The conversions from JSON to the types of a job. Scalars pass through text, because flags and
// spreadsheets write "7" where a script writes 7.

func asText(v *jsonlist.Value) (string, error) {
	switch v.Kind {
	case jsonlist.String:
		return v.Text, nil
	case jsonlist.Number:
		return v.Literal(), nil
	case jsonlist.Bool:
		return strconv.FormatBool(v.Bool), nil
	}
	return "", fmt.Errorf("expected one value, found %v", v.Kind)
}

// parsed turns a parser of text into a conversion.
func parsed[T any](parse func(string) (T, error)) func(*jsonlist.Value) (T, error) {
	return func(v *jsonlist.Value) (value T, err error) {
		s, err := asText(v)
		if err != nil {
			return value, err
		}
		return parse(strings.TrimSpace(s))
	}
}

var asBool = parsed(func(s string) (bool, error) {
	value, err := strconv.ParseBool(s)
	if err != nil {
		return false, fmt.Errorf("%s is neither true nor false", text.Quote(s))
	}
	return value, nil
})

var asPositive = parsed(func(s string) (float64, error) {
	value, err := text.ParseNumber([]byte(s))
	if err == nil && value <= 0 {
		return 0, fmt.Errorf("%s is not above 0", s)
	}
	return value, err
})

var asObjective = parsed(objective.Parse)

// asDuration reads 1m30s, or a number of seconds.
var asDuration = parsed(func(s string) (time.Duration, error) {
	duration, err := time.ParseDuration(strings.ToLower(strings.ReplaceAll(s, " ", "")))
	if seconds, errNumber := text.ParseNumber([]byte(s)); errNumber == nil && math.Abs(seconds) < 9e9 {
		duration, err = time.Duration(math.Copysign(math.Ceil(math.Abs(seconds)*1e9), seconds)), nil
	}
	if err != nil || duration < 0 {
		return 0, fmt.Errorf("%s is not a time such as 10s, 500ms or 1h30m", text.Quote(s))
	}
	return duration, nil
})

func whole(least, most uint64) func(*jsonlist.Value) (uint64, error) {
	return parsed(func(s string) (uint64, error) {
		value, err := strconv.ParseUint(s, 10, 64)
		if err != nil { // 1e3 or 1.0
			if n, errSpelt := text.ParseInt([]byte(s)); errSpelt == nil && n >= 0 {
				value, err = uint64(n), nil
			}
		}
		if err != nil || value < least || value > most {
			return 0, fmt.Errorf("%s is not a whole number from %d to %d", text.Quote(s), least, most)
		}
		return value, nil
	})
}

// oneOf reads one of the names, in any case. what is their plural.
func oneOf[T ~string](what string, names ...T) func(*jsonlist.Value) (T, error) {
	return parsed(func(s string) (T, error) {
		if name := T(strings.ToLower(s)); slices.Contains(names, name) {
			return name, nil
		}
		return "", fmt.Errorf("the %s are %s, not %s", what, joined(namesOf(names)), text.Quote(s))
	})
}

// asColumns reads FROM,TO[,WEIGHT], or the same as an array.
func asColumns(v *jsonlist.Value) (string, error) {
	if v.Kind != jsonlist.Array {
		return asText(v)
	}
	names := make([]string, v.Len())
	for i := range names {
		var err error
		if names[i], err = asText(v.At(i)); err != nil {
			return "", err
		}
	}
	return strings.Join(names, ","), nil
}

func asPath(v *jsonlist.Value) (string, error) {
	if v.Kind != jsonlist.String {
		return "", fmt.Errorf("expected a path, found %v", v.Kind)
	}
	if v.Text == "" {
		return "", errors.New("the path is empty")
	}
	return v.Text, nil
}

// resolve makes a path relative to the job's list. A list that was written on Windows works elsewhere.
func (j *Job) resolve(path string) string {
	if !filepath.IsAbs(path) && j.folder != "" {
		// Not filepath.Join, which would cancel ".." against a folder that is a symbolic link.
		path = j.folder + path
	}
	if filepath.Separator == '/' && strings.Contains(path, `\`) {
		if _, err := os.Lstat(text.FilePath(path)); err != nil {
			return strings.ReplaceAll(path, `\`, "/")
		}
	}
	return path
}

func (j *Job) asSource(v *jsonlist.Value) (source, error) {
	switch v.Kind {
	case jsonlist.String:
		if m := j.request.matrix(v.Text); m != nil {
			return source{matrix: m}, nil
		}
		path, err := asPath(v)
		return source{path: j.resolve(path)}, err
	case jsonlist.Array:
		m, err := v.Matrix(nil)
		if err != nil {
			return source{}, err
		}
		return inline(m), nil
	}
	return source{}, fmt.Errorf("expected an array of rows or a path, found %v", v.Kind)
}

// asLayers reads one matrix, or an array of them.
func (j *Job) asLayers(v *jsonlist.Value) ([]source, error) {
	layered := false
	if v.Kind == jsonlist.Array && len(v.Items) > 0 {
		first := &v.Items[0]
		layered = first.Kind == jsonlist.String || len(first.Items) > 0 && first.Items[0].Kind == jsonlist.Array
	}
	if !layered {
		s, err := j.asSource(v)
		return []source{s}, err
	}
	layers := make([]source, len(v.Items))
	for k := range layers {
		var err error
		if layers[k], err = j.asSource(&v.Items[k]); err != nil {
			return nil, fmt.Errorf("layer %d: %w", k, err)
		}
	}
	return layers, nil
}

func asName(v *jsonlist.Value) (labels.Name, error) {
	if v.Kind != jsonlist.String && v.Kind != jsonlist.Number {
		return labels.Name{}, fmt.Errorf("expected an index or a label, found %v", v.Kind)
	}
	s, err := asText(v)
	return labels.Name{Text: s, Number: v.Kind == jsonlist.Number}, err
}

// asPairs reads an array of pairs, an object from item to location, a text item=location, or a path.
func (j *Job) asPairs(v *jsonlist.Value) (list pairList, err error) {
	if v.Kind == jsonlist.String {
		err = j.addPair(&list, v)
		return list, err
	}
	if v.Kind != jsonlist.Array && v.Kind != jsonlist.Object {
		return list, fmt.Errorf("expected an array of pairs or a path, found %v", v.Kind)
	}
	for k := range v.Len() {
		if item := v.At(k); v.Kind == jsonlist.Object {
			var location labels.Name
			location, err = asName(item)
			list.pairs = append(list.pairs, [2]labels.Name{{Text: item.Key}, location})
		} else {
			err = j.addPair(&list, item)
		}
		if err != nil {
			return list, fmt.Errorf("pair %d: %w", k, err)
		}
	}
	return list, nil
}

func (j *Job) addPair(list *pairList, v *jsonlist.Value) error {
	if v.Kind == jsonlist.String {
		path, err := asPath(v)
		item, location, isPair := strings.Cut(path, "=")
		if _, missing := os.Stat(j.resolve(path)); isPair && missing != nil {
			list.pairs = append(list.pairs, [2]labels.Name{{Text: strings.TrimSpace(item)}, {Text: strings.TrimSpace(location)}})
		} else {
			list.paths = append(list.paths, j.resolve(path))
		}
		return err
	}
	if v.Kind != jsonlist.Array || v.Len() != 2 {
		return errors.New("expected two entries in brackets, as in [[0, 1], [2, 3]]")
	}
	item, err := asName(v.At(0))
	if err != nil {
		return err
	}
	location, err := asName(v.At(1))
	list.pairs = append(list.pairs, [2]labels.Name{item, location})
	return err
}

func (j *Job) asStart(v *jsonlist.Value) (start startList, err error) {
	if v.Kind == jsonlist.Object {
		list, err := j.asPairs(v)
		for _, pair := range list.pairs {
			start.pairs = append(start.pairs, format.Pair{First: pair[0].Text, Second: pair[1].Text})
		}
		return start, err
	}
	if v.Kind != jsonlist.Array {
		path, err := asPath(v)
		return startList{path: j.resolve(path)}, err
	}
	start.names = make([]labels.Name, v.Len())
	for i := range start.names {
		if start.names[i], err = asName(v.At(i)); err != nil {
			return start, fmt.Errorf("entry %d: %w", i, err)
		}
	}
	return start, nil
}
