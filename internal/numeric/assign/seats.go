package assign

import "slices"

// Seats reduces locations that hold several items to seats that hold one. It gives each seat's location, ascending.
type Seats []int

// NewSeats gives each of some ascending locations as many seats as its capacity.
func NewSeats(locations []int, capacity func(location int) int) (seats Seats) {
	for _, location := range locations {
		for range capacity(location) {
			seats = append(seats, location)
		}
	}
	return seats
}

// at returns the range of a location's seats, which may be empty.
func (s Seats) at(location int) (first, end int) {
	first, _ = slices.BinarySearch(s, location)
	end, _ = slices.BinarySearch(s, location+1)
	return first, end
}

// Seated is constraints and an answer in terms of seats.
type Seated[P ~pair] struct {
	Fixed, Forbidden []P
	// Answer has None for an item that had no location, or found no seat left there.
	Answer []int
}

// Seat gives each fixed item a seat of its own, if one is left, and then the other items of an answer, which may be
// empty. A forbidden location is forbidden with all of its seats.
func Seat[P ~pair](s Seats, fixed, forbidden []P, answer []int) (seated Seated[P]) {
	taken := make([]int, len(s)+1) // by the first seat of a location
	next := func(location int) int {
		first, end := s.at(location)
		if first+taken[first] >= end {
			return None
		}
		taken[first]++
		return first + taken[first] - 1
	}
	seatOf := make(map[int]int, len(fixed))
	for _, given := range fixed {
		p := pair(given)
		if _, repeated := seatOf[p.Item]; repeated {
			continue
		}
		if seat := next(p.Location); seat != None {
			seatOf[p.Item] = seat
			seated.Fixed = append(seated.Fixed, P(pair{p.Item, seat}))
		}
	}
	for _, given := range forbidden {
		p := pair(given)
		first, end := s.at(p.Location)
		for seat := first; seat < end; seat++ {
			seated.Forbidden = append(seated.Forbidden, P(pair{p.Item, seat}))
		}
	}
	for item, location := range answer {
		seat, isFixed := seatOf[item]
		if !isFixed {
			seat = next(location)
		}
		seated.Answer = append(seated.Answer, seat)
	}
	return seated
}
