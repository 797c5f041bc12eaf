package format

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

// mostEdits bounds a Fortran format with its repeats written out.
const mostEdits = 20_000

// editDescriptor matches an item of a format behind its repeat count. The groups
// are a descriptor of numbers with its width and decimals, and any other with its argument.
var editDescriptor = regexp.MustCompile(`^(?:(I|ES|EN|[EDFG])(\d{1,3})(?:\.(\d{1,3}))?(?:E\d)?|(SP|SS|S|BN|BZ|P|X|/|:)|(TL|TR|T)(\d{1,3}))`)

// edit is an edit descriptor, such as E16.8, 2X or 1P.
type edit struct {
	name           string
	size, decimals int // size is the width, the count of X, or the scale of P
}

// cardField is where one number stands on a line, and how it is read.
type cardField struct {
	start, width int
	decimals     int  // implied where the field has no point
	scale        int  // a field without an exponent is 10^scale times its value
	blankIsZero  bool // BZ
}

// cardFormat is a Fortran format, as the fields of each line. Once the first
// lines are used up it reverts to its last group, again and again.
type cardFormat struct{ first, again [][]cardField }

// card returns the fields of line k, counted from 0.
func (f cardFormat) card(k int) []cardField {
	if k < len(f.first) {
		return f.first[k]
	}
	return f.again[(k-len(f.first))%len(f.again)]
}

// formatParser reads formats from text in upper case and without blanks.
type formatParser struct {
	rest      string
	reversion int // where the last group at the top level starts among the edits
}

// parseFortranFormats reads the first count formats on a line.
func parseFortranFormats(line []byte, count int) ([]cardFormat, error) {
	squeezed := strings.ToUpper(strings.Join(strings.Fields(string(line[:min(len(line), sniffBytes)])), ""))
	var parsed []cardFormat
	for rest := squeezed; len(parsed) < count; {
		_, inside, found := strings.Cut(rest, "(")
		if !found {
			return nil, fmt.Errorf("expected %d Fortran formats such as (16I5) or (4E20.12), found %s", count, text.Quote(squeezed))
		}
		p := formatParser{rest: inside}
		edits, err := p.group(0)
		var f cardFormat
		var modes cardField // last for the whole of a READ
		f.first, f.again = layOut(edits, &modes), layOut(edits[min(p.reversion, len(edits)):], &modes)
		if err == nil && len(f.again) == 0 {
			err = errors.New("it reads no numbers")
		}
		if err != nil {
			return nil, fmt.Errorf("the Fortran format %s: %w", text.Quote("("+inside), err)
		}
		parsed, rest = append(parsed, f), p.rest
	}
	return parsed, nil
}

// group returns the edits up to the closing bracket, with repeats written out.
func (p *formatParser) group(depth int) (edits []edit, err error) {
	if depth > text.MaxDepth {
		return nil, fmt.Errorf("it is nested deeper than the limit of %d levels", text.MaxDepth)
	}
	for {
		// A format that fills its columns in the header may have lost its last bracket.
		p.rest = strings.TrimLeft(p.rest, ",")
		if p.rest == "" || p.rest[0] == ')' {
			p.rest = strings.TrimPrefix(p.rest, ")")
			return edits, nil
		}
		digits := p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, "+-0123456789"))]
		repeat := 1
		p.rest = p.rest[len(digits):]
		if digits != "" {
			if repeat, err = strconv.Atoi(digits); err != nil || max(repeat, -repeat) > mostEdits {
				return nil, fmt.Errorf("%s is no count", text.Quote(digits))
			}
		}
		var item []edit
		if inside, nested := strings.CutPrefix(p.rest, "("); nested {
			p.rest = inside
			if depth == 0 {
				p.reversion = len(edits)
			}
			item, err = p.group(depth + 1)
		} else {
			item, repeat, err = p.descriptor(repeat)
		}
		switch {
		case err != nil:
			return nil, err
		case repeat < 1:
			return nil, fmt.Errorf("%s is no count", text.Quote(digits))
		case len(edits)+repeat*len(item) > mostEdits:
			return nil, fmt.Errorf("it is over the limit of %d items", mostEdits)
		}
		edits = append(edits, slices.Repeat(item, repeat)...)
	}
}

// descriptor reads an edit, and says how often it stands. X and P take the
// number before them as their argument.
func (p *formatParser) descriptor(number int) (item []edit, repeat int, err error) {
	parts := editDescriptor.FindStringSubmatch(p.rest)
	if parts == nil {
		return nil, 0, fmt.Errorf("%s is not a descriptor for reading numbers", text.Quote(p.rest))
	}
	p.rest = p.rest[len(parts[0]):]
	e := edit{name: parts[1] + parts[4] + parts[5]}
	e.size, _ = strconv.Atoi(parts[2] + parts[6]) // a part that is left out counts as 0
	e.decimals, _ = strconv.Atoi(parts[3])
	if e.name == "X" || e.name == "P" {
		e.size, number = number, 1
	}
	return []edit{e}, number, nil
}

// layOut follows edits across the lines, changing modes as they say.
func layOut(edits []edit, modes *cardField) (cards [][]cardField) {
	var card []cardField
	column := 0
	for _, e := range append(slices.Clip(edits), edit{name: "/"}) {
		switch e.name {
		case "/":
			if len(card) > 0 { // Blank lines are skipped anyway.
				cards = append(cards, card)
			}
			card, column = nil, 0
		case "X", "TR":
			column = max(0, column+e.size)
		case "TL":
			column = max(0, column-e.size)
		case "T":
			column = max(0, e.size-1)
		case "P":
			modes.scale = e.size
		case "BN", "BZ":
			modes.blankIsZero = e.name == "BZ"
		case "S", "SP", "SS", ":": // They matter only in writing.
		default:
			field := cardField{start: column, width: max(1, e.size), blankIsZero: modes.blankIsZero}
			if e.name != "I" { // The m of Iw.m pads what is written, and P leaves integers alone.
				field.decimals, field.scale = e.decimals, modes.scale
			}
			card, column = append(card, field), column+field.width
		}
	}
	return cards
}

// read passes count fields to use. They start on a new line.
func (f cardFormat) read(r *text.Reader, count int, what string, use func(k int, field []byte, as cardField) error) error {
	var fields [][]byte
	for k, cards := 0, 0; k < count; {
		line, err := r.Line()
		if err != nil {
			return r.OrEarlyEnd(err, "the file ends after %d of the %d %s that its header promises", k, count, what)
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		card := f.card(cards)
		cards++
		expected := min(len(card), count-k)
		fields = splitCard(fields[:0], line, card, expected)
		if len(fields) != expected {
			return r.Errorf("expected %d of the %d %s on this line, found %d", expected, count, what, len(fields))
		}
		for i, field := range fields {
			if err := use(k, field, card[i]); err != nil {
				return r.Errorf("%w", err)
			}
			k++
		}
	}
	return nil
}

// splitCard cuts line at its spaces if that gives the expected number of fields,
// since some writers misstate the width. Otherwise fields touch, or blanks and
// skipped columns have a meaning, and it cuts by columns.
func splitCard(fields [][]byte, line []byte, card []cardField, expected int) [][]byte {
	last := card[len(card)-1]
	if !last.blankIsZero && !skipsText(line, card) {
		fields = spaces.Split(fields, line, expected+1)
		if len(fields) == expected {
			return fields
		}
	}
	fields = cutColumns(fields[:0], line, card)
	// Fortran stops at the last field that it needs. Behind a gap, what follows is left over from another line.
	if expected < len(card) && len(cutColumns(nil, line, card[:expected+1])) == expected {
		return cutColumns(fields[:0], line, card[:expected])
	}
	return fields
}

// skipsText reports whether the columns that card passes over hold something
// other than parts of numbers, which they would if the widths were misstated.
func skipsText(line []byte, card []cardField) bool {
	end := 0
	for _, f := range card {
		if end < f.start && f.start <= len(line) && len(bytes.Trim(line[end:f.start], " \t0123456789+-.EeDd")) > 0 {
			return true
		}
		end = f.start + f.width
	}
	return false
}

func cutColumns(fields [][]byte, line []byte, card []cardField) [][]byte {
	for _, f := range card {
		field := bytes.TrimLeft(line[min(len(line), f.start):min(len(line), f.start+f.width)], " \t")
		if f.blankIsZero {
			field = bytes.ReplaceAll(field, []byte(" "), []byte("0"))
		}
		field = bytes.TrimSpace(field)
		if len(field) > 0 {
			fields = append(fields, field)
		}
	}
	return fields
}

// parseReal reads a field by Fortran's rules, where 1.5-101 means 1.5E-101.
func (f cardField) parseReal(field []byte) (float64, error) {
	if bytes.IndexByte(field, ' ') >= 0 {
		field = bytes.ReplaceAll(field, []byte(" "), nil) // as in 0.1E 01
	}
	if bytes.ContainsAny(field, "EeDd") {
		return text.ParseNumber(field)
	}
	if sign := bytes.LastIndexAny(field, "+-"); sign > 0 {
		return text.ParseNumber(fmt.Appendf(nil, "%se%s", field[:sign], field[sign:]))
	}
	shift := f.scale
	if bytes.IndexByte(field, '.') < 0 {
		shift += f.decimals
	}
	if shift != 0 && text.IsNumeric(field) {
		field = fmt.Appendf(nil, "%se%d", field, -shift)
	}
	return text.ParseNumber(field)
}
