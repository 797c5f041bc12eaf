package batch

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
)

// itemList names some rows of a matrix, in the job or in files.
type itemList struct {
	names []labels.Name
	paths []string
}

// asItems reads one name or an array of them. A text that is the path of a file stands for the lines of that file.
func (j *Job) asItems(v *jsonlist.Value) (list itemList, err error) {
	add := func(v *jsonlist.Value) error {
		name, err := asName(v)
		if info, missing := os.Stat(j.resolve(name.Text)); err == nil && !name.Number && missing == nil && !info.IsDir() {
			list.paths = append(list.paths, j.resolve(name.Text))
		} else {
			list.names = append(list.names, name)
		}
		return err
	}
	if v.Kind != jsonlist.Array {
		err = add(v)
		return list, err
	}
	for k := range v.Len() {
		if err := add(v.At(k)); err != nil {
			return list, fmt.Errorf("entry %d: %w", k, err)
		}
	}
	return list, nil
}

// items looks up a list. A text with commas that is no label is several names.
func (in *inputs) items(list itemList, rows *side) (found []int, err error) {
	defer func() { in.warn(rows.Warnings...) }()
	for _, name := range list.names {
		parts := []string{name.Text}
		if _, err := rows.Find(name); err != nil || text.IsNumeric([]byte(name.Text)) {
			parts = strings.Split(name.Text, ",")
		}
		for _, part := range parts {
			row, err := rows.Find(labels.Name{Text: strings.TrimSpace(part), Number: name.Number})
			if err != nil {
				return nil, err
			}
			found = append(found, row)
		}
	}
	for _, path := range list.paths {
		items, err := format.LoadItems(path)
		if err != nil {
			return nil, err
		}
		more, err := lookUpItems(path, items, rows)
		if err != nil {
			return nil, err
		}
		found = append(found, more...)
		if len(more) == 0 {
			in.warn(path + " lists no items")
		}
	}
	return found, nil
}

// lookUpItems goes by the names, so a list still fits when the rows have moved. It skips a header.
func lookUpItems(path string, items []format.Item, rows *side) (found []int, err error) {
	for k, item := range items {
		if item.Index >= 0 && item.Index < len(rows.Labels) && item.Names(rows.Labels[item.Index]) {
			found = append(found, item.Index)
			continue
		}
		if k == 0 && len(items) > 1 && !rows.Has(item.Name) && !rows.Resembles(item.Name) {
			continue
		}
		row, err := rows.Find(labels.Name{Text: item.Name})
		if item.Index >= 0 && rows.Labels == nil {
			err = errors.New("the line has a label, and the matrix has none")
		} else if err == nil && (row < 0 || row >= rows.Size) {
			err = fmt.Errorf("%d is out of range: rows count from 0 to %d", row, rows.Size-1)
		}
		if err != nil {
			return nil, &text.Error{File: path, Line: item.Line, Err: err}
		}
		found = append(found, row)
	}
	return found, nil
}

// labelsOf names the given rows, or returns nil if the matrix has no labels.
func (s *side) labelsOf(rows []int) (names []string) {
	for k := 0; k < len(rows) && s.Labels != nil; k++ {
		names = append(names, s.Labels[rows[k]])
	}
	return names
}
