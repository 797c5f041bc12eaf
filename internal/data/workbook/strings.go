package workbook

import (
	"bytes"
	"regexp"
	"strconv"
	"unicode/utf8"

	"github.com/permopt/permopt/internal/data/markup"
)

// sharedStrings is the workbook's table of texts, which cells refer to by number.
type sharedStrings struct {
	joined []byte
	ends   []int
}

func (b *Book) readSharedStrings(part string) error {
	t, most := &b.strings, b.archive.Allowance/bytesPerString
	return b.readPart(part, func(xml *markup.Scanner, e *markup.Element) (err error) {
		if e.Name != "si" {
			return nil
		}
		if int64(len(t.ends)) == most {
			return xml.Errorf("the workbook is over the limit of %d texts for a file of its size", most)
		}
		t.joined, err = appendRichText(t.joined, xml)
		t.ends = append(t.ends, len(t.joined))
		return err
	})
}

func (t *sharedStrings) at(index int) []byte {
	if index == 0 {
		return t.joined[:t.ends[0]]
	}
	return t.joined[t.ends[index-1]:t.ends[index]]
}

// appendRichText appends the open element's text, which may come in runs of
// different fonts. Phonetic readings are no part of it.
func appendRichText(dst []byte, xml *markup.Scanner) ([]byte, error) {
	err := xml.Children(func(e *markup.Element) (err error) {
		switch e.Name {
		case "r":
			dst, err = appendRichText(dst, xml)
		case "t":
			var run []byte
			run, err = xml.Text()
			dst = append(dst, unescape(run)...)
		}
		return err
	})
	return dst, err
}

// escaped matches a character that XML cannot hold, such as _x000D_.
var escaped = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

func unescape(run []byte) []byte {
	if !bytes.Contains(run, []byte("_x")) {
		return run
	}
	return escaped.ReplaceAllFunc(run, func(match []byte) []byte {
		code, _ := strconv.ParseUint(string(match[2:6]), 16, 16) // the pattern admits only hex digits
		return utf8.AppendRune(nil, rune(code))
	})
}
