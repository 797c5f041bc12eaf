package format

import (
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/permopt/permopt/internal/base/text"
)

const (
	// sniffBytes is how much text shows whether a file is JSON, which may be
	// arriving slowly through a pipe.
	sniffBytes = 4096
	// headBytes is how much text decides between the other formats. It passes
	// the long comments that open some published files.
	headBytes = 64 << 10
)

// Sniff returns the format that the start of r shows, or else the one that its
// extension suggests, or else QAPLIB. It consumes nothing.
func Sniff(r *text.Reader) Format {
	if isZip(r) {
		return cmp.Or(byExtension(r.Name()), Table)
	}
	return cmp.Or(sniffContent(r), byExtension(r.Name()), QAPLIB)
}

func isZip(r *text.Reader) bool { return r.Binary(text.ZipMagic) != nil }

// sniffContent recognises the formats that mark themselves. A read error is
// left for the format's reader to meet.
func sniffContent(r *text.Reader) Format {
	if r.Binary(npyMagic) != nil {
		return NumPy
	}
	if f := sniffFirstLine(r); f != Auto {
		return f
	}
	return bySignature(r.Head(headBytes))
}

// sniffFirstLine recognises Matrix Market and JSON, and reads no further than it must.
func sniffFirstLine(r *text.Reader) Format {
	for more := true; more; {
		more = len(r.Buffered()) < sniffBytes && r.Fill("") == nil
		head := r.Buffered()
		for line := range bytes.Lines(head[:min(len(head), sniffBytes)]) {
			line = bytes.TrimSpace(line)
			if isBanner(line) {
				return MatrixMarket
			}
			if len(line) == 0 || isComment(line) || bytes.HasPrefix(line, []byte("//")) {
				continue
			}
			if line[0] == '{' || line[0] == '[' {
				return JSON
			}
			break
		}
	}
	return Auto
}

// matrixFormat returns the format to read, or Auto for a file that has yet to
// show it. A file that marks its own format is read as that even if tables were
// declared to be dense or edge lists, so one override serves mixed inputs.
func matrixFormat(r *text.Reader, declared Format) (Format, error) {
	if declared != Auto && !declared.isSheet() {
		return declared, nil
	}
	marked := sniffContent(r)
	if marked != Auto && marked != JSON {
		return marked, nil
	}
	if declared != Auto {
		return declared, nil
	}
	head := r.Head(headBytes)
	if len(bytes.TrimSpace(head)) == 0 && errors.Is(r.Fill(""), io.EOF) {
		return Auto, r.ErrorAt(0, "the file is empty")
	}
	if err := refuseByName(r, head); err != nil {
		return Auto, err
	}
	switch f := byExtension(r.Name()); f {
	case MatrixMarket, HarwellBoeing, NumPy, JSON, GML, GraphML, GEXF, GXL, LEDA, SIF, TGF, PrefLib, TSPLIB:
		return f, nil
	case NumPyArchive:
		return Auto, r.ErrorAt(0, "the file does not start like a NumPy archive")
	}
	// The other extensions are also given to plain edge lists.
	switch {
	case looksLikeDIMACS(head, byExtension(r.Name()) == DIMACS):
		return DIMACS, nil
	case looksLikeSIF(head):
		return SIF, nil
	case looksLikeTGF(r):
		return TGF, nil
	case byExtension(r.Name()) == EdgeList:
		return EdgeList, nil
	}
	return Auto, nil
}
