package qap

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/grow"
	"github.com/permopt/permopt/internal/numeric/dense"
	"github.com/permopt/permopt/internal/numeric/feasible"
	"github.com/permopt/permopt/internal/numeric/sum"
	"github.com/permopt/permopt/kernels"
)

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
	s.Fractional = s.Fractional || s.Largest() > sum.LargestWhole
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
		return pr.rules().Check("start", pr.Start)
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
	rules := r.problem.rules()
	if err := rules.CheckPairs(); err != nil {
		return err
	}
	r.locationOf = grow.Filled(r.locationOf, rules.Items, free)
	r.itemAt = grow.Filled(r.itemAt, rules.Locations, free)
	for _, pair := range rules.Fixed {
		r.locationOf[pair.Item] = pair.Location
		r.itemAt[pair.Location] = pair.Item
	}
	return nil
}

func (pr *Problem) rules() feasible.Rules[Pair] {
	return feasible.Rules[Pair]{Items: pr.A.Rows, Locations: pr.B.Rows, Fixed: pr.Fixed, Forbidden: pr.Forbidden}
}
