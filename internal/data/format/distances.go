package format

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/permopt/permopt/internal/base/text"
)

// Distances returns the square matrix m as distances, where an entry that is
// left out is not 0. If each pair is given once, the way back is as long. Any
// other gap is an error. A sparse matrix that is no graph, as in Matrix Market,
// leaves out its zeros by definition, and is returned as it is.
func (m *Matrix) Distances() (*Matrix, error) {
	switch {
	case m.Blank != nil:
		return m.tableDistances()
	case m.Sparse && m.Format.IsGraph():
		return m.listedDistances()
	}
	return m, nil
}

func (m *Matrix) tableDistances() (*Matrix, error) {
	n, c := m.Rows, coverage{}
	for i := range n {
		for j := i + 1; j < n; j++ {
			c.add(i, j, !m.Blank[i*n+j], !m.Blank[j*n+i])
		}
	}
	if err := c.check(m); err != nil || c.oneWay == nil {
		return m, err
	}
	d := m.mirrored()
	d.Values, d.Blank = slices.Clone(m.Values), nil
	for k, blank := range m.Blank {
		if blank {
			d.Values[k] = m.Values[k%n*n+k/n]
		}
	}
	return d, nil
}

func (m *Matrix) listedDistances() (*Matrix, error) {
	var c coverage
	low, high := 0, 1 // the next pair to expect
	once := *m        // without repeats, since distances do not add up
	once.Field = Real
	once.reserve(len(m.Row))
	for l := range m.links() {
		if l.ups > 0 {
			once.add(Entry{Row: l.low, Col: l.high, Value: l.up / float64(l.ups)})
		}
		if l.downs > 0 {
			once.add(Entry{Row: l.high, Col: l.low, Value: l.down / float64(l.downs)})
		}
		if l.low == l.high {
			continue
		}
		if l.low != low || l.high != high {
			break
		}
		bothWays := m.Symmetry != General
		c.add(low, high, bothWays || l.ups > 0, bothWays || l.downs > 0)
		high++
		if high == m.Rows {
			low, high = low+1, low+2
		}
	}
	if high < m.Rows {
		c.add(low, high, false, false)
	}
	c.twoWay = c.twoWay && !m.Unordered
	if err := c.check(m); err != nil {
		return nil, err
	}
	if len(once.Row) < len(m.Row) {
		if err := m.dropRepeats(&once); err != nil {
			return nil, err
		}
		m = &once
	}
	if c.oneWay == nil {
		return m, nil
	}
	return m.mirrored().Undirected()
}

// dropRepeats gives each entry of once the value that m repeats for it.
func (m *Matrix) dropRepeats(once *Matrix) error {
	given := make(map[[2]int]float64, len(once.Row))
	for e := range m.Stored() {
		if before, ok := given[[2]int{e.Row, e.Col}]; ok && before != e.Value {
			return fmt.Errorf("the distance from %s to %s is given as both %v and %v",
				m.vertexName(e.Row), m.vertexName(e.Col), before, e.Value)
		}
		given[[2]int{e.Row, e.Col}] = e.Value
	}
	for k, i := range once.Row {
		once.Values[k] = given[[2]int{int(i), int(once.Col[k])}]
	}
	once.Warnings = slices.DeleteFunc(slices.Clone(m.Warnings), func(w string) bool { return w == m.repeats })
	return nil
}

// mirrored returns a shallow copy of m with a note of the mirroring.
func (m *Matrix) mirrored() *Matrix {
	d := *m
	d.Reading.Assumptions = slices.Clip(d.Reading.Assumptions)
	d.assume("each distance is given once, and holds both ways")
	return &d
}

// coverage finds out which distances a file gives.
type coverage struct {
	neither, oneWay *[2]int // the first missing distance of such a pair
	twoWay          bool    // some pair is given both ways
}

func (c *coverage) add(i, j int, there, back bool) {
	switch {
	case there && back:
		c.twoWay = true
	case !there && !back && c.neither == nil:
		c.neither = &[2]int{i, j}
	case there && c.oneWay == nil:
		c.oneWay = &[2]int{j, i}
	case back && c.oneWay == nil:
		c.oneWay = &[2]int{i, j}
	}
}

func (c *coverage) check(m *Matrix) error {
	name := func(i int) string { return cellName(m.Labels(), i) }
	if m.Sparse {
		name = m.vertexName
	}
	switch {
	case c.neither != nil:
		return fmt.Errorf("the distance between %s and %s is missing", name(c.neither[0]), name(c.neither[1]))
	case c.oneWay != nil && c.twoWay:
		return fmt.Errorf("the distance from %s to %s is missing, though other pairs are given both ways",
			name(c.oneWay[0]), name(c.oneWay[1]))
	}
	return nil
}

// HasZeroTriangle reports whether a square matrix has only zeros on one side
// of its diagonal, and none on the other.
func (m *Matrix) HasZeroTriangle() bool {
	if m.Symmetry != General || m.Rows < 3 {
		return false
	}
	above, below := 0, 0
	for e := range m.Stored() {
		if e.Value != 0 && e.Row < e.Col {
			above++
		} else if e.Value != 0 && e.Row > e.Col {
			below++
		}
		if above > 0 && below > 0 {
			return false
		}
	}
	return above+below == m.Rows*(m.Rows-1)/2
}

// ZeroDistance returns two different places of a dense table that are 0 apart, and how many such entries it has.
func (m *Matrix) ZeroDistance() (from, to string, count int) {
	for k := 0; k < len(m.Values) && !m.Sparse; k++ {
		if m.Values[k] != 0 {
			continue
		}
		if i, j := k/m.Cols, k%m.Cols; i != j {
			if count == 0 {
				from, to = cellName(m.Labels(), i), cellName(m.Labels(), j)
			}
			count++
		}
	}
	return from, to, count
}

// PeaksOnDiagonal reports whether each row of a dense square has its largest value on
// the diagonal, as similarities do and distances cannot. Not all values may be equal.
func (m *Matrix) PeaksOnDiagonal() bool {
	if m.Sparse || m.Rows != m.Cols || m.Rows < 3 {
		return false
	}
	for i := range m.Rows {
		row := m.Values[i*m.Cols:][:m.Cols]
		if row[i] <= 0 || slices.Max(row) > row[i] || slices.Min(row) == row[i] {
			return false
		}
	}
	return true
}

// Quantity is what the values of a matrix measure.
type Quantity uint8

// The quantities that names show.
const (
	UnknownQuantity Quantity = iota
	Flow
	Distance
)

var (
	flowWords = []string{
		"flow", "flows", "count", "counts", "trips", "moves", "loads", "pallets", "volume", "traffic", "frequency", "freq",
		"quantity", "qty", "amount", "demand", "synapses", "bytes", "messages", "bigrams", "menge", "fluss",
	}
	distanceWords = []string{
		"distance", "distances", "dist", "length", "km", "metres", "meters", "miles", "feet", "hops", "latency", "entfernung", "distanz",
	}
)

// Quantity goes by the name of m's weights, or else by that of its file.
func (m *Matrix) Quantity(path string) Quantity {
	return cmp.Or(quantityOf(wordsOf(m.Reading.Weight)), quantityOf(wordsOf(text.Stem(path))))
}

func quantityOf(words []string) Quantity {
	switch flow, distance := hasAny(words, flowWords), hasAny(words, distanceWords); {
	case flow && !distance:
		return Flow
	case distance && !flow:
		return Distance
	}
	return UnknownQuantity
}
