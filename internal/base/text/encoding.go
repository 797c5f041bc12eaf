package text

import (
	"bytes"

	"golang.org/x/text/encoding/charmap"
)

// Encoding names the encoding of the text read so far, or is "" if none was.
func (r *Reader) Encoding() string {
	switch {
	case r.decoder == nil:
		return ""
	case r.decoder.wide != "":
		return r.decoder.wide
	case r.decoder.stray != 0:
		return "Windows-1252"
	}
	return "UTF-8"
}

// Warnings returns what was guessed in decoding the text read so far.
func (r *Reader) Warnings() []string {
	if r.strayByte == nil || r.saysLatin {
		return nil
	}
	return []string{r.strayByte.Error()}
}

// DeclareLatin records that the file calls itself Latin-1 or Windows-1252, so
// that reading it as such is no guess.
func (r *Reader) DeclareLatin() { r.saysLatin = true }

// noteStrayByte words the warning while the byte's line is still in the window.
func (r *Reader) noteStrayByte() {
	if d := r.decoder; d.stray != 0 && r.strayByte == nil {
		line := r.lines + 1 + bytes.Count(r.buf[r.start:d.strayAt], []byte("\n"))
		r.strayByte = r.ErrorAt(line, "the text is not UTF-8 and was read as Windows-1252, in which the byte %#x is %q; save it as UTF-8 if that is wrong",
			d.stray, charmap.Windows1252.DecodeByte(d.stray))
	}
}
