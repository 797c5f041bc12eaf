package graphfile

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// claim is how good a reason there is to take an attribute as the weight.
type claim uint8

const (
	noClaim claim = iota
	onlyNumeric
	calledValue // as in Mark Newman's GML files
	calledWeight
	askedFor
)

// idNames number the edges. NetworkX tells parallel ones apart by key, and Cytoscape has SUID and root_index.
var idNames = []string{"id", "key", "SUID", "root_index"}

// mostRivals bounds the names that are kept for a message.
const mostRivals = 8

// weightChoice finds the attribute of the edges that is their weight. It keeps
// only the values of the one with the best claim so far.
type weightChoice struct {
	Options
	name     string
	claim    claim
	values   []float64 // by edge; NaN where it has none
	fault    error     // the first value that is no number
	numeric  []string  // the names of the attributes with a claim
	defaults map[string]string
}

func (c *weightChoice) claimOf(name string, isNumeric bool) claim {
	switch {
	case c.Weight != "" && strings.EqualFold(name, c.Weight):
		return askedFor
	case strings.EqualFold(name, "weight"):
		return calledWeight
	case !isNumeric, slices.ContainsFunc(idNames, func(id string) bool { return strings.EqualFold(name, id) }):
		return noClaim
	case strings.EqualFold(name, "value"):
		return calledValue
	}
	return onlyNumeric
}

// consider reports whether the attribute has the best claim so far.
func (c *weightChoice) consider(name string, isNumeric bool) bool {
	if name == c.name {
		return c.claim != noClaim
	}
	claim := c.claimOf(name, isNumeric)
	if claim != noClaim && len(c.numeric) < mostRivals && !slices.Contains(c.numeric, name) {
		c.numeric = append(c.numeric, name)
	}
	if claim <= c.claim {
		return false
	}
	c.name, c.claim, c.values, c.fault = name, claim, c.values[:0], nil
	return true
}

// setDefault records the value of the edges that lack an attribute.
func (c *weightChoice) setDefault(name string, isNumeric bool, value string) {
	if c.consider(name, isNumeric) {
		c.defaults = map[string]string{name: value}
	}
}

// offer shows an attribute of the given edge, which stands on the given line.
func (c *weightChoice) offer(r *text.Reader, line, edge int, name string, isNumeric bool, value []byte) {
	if !c.consider(name, isNumeric) {
		return
	}
	w, err := text.ParseNumber(bytes.TrimSpace(value))
	if err != nil && c.fault == nil {
		c.fault = r.ErrorAt(line, "the attribute %s of an edge: %w", text.Quote(name), err)
	}
	c.pad(edge + 1)
	c.values[edge] = w
}

func (c *weightChoice) pad(edges int) {
	for len(c.values) < edges {
		c.values = append(c.values, math.NaN())
	}
}

// apply gives b the chosen weights.
func (c *weightChoice) apply(b *builder) error {
	doubt := c.doubt(b.r)
	if c.Unweighted || c.PatternOnly && (c.claim == onlyNumeric || doubt != nil && c.Weight == "") {
		return nil
	}
	if doubt != nil || c.claim == noClaim {
		return doubt
	}
	usual, missing := 1.0, 0
	stated, hasDefault := c.defaults[c.name]
	if hasDefault {
		var err error
		if usual, err = text.ParseNumber([]byte(strings.TrimSpace(stated))); err != nil {
			return b.r.ErrorAt(0, "the default of the attribute %s: %w", text.Quote(c.name), err)
		}
	}
	c.pad(len(b.From))
	for k, w := range c.values {
		if math.IsNaN(w) {
			c.values[k] = usual
			missing++
		}
	}
	b.Weights, b.WeightName = c.values, c.name
	if missing > 0 && !hasDefault && !c.PatternOnly {
		b.warn(0, "%s no %s, and got the weight 1", text.Count(missing, "edge has", "edges have"), text.Quote(c.name))
	}
	others := slices.DeleteFunc(c.numeric, func(name string) bool { return name == c.name })
	switch {
	case c.claim == onlyNumeric:
		b.warn(0, "the attribute %s was taken as the weight, as the edges have no other number; %s", text.Quote(c.name), chooseWeight)
	case len(others) > 0 && c.claim != askedFor && !c.PatternOnly:
		b.warn(0, "the attribute %s was taken as the weight, and not %s; %s", text.Quote(c.name), text.List(others), chooseWeight)
	}
	return nil
}

const chooseWeight = "choose with --columns source,target,NAME, or with --columns source,target for no weights"

// doubt returns the reason why the weights cannot be settled, or nil.
func (c *weightChoice) doubt(r *text.Reader) error {
	switch {
	case c.Weight != "" && c.claim != askedFor:
		known := "they have no numbers"
		if len(c.numeric) > 0 {
			known = fmt.Sprintf("their numbers are %s", text.List(c.numeric))
		}
		return r.ErrorAt(0, "the edges have no attribute %s: %s", text.Quote(c.Weight), known)
	case c.claim == onlyNumeric && len(c.numeric) > 1:
		return r.ErrorAt(0, "any of the attributes %s could be the weight: %s", text.List(c.numeric), chooseWeight)
	}
	return c.fault
}
