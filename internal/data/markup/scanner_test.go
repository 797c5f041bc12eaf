package markup

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/permopt/permopt/internal/base/text"
)

// outline spells a document's elements with their attribute id, and the text of each <t>.
func outline(src io.Reader) (string, error) {
	r, err := text.NewReader("f", src)
	if err != nil {
		return "", err
	}
	s := NewScanner(r)
	var out strings.Builder
	var visit func(e *Element) error
	visit = func(e *Element) error {
		fmt.Fprintf(&out, "(%s %q", e.Name, e.Attr("id"))
		defer out.WriteString(")")
		if e.Name != "t" {
			return s.Children(visit)
		}
		inside, err := s.Text()
		out.Write(inside)
		return err
	}
	err = s.Children(visit)
	return out.String(), err
}

// standardOutline is outline by encoding/xml.
func standardOutline(document string) (string, error) {
	var out strings.Builder
	inText := 0 // the depth below a <t>
	for d := xml.NewDecoder(strings.NewReader(document)); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
		switch token := token.(type) {
		case xml.StartElement:
			if inText == 0 {
				fmt.Fprintf(&out, "(%s %q", token.Name.Local, standardID(token))
			}
			if inText > 0 || token.Name.Local == "t" {
				inText++
			}
		case xml.EndElement:
			if inText = max(0, inText-1); inText == 0 {
				out.WriteString(")")
			}
		case xml.CharData:
			if inText == 1 {
				out.Write(token)
			}
		}
	}
}

func standardID(e xml.StartElement) string {
	for _, a := range e.Attr {
		if a.Name.Local == "id" && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

var documents = map[string]string{
	`<?xml version="1.0"?><!DOCTYPE a [<!ELEMENT a ANY>]><!-- <b> --><a/>`: `(a "")`,
	"<x:a xmlns:id='u' r:id = 'p>\"q'\n><b\tid=\"1\" /><b></b ></x:a>":     `(a "p>\"q"(b "1")(b ""))`,
	`<t id="&lt;&#65;&#xE4;">a&amp;b<i>no</i><![CDATA[&<]]]><!---->c</t>`:  `(t "<Aä"a&b&<]c)`,

	"<a>\n<b></a>":   `f:2: the XML is broken: the end tag of "a"`,
	"<a><b>":         `the file is cut short: the XML element "b"`,
	"<a id='1":       "cut short inside",
	"<a><!-- b":      "cut short inside",
	"<a id=1/>":      `expected name="value"`,
	"<>":             "has no name",
	"<t>R&D</t>":     "write & as &amp;",
	"<t>&#x-1;</t>":  "no entity",
	"<a id='&own;'>": "no entity",
}

func TestScanner(t *testing.T) {
	for document, want := range documents {
		// Read byte by byte, every token crosses the end of the window.
		for _, src := range []io.Reader{strings.NewReader(document), iotest.OneByteReader(strings.NewReader(document))} {
			if got, err := outline(src); err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
				t.Errorf("%q: got %s, %v; want %s", document, got, err, want)
			}
		}
	}
}

// apart matches where the two may differ: characters that package text changes,
// names with a stray colon, and declarations, which encoding/xml takes loosely.
var apart = regexp.MustCompile(`[\x00\x1a\r\x{feff}\x{fffd}]|\W:|:\W|<![^-\[]|^[^<]`)

func FuzzScanner(f *testing.F) {
	for document := range documents {
		f.Add(document)
	}
	f.Fuzz(func(t *testing.T, document string) {
		got, err := outline(strings.NewReader(document))
		want, errStandard := standardOutline(document)
		if errStandard != nil || apart.MatchString(document) || err != nil && strings.Contains(err.Error(), "limit") {
			return
		}
		if err != nil || got != want {
			t.Errorf("got %s, %v; encoding/xml gives %s", got, err, want)
		}
	})
}
