package format

import (
	"bytes"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// tsplibReader reads the distances of a TSPLIB file (Reinelt, 1991): lines
// "KEY : value", and then sections of numbers.
type tsplibReader struct {
	r      *text.Reader
	n      int
	metric string // EDGE_WEIGHT_TYPE
	layout string // EDGE_WEIGHT_FORMAT
}

func readTSPLIB(r *text.Reader) (*Matrix, error) {
	t := &tsplibReader{r: r}
	for {
		section, err := t.nextSection()
		switch {
		case err != nil:
			return nil, err
		case section == "EDGE_WEIGHT_SECTION":
			return t.readWeights()
		case section == "NODE_COORD_SECTION" && t.metric != "EXPLICIT":
			return t.readCoordinates()
		case section == "TOUR_SECTION":
			return nil, r.Errorf("the TSPLIB file holds a tour, not distances")
		case section == "EDGE_DATA_SECTION":
			return nil, r.Errorf("a TSPLIB graph (EDGE_DATA_SECTION) is not read: save its edges as a plain edge list")
		}
	}
}

// nextSection reads keys up to the start of a section, and returns its name.
func (t *tsplibReader) nextSection() (string, error) {
	for {
		line, err := dataLine(t.r)
		if err != nil {
			return "", t.r.OrEarlyEnd(err, "the TSPLIB file has no EDGE_WEIGHT_SECTION, nor a NODE_COORD_SECTION that gives distances")
		}
		key, rest := tsplibFields.Next(line)
		value, _ := tsplibFields.Next(rest)
		switch name := strings.ToUpper(string(key)); {
		case name == "DIMENSION":
			if t.n, err = qaplibSize(t.r, string(value)); err != nil {
				return "", err
			}
		case name == "EDGE_WEIGHT_TYPE":
			t.metric = strings.ToUpper(string(value))
		case name == "EDGE_WEIGHT_FORMAT":
			t.layout = strings.ToUpper(string(value))
		case strings.HasSuffix(name, "_SECTION") && t.n == 0:
			return "", t.r.Errorf("the TSPLIB file gives no DIMENSION above its data")
		case strings.HasSuffix(name, "_SECTION"):
			return name, nil
		}
	}
}

var tsplibFields = text.NewDelimiters(":")

// span returns the columns that row i of the stored matrix covers. The matrix
// is symmetric unless it is full, so a triangle by columns is the other by rows.
func (t *tsplibReader) span(i int) (from, to int, ok bool) {
	switch t.layout {
	case "FULL_MATRIX":
		return 0, t.n, true
	case "UPPER_ROW", "LOWER_COL":
		return i + 1, t.n, true
	case "LOWER_ROW", "UPPER_COL":
		return 0, i, true
	case "UPPER_DIAG_ROW", "LOWER_DIAG_COL":
		return i, t.n, true
	case "LOWER_DIAG_ROW", "UPPER_DIAG_COL":
		return 0, i + 1, true
	}
	return 0, 0, false
}

func (t *tsplibReader) readWeights() (*Matrix, error) {
	count := 0
	for i := range t.n {
		from, to, ok := t.span(i)
		if !ok {
			return nil, t.r.Errorf("TSPLIB's EDGE_WEIGHT_FORMAT is %s: expected FULL_MATRIX, UPPER_ROW, LOWER_DIAG_ROW or the like", text.Quote(t.layout))
		}
		count += to - from
	}
	values, err := t.readNumbers(count)
	if err != nil {
		return nil, err
	}
	m := &Matrix{Rows: t.n, Cols: t.n, Format: TSPLIB, Values: values}
	if t.layout == "FULL_MATRIX" {
		return m, nil
	}
	m = m.emptyDense()
	for i := range t.n {
		for j, to, _ := t.span(i); j < to; j++ {
			m.Values[i*t.n+j], m.Values[j*t.n+i], values = values[0], values[0], values[1:]
		}
	}
	return m, nil
}

// readNumbers reads a section that must hold exactly count numbers.
func (t *tsplibReader) readNumbers(count int) ([]float64, error) {
	reserve, err := t.r.Reserve(count, len("0 "))
	if err != nil {
		return nil, err
	}
	values := make([]float64, 0, reserve)
	numbers := &tokens{r: t.r, delimiters: withDecimalCommas}
	for {
		field, err := numbers.next()
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		switch ended := err != nil || string(field) == "EOF" || bytes.Contains(field, []byte("_SECTION")); {
		case len(values) == count && (ended || !text.IsNumeric(field)):
			return values, numbers.numbers.Finish(t.r)
		case len(values) == count:
			return nil, t.r.Errorf("the TSPLIB section has more than the %d numbers that DIMENSION %d calls for", count, t.n)
		case ended:
			return nil, t.r.Errorf("the TSPLIB section ends after %d of the %d numbers that DIMENSION %d calls for", len(values), count, t.n)
		}
		v, err := numbers.numbers.Parse(field, t.r.LineNumber())
		if err != nil {
			return nil, t.r.Errorf("%w", err)
		}
		values = append(values, v)
	}
}

func (t *tsplibReader) readCoordinates() (*Matrix, error) {
	distance, dimensions := tsplibMetric(t.metric)
	if distance == nil {
		return nil, t.r.Errorf("TSPLIB's EDGE_WEIGHT_TYPE is %s: expected EXPLICIT, EUC_2D, EUC_3D, MAN_2D, MAN_3D, MAX_2D, MAX_3D, CEIL_2D, ATT or GEO", text.Quote(t.metric))
	}
	values, err := t.readNumbers(t.n * (1 + dimensions))
	if err != nil {
		return nil, err
	}
	first := 1.0
	if values[0] == 0 {
		first = 0
	}
	points, listed := make([]point, t.n), make([]bool, t.n)
	for ; len(values) > 0; values = values[1+dimensions:] {
		i := values[0] - first
		if i < 0 || i >= float64(t.n) || i != math.Trunc(i) || listed[int(i)] {
			return nil, t.r.ErrorAt(0, "TSPLIB's NODE_COORD_SECTION must list each node from 1 to %d once, with %d coordinates, but has %v", t.n, dimensions, values[0])
		}
		listed[int(i)] = true
		copy(points[int(i)][:], values[1:1+dimensions])
	}
	m := (&Matrix{Rows: t.n, Cols: t.n, Format: TSPLIB}).emptyDense()
	for i, p := range points {
		for j, q := range points[:i] {
			d := distance(p, q)
			if math.IsNaN(d - d) {
				return nil, t.r.ErrorAt(0, "the nodes %d and %d are too far apart: distances must be finite", j+1, i+1)
			}
			m.Values[i*t.n+j], m.Values[j*t.n+i] = d, d
		}
	}
	m.assume("the distances come from the coordinates by TSPLIB's rule %s, which gives whole numbers", t.metric)
	return m, nil
}

type point [3]float64

// tsplibMetric returns TSPLIB's distance of that name, or nil. The conversions
// to float64 forbid fused multiply-adds, so that every CPU rounds alike.
func tsplibMetric(name string) (distance func(p, q point) float64, dimensions int) {
	nearest := func(d float64) float64 { return math.Floor(d + 0.5) }
	squared := func(p, q point) float64 {
		x, y, z := p[0]-q[0], p[1]-q[1], p[2]-q[2]
		return float64(x*x) + float64(y*y) + float64(z*z)
	}
	dimensions = 2
	if strings.HasSuffix(name, "_3D") {
		dimensions = 3
	}
	switch name {
	case "EUC_2D", "EUC_3D":
		distance = func(p, q point) float64 { return nearest(math.Sqrt(squared(p, q))) }
	case "MAN_2D", "MAN_3D":
		distance = func(p, q point) float64 {
			return nearest(math.Abs(p[0]-q[0]) + math.Abs(p[1]-q[1]) + math.Abs(p[2]-q[2]))
		}
	case "MAX_2D", "MAX_3D":
		distance = func(p, q point) float64 {
			return nearest(max(math.Abs(p[0]-q[0]), math.Abs(p[1]-q[1]), math.Abs(p[2]-q[2])))
		}
	case "CEIL_2D":
		distance = func(p, q point) float64 { return math.Ceil(math.Sqrt(squared(p, q))) }
	case "ATT":
		distance = func(p, q point) float64 { return math.Ceil(math.Sqrt(squared(p, q) / 10)) }
	case "GEO":
		distance = geoDistance
	}
	return distance, dimensions
}

// geoDistance takes a latitude and a longitude as degrees.minutes, and gives
// kilometres. TSPLIB's published optima rest on these very constants.
func geoDistance(p, q point) float64 {
	const pi, radius = 3.141592, 6378.388
	radians := func(x float64) float64 {
		degrees, minutes := math.Modf(x)
		return pi * (degrees + 5*minutes/3) / 180
	}
	across := math.Cos(radians(p[1]) - radians(q[1]))
	difference, sum := math.Cos(radians(p[0])-radians(q[0])), math.Cos(radians(p[0])+radians(q[0]))
	cosine := (float64((1+across)*difference) - float64((1-across)*sum)) / 2
	return math.Floor(float64(radius*math.Acos(min(1, max(-1, cosine)))) + 1)
}
