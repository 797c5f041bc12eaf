package batch

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/format"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/qap"
)

// pairs looks up the pairs of a constraint.
func (in *inputs) pairs(list pairList, a, b *side) ([]qap.Pair, error) {
	return in.lookUpPairs(list, a, b, func(err error) error { return err })
}

// knownPairs is pairs, but skips those with unknown names, with one warning.
func (in *inputs) knownPairs(list pairList, a, b *side) ([]qap.Pair, error) {
	var first error
	skipped := 0
	pairs, err := in.lookUpPairs(list, a, b, func(err error) error {
		first, skipped = cmp.Or(first, err), skipped+1
		return nil
	})
	if err == nil && len(pairs) == 0 {
		err = first
	}
	if err == nil && skipped > 0 {
		in.warn(fmt.Sprintf("skipped %s with unknown vertices: %v", text.Count(skipped, "pair", "pairs"), first))
	}
	return pairs, err
}

// lookUpPairs hands each name that is not found to unknown, and stops if that returns an error.
func (in *inputs) lookUpPairs(list pairList, a, b *side, unknown func(error) error) (pairs []qap.Pair, err error) {
	defer in.noteGuesses(a, b)
	for _, names := range list.pairs {
		item, errItem := a.Find(names[0])
		location, errLocation := b.Find(names[1])
		if err := cmp.Or(errItem, errLocation); err == nil {
			pairs = append(pairs, qap.Pair{Item: item, Location: location})
		} else if err = unknown(err); err != nil {
			return nil, err
		}
	}
	for _, path := range list.paths {
		rows, err := in.files.pairs(path)
		if err != nil {
			return nil, err
		}
		found, err := lookUpRows(path, rows, a, b, unknown)
		if err != nil {
			return nil, err
		}
		pairs = append(pairs, found...)
	}
	return pairs, nil
}

func lookUpRows(path string, rows []format.Pair, a, b *side, unknown func(error) error) (pairs []qap.Pair, err error) {
	for k, row := range rows {
		if k == 0 && row.Line > 0 && len(rows) > 1 && !a.Has(row.First) && !b.Has(row.Second) && !text.IsNumeric([]byte(row.First)) &&
			(!a.Resembles(row.First) || !b.Resembles(row.Second)) {
			continue // a header
		}
		item, errItem := a.Find(labels.Name{Text: row.First})
		location, errLocation := b.Find(labels.Name{Text: row.Second})
		if err := cmp.Or(errItem, errLocation); err == nil {
			pairs = append(pairs, qap.Pair{Item: item, Location: location})
		} else if err = unknown(&text.Error{File: path, Line: row.Line, Err: err}); err != nil {
			return nil, err
		}
	}
	return pairs, nil
}

// start returns a known answer. In a list it takes numbers as indices whatever the labels are, so that
// a result's permutation can be a start. A file of pairs may leave items out: the constraints place those.
func (in *inputs) start(list startList, a, b *side, fixed, forbidden []qap.Pair) (start []int, err error) {
	defer in.noteGuesses(a, b)
	for _, name := range list.names {
		axis := &b.Axis
		if name.Number {
			axis = &labels.Axis{Title: axis.Title}
		}
		location, err := axis.Find(name)
		if err != nil {
			return nil, err
		}
		start = append(start, location)
	}
	file := format.Start{Permutation: start, Pairs: list.pairs}
	if list.path != "" {
		file, err = format.LoadStart(list.path, a.Size, b.Size)
	}
	if err != nil || file.Pairs == nil {
		return file.Permutation, err
	}
	list.path = cmp.Or(list.path, "the object")
	pairs, err := lookUpRows(list.path, file.Pairs, a, b, func(err error) error { return err })
	if err != nil {
		return nil, err
	}
	p := placement{locationOf: slices.Repeat([]int{-1}, a.Size), loads: map[int]int{}, locations: b}
	for k, pair := range pairs {
		if !p.place(pair) {
			row := file.Pairs[len(file.Pairs)-len(pairs)+k]
			return nil, &text.Error{File: list.path, Line: row.Line, Err: fmt.Errorf("%s or %s %s", text.Quote(row.First), text.Quote(row.Second), p.fault(pair))}
		}
	}
	wanted := min(a.Size, b.Size)
	if b.capacity != nil {
		wanted = a.Size
	}
	if len(pairs) < wanted && !in.keepsPartial {
		in.warn(fmt.Sprintf("start: %s gives %d of %d pairs; the others start in any free place", list.path, len(pairs), wanted))
		if b.capacity != nil {
			b.completeSeated(p.locationOf, fixed, forbidden)
		} else {
			assign.CompleteStart(p.locationOf, b.Size, fixed, forbidden) // If there is no answer, the solver says why.
		}
	}
	return p.locationOf, nil
}

// placement is an answer in the making.
type placement struct {
	locationOf []int // -1 for none
	loads      map[int]int
	locations  *side
}

func (p *placement) holds(pair qap.Pair) bool {
	return pair.Item >= 0 && pair.Item < len(p.locationOf) && pair.Location >= 0 && pair.Location < p.locations.Size
}

// place adds the pair if both its ends are free.
func (p *placement) place(pair qap.Pair) bool {
	free := p.holds(pair) && p.locationOf[pair.Item] < 0 && p.loads[pair.Location] < p.locations.holds(pair.Location)
	if free {
		p.locationOf[pair.Item] = pair.Location
		p.loads[pair.Location]++
	}
	return free
}

func (p *placement) fault(pair qap.Pair) string {
	if p.holds(pair) && p.locationOf[pair.Item] < 0 && p.locations.capacity != nil {
		return fmt.Sprintf("must move: there is room for %d there", p.locations.holds(pair.Location))
	}
	if p.holds(pair) {
		return "is in an earlier pair too"
	}
	return fmt.Sprintf("is out of range: indices count from 0 to %d and %d", len(p.locationOf)-1, p.locations.Size-1)
}
