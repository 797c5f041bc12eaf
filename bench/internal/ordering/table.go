// Package ordering measures the packages order and choose against published records and peers, and prints Markdown tables.
// Every instance is relabelled at random, and no solver is told a reference value.
package ordering

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt/bench/internal/harness"
)

// options are the flags with this package's defaults, and one of the methods.
type options struct {
	harness.Options
	method string
}

// Suites lists the measurements.
func Suites() (list []harness.Suite) {
	for _, name := range slices.Sorted(maps.Keys(suites)) {
		s := suites[name]
		list = append(list, harness.Suite{Name: name, About: s.about, Data: strings.Fields(s.data), Run: s.run})
	}
	return list
}

func (s suite) run(flags *harness.Options) error {
	o := options{Options: *flags}
	o.Workers = cmp.Or(o.Workers, 2)
	if o.Methods == nil {
		o.Methods = []string{"auto"}
	}
	for _, method := range o.Methods {
		o.method = method
		if err := o.table(o.Out, s); err != nil {
			return err
		}
	}
	return nil
}

// table prints a row for each instance. A gap is positive where the reference is better.
func (o options) table(out io.Writer, s suite) error {
	list, err := s.list(o.Data)
	if err != nil {
		return err
	}
	list = slices.DeleteFunc(list, func(in instance) bool { return !o.Only.MatchString(in.name) })
	if len(list) == 0 {
		return errors.New("no instance matches")
	}
	if o.Time == 0 && o.Effort == 0 {
		o.Time = s.limit
	}
	fmt.Fprintf(out, "| instance | n | %s | %s | gap, %% | s |\n|---|--:|--:|--:|--:|--:|\n", s.reference, o.method)
	var gaps, logs float64
	reached := 0
	for _, in := range list {
		m, err := s.measure(context.Background(), &o, in)
		if err != nil {
			return fmt.Errorf("%s: %w", in.name, err)
		}
		gap := 100 * (m.objective/m.reference - 1)
		if s.maximize {
			gap = -gap
		}
		// Published values of real data are rounded.
		if gap <= 0 || m.reference != math.Trunc(m.reference) && gap < 1e-5 {
			reached++
		}
		gaps, logs = gaps+gap, logs+math.Log(m.objective/m.reference)
		fmt.Fprintf(out, "| %s | %d | %.13g | %.13g | %.3f | %.2f |\n", in.name, m.n, m.reference, m.objective, gap, m.elapsed.Seconds())
	}
	count := float64(len(list))
	fmt.Fprintf(out, "\nMean gap %.3f%%; geometric mean of the ratios %.4f; as good or better on %d of %d.\n\n",
		gaps/count, math.Exp(logs/count), reached, len(list))
	return nil
}
