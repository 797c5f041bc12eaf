package jsonlist

import (
	"fmt"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	// Storage comes in blocks, so that growing never moves what is finished.
	firstBlock   = 256
	largestBlock = 1 << 16
)

var (
	errTooDeep       = fmt.Errorf("the nesting is deeper than the limit of %d", text.MaxDepth)
	errTooManyKeys   = fmt.Errorf("the object has more than the limit of %d keys", text.MaxKeys)
	errTooManyValues = fmt.Errorf("the record has more than the limit of %d values: put large data in files", text.MaxValues)
)

// tree builds Values for both parsers, in storage that it reuses.
type tree struct {
	open    []Value // the finished children of the containers that are open
	items   []Value
	numbers []float64 // numbers[rowStart:] is the row being read
	values  int

	rowStart int
}

func (t *tree) reset() {
	t.open, t.items, t.numbers, t.values, t.rowStart = t.open[:0], t.items[:0], t.numbers[:0], 0, 0
}

// push adds a child to the innermost open container.
func (t *tree) push(v Value) error {
	t.values++
	if t.values > text.MaxValues {
		return errTooManyValues
	}
	t.open = append(t.open, v)
	return nil
}

// checkKey checks the next key of the object whose members start at open[first].
func (t *tree) checkKey(first int, key string) error {
	for i := first; i < len(t.open); i++ {
		if t.open[i].Key == key {
			return fmt.Errorf("the key %s is given twice", text.Quote(key))
		}
	}
	if len(t.open)-first == text.MaxKeys {
		return errTooManyKeys
	}
	return nil
}

// close ends the container whose children start at open[first].
func (t *tree) close(kind Kind, first int) Value {
	children := t.open[first:]
	t.open = t.open[:first]
	if len(children) == 0 {
		return Value{Kind: kind}
	}
	if len(children) > cap(t.items)-len(t.items) {
		t.items = make([]Value, 0, max(len(children), nextBlock(cap(t.items))))
	}
	start := len(t.items)
	t.items = append(t.items, children...)
	return Value{Kind: kind, Items: t.items[start:len(t.items):len(t.items)]}
}

func nextBlock(size int) int { return min(max(firstBlock, 2*size), largestBlock) }

// addToRow appends a number to the row being read.
func (t *tree) addToRow(v float64) {
	if len(t.numbers) == cap(t.numbers) {
		t.moveRow()
	}
	t.numbers = append(t.numbers, v)
}

func (t *tree) moveRow() {
	row := t.numbers[t.rowStart:]
	t.numbers, t.rowStart = append(make([]float64, 0, max(2*len(row), nextBlock(cap(t.numbers)))), row...), 0
}

// closeRow ends an array that held only numbers.
func (t *tree) closeRow() Value {
	v := Value{Kind: Array}
	if end := len(t.numbers); end > t.rowStart {
		v.Numbers, t.rowStart = t.numbers[t.rowStart:end:end], end
	}
	return v
}

// spillRow turns the row being read into children, as the array holds more than numbers.
func (t *tree) spillRow() error {
	row := t.numbers[t.rowStart:]
	t.numbers = t.numbers[:t.rowStart]
	if t.values+len(row) > text.MaxValues {
		return errTooManyValues
	}
	t.values += len(row)
	for _, v := range row {
		t.open = append(t.open, Value{Kind: Number, number: v})
	}
	return nil
}
