package choose

import (
	"fmt"
	"slices"
)

// role is what the lists say of an item.
type role uint8

const (
	free role = iota
	included
	excluded
)

// rules is the checked constraints. The search sees only the free items, numbered from 0.
type rules struct {
	k        int
	roles    []role
	free     []int
	included []int
}

func newRules(n, k int, include, exclude, start []int) (rules, error) {
	if k < 0 || k > n {
		return rules{}, fmt.Errorf("k is %d; it must be from 0 to the %d items", k, n)
	}
	r := rules{k: k, roles: make([]role, n)}
	for _, list := range []struct {
		name  string
		items []int
		role  role
	}{{"include", include, included}, {"exclude", exclude, excluded}} {
		for _, i := range list.items {
			switch {
			case i < 0 || i >= n:
				return r, fmt.Errorf("%s has item %d; items run from 0 to %d", list.name, i, n-1)
			case r.roles[i] != free && r.roles[i] != list.role:
				return r, fmt.Errorf("item %d is both included and excluded", i)
			}
			r.roles[i] = list.role
		}
	}
	for i, role := range r.roles {
		switch role {
		case free:
			r.free = append(r.free, i)
		case included:
			r.included = append(r.included, i)
		}
	}
	switch {
	case len(r.included) > k:
		return r, fmt.Errorf("%d items are included, but k is %d", len(r.included), k)
	case r.open() > len(r.free):
		return r, fmt.Errorf("k is %d, but only %d items are not excluded", k, len(r.included)+len(r.free))
	case start != nil:
		return r, r.checkSet("start", start)
	}
	return r, nil
}

// open returns how many free items must be chosen.
func (r *rules) open() int { return r.k - len(r.included) }

func (r *rules) checkSet(name string, set []int) error {
	if len(set) != r.k {
		return fmt.Errorf("%s has %d items, but k is %d", name, len(set), r.k)
	}
	taken := make([]bool, len(r.roles))
	for _, i := range set {
		switch {
		case i < 0 || i >= len(taken):
			return fmt.Errorf("%s has item %d; items run from 0 to %d", name, i, len(taken)-1)
		case taken[i]:
			return fmt.Errorf("%s has item %d twice", name, i)
		case r.roles[i] == excluded:
			return fmt.Errorf("%s has item %d, which is excluded", name, i)
		}
		taken[i] = true
	}
	if k := slices.IndexFunc(r.included, func(i int) bool { return !taken[i] }); k >= 0 {
		return fmt.Errorf("%s lacks item %d, which is included", name, r.included[k])
	}
	return nil
}

// narrow returns the free items of a valid set, in the search's numbers and in ascending order.
func (r *rules) narrow(set []int) (numbers []int) {
	for _, i := range set {
		if number, isFree := slices.BinarySearch(r.free, i); isFree {
			numbers = append(numbers, number)
		}
	}
	slices.Sort(numbers)
	return numbers
}

// widen is the inverse of narrow. It writes over set.
func (r *rules) widen(set, numbers []int) []int {
	set = append(set[:0], r.included...)
	for _, number := range numbers {
		set = append(set, r.free[number])
	}
	slices.Sort(set)
	return set
}
