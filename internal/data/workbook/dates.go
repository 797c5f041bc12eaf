package workbook

import (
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
	custom := map[string]bool{}
	return b.readPart(part, func(xml *markup.Scanner, list *markup.Element) error {
		return xml.Children(func(e *markup.Element) error {
			id := e.Attr("numFmtId")
			switch list.Name {
			case "numFmts":
				custom[id] = strings.ContainsAny(literals.ReplaceAllString(e.Attr("formatCode"), ""), "dmyhsDMYHS")
			case "cellXfs":
				isDate, isCustom := custom[id]
				b.isDate = append(b.isDate, isDate || !isCustom && isBuiltInDate(id))
			}
			return nil
		})
	})
}

// isBuiltInDate knows the formats of ECMA-376, the East Asian ones included.
func isBuiltInDate(id string) bool {
	n, _ := strconv.Atoi(id) // anything else is 0, General
	return 14 <= n && n <= 22 || 27 <= n && n <= 36 || 45 <= n && n <= 47 || 50 <= n && n <= 58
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
