package qap

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/kernels"
)

// largestWhole is the end of the range in which float64 holds every integer.
const largestWhole = 1 << 53

func (r *Reduction) summarise(name string, m blas64.General, rows, cols int) (s kernels.Survey, err error) {
	if m.Rows != rows || m.Cols != cols {
		return s, fmt.Errorf("%s is %d by %d, expected %d by %d", name, m.Rows, m.Cols, rows, cols)
	}
	if !dense.Holds(m) {
		return s, fmt.Errorf("%s: %d values with stride %d do not hold %d rows of %d", name, len(m.Data), m.Stride, rows, cols)
	}
	s = r.reader.Measure(dense.View{Matrix: m, Form: dense.Plain}, r.level, nil).Survey
	for i := 0; !(s.Total <= math.MaxFloat64) && i < rows; i++ {
		for j, v := range row(m, i) {
			if !(math.Abs(v) <= math.MaxFloat64) {
				return s, fmt.Errorf("%s: row %d, column %d is %v; entries must be finite", name, i, j, v)
			}
		}
	}
	s.Fractional = s.Fractional || s.Largest() > largestWhole
	r.largest = append(r.largest, s.Largest())
	return s, nil
}

// validate checks everything about a problem except that its constraints leave an answer.
func (r *Reduction) validate(pr *Problem) error {
	items, locations := pr.A.Rows, pr.B.Rows
	switch {
	case items < 1:
		return errors.New("a is empty")
	case locations < 1:
		return errors.New("b is empty")
	case pr.A.Cols != items:
		return fmt.Errorf("a is %d by %d; it must be square", items, pr.A.Cols)
	case pr.B.Cols != locations:
		return fmt.Errorf("b is %d by %d; it must be square", locations, pr.B.Cols)
	case items > locations:
		return fmt.Errorf("a has %d items but b has only %d locations", items, locations)
	}
	r.problem = *pr
	r.given = append(append(r.given[:0], Term{pr.A, pr.B}), pr.Layers...)
	if err := r.validateEntries(); err != nil {
		return err
	}
	if err := r.validateConstraints(); err != nil {
		return err
	}
	if len(pr.Start) > 0 {
		return r.checkPlacement("start", pr.Start)
	}
	return nil
}

func (r *Reduction) validateEntries() error {
	items, locations := r.problem.A.Rows, r.problem.B.Rows
	r.bound, r.integer, r.nonzeros, r.largest = 0, true, r.nonzeros[:0], r.largest[:0]
	for layer, term := range r.given {
		a, errA := r.summarise("a", term.A, items, items)
		b, errB := r.summarise("b", term.B, locations, locations)
		if err := errors.Join(errA, errB); err != nil && layer > 0 {
			return fmt.Errorf("layer %d: %w", layer, err)
		} else if err != nil {
			return err
		}
		r.bound += min(a.Total*b.Largest(), b.Total*a.Largest())
		r.integer = r.integer && !a.Fractional && !b.Fractional
		r.nonzeros = append(r.nonzeros, [2]int{a.Nonzeros, b.Nonzeros})
	}
	if r.problem.Linear.Rows != 0 {
		c, err := r.summarise("linear", r.problem.Linear, items, locations)
		if err != nil {
			return err
		}
		r.bound += min(c.Total, c.Largest()*float64(items))
		r.integer = r.integer && !c.Fractional
	}
	var err error
	r.integer, err = dense.Exact(r.bound, r.integer, "the matrices")
	return err
}

// validateConstraints fills locationOf and itemAt from the fixed pairs.
func (r *Reduction) validateConstraints() error {
	items, locations := r.problem.A.Rows, r.problem.B.Rows
	inRange := func(list string, pair Pair) error {
		if pair.Item < 0 || pair.Item >= items {
			return fmt.Errorf("%s: item %d is outside 0 to %d", list, pair.Item, items-1)
		}
		if pair.Location < 0 || pair.Location >= locations {
			return fmt.Errorf("%s: location %d is outside 0 to %d", list, pair.Location, locations-1)
		}
		return nil
	}
	r.locationOf = grow.Filled(r.locationOf, items, free)
	r.itemAt = grow.Filled(r.itemAt, locations, free)
	for _, pair := range r.problem.Fixed {
		if err := inRange("fixed", pair); err != nil {
			return err
		}
		if other := r.locationOf[pair.Item]; other != free && other != pair.Location {
			return fmt.Errorf("fixed: item %d is given both location %d and location %d", pair.Item, other, pair.Location)
		}
		if other := r.itemAt[pair.Location]; other != free && other != pair.Item {
			return fmt.Errorf("fixed: location %d is given both item %d and item %d", pair.Location, other, pair.Item)
		}
		r.locationOf[pair.Item], r.itemAt[pair.Location] = pair.Location, pair.Item
	}
	for _, pair := range r.problem.Forbidden {
		if err := inRange("forbidden", pair); err != nil {
			return err
		}
		if r.locationOf[pair.Item] == pair.Location {
			return fmt.Errorf("%w: item %d at location %d is both fixed and forbidden", ErrInfeasible, pair.Item, pair.Location)
		}
	}
	return nil
}

func (r *Reduction) checkPlacement(name string, p []int) error {
	items, locations := r.problem.A.Rows, r.problem.B.Rows
	if len(p) != items {
		return fmt.Errorf("%s has %d entries, expected one for each of the %d items", name, len(p), items)
	}
	r.scratch = grow.Filled(r.scratch, locations, free)
	for item, location := range p {
		if location < 0 || location >= locations {
			return fmt.Errorf("%s: item %d has location %d, outside 0 to %d", name, item, location, locations-1)
		}
		if other := r.scratch[location]; other != free {
			return fmt.Errorf("%s: location %d is repeated, for items %d and %d", name, location, other, item)
		}
		if fixed := r.locationOf[item]; fixed != free && fixed != location {
			return fmt.Errorf("%s: item %d has location %d but is fixed at location %d", name, item, location, fixed)
		}
		r.scratch[location] = item
	}
	for _, pair := range r.problem.Forbidden {
		if p[pair.Item] == pair.Location {
			return fmt.Errorf("%s: item %d at location %d is forbidden", name, pair.Item, pair.Location)
		}
	}
	return nil
}
