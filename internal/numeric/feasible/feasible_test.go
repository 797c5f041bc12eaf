package feasible_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/qap"
)

type rules = feasible.Rules[qap.Pair]

func pairs(numbers ...int) (list []qap.Pair) {
	for k := 0; k < len(numbers); k += 2 {
		list = append(list, qap.Pair{Item: numbers[k], Location: numbers[k+1]})
	}
	return list
}

func TestAnswers(t *testing.T) {
	few := rules{Items: 3, Locations: 4, Fixed: pairs(0, 1), Forbidden: pairs(2, 0)}
	huge := rules{Items: 2, Locations: 1 << 30}
	surplus := rules{Items: 3, Locations: 2, Item: "vertex", Location: "partner"}
	for _, test := range []struct {
		rules  rules
		answer []int
		want   string
	}{
		{few, []int{1, 0, 3}, "<nil>"},
		{few, []int{1, 0}, "start has 2 entries, expected 3, one for each item"},
		{few, []int{1, -1, 2}, "start: item 1 has location -1, outside 0 to 3"},
		{few, []int{1, 2, 1}, "start: location 1 is repeated, for items 0 and 2"},
		{few, []int{0, 1, 2}, "start: item 0 has location 0 but is fixed at location 1"},
		{few, []int{1, 2, 0}, "start: item 2 at location 0 is forbidden"},
		{huge, []int{1 << 29, 5}, "<nil>"},
		{huge, []int{5, 5}, "start: location 5 is repeated, for items 0 and 1"},
		{surplus, []int{1, -1, 0}, "<nil>"},
		{surplus, []int{-1, -1, 0}, "start: no vertex has partner 1, though there are enough for all"},
	} {
		if got := fmt.Sprint(test.rules.Check("start", test.answer)); got != test.want {
			t.Errorf("%v: got %q, want %q", test.answer, got, test.want)
		}
	}
}

func TestPairs(t *testing.T) {
	for want, r := range map[string]rules{
		"<nil>":                           {Fixed: pairs(0, 1, 0, 1), Forbidden: pairs(0, 2)},
		"fixed: item 2 is outside 0 to 1": {Fixed: pairs(2, 0)},
		"forbidden: location 3 is outside 0 to 2":               {Forbidden: pairs(0, 3)},
		"fixed: item 0 is given both location 1 and location 2": {Fixed: pairs(0, 1, 0, 2)},
		"fixed: location 1 is given both item 0 and item 1":     {Fixed: pairs(0, 1, 1, 1)},
	} {
		r.Items, r.Locations = 2, 3
		if got := fmt.Sprint(r.CheckPairs()); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	both := rules{Items: 2, Locations: 2, Fixed: pairs(0, 1), Forbidden: pairs(0, 1)}
	if err := both.CheckPairs(); !errors.Is(err, qap.ErrInfeasible) {
		t.Errorf("a pair that is fixed and forbidden gave %v", err)
	}
}
