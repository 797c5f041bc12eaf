package markup

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"

	"github.com/permopt/permopt/internal/base/text"
)

var (
	errLongTag = fmt.Errorf("a tag or a text is longer than the limit of %d MiB", text.MaxTag>>20)
	// latinDeclaration names the code page in which package text reads stray bytes.
	latinDeclaration = regexp.MustCompile(`(?i)^xml\s.*encoding\s*=\s*['"](?:iso-8859-1|latin-?1|windows-1252|cp1252)['"]`)
)

type tokenKind uint8

const (
	other tokenKind = iota // an end tag, a comment or a declaration
	startTag
	escapedText
	literalText // CDATA
)

// next consumes a token, and keeps s.open up to date. It returns io.EOF only
// outside the root. Text is valid until the next call.
func (s *Scanner) next() (kind tokenKind, data []byte, err error) {
	if s.closing {
		s.open, s.closing = s.open[:len(s.open)-1], false
		return other, nil, nil
	}
	head := s.r.Head(len("<![CDATA["))
	switch {
	case len(head) == 0:
		if err = s.r.Fill(""); errors.Is(err, io.EOF) && len(s.open) > 0 {
			err = s.Errorf("%w: the XML element %s is never closed", ErrCutShort, text.Quote(s.open[len(s.open)-1].Name))
		}
		return other, nil, err
	case head[0] != '<':
		data, err = s.upToTag()
		return escapedText, data, err
	case string(head) == "<![CDATA[":
		data, err = s.between("<![CDATA[", "]]>")
		return literalText, data, err
	case bytes.HasPrefix(head, []byte("<!--")):
		_, err = s.between("<!--", "-->")
		return other, nil, err
	case bytes.HasPrefix(head, []byte("<?")):
		if data, err = s.between("<?", "?>"); len(s.open) == 0 && latinDeclaration.Match(data) {
			s.r.DeclareLatin()
		}
		return other, nil, err
	}
	tag, err := s.tag()
	switch {
	case err != nil, bytes.HasPrefix(tag, []byte("!")):
		return other, nil, err
	case bytes.HasPrefix(tag, []byte("/")):
		return other, nil, s.leave(tag[1:])
	}
	return startTag, nil, s.enter(tag)
}

func (s *Scanner) enter(tag []byte) error {
	if len(s.open) == text.MaxDepth {
		return s.Errorf("the XML is nested deeper than the limit of %d levels", text.MaxDepth)
	}
	tag, s.closing = bytes.CutSuffix(tag, []byte("/"))
	s.open = s.open[:len(s.open)+1]
	if err := s.open[len(s.open)-1].parse(tag); err != nil {
		return s.broken(err)
	}
	return nil
}

func (s *Scanner) leave(name []byte) error {
	name = localName(bytes.TrimSpace(name))
	if len(s.open) == 0 || s.open[len(s.open)-1].Name != string(name) {
		return s.broken(fmt.Errorf("the end tag of %s closes no such element", text.Quote(name)))
	}
	s.open = s.open[:len(s.open)-1]
	return nil
}

// widen reads on for a token that fills the window.
func (s *Scanner) widen() error {
	if len(s.r.Buffered()) > text.MaxTag {
		return s.Errorf("%w", errLongTag)
	}
	return s.r.Fill("")
}

// widenInside is widen where the file must not end.
func (s *Scanner) widenInside() error {
	err := s.widen()
	if errors.Is(err, io.EOF) {
		return s.Errorf("the file is cut short inside %s", text.Quote(s.r.Buffered()))
	}
	return err
}

func (s *Scanner) take(size int) []byte {
	token := s.r.Buffered()[:size]
	s.r.Discard(size)
	return token
}

// upToTag consumes the text before the next tag or the end of the file.
func (s *Scanner) upToTag() ([]byte, error) {
	for searched := 0; ; {
		window := s.r.Buffered()
		if i := bytes.IndexByte(window[searched:], '<'); i >= 0 {
			return s.take(searched + i), nil
		}
		searched = len(window)
		if err := s.widen(); errors.Is(err, io.EOF) {
			return s.take(searched), nil
		} else if err != nil {
			return nil, err
		}
	}
}

// between consumes a token with the given marks, and returns its inside.
func (s *Scanner) between(start, end string) ([]byte, error) {
	for searched := len(start); ; {
		window := s.r.Buffered()
		if i := bytes.Index(window[searched:], []byte(end)); i >= 0 {
			return s.take(searched + i + len(end))[len(start) : searched+i], nil
		}
		searched = max(searched, len(window)-len(end)+1)
		if err := s.widenInside(); err != nil {
			return nil, err
		}
	}
}

// marks are the bytes that matter in finding the end of a tag.
var marks = [256]bool{'<': true, '>': true, '"': true, '\'': true}

// tag consumes a tag, and returns its inside. A DOCTYPE may have others in it.
func (s *Scanner) tag() ([]byte, error) {
	var quote byte
	for i, nested := 1, 0; ; {
		for window := s.r.Buffered(); i < len(window); i++ {
			switch c := window[i]; {
			case !marks[c]:
			case quote != 0:
				if c == quote {
					quote = 0
				}
			case c == '<':
				nested++
			case c != '>':
				quote = c
			case nested > 0:
				nested--
			default:
				return s.take(i + 1)[1:i], nil
			}
		}
		if err := s.widenInside(); err != nil {
			return nil, err
		}
	}
}
