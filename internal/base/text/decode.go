package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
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
	wide    bool   // the file is UTF-16 or UTF-32
	chunk   []byte // begins with the bytes of a character that the last chunk cut
	offset  int64  // bytes taken from src
	afterCR bool
}

func newDecoder(raw *bufio.Reader) (*decoder, error) {
	if _, err := raw.Peek(4); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	head, _ := raw.Peek(raw.Buffered()) // cannot fail: these bytes are buffered
	d := &decoder{src: raw, chunk: make([]byte, 0, chunkSize)}
	if enc := wideEncoding(head); enc != nil {
		d.src, d.wide = enc.NewDecoder().Reader(raw), true
		return d, nil
	}
	return d, checkIsText(head)
}

// wideEncoding recognises UTF-32 by its mark, and UTF-16 by its mark or by the
// zero halves of two ASCII characters.
func wideEncoding(head []byte) encoding.Encoding {
	if len(head) < 4 {
		head = append(bytes.Clone(head), 1, 1, 1, 1)
	}
	switch mark := string(head[:4]); {
	case mark == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case mark == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case mark[:2] == "\xff\xfe", mark[0] != 0 && mark[1] == 0 && mark[2] != 0 && mark[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case mark[:2] == "\xfe\xff", mark[0] == 0 && mark[1] != 0 && mark[2] == 0 && mark[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

var binaryFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive, a workbook or an .npz file: unpack it, or save it as CSV or .npy"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook: save it as CSV"},
	{"BZh9", "packed with bzip2: unpack it, or use gzip"},
	{"\xfd7zXZ", "packed with xz: unpack it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "packed with zstd: unpack it, or use gzip"},
	{gzipMagic, "packed with gzip twice: unpack it once"},
	{"MATLAB 5", "a MATLAB file: save the matrix as CSV or Matrix Market"},
	{"\x93NUMPY", "a NumPy array, which is read only where one matrix is expected"},
}

func checkIsText(head []byte) error {
	for _, kind := range binaryFiles {
		if bytes.HasPrefix(head, []byte(kind.magic)) {
			return fmt.Errorf("the file is %s", kind.advice)
		}
	}
	if firstLine, _, _ := bytes.Cut(head, []byte("\n")); bytes.IndexByte(firstLine, 0) >= 0 {
		return errors.New("the file is not text: its first line holds NUL bytes")
	}
	return nil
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
	start := len(dst)
	dst = appendUTF8(dst, chunk[:whole])
	d.chunk = chunk[:copy(chunk, chunk[whole:])]
	return dst[:start+d.unifyLineEnds(dst[start:])], err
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
