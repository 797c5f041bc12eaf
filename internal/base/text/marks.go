package text

import (
	"bytes"
	"fmt"
	"regexp"
)

var (
	// groupedDigits matches 1,234,567 and 1.234,5 and 1'234.
	groupedDigits = regexp.MustCompile(`^\d{1,3}([.,' \x{a0}\x{202f}]\d{3})+([.,]\d+)?$`)
	// thousands takes such a number apart. A plain space may as well part two numbers.
	thousands = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}((?:([.,'’\x{a0}\x{202f}])\d{3})+)([.,]\d+)?$`)
	// oneGroup matches 1,234 and 1.234, where the mark has two readings.
	oneGroup = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// Numbers reads the numbers of one file, which may use decimal points or
// decimal commas but not both. Call Finish after the last of them.
type Numbers struct {
	// CommasLikely says that the file's separators are semicolons. Then 1.234
	// is the doubtful spelling, and otherwise 1,234 is.
	CommasLikely bool

	group     string // the mark between thousands, if Notice has seen one
	mark      byte   // the decimal mark of first; 0 until one is seen
	first     string
	firstLine int
	doubtful  bool // every mark so far could be a thousands separator
}

// Notice looks at a number ahead of Parse. One that can only have thousands
// separators, as 2,000,000 and 1.234,5 have, shows them for all the others.
func (n *Numbers) Notice(b []byte) {
	if n.group != "" || len(b) < len("1'000") || isPlainDecimal(b) || oneGroup.Match(b) {
		return
	}
	n.group = groupMarkOf(b)
}

// groupMarkOf returns the mark that parts all the thousands of b, or "".
func groupMarkOf(b []byte) string {
	found := thousands.FindSubmatch(b)
	if found == nil {
		return ""
	}
	groups, mark, fraction := found[1], found[2], found[3]
	if len(groups) != bytes.Count(groups, mark)*(len(mark)+3) || bytes.HasPrefix(fraction, mark) {
		return ""
	}
	return string(mark)
}

// Parse reads b, which stands on the given line.
func (n *Numbers) Parse(b []byte, line int) (float64, error) {
	if v, ok := smallInteger(b); ok {
		return float64(v), nil
	}
	if n.group != "" && bytes.Contains(b, []byte(n.group)) {
		if groupMarkOf(b) != n.group {
			return 0, fmt.Errorf("%s does not fit the other numbers, which have %q between their thousands", Quote(b), n.group)
		}
		b = bytes.ReplaceAll(b, []byte(n.group), nil)
	}
	v, mark, ok := shortDecimal(b)
	var err error
	if !ok {
		mark = decimalMark(b)
		v, err = parseDecimal(b, mark)
	}
	switch {
	case err != nil || mark == 0:
		return v, err
	case n.mark == 0:
		n.mark, n.first, n.firstLine = mark, string(b), line
		n.doubtful = n.CommasLikely == (mark == '.') && n.group == ""
	case n.mark != mark:
		return 0, fmt.Errorf("%s and %s on line %d mix points and commas: use one decimal mark and no thousands separators",
			Quote(b), Quote(n.first), n.firstLine)
	}
	n.doubtful = n.doubtful && oneGroup.Match(b)
	return v, nil
}

// Finish returns an error if nothing in r showed whether its marks are
// decimal marks or thousands separators.
func (n *Numbers) Finish(r *Reader) error {
	if !n.doubtful {
		return nil
	}
	return r.ErrorAt(n.firstLine, "%s is ambiguous: the %q may be a decimal mark or a thousands separator; remove it, or write %s0 for a fraction",
		Quote(n.first), n.mark, n.first)
}

// shortDecimal reads up to 15 digits with a mark among them. They and their
// power of ten are exact in float64, so the quotient is correctly rounded.
func shortDecimal(b []byte) (v float64, mark byte, ok bool) {
	digits, isNegative := bytes.CutPrefix(b, []byte("-"))
	if len(digits) < len("0.0") || len(digits) > exactDigits+1 {
		return 0, 0, false
	}
	whole, scale := 0, 1
	for _, c := range digits {
		switch {
		case c-'0' <= 9 && mark == 0:
			whole = 10*whole + int(c-'0')
		case c-'0' <= 9:
			whole, scale = 10*whole+int(c-'0'), 10*scale
		case mark == 0 && (c == '.' || c == ','):
			mark = c
		default:
			return 0, 0, false
		}
	}
	v = float64(whole) / float64(scale)
	if isNegative {
		v = -v
	}
	return v, mark, mark != 0
}

// decimalMark returns the first point or comma of b, or 0.
func decimalMark(b []byte) byte {
	for _, c := range b {
		if c == '.' || c == ',' {
			return c
		}
	}
	return 0
}
