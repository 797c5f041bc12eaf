package text

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// longText is the buffer size from which a file on disk is read ahead to see
// how much more is needed, instead of doubling the buffer on trust.
const longText = 8 << 20

var errTooLong = fmt.Errorf("the line or record is longer than the limit of %d MiB", MaxLine>>20)

// Reader streams a file as UTF-8 text with "\n" line ends. Read it by lines,
// or through the window that Buffered, Fill and Discard move over the text.
type Reader struct {
	name    string
	raw     *bufio.Reader     // the unpacked bytes
	file    *io.SectionReader // the same bytes if they lie on disk, else nil
	stored  *io.SectionReader // the bytes on disk, packed or not, else nil
	closer  io.Closer
	decoder *decoder // nil until text is asked for

	part       string // what follows "#" in the path
	packedSize int64  // of a gzip file on disk, else 0
	statedSize int64  // of a zip file's member, else 0
	strayByte  error  // tells of the first byte that was not UTF-8
	saysLatin  bool   // the file declares the code page that stray bytes are read in

	buf   []byte // buf[start:] is decoded and not yet consumed
	start int
	lines int   // lines consumed
	err   error // what follows buf
}

// Named returns a Reader without content, which only serves to place errors.
func Named(name string) *Reader { return &Reader{name: name} }

// Name returns the name that errors give the file.
func (r *Reader) Name() string { return r.name }

// LineNumber returns the number of the line that was consumed last.
func (r *Reader) LineNumber() int { return r.lines }

// Errorf returns an *Error at the line that was consumed last.
func (r *Reader) Errorf(format string, args ...any) error {
	return r.ErrorAt(r.lines, format, args...)
}

// ErrorAt returns an *Error at the given line, or at none if that is 0.
func (r *Reader) ErrorAt(line int, format string, args ...any) error {
	return &Error{File: r.name, Line: line, Err: fmt.Errorf(format, args...)}
}

// OrEarlyEnd returns err, or in place of io.EOF an error with the given message.
func (r *Reader) OrEarlyEnd(err error, format string, args ...any) error {
	if errors.Is(err, io.EOF) {
		return r.Errorf(format, args...)
	}
	return err
}

// Binary returns the unpacked bytes if they start with magic and no text has
// been asked for, and otherwise nil.
func (r *Reader) Binary(magic string) io.Reader {
	if r.decoder != nil {
		return nil
	}
	// One byte first, so as not to wait for more of a pipe that holds text.
	for _, size := range []int{1, len(magic)} {
		head, err := r.raw.Peek(size)
		if err != nil && !errors.Is(err, io.EOF) {
			r.err = &Error{File: r.name, Err: withoutPath(err)}
		}
		if string(head) != magic[:size] {
			return nil
		}
	}
	return r.raw
}

// Line returns the next line without its end, or io.EOF. The bytes are valid
// until the next call.
func (r *Reader) Line() ([]byte, error) {
	for searched := 0; ; {
		rest := r.Buffered()
		if i := bytes.IndexByte(rest[searched:], '\n'); i >= 0 {
			r.start += searched + i + 1
			r.lines++
			return rest[:searched+i], nil
		}
		searched = len(rest)
		if err := r.Fill("\n\r"); err != nil {
			if !errors.Is(err, io.EOF) || searched == 0 {
				return nil, err
			}
			r.buf = append(r.buf, '\n')
		}
	}
}

// NonBlankLine is Line, but skips blank lines and trims white space.
func (r *Reader) NonBlankLine() ([]byte, error) {
	for {
		if rest := r.Buffered(); len(rest) > 0 && rest[0] == '\n' {
			if err := r.SkipSpace(); err != nil {
				return nil, err
			}
		}
		line, err := r.Line()
		if err != nil {
			return nil, err
		}
		line = bytes.TrimSpace(line)
		if len(line) > 0 {
			return line, nil
		}
	}
}

// SkipSpace consumes spaces, tabs and line ends. If it returns nil, the window
// holds at least one byte.
func (r *Reader) SkipSpace() error {
	for {
		rest, n := r.Buffered(), 0
		for n < len(rest) && (rest[n] == '\n' || rest[n] == ' ' || rest[n] == '\t') {
			n++
		}
		r.Discard(n)
		if n < len(rest) {
			return nil
		}
		if err := r.Fill(""); err != nil {
			return err
		}
	}
}

// Buffered returns the window: text that is decoded and not yet consumed. The
// bytes are valid until the next Fill.
func (r *Reader) Buffered() []byte { return r.buf[r.start:] }

// Peek skips white space and returns the start of the text, without consuming
// it. A read error is left for the next call to meet.
func (r *Reader) Peek() []byte {
	if r.SkipSpace() != nil {
		return nil
	}
	return r.Buffered()
}

// Head returns the next size bytes of text, or all if there are fewer, without
// consuming them. A read error is left for the next call to meet.
func (r *Reader) Head(size int) []byte {
	for len(r.Buffered()) < size {
		if r.Fill("") != nil {
			return r.Buffered()
		}
	}
	return r.Buffered()[:size]
}

// Read consumes text as a stream of bytes.
func (r *Reader) Read(p []byte) (int, error) {
	if len(r.Buffered()) == 0 {
		if err := r.Fill(""); err != nil {
			return 0, err
		}
	}
	n := copy(p, r.Buffered())
	r.Discard(n)
	return n, nil
}

// Discard consumes the first n bytes of the window.
func (r *Reader) Discard(n int) {
	r.lines += bytes.Count(r.buf[r.start:r.start+n], []byte("\n"))
	r.start += n
}

// Fill widens the window, or returns io.EOF. The caller says which bytes could
// end what it is reading, so that a piece past MaxLine is refused unread.
func (r *Reader) Fill(ends string) error {
	if r.decoder == nil && r.err == nil {
		var err error
		if r.decoder, err = newDecoder(r.name, r.raw); err != nil {
			r.err = &Error{File: r.name, Err: withoutPath(err)}
		}
	}
	for had := len(r.Buffered()); len(r.Buffered()) == had; {
		if r.err != nil {
			return r.err
		}
		err := r.makeRoom(ends)
		if err == nil {
			r.buf, err = r.decoder.appendChunk(r.buf)
			r.noteStrayByte()
		}
		if errors.Is(err, io.EOF) {
			r.err = io.EOF
		} else if err != nil {
			line := r.lines + 1 + bytes.Count(r.Buffered(), []byte("\n"))
			r.err = &Error{File: r.name, Line: line, Err: withoutPath(err)}
		}
	}
	return nil
}

// makeRoom leaves space for one more chunk behind the window.
func (r *Reader) makeRoom(ends string) error {
	window := r.Buffered()
	if len(window) > MaxLine {
		return errTooLong
	}
	// Windows-1252 takes up to three bytes a character in UTF-8.
	const room = 3 * chunkSize
	if cap(r.buf)-len(r.buf) >= room {
		return nil
	}
	size := 2 * len(window)
	if len(window) >= longText && r.file != nil && r.decoder.wide == "" {
		needed := len(window) + r.distanceTo(ends, MaxLine-len(window))
		if needed > MaxLine {
			return errTooLong
		}
		size = max(size, needed+chunkSize)
	}
	size = min(size, MaxLine) + room
	if size > cap(r.buf) || size+longText < cap(r.buf)/4 {
		r.buf = make([]byte, 0, size)
	}
	r.buf, r.start = append(r.buf[:0], window...), 0
	return nil
}

// distanceTo counts the file's undecoded bytes before the first one in ends.
// It gives up once the count passes most.
func (r *Reader) distanceTo(ends string, most int) int {
	chunk := make([]byte, 4*chunkSize)
	distance := 0
	for distance <= most {
		n, err := r.file.ReadAt(chunk, r.decoder.offset+int64(distance))
		clean := n
		for _, c := range []byte(ends) {
			if i := bytes.IndexByte(chunk[:clean], c); i >= 0 {
				clean = i
			}
		}
		distance += clean
		if clean < n || err != nil {
			break
		}
	}
	return distance
}

// ShareRead returns roughly how much of a plain file on disk has been consumed, from 0 to 1. It is 0 for other input.
func (r *Reader) ShareRead() float64 {
	if r.file == nil || r.decoder == nil || r.decoder.wide != "" {
		return 0
	}
	return min(1, max(0, float64(r.decoder.offset-int64(len(r.Buffered())))/float64(r.file.Size())))
}

// Reserve checks a header's promise of count items, each of at least size
// bytes, and returns how many of them may be allocated for in advance. A small
// file is read to its end instead, for an error that says what is missing.
func (r *Reader) Reserve(count, size int) (int, error) {
	const small = 1 << 20
	switch {
	case r.file != nil && int64(count) <= (r.file.Size()+1)/int64(size), int64(count) <= r.statedSize/int64(size):
		return count, nil
	case r.file != nil && r.file.Size() > small:
		return 0, r.Errorf("the header promises %d entries, but the file has only %d bytes", count, r.file.Size())
	case r.packedSize > 0 && int64(count) > (unpackLimit(r.packedSize)+1)/int64(size):
		return 0, r.Errorf("the header promises %d entries, more than a gzip file of %d bytes may unpack to", count, r.packedSize)
	}
	return min(count, chunkSize), nil
}
