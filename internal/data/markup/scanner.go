// Package markup walks the elements of an XML file within the limits of package
// text. Entities that a file defines for itself are errors, never expanded.
//
// This is the inner loop of reading GraphML and workbooks, and encoding/xml
// allocates for every name and value. FuzzScanner holds the two to one result.
package markup

import (
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

// ErrCutShort is matched by the error for a file that ends between tags with
// elements still open.
var ErrCutShort = errors.New("the file is cut short")

// Scanner reads one XML file from start to end.
type Scanner struct {
	r       *text.Reader
	open    []Element // around the present place; those beyond its length lend their memory
	closing bool      // the innermost was written <a/>
	text    []byte
}

// NewScanner returns a Scanner at the top of r, outside the root element.
func NewScanner(r *text.Reader) *Scanner {
	return &Scanner{r: r, open: make([]Element, 0, text.MaxDepth)}
}

// Line returns the line that the Scanner has reached.
func (s *Scanner) Line() int { return s.r.LineNumber() + 1 }

// Errorf returns an error at the line that the Scanner has reached.
func (s *Scanner) Errorf(format string, args ...any) error {
	return s.r.ErrorAt(s.Line(), format, args...)
}

// Depth returns the number of open elements.
func (s *Scanner) Depth() int { return len(s.open) }

// Child enters the next child of the element that is open at the given depth,
// skipping what is left of the last one. It returns nil at that element's end.
// An Element is valid until another one opens at its depth.
func (s *Scanner) Child(depth int) (*Element, error) {
	for len(s.open) >= depth {
		kind, _, err := s.next()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
		if kind == startTag && len(s.open) == depth+1 {
			return &s.open[depth], nil
		}
	}
	return nil, nil
}

// Children calls visit inside each child of the open element, up to its end.
func (s *Scanner) Children(visit func(*Element) error) error {
	for depth := len(s.open); ; {
		child, err := s.Child(depth)
		if child == nil {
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
		kind, data, err := s.next()
		switch {
		case err != nil:
			return nil, err
		case len(s.open) != depth:
		case kind == literalText:
			s.text = append(s.text, data...)
		case kind == escapedText:
			if s.text, err = appendUnescaped(s.text, data); err != nil {
				return nil, s.broken(err)
			}
		}
		if len(s.text) > text.MaxTag {
			return nil, s.Errorf("%w", errLongTag)
		}
	}
	return s.text, nil
}

func (s *Scanner) broken(err error) error { return s.Errorf("the XML is broken: %w", err) }
