package text

import (
	"bufio"
	"io"
)

// Lookahead returns a second Reader of the file, for a trial that may fail. It
// consumes nothing of r, which must not have consumed anything itself. What it
// reads of a pipe is kept in r's window, and so is limited to half of MaxLine.
func (r *Reader) Lookahead() *Reader {
	if r.stored != nil {
		file := io.NewSectionReader(r.stored, 0, r.stored.Size())
		if again, err := newReader(r.name, file, io.NewSectionReader(file, 0, file.Size())); err == nil {
			return again
		}
	}
	return &Reader{name: r.name, raw: bufio.NewReader(&windowReader{r: r}), lines: r.lines}
}

// windowReader reads a Reader's text by widening its window.
type windowReader struct {
	r      *Reader
	offset int
}

func (w *windowReader) Read(p []byte) (int, error) {
	if w.offset >= MaxLine/2 {
		return 0, errTooLong // before r itself meets the limit, which would end it
	}
	if w.offset == len(w.r.Buffered()) {
		if err := w.r.Fill(""); err != nil {
			return 0, err
		}
	}
	n := copy(p, w.r.Buffered()[w.offset:])
	w.offset += n
	return n, nil
}
