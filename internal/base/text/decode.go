package text

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	chunkSize     = 64 << 10
	byteOrderMark = '\uFEFF'
	dosEndOfFile  = 0x1A
)

// decoder turns a file, one chunk at a time, into UTF-8 with "\n" line ends.
type decoder struct {
	src     io.Reader
	wide    string // "UTF-16" or "UTF-32" if the file is that
	chunk   []byte // begins with the bytes of a character that the last chunk cut
	offset  int64  // bytes taken from src
	afterCR bool

	// The first byte that was not UTF-8, or 0, and where it went in the text.
	stray   byte
	strayAt int
}

func newDecoder(name string, raw *bufio.Reader) (*decoder, error) {
	if _, err := raw.Peek(4); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, _ := raw.Peek(raw.Buffered()) // cannot fail: these bytes are buffered
	if err := checkKind(name, head); err != nil {
		return nil, err
	}
	d := &decoder{src: raw, chunk: make([]byte, 0, chunkSize)}
	if enc, wide := wideEncoding(head); enc != nil {
		d.src, d.wide = enc.NewDecoder().Reader(raw), wide
	} else if firstLine, _, _ := bytes.Cut(head, []byte("\n")); bytes.IndexByte(firstLine, 0) >= 0 {
		return nil, errors.New("the file is not text: its first line holds NUL bytes")
	}
	return d, nil
}

// wideEncoding recognises UTF-32 by its mark, and UTF-16 by its mark or by the
// zero halves of two ASCII characters.
func wideEncoding(head []byte) (enc encoding.Encoding, name string) {
	if len(head) < 4 {
		head = append(bytes.Clone(head), 1, 1, 1, 1)
	}
	switch mark := string(head[:4]); {
	case mark == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "UTF-32"
	case mark == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "UTF-32"
	case mark[:2] == "\xff\xfe", mark[0] != 0 && mark[1] == 0 && mark[2] != 0 && mark[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), "UTF-16"
	case mark[:2] == "\xfe\xff", mark[0] == 0 && mark[1] != 0 && mark[2] == 0 && mark[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), "UTF-16"
	}
	return nil, ""
}

// appendChunk appends the next piece of text to dst.
func (d *decoder) appendChunk(dst []byte) ([]byte, error) {
	n, err := d.src.Read(d.chunk[len(d.chunk):cap(d.chunk)])
	d.offset += int64(n)
	chunk := d.chunk[:len(d.chunk)+n]
	whole := len(chunk)
	if err == nil {
		whole = wholeCharacters(chunk)
	}
	rest := chunk[:whole]
	if d.stray == 0 && !utf8.Valid(rest) {
		valid := validPrefix(rest)
		dst, rest = d.appendText(dst, rest[:valid]), rest[valid:]
		d.stray, d.strayAt = rest[0], len(dst)
	}
	dst = d.appendText(dst, rest)
	d.chunk = chunk[:copy(chunk, chunk[whole:])]
	return dst, err
}

func (d *decoder) appendText(dst, src []byte) []byte {
	start := len(dst)
	dst = appendUTF8(dst, src)
	return dst[:start+d.unifyLineEnds(dst[start:])]
}

// validPrefix returns the length of the UTF-8 that b starts with.
func validPrefix(b []byte) int {
	for n := 0; ; {
		c, size := utf8.DecodeRune(b[n:])
		if c == utf8.RuneError && size <= 1 {
			return n
		}
		n += size
	}
}

// wholeCharacters returns the length of b without an unfinished last character.
func wholeCharacters(b []byte) int {
	for i := len(b) - 1; i >= max(0, len(b)-utf8.UTFMax); i-- {
		if utf8.RuneStart(b[i]) && !utf8.FullRune(b[i:]) {
			return i
		}
	}
	return len(b)
}

// appendUTF8 reads every byte that is not UTF-8 as Windows-1252. It drops
// byte-order marks wherever they are, since joined files have them inside.
func appendUTF8(dst, src []byte) []byte {
	const markLead = 0xEF
	if utf8.Valid(src) && bytes.IndexByte(src, markLead) < 0 && bytes.IndexByte(src, dosEndOfFile) < 0 {
		return append(dst, src...)
	}
	for len(src) > 0 {
		c, size := utf8.DecodeRune(src)
		if c == utf8.RuneError && size == 1 {
			c = charmap.Windows1252.DecodeByte(src[0])
		}
		if c == dosEndOfFile {
			c = ' '
		}
		if c != byteOrderMark {
			dst = utf8.AppendRune(dst, c)
		}
		src = src[size:]
	}
	return dst
}

// unifyLineEnds turns CRLF and CR into LF in place and returns the new length.
func (d *decoder) unifyLineEnds(b []byte) int {
	if !d.afterCR && bytes.IndexByte(b, '\r') < 0 {
		return len(b)
	}
	n, afterCR := 0, d.afterCR
	for _, c := range b {
		switch {
		case c == '\r':
			b[n] = '\n'
			n++
		case c != '\n' || !afterCR:
			b[n] = c
			n++
		}
		afterCR = c == '\r'
	}
	d.afterCR = afterCR
	return n
}
