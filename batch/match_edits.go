package batch

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/inert"
	"github.com/permopt/permopt/internal/base/text"
	"github.com/permopt/permopt/internal/data/jsonlist"
	"github.com/permopt/permopt/match"
)

// editCosts is the value of the key vertex_costs or edge_costs. The tables overrule the three numbers.
type editCosts struct {
	remove, insert, relabel float64
	removeOf, insertOf      map[string]float64
	relabelOf               map[[2]string]float64
}

var asCost = parsed(func(s string) (float64, error) {
	cost, err := text.ParseNumber([]byte(s))
	if err == nil && cost < 0 {
		return 0, fmt.Errorf("the cost %s is negative", s)
	}
	return cost, err
})

// asEditCosts reads X,Y, the same as an array, or an object with numbers or tables for delete, insert and relabel.
func asEditCosts(v *jsonlist.Value) (*editCosts, error) {
	if v.Kind == jsonlist.Object {
		return asCostTables(v)
	}
	list, err := asColumns(v)
	either, relabel, found := strings.Cut(list, ",")
	if err != nil || !found || strings.Contains(relabel, ",") {
		return nil, errors.New("expected two costs, to insert or delete and to relabel, as in 1,1")
	}
	x, errX := asCost(&jsonlist.Value{Kind: jsonlist.String, Text: either})
	y, errY := asCost(&jsonlist.Value{Kind: jsonlist.String, Text: relabel})
	return &editCosts{remove: x, insert: x, relabel: y}, cmp.Or(errX, errY)
}

func asCostTables(v *jsonlist.Value) (*editCosts, error) {
	c := &editCosts{remove: 1, insert: 1, relabel: 1, relabelOf: map[[2]string]float64{}}
	for i := range v.Items {
		var err error
		switch member := &v.Items[i]; {
		case member.Key == string(match.Delete):
			c.removeOf, err = asCostByLabel(member, &c.remove)
		case member.Key == string(match.Insert):
			c.insertOf, err = asCostByLabel(member, &c.insert)
		case member.Key != string(match.Relabel):
			err = errors.New("the costs are those to delete, insert and relabel")
		case member.Kind != jsonlist.Object:
			c.relabel, err = asCost(member)
		default:
			err = c.addRelabellings(member)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", text.Quote(v.Items[i].Key), err)
		}
	}
	return c, nil
}

// asCostByLabel reads an object from labels to costs, or one number for all.
func asCostByLabel(v *jsonlist.Value, all *float64) (costs map[string]float64, err error) {
	if v.Kind != jsonlist.Object {
		*all, err = asCost(v)
		return nil, err
	}
	costs = make(map[string]float64, len(v.Items))
	for i := range v.Items {
		if costs[v.Items[i].Key], err = asCost(&v.Items[i]); err != nil {
			return nil, fmt.Errorf("%s: %w", text.Quote(v.Items[i].Key), err)
		}
	}
	return costs, nil
}

func (c *editCosts) addRelabellings(table *jsonlist.Value) error {
	for i := range table.Items {
		row := &table.Items[i]
		costs, err := asCostByLabel(row, new(float64))
		if err = cmp.Or(row.Expect(jsonlist.Object), err); err != nil {
			return fmt.Errorf("%s: %w", text.Quote(row.Key), err)
		}
		for to, cost := range costs {
			c.relabelOf[[2]string{row.Key, to}] = cost
		}
	}
	return nil
}

// costs returns the functions of the tables. c may be nil.
func (c *editCosts) costs() match.Costs {
	if c == nil {
		return match.Costs{}
	}
	uniform := match.UniformCosts(0, c.relabel)
	return match.Costs{
		Delete: func(label string) float64 { return costIn(c.removeOf, label, c.remove) },
		Insert: func(label string) float64 { return costIn(c.insertOf, label, c.insert) },
		Relabel: func(from, to string) float64 {
			return costIn(c.relabelOf, [2]string{from, to}, uniform.Relabel(from, to))
		},
	}
}

func costIn[Key comparable](table map[Key]float64, key Key, otherwise float64) float64 {
	if cost, found := table[key]; found {
		return cost
	}
	return otherwise
}

// costs adds what the costs are for the labels that the graphs have, however they were stated.
func (d *digest) costs(name string, costs match.Costs, inA, inB []string) {
	const mostPairs = 1 << 22 // beyond which the solver refuses the problem
	distinct := func(labels []string) []string {
		if len(labels) == 0 {
			return []string{""}
		}
		return slices.Compact(slices.Sorted(slices.Values(labels)))
	}
	inA, inB = distinct(inA), distinct(inB)
	standard := match.UniformCosts(1, 1)
	var values []float64
	add := func(labels []string, cost func(string) float64) {
		if cost == nil {
			cost = standard.Delete
		}
		for _, label := range labels {
			values = append(values, cost(label))
		}
	}
	add(inA, costs.Delete)
	add(inB, costs.Insert)
	if costs.Relabel == nil {
		costs.Relabel = standard.Relabel
	}
	for i := 0; i < len(inA) && len(values) <= mostPairs; i++ {
		add(inB, func(to string) float64 { return costs.Relabel(inA[i], to) })
	}
	addBlock(d, name, values)
}

// editsOutput writes a table of the edits, with the vertices by their names.
var editsOutput = output{key: "write_edits", write: func(w io.Writer, _ string, in *Instance, r *Result) error {
	posed, err := in.posed()
	if err != nil {
		return err
	}
	p, _ := posed.(*matchProblem)
	changes, err := p.Edits(r.Permutation)
	if err != nil {
		return err
	}
	names := func(graph *side, vertices []int) []string {
		cells := make([]string, 2)
		for i, v := range vertices {
			cells[i] = inert.Cell(fmt.Sprint(graph.Label(v)))
		}
		return cells
	}
	rows := [][]string{{"operation", "element", "a", "a_to", "b", "b_to", "a_label", "b_label", "cost"}}
	for _, c := range changes {
		element := "vertex"
		if max(len(c.A), len(c.B)) == 2 {
			element = "edge"
		}
		rest := []string{inert.Cell(c.From), inert.Cell(c.To), strconv.FormatFloat(c.Cost, 'g', -1, 64)}
		rows = append(rows, slices.Concat([]string{string(c.Operation), element}, names(&in.a, c.A), names(&in.b, c.B), rest))
	}
	return csv.NewWriter(w).WriteAll(rows)
}}
