package space

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

var examples = map[string]string{"line": "line:100", "grid": "grid:64x64", "torus": "torus:8x8x16", "tree": "tree:16x4x64:1,10,100"}

// Parse reads a space such as line:100, grid:64x64, torus:8x8x16 or tree:16x4x64:1,10,100.
func Parse(spec string) (*Space, error) {
	name, rest, _ := strings.Cut(strings.ToLower(spec), ":")
	name = strings.TrimSpace(name)
	example, known := examples[name]
	if !known {
		return nil, fmt.Errorf("unknown space %q; the spaces are like %s, %s, %s and %s",
			spec, examples["line"], examples["grid"], examples["torus"], examples["tree"])
	}
	s, err := parse(name, rest)
	if err != nil {
		return nil, fmt.Errorf("space %q: %w; an example is %s", spec, err, example)
	}
	return s, nil
}

func parse(name, rest string) (*Space, error) {
	factors, list, hasDistances := strings.Cut(rest, ":")
	sides, err := parseSides(factors)
	switch {
	case err != nil:
		return nil, err
	case name != "tree" && hasDistances:
		return nil, fmt.Errorf("a %s takes its sizes, joined by x, and nothing after them", name)
	case name == "line" && len(sides) > 1:
		return nil, errors.New("a line has one size, and a grid has more")
	case name == "torus":
		return Torus(sides...)
	case name != "tree":
		return Grid(sides...)
	case !hasDistances:
		return nil, errors.New("the distances of the levels are missing")
	}
	var distances []float64
	for field := range strings.SplitSeq(list, ",") {
		d, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return nil, fmt.Errorf("the distance %q is not a number", field)
		}
		distances = append(distances, d)
	}
	return Tree(sides, distances)
}

func parseSides(factors string) (sides []int, err error) {
	if strings.TrimSpace(factors) == "" {
		return nil, errors.New("the size is missing")
	}
	for field := range strings.SplitSeq(strings.ReplaceAll(factors, "×", "x"), "x") {
		side, err := strconv.Atoi(strings.TrimSpace(field))
		if errors.Is(err, strconv.ErrRange) {
			return nil, errTooLarge
		} else if err != nil {
			return nil, fmt.Errorf("the size %q is not a whole number", field)
		}
		sides = append(sides, side)
	}
	return sides, nil
}

// String returns the one spelling of a rule that [Parse] reads back. Points and tables are only described.
func (s *Space) String() string {
	if s.kind == KindTable {
		return fmt.Sprintf("a table of %d locations", s.size)
	}
	if s.kind == KindPoints {
		return fmt.Sprintf("%d %s points", s.size, s.metric)
	}
	text, separator := []byte(s.kind), byte(':')
	if s.kind == KindGrid && len(s.sides) == 1 {
		text = []byte("line")
	}
	for _, side := range s.sides {
		text, separator = strconv.AppendInt(append(text, separator), int64(side), 10), 'x'
	}
	separator = ':'
	for _, d := range s.distances {
		text, separator = strconv.AppendFloat(append(text, separator), d, 'f', -1, 64), ','
	}
	return string(text)
}
