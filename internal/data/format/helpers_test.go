package format

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/permopt/permopt/internal/base/text"
)

func reader(t testing.TB, name, content string) *text.Reader {
	t.Helper()
	r, err := text.NewReader(name, strings.NewReader(content))
	if err != nil {
		t.Skip(err) // only fuzzing makes broken gzip
	}
	return r
}

func writeFile(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// show spells a small matrix out, as in "[a b] 0 1; 2 0".
func show(m *Matrix) string {
	cells := make([]complex128, m.Rows*m.Cols)
	for e := range m.All() {
		cells[e.Row*m.Cols+e.Col] += complex(e.Value, e.Imag)
	}
	var b strings.Builder
	if m.Labels() != nil {
		fmt.Fprint(&b, m.Labels(), " ")
	}
	for k, v := range cells {
		if k > 0 && k%m.Cols == 0 {
			b.WriteString("; ")
		} else if k > 0 {
			b.WriteString(" ")
		}
		fmt.Fprint(&b, real(v))
		if imag(v) != 0 {
			fmt.Fprintf(&b, "%+gi", imag(v))
		}
	}
	return b.String()
}

// sample is a file and what reading it shows, or after "!" a part of its error.
type sample struct{ content, want string }

func (s sample) check(t *testing.T, got string, err error) {
	t.Helper()
	if cause, fails := strings.CutPrefix(s.want, "!"); fails && (err == nil || !strings.Contains(err.Error(), cause)) || !fails && (err != nil || got != s.want) {
		t.Errorf("%q:\n got %s, %v\nwant %s", s.content, got, err, s.want)
	}
}

func checkMatrices(t *testing.T, name string, o Options, samples []sample) {
	t.Helper()
	for _, s := range samples {
		m, err := ReadMatrix(reader(t, name, s.content), o)
		got := ""
		if err == nil {
			got = show(m)
		}
		s.check(t, got, err)
	}
}
