package text

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func readLines(src io.Reader) ([]string, error) {
	r, err := NewReader("f", src)
	if err != nil {
		return nil, err
	}
	var lines []string
	for {
		line, err := r.Line()
		if errors.Is(err, io.EOF) {
			return lines, nil
		} else if err != nil {
			return lines, err
		}
		lines = append(lines, string(line))
	}
}

func packed(t testing.TB, content string) string {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	_, err := io.WriteString(w, content)
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestEveryWayOfSavingGivesTheSameLines(t *testing.T) {
	const clean = "id,Büro €\n\n1,2\n"
	encoded := func(e encoding.Encoding) string {
		s, err := e.NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	for name, content := range map[string]string{
		"clean":            clean,
		"no last line end": strings.TrimSuffix(clean, "\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"mark":             encoded(unicode.UTF8BOM),
		"mark inside":      strings.Replace(clean, "1,", "\uFEFF1,", 1),
		"UTF-16LE":         encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16BE":         encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16 unmarked":  encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-32":           encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Windows-1252":     encoded(charmap.Windows1252),
		"gzip":             packed(t, clean),
		"gzip in parts":    packed(t, clean[:5]) + packed(t, clean[5:]),
		"gzip of UTF-16":   packed(t, encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))),
	} {
		for _, src := range []io.Reader{strings.NewReader(content), iotest.OneByteReader(strings.NewReader(content))} {
			if got, err := readLines(src); err != nil || !slices.Equal(got, []string{"id,Büro €", "", "1,2"}) {
				t.Errorf("%s: got %q, %v", name, got, err)
			}
		}
	}
}

func TestLinesLongerThanTheBuffer(t *testing.T) {
	want := []string{"a", strings.Repeat("é", longText), "b", strings.Repeat("x", chunkSize)}
	path := filepath.Join(t.TempDir(), "long")
	if err := os.WriteFile(path, []byte(strings.Join(want, "\r\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	for k := range want {
		if line, err := r.Line(); err != nil || string(line) != want[k] || r.LineNumber() != k+1 {
			t.Errorf("line %d: %d bytes at line %d, %v", k+1, len(line), r.LineNumber(), err)
		}
	}
	if err := r.Close(); err != nil {
		t.Error(err)
	}
}

func TestUnreadableFilesNameTheCause(t *testing.T) {
	whole := packed(t, strings.Repeat("some text\n", 100))
	for content, want := range map[string]string{
		whole[:len(whole)-10]:                         "cut short",
		whole[:len(whole)-8] + "\x00\x00\x00\x00abcd": "damaged",
		packed(t, whole):                              "gzip twice",
		"PK\x03\x04rest":                              "workbook",
		"\x7fELF\x02\x01\x00\x00":                     "not text",
	} {
		if _, err := readLines(strings.NewReader(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Open(filepath.Join(t.TempDir(), "absent")); !errors.Is(err, os.ErrNotExist) || strings.Count(err.Error(), "absent") != 1 {
		t.Errorf("a missing file gives %v", err)
	}
}

func TestGzipBombIsRefused(t *testing.T) {
	const part = 1 << 20
	r, err := NewReader("bomb.gz", strings.NewReader(strings.Repeat(packed(t, strings.Repeat(" ", part)), UnpackedAllowance/part+1)))
	if err != nil {
		t.Fatal(err)
	}
	if n, err := io.Copy(io.Discard, r.raw); !errors.Is(err, errBomb) || n > UnpackedAllowance {
		t.Errorf("unpacked %d bytes, then %v", n, err)
	}
}

func TestOverlongLineIsRefusedUnbuffered(t *testing.T) {
	if testing.Short() {
		t.Skip("scans 512 MiB")
	}
	path := filepath.Join(t.TempDir(), "long")
	if err := errors.Join(os.WriteFile(path, []byte("first\n"), 0o600), os.Truncate(path, 2*MaxLine)); err != nil {
		t.Fatal(err)
	}
	r, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	for err == nil {
		_, err = r.Line()
	}
	if at, _ := errors.AsType[*Error](err); !errors.Is(err, errTooLong) || at.Line != 2 || cap(r.buf) > 4*longText {
		t.Errorf("got %v with a buffer of %d bytes", err, cap(r.buf))
	}
	if err := r.Close(); err != nil {
		t.Error(err)
	}
}

func TestExtAndStem(t *testing.T) {
	if path := filepath.Join("data", "Nug12.DAT.GZ"); Ext(path) != ".dat" || Stem(path) != "Nug12" {
		t.Errorf("got %q and %q", Ext(path), Stem(path))
	}
}

// FuzzLines checks that text is always UTF-8 and does not depend on how it arrives.
func FuzzLines(f *testing.F) {
	for _, seed := range []string{"a\r\nb\rc\n", "\xff\xfea\x00\n\x00", "\xef\xbb\xbfB\xfcro \xe2\x82", "a\x1a", packed(f, "a\nb")} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		whole, err := readLines(bytes.NewReader(data))
		if joined := strings.Join(whole, ""); !utf8.ValidString(joined) || strings.ContainsAny(joined, "\r\n\uFEFF") {
			t.Fatalf("unclean text %q", whole)
		}
		pieces, piecesErr := readLines(iotest.OneByteReader(bytes.NewReader(data)))
		if err == nil && (piecesErr != nil || !slices.Equal(whole, pieces)) {
			t.Fatalf("at once %q, but in pieces %q, %v", whole, pieces, piecesErr)
		}
	})
}
