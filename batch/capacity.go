package batch

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/internal/data/labels"
	"github.com/permopt/permopt/internal/numeric/assign"
	"github.com/permopt/permopt/qap"
)

// mostListedCapacities bounds a space whose locations have capacities of their own, since each then takes memory.
const mostListedCapacities = 1 << 24

// capacityList says how many items the locations hold, in one of four ways.
type capacityList struct {
	given bool
	// all is one number for every location, and each has one for each in turn.
	all  int
	each []int
	// named and the file at path give some locations by name.
	named []namedCapacity
	path  string
}

type namedCapacity struct {
	location labels.Name
	items    int
	line     int // of the file
}

func asItemCount(v *jsonlist.Value) (int, error) {
	items, err := whole(0, math.MaxInt32)(v)
	return int(items), err
}

// asCapacity reads a number, a path, an array of numbers or of pairs, or an object from location to number.
func (j *Job) asCapacity(v *jsonlist.Value) (list capacityList, err error) {
	list.given = true
	if v.Kind != jsonlist.Array && v.Kind != jsonlist.Object {
		if v.Kind == jsonlist.String && !text.IsNumeric([]byte(v.Text)) {
			list.path, err = asPath(v)
			list.path = j.resolve(list.path)
			return list, err
		}
		list.all, err = asItemCount(v)
		return list, err
	}
	for k := range v.Len() {
		entry := v.At(k)
		var next namedCapacity
		switch {
		case v.Kind == jsonlist.Object:
			next.location.Text = entry.Key
		case entry.Kind == jsonlist.Array && entry.Len() == 2:
			next.location, err = asName(entry.At(0))
			entry = entry.At(1)
		}
		if err == nil {
			next.items, err = asItemCount(entry)
		}
		if err != nil {
			return list, fmt.Errorf("entry %d: %w", k, err)
		}
		if v.Kind == jsonlist.Array && v.At(k).Kind != jsonlist.Array {
			list.each = append(list.each, next.items)
		} else {
			list.named = append(list.named, next)
		}
	}
	if (list.each == nil) == (list.named == nil) {
		return list, errors.New("expected a number for each location, or pairs of a location and a number")
	}
	return list, nil
}

// capacity returns one number for all locations or one for each, or nil if the job gives none.
func (in *inputs) capacity(list capacityList, locations *side) (capacity []int, err error) {
	switch {
	case !list.given:
		return nil, nil
	case list.each != nil && len(list.each) != locations.Size:
		return nil, fmt.Errorf("the array has %d entries, expected one for each of the %d locations", len(list.each), locations.Size)
	case list.each != nil:
		return list.each, nil
	case list.path == "" && list.named == nil:
		return []int{list.all}, nil
	case locations.Size > mostListedCapacities:
		return nil, fmt.Errorf("a space of more than %d locations takes only one number for all", mostListedCapacities)
	case list.path != "":
		list.named, err = in.capacityRows(list.path)
		if err != nil {
			return nil, err
		}
	}
	defer func() { in.warn(locations.Warnings...) }()
	const unlisted = -1
	capacity = slices.Repeat([]int{unlisted}, locations.Size)
	for _, entry := range list.named {
		k, err := locations.Find(entry.location)
		switch {
		case err != nil:
		case k < 0 || k >= locations.Size:
			err = fmt.Errorf("%d is out of range: locations count from 0 to %d", k, locations.Size-1)
		case capacity[k] != unlisted && capacity[k] != entry.items:
			err = fmt.Errorf("%s is given both %d and %d", text.Quote(entry.location.Text), capacity[k], entry.items)
		}
		if err != nil && list.path != "" {
			err = &text.Error{File: list.path, Line: entry.line, Err: err}
		}
		if err != nil {
			return nil, err
		}
		capacity[k] = entry.items
	}
	// A list of nothing but zeros is one of junctions, which plainly leaves the others as they are.
	first, onlyJunctions, others := slices.Index(capacity, unlisted), slices.Max(capacity) <= 0, 0
	for k := range capacity {
		if capacity[k] == unlisted {
			capacity[k] = 1
			others++
		}
	}
	if others > 0 && !onlyJunctions {
		in.warn(fmt.Sprintf("capacity leaves out %s, such as %s; each holds one item, and 0 would keep it empty",
			text.Count(others, "location", "locations"), locations.quoted(first)))
	}
	return capacity, nil
}

// capacityRows reads a file with a location and a number in each row, and perhaps a header.
func (in *inputs) capacityRows(path string) (named []namedCapacity, err error) {
	rows, err := in.files.pairs(path)
	if err != nil {
		return nil, err
	}
	for k, row := range rows {
		if k == 0 && len(rows) > 1 && !text.IsNumeric([]byte(row.Second)) {
			continue
		}
		items, err := asItemCount(&jsonlist.Value{Kind: jsonlist.String, Text: row.Second})
		if err != nil {
			return nil, &text.Error{File: path, Line: row.Line, Err: err}
		}
		named = append(named, namedCapacity{labels.Name{Text: row.First}, items, row.Line})
	}
	if named == nil {
		return nil, fmt.Errorf("%s lists no locations", path)
	}
	return named, nil
}

// quoted names a row in a sentence.
func (s *side) quoted(row int) string {
	if s.Labels == nil {
		return fmt.Sprint(row)
	}
	return text.Quote(s.Labels[row])
}

// holds returns the capacity of a location.
func (s *side) holds(location int) int {
	if s.capacity == nil {
		return 1
	}
	return s.capacity[location%len(s.capacity)]
}

// completeSeated is [assign.CompleteStart] for locations with capacities. It needs only the locations that are named, and
// so many others that no item runs out.
func (s *side) completeSeated(locationOf []int, fixed, forbidden []qap.Pair) {
	locations := slices.Clone(locationOf)
	for _, pair := range fixed {
		locations = append(locations, pair.Location)
	}
	wanted := len(locations) + len(locationOf) + len(forbidden)
	for k := 0; k < s.Size && len(locations) < wanted; k++ {
		if s.holds(k) > 0 {
			locations = append(locations, k)
		}
	}
	locations = slices.DeleteFunc(locations, func(k int) bool { return k < 0 || k >= s.Size })
	slices.Sort(locations)
	seats := assign.NewSeats(slices.Compact(locations), func(k int) int { return min(s.holds(k), len(locationOf)) })
	seated := assign.Seat(seats, fixed, forbidden, locationOf)
	if len(seats) < len(locationOf) { // The solver says that there is too little room.
		return
	}
	assign.CompleteStart(seated.Answer, len(seats), seated.Fixed, seated.Forbidden)
	for item, seat := range seated.Answer {
		locationOf[item] = seats[seat]
	}
}

// capacity adds the capacities, in one form however they were given, and nothing if all are 1.
func (d *digest) capacity(capacity []int) {
	if len(capacity) > 0 && slices.Min(capacity) == slices.Max(capacity) {
		capacity = capacity[:1]
	}
	if len(capacity) > 0 && !slices.Equal(capacity, []int{1}) {
		addBlock(d, "capacity", capacity)
	}
}
