package match

import (
	"fmt"
	"math"
	"slices"
)

// Costs gives the costs of the edits of vertices, or of edges, by their labels. A graph without labels has "" for all.
// Each function is asked once about each label, or pair of labels, and must return a number from 0 to 1e100.
type Costs struct {
	// Delete and Insert default to 1.
	Delete, Insert func(label string) float64
	// Relabel is the cost of pairing a label of A with one of B. It defaults to 0 for equal labels, and else to 1.
	Relabel func(from, to string) float64
}

// UniformCosts returns one cost for inserting or deleting, and one for changing a label.
func UniformCosts(insertOrDelete, relabel float64) Costs {
	either := func(string) float64 { return insertOrDelete }
	return Costs{Delete: either, Insert: either, Relabel: func(from, to string) float64 { return relabel * indicator(from != to) }}
}

const (
	largestCost = 1e100
	// mostLabelPairs bounds the entries of a table of costs or gains.
	mostLabelPairs = 1 << 22
	// Costs of up to so many decimal places are added exactly.
	mostDecimals = 9
)

// costTable is Costs for the labels of two graphs, by their numbers.
type costTable struct{ remove, insert, relabel []float64 }

// tabulate asks for the costs of the labels of A and of B. what names the things that bear them.
func (c Costs) tabulate(what string, inA, inB []string) (t costTable, err error) {
	if len(inA)*len(inB) > mostLabelPairs {
		const tooMany = "the graphs have %d and %d different %s labels; the edit distance takes up to %d pairs of them"
		return t, fmt.Errorf(tooMany, len(inA), len(inB), what, mostLabelPairs)
	}
	standard := UniformCosts(1, 1)
	if c.Delete == nil {
		c.Delete = standard.Delete
	}
	if c.Insert == nil {
		c.Insert = standard.Insert
	}
	if c.Relabel == nil {
		c.Relabel = standard.Relabel
	}
	add := func(list *[]float64, cost float64, operation Operation, labels ...string) {
		if err == nil && !(cost >= 0 && cost <= largestCost) {
			err = fmt.Errorf("%s costs: to %s %q costs %v; a cost must be from 0 to %v", what, operation, labels, cost, largestCost)
		}
		*list = append(*list, cost)
	}
	for _, from := range inA {
		add(&t.remove, c.Delete(from), Delete, from)
		for _, to := range inB {
			add(&t.relabel, c.Relabel(from, to), Relabel, from, to)
		}
	}
	for _, to := range inB {
		add(&t.insert, c.Insert(to), Insert, to)
	}
	return t, err
}

func (t *costTable) change(from, to int32) float64 { return t.relabel[int(from)*len(t.insert)+int(to)] }

// saving is what pairing two labels saves over deleting the one and inserting the other. Either may be absent.
func (t *costTable) saving(from, to int32, scale float64) float64 {
	if from == absent || to == absent {
		return 0
	}
	return scaled(t.remove[from], scale) + scaled(t.insert[to], scale) - scaled(t.change(from, to), scale)
}

// decimalScale returns the least power of ten that makes all costs whole numbers, or 0 if there is none.
func decimalScale(tables ...*costTable) float64 {
	for decimals := range mostDecimals + 1 {
		scale := math.Pow10(decimals)
		inexact := func(cost float64) bool { return scaled(cost, scale)/scale != cost }
		exact := true
		for _, t := range tables {
			for _, costs := range [][]float64{t.remove, t.insert, t.relabel} {
				exact = exact && !slices.ContainsFunc(costs, inexact)
			}
		}
		if exact {
			return scale
		}
	}
	return 0
}

// scaled returns a cost in the units of a [decimalScale].
func scaled(cost, scale float64) float64 {
	if scale == 0 {
		return cost
	}
	return math.Round(cost * scale)
}
