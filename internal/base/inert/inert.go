// Package inert keeps users' ids and labels from acting as anything but text:
// escape codes on a terminal, formulas in a spreadsheet, paths in a file name.
package inert

import (
	"bytes"
	"fmt"
	"hash/fnv"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// active reports whether r moves the cursor, starts an escape code or changes
// the direction of the text.
func active(r rune) bool {
	return unicode.IsControl(r) || r >= 0x600 && unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Line returns s as one printable line: control characters are spelt out as in
// Go source, and invalid bytes are replaced.
func Line(s string) string {
	if utf8.ValidString(s) && !strings.ContainsFunc(s, active) {
		return s
	}
	var b strings.Builder
	for _, r := range s {
		if active(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// JSON returns a JSON text with the control characters escaped that JSON itself allows in strings.
func JSON(data []byte) []byte {
	if !slices.ContainsFunc(data, func(c byte) bool { return c >= '\x7f' }) {
		return data
	}
	var escaped []byte
	for _, r := range string(data) {
		if r >= '\x7f' && active(r) {
			escaped = fmt.Appendf(escaped, `\u%04x`, r)
		} else {
			escaped = utf8.AppendRune(escaped, r)
		}
	}
	return escaped
}

// Cell returns s as one line that a spreadsheet will not take for a formula. Where lists are separated by
// semicolons, a spreadsheet splits a row at those whatever the quotes, so each part is guarded.
func Cell(s string) string {
	return eachGuarded(Line(s), func(part string) string { return "'" + part })
}

// FromCell removes the apostrophes that Cell added.
func FromCell(s string) string {
	return eachGuarded(s, func(part string) string { return strings.TrimPrefix(part, "'") })
}

// JSONCell is Cell for a JSON text, and leaves its value as it is.
func JSONCell(data []byte) []byte { return bytes.ReplaceAll(JSON(data), []byte(";"), []byte(`\u003b`)) }

func eachGuarded(s string, change func(string) string) string {
	if !strings.ContainsAny(s, formulaStarts) {
		return s
	}
	parts := strings.Split(s, ";")
	for i, part := range parts {
		// Looking past apostrophes lets FromCell undo Cell.
		if bare := strings.TrimLeft(part, `'" `); bare != "" && strings.IndexByte(formulaStarts, bare[0]) >= 0 {
			parts[i] = change(part)
		}
	}
	return strings.Join(parts, ";")
}

const formulaStarts = "=+-@"

var windowsDevice = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com\d|lpt\d)(\.|$)`)

// FileName returns s as one harmless element of a path. A name that had to
// change gains a digest of s, so that different ids keep different files.
func FileName(s string) string {
	const longest = 100
	name := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || strings.ContainsRune("._-+", r) {
			return r
		}
		return '_'
	}, s)
	name = strings.ToValidUTF8(name[:min(len(name), longest)], "")
	name = strings.TrimRight(strings.TrimLeft(name, ".-"), ".")
	if name == "" || windowsDevice.MatchString(name) {
		name = "_" + name
	}
	if name == s {
		return name
	}
	digest := fnv.New32a()
	digest.Write([]byte(s))
	return fmt.Sprintf("%s-%08x", name, digest.Sum32())
}
