package format

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// An Item is one line of a list of rows.
type Item struct {
	Line int
	// Name is a label or a number. If the line has an index before it, as [WriteOrder] writes, Index is that, and else -1.
	Name  string
	Index int
}

// LoadItems reads the list at path.
func LoadItems(path string) ([]Item, error) { return load(path, ReadItems) }

// ReadItems reads a list with one row on each line that is not blank. A name may be in double quotes.
func ReadItems(r *text.Reader) (items []Item, err error) {
	for len(items) <= text.MaxSparse {
		line, err := r.NonBlankLine()
		if errors.Is(err, io.EOF) {
			return items, nil
		} else if err != nil {
			return nil, err
		}
		item := Item{Line: r.LineNumber(), Name: string(line), Index: -1}
		if number, label, found := bytes.Cut(line, []byte("\t")); found {
			if index, err := text.ParseInt(number); err == nil && index >= 0 {
				item.Index, item.Name = index, string(label)
			}
		}
		if unquoted, err := strconv.Unquote(item.Name); err == nil && item.Name[0] == '"' {
			item.Name = unquoted
		}
		items = append(items, item)
	}
	return nil, r.Errorf("the list has more than %d lines", text.MaxSparse)
}

// Names reports whether the item's name is the label, as it stands or as WriteOrder writes it.
func (item Item) Names(label string) bool {
	return item.Name == strings.TrimSpace(label) || item.Name == label || item.Name == inertLabel(label)
}
