// Package markup walks the elements of an XML file within the limits of package
// text. Entities that a file defines for itself are errors, never expanded.
package markup

import (
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	// ErrCutShort is matched by the error for a file that ends between tags
	// with elements still open.
	ErrCutShort = errors.New("the file is cut short")

	errLongTag = fmt.Errorf("a tag or a text is longer than the limit of %d MiB", text.MaxTag>>20)
)

// Element is an opening tag. Names come without their namespace.
type Element struct {
	Name  string
	attrs []xml.Attr
}

// Attr returns the value of an attribute, or "".
func (e Element) Attr(name string) string {
	for _, a := range e.attrs {
		if a.Name.Local == name && a.Name.Space != "xmlns" {
			return a.Value
		}
	}
	return ""
}

// Scanner reads one XML file from start to end.
type Scanner struct {
	r       *text.Reader
	decoder *xml.Decoder
	source  *meter
	open    []string // the elements around the present place
	text    []byte
}

// NewScanner returns a Scanner at the top of r, outside the root element.
func NewScanner(r *text.Reader) *Scanner {
	s := &Scanner{r: r, source: &meter{src: r}}
	s.decoder = xml.NewDecoder(bufio.NewReader(s.source))
	s.decoder.CharsetReader = func(charset string, decoded io.Reader) (io.Reader, error) {
		if slices.Contains([]string{"iso-8859-1", "latin1", "latin-1", "windows-1252", "cp1252"}, strings.ToLower(charset)) {
			r.DeclareLatin()
		}
		return decoded, nil // r has decoded it already
	}
	return s
}

// Line returns the line that the Scanner has reached.
func (s *Scanner) Line() int {
	line, _ := s.decoder.InputPos()
	return line
}

// Errorf returns an error at the line that the Scanner has reached.
func (s *Scanner) Errorf(format string, args ...any) error {
	return s.r.ErrorAt(s.Line(), format, args...)
}

// Depth returns the number of open elements.
func (s *Scanner) Depth() int { return len(s.open) }

// Child enters the next child of the element that is open at the given depth,
// skipping what is left of the last one. It reports false at that element's end.
func (s *Scanner) Child(depth int) (Element, bool, error) {
	for len(s.open) >= depth {
		token, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return Element{}, false, err
		}
		if start, ok := token.(xml.StartElement); ok && len(s.open) == depth+1 {
			return Element{start.Name.Local, start.Attr}, true, nil
		}
	}
	return Element{}, false, nil
}

// Children calls visit inside each child of the open element, up to its end.
func (s *Scanner) Children(visit func(Element) error) error {
	for depth := len(s.open); ; {
		child, ok, err := s.Child(depth)
		if !ok {
			return err
		}
		if err := visit(child); err != nil {
			return err
		}
	}
}

// Text returns the text of the open element without that of its children, and
// leaves it. The bytes are valid until the next call.
func (s *Scanner) Text() ([]byte, error) {
	s.text = s.text[:0]
	for depth := len(s.open); len(s.open) >= depth; {
		token, err := s.next()
		if err != nil {
			return nil, err
		}
		if data, ok := token.(xml.CharData); ok && len(s.open) == depth {
			if s.text = append(s.text, data...); len(s.text) > text.MaxTag {
				return nil, s.Errorf("%w", errLongTag)
			}
		}
	}
	return s.text, nil
}

// next returns a token, or io.EOF outside the root. It pairs the tags itself:
// the decoder would also track namespaces, with no limit on the depth.
func (s *Scanner) next() (xml.Token, error) {
	s.source.used = 0
	token, err := s.decoder.RawToken()
	if err != nil {
		return nil, s.explain(err)
	}
	switch tag := token.(type) {
	case xml.StartElement:
		if s.open = append(s.open, tag.Name.Local); len(s.open) > text.MaxDepth {
			return nil, s.Errorf("the XML is nested deeper than the limit of %d levels", text.MaxDepth)
		}
	case xml.EndElement:
		if len(s.open) == 0 || s.open[len(s.open)-1] != tag.Name.Local {
			return nil, s.Errorf("the XML is broken: the end tag of %s closes no such element", text.Quote(tag.Name.Local))
		}
		s.open = s.open[:len(s.open)-1]
	}
	return token, nil
}

func (s *Scanner) explain(err error) error {
	if _, placed := errors.AsType[*text.Error](err); placed {
		return err
	}
	message := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		message = syntax.Msg
	}
	switch {
	case errors.Is(err, io.EOF) && len(s.open) == 0:
		return io.EOF
	case errors.Is(err, io.EOF):
		return s.Errorf("%w: the XML element %s is never closed", ErrCutShort, text.Quote(s.open[len(s.open)-1]))
	case errors.Is(err, errLongTag):
		return s.Errorf("%w", err)
	}
	const most = 100 // The decoder quotes names in full.
	return s.Errorf("the XML is broken: %.*q", most, message)
}

// meter stops a token that the decoder would gather without limit.
type meter struct {
	src  io.Reader
	used int
}

func (m *meter) Read(p []byte) (int, error) {
	if m.used > text.MaxTag {
		return 0, errLongTag
	}
	n, err := m.src.Read(p)
	m.used += n
	return n, err
}
