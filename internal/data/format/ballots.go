package format

import (
	"slices"
	"strconv"
)

// A list of ballots has one voter's choices in each row, the first choice first.
// The arc from i to j weighs as many voters as put i before j.

var (
	placeWords = []string{"rank", "choice", "place", "preference", "pref", "st", "nd", "rd", "th"}
	ordinals   = []string{"first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"}
)

// placeColumns returns those that are called 1st, 2nd, 3rd or rank1, rank2, rank3 and so on, in that order.
func (f *facts) placeColumns() (columns []int) {
	for place := 1; place <= mostNodes; place++ {
		found := f.open(func(c int) bool {
			name := f.name(c)
			isSpelt := place <= len(ordinals) && slices.Contains(name, ordinals[place-1]) && name.consistsOf(placeWords, ordinals[place-1])
			return isSpelt || slices.Contains(name, strconv.Itoa(place)) && hasAny(name, placeWords)
		})
		if len(found) != 1 {
			break
		}
		columns = append(columns, found[0])
	}
	return columns
}

func fitBallots(f *facts) verdict {
	if !f.o.Ranking || f.o.Columns != "" || f.grid.labelled {
		return verdict{}
	}
	if columns := f.placeColumns(); len(columns) >= narrow {
		return because(demanded, "%s are the places", f.titles(columns, "and"))
	}
	return verdict{}
}

func readBallots(f *facts) error {
	m := &f.m
	m.Directed = true
	m.assume("an arc weighs as many voters as put its start before its end")
	return f.joinEachRow(f.placeColumns(), func(l link) {
		for _, arc := range []Entry{{Row: l.low, Col: l.high, Value: l.up}, {Row: l.high, Col: l.low, Value: l.down}} {
			if arc.Value > 0 {
				m.add(arc)
			}
		}
	})
}
