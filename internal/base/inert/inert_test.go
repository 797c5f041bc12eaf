package inert

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestLine(t *testing.T) {
	for in, want := range map[string]string{
		"Zürich 東京":    "Zürich 東京",
		"a\x1b[31mb":   `a\x1b[31mb`,
		"two\r\nlines": `two\r\nlines`,
		"\u202eabc":    `\u202eabc`,
		"\u009b2J":     `\u009b2J`,
		"bad\x9b":      "bad\ufffd",
	} {
		if got := Line(in); got != want {
			t.Errorf("Line(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestJSON(t *testing.T) {
	if got, want := string(JSON([]byte("[\"é\u009b2J\"]\n"))), `["é\u009b2J"]`+"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestCell(t *testing.T) {
	for in, want := range map[string]string{
		"plant": "plant", "=1+1": "'=1+1", "' @x": "'' @x", "-2": "'-2", "'=x": "''=x", "'tis": "'tis", "": "",
		"x;=1+1;": "x;'=1+1;", `a;b;"@c;'-d`: `a;b;'"@c;''-d`,
	} {
		got := Cell(in)
		if got != want || FromCell(got) != in {
			t.Errorf("Cell(%q) = %q and back %q, want %q", in, got, FromCell(got), want)
		}
	}
}

func TestFileName(t *testing.T) {
	if got := FileName("ash85.v2"); got != "ash85.v2" {
		t.Errorf("a plain name became %q", got)
	}
	seen := map[string]string{}
	for _, id := range []string{"", ".", "..", "../x", `..\x`, "/x", "a/b", "a_b", "a:b", "NUL", "-rf", strings.Repeat("é", 300)} {
		name := FileName(id)
		if !filepath.IsLocal(name) || strings.ContainsAny(name, `/\:`) || name[0] == '.' || name[0] == '-' || len(name) > 120 || name == "NUL" {
			t.Errorf("FileName(%q) = %q", id, name)
		}
		if other, ok := seen[name]; ok {
			t.Errorf("%q and %q share the name %q", id, other, name)
		}
		seen[name] = id
	}
}
