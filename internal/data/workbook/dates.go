package workbook

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/permopt/permopt/internal/data/markup"
)

// literals matches what a number format prints as it is: "text", \c, _c, *c,
// and colours, conditions and currencies in brackets, but not the [h] of hours.
var literals = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]{3,}\]|(?i:general)`)

// readStyles finds the styles that show a number as a date or a time. Such a
// cell is often a name or a number that Excel misunderstood, as 1.5 or MARCH1.
func (b *Book) readStyles(part string) error {
	custom := map[string]display{}
	return b.readPart(part, func(xml *markup.Scanner, list *markup.Element) error {
		return xml.Children(func(e *markup.Element) error {
			id := e.Attr("numFmtId")
			switch list.Name {
			case "numFmts":
				custom[id] = displayOf(e.Attr("formatCode"))
			case "cellXfs":
				shows, isCustom := custom[id]
				if !isCustom {
					shows = builtInDisplay(id)
				}
				b.shows = append(b.shows, shows)
			}
			return nil
		})
	})
}

// display is what a number format makes of a number.
type display uint8

const (
	asNumber display = iota
	asDate
	asDuration // hours, minutes and seconds alone
)

func displayOf(code string) display {
	code = strings.ToLower(literals.ReplaceAllString(code, ""))
	switch {
	case strings.ContainsAny(code, "dy"):
		return asDate
	case strings.ContainsAny(code, "hs") || strings.Contains(code, "[m"):
		return asDuration
	case strings.Contains(code, "m"):
		return asDate
	}
	return asNumber
}

// builtInDisplay knows the formats of ECMA-376, the East Asian ones included.
func builtInDisplay(id string) display {
	switch n, _ := strconv.Atoi(id); { // Anything else is 0, General.
	case 18 <= n && n <= 21, 45 <= n && n <= 47:
		return asDuration
	case 14 <= n && n <= 22, 27 <= n && n <= 36, 50 <= n && n <= 58:
		return asDate
	}
	return asNumber
}

// appendDuration spells a count of days as hours, minutes and seconds, to the millisecond.
func appendDuration(dst []byte, days float64) []byte {
	const mostDays = 40_000
	if days < 0 || days > mostDays {
		return append(dst, "#NUM!"...) // Excel cannot show it either.
	}
	ms := int64(math.Round(days * 24 * 60 * 60 * 1000))
	dst = fmt.Appendf(dst, "%02d:%02d:%02d", ms/3_600_000, ms/60_000%60, ms/1000%60)
	if ms%1000 != 0 {
		dst = fmt.Appendf(dst, ".%03d", ms%1000)
	}
	return dst
}

// appendDate spells a count of days as a date, a time or both.
func (b *Book) appendDate(dst []byte, days float64) []byte {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if b.from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < 60 { // Excel counts a 29 February 1900.
		epoch = epoch.AddDate(0, 0, 1)
	}
	const lastDay, secondsPerDay = 2958465, 24 * 60 * 60 // 31 December 9999
	whole, fraction := math.Modf(min(max(days, 0), lastDay))
	layout := time.DateTime
	if whole == 0 {
		layout = time.TimeOnly
	} else if fraction == 0 {
		layout = time.DateOnly
	}
	return epoch.AddDate(0, 0, int(whole)).Add(time.Duration(math.Round(fraction*secondsPerDay))*time.Second).AppendFormat(dst, layout)
}
