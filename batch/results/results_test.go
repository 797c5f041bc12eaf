package results

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/permopt/permopt"
	"github.com/permopt/permopt/batch"
	"github.com/permopt/permopt/qap"
)

func answer(key string, objective json.Number, stop permopt.Stop) *batch.Result {
	return &batch.Result{
		V: 1, ID: "id-" + key, Kind: batch.QAP, Status: batch.OK, N: 2, Method: "lp", Seed: 1, Objective: objective,
		Permutation: []int{1, 0}, Stop: stop, Iterations: 9, Seconds: 0.25, Kernel: "go", Problem: "ab", Version: "v2", Key: key,
	}
}

func done(key string) *batch.Result { return answer(key, "10", permopt.Converged) }

func failed(key string) *batch.Result {
	return &batch.Result{V: 1, ID: "id-" + key, Kind: batch.QAP, Status: batch.Failed, Error: "no", Seed: 1, Key: key}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func encode(t *testing.T, format Format, results ...*batch.Result) string {
	t.Helper()
	var out strings.Builder
	w := NewWriter(&out, format, func(error) {})
	for _, r := range results {
		must(t, w.Write(r))
	}
	must(t, w.Close())
	return out.String()
}

func decode(content string) (results []*batch.Result, err error) {
	for r, err := range Read("stdin", strings.NewReader(content)) {
		if err != nil {
			return results, err
		}
		results = append(results, &r.Result)
	}
	return results, nil
}

// variations returns an answer for each field of a result, with that field set or changed.
func variations(t *testing.T) map[string]*batch.Result {
	t.Helper()
	all := map[string]*batch.Result{}
	for name := range fieldIndex {
		for _, value := range []string{`"=A1,\"é\";-1"`, `1`, `-0.25`, `true`, `[-1,0]`, `["@x;=y"]`, `[["+a",3]]`, `{"lp.p":0.5}`, `[{}]`} {
			r := done("k")
			if json.Unmarshal(fmt.Appendf(nil, `{%q:%s}`, name, value), r) == nil && name != "status" {
				all[name+value] = r
			}
		}
	}
	if len(all) < len(fieldIndex) || len(csvColumns) != len(fieldIndex) {
		t.Fatalf("%d variations and %d CSV columns for %d fields", len(all), len(csvColumns), len(fieldIndex))
	}
	return all
}

func TestPlainEncoderAgreesWithEncodingJSON(t *testing.T) {
	if !isPlain(done("k")) {
		t.Error("a bare answer does not take the fast path")
	}
	all := variations(t)
	all["a tiny time"] = done("k")
	all["a tiny time"].Seconds = 1e-7
	for name, r := range all {
		var fast, general bytes.Buffer
		must(t, errors.Join(writeJSON(&fast, r), writeAnyJSON(&general, r)))
		if fast.String() != general.String() {
			t.Errorf("%s: got %s want %s", name, &fast, &general)
		}
	}
}

func TestEveryFieldSurvivesBothFormats(t *testing.T) {
	all := variations(t)
	for _, bound := range []permopt.Value{qap.Float(-2.5), qap.Float(1e30), qap.Int(1<<59 + 1)} {
		all[bound.String()] = done("k")
		all[bound.String()].SetBound(bound)
		if got, ok := all[bound.String()].Bound(); !ok || got != bound {
			t.Errorf("the bound %v became %v", bound, got)
		}
	}
	for name, r := range all {
		for _, format := range []Format{JSONL, CSV} {
			content := encode(t, format, r)
			if got, err := decode(content); err != nil || len(got) != 1 || !reflect.DeepEqual(got[0], r) {
				t.Errorf("%s: %q came back as %+v, %v", name, content, got, err)
			}
		}
	}
}

func TestCSVThatASpreadsheetSavedAgain(t *testing.T) {
	got, err := decode("My runs\r\n\"Status\";\"ID\";Objective;Best known;maximize;n;note\r\n;;;;;;\r\nok;x;1,5;1E3;TRUE;2,0;fine\r\n")
	must(t, err)
	want := &batch.Result{Status: batch.OK, ID: "x", Objective: "1.5", BestKnown: "1000", Maximize: true, N: 2}
	if len(got) != 1 || !reflect.DeepEqual(got[0], want) {
		t.Errorf("got %+v", got)
	}
}

func TestTextStaysText(t *testing.T) {
	r := done("k")
	r.ID, r.Pairs = "=cmd\x1b[2J\u009b\n", [][2]any{{"\x1b]0;x\a", "\u202e"}}
	for _, format := range []Format{JSONL, CSV, Table} {
		out := encode(t, format, r)
		if strings.ContainsAny(out, "\x1b\a\u009b\u202e") || format == CSV && !strings.Contains(out, ",'=cmd") {
			t.Errorf("%s: %q", format, out)
		}
	}
}

// resume adds the results whose keys the file lacks, and returns the file's content.
func resume(t *testing.T, path string, format Format, content string, results ...*batch.Result) string {
	t.Helper()
	must(t, os.WriteFile(path, []byte(content), 0o666))
	f, err := Open(path, format, Resume, func(error) {})
	must(t, err)
	for _, r := range results {
		if !f.Skip(r) {
			must(t, f.Write(r))
		}
	}
	must(t, f.Close())
	data, err := os.ReadFile(path)
	must(t, err)
	return string(data)
}

func TestResumeAfterACutAtAnyByte(t *testing.T) {
	path, results := filepath.Join(t.TempDir(), "out"), []*batch.Result{done("a"), done("a")} // a job that is listed twice
	for _, format := range []Format{JSONL, CSV} {
		clean := encode(t, format, results...)
		for cut := range len(clean) + 1 {
			if testing.Short() && cut%16 != 0 {
				continue
			}
			if got := resume(t, path, format, clean[:cut], results...); got != clean {
				t.Fatalf("%s cut at %d became %q", format, cut, got)
			}
		}
	}
}

func TestResumeReplacesWhatDidNotFinish(t *testing.T) {
	waiting := answer("d", "12", permopt.Interrupted)
	for _, format := range []Format{JSONL, CSV} {
		before := encode(t, format, answer("a", "11", permopt.Interrupted), failed("b"), done("c"), waiting)
		got := resume(t, filepath.Join(t.TempDir(), "out"), format, before, done("a"), done("b"), done("c"))
		if want := encode(t, format, done("c"), waiting, done("a"), done("b")); got != want {
			t.Errorf("got\n%swant\n%s", got, want)
		}
	}
}

func TestOpenProtectsFiles(t *testing.T) {
	path := filepath.Join(t.TempDir(), "out")
	line := encode(t, JSONL, done("a"))
	for _, c := range []struct {
		content string
		format  Format
		mode    Mode
		want    string
	}{
		{line, JSONL, Create, "already exists"},
		{"my notes", JSONL, Resume, "not a result"},
		{`{"file":"x.dat"}`, JSONL, Resume, "not a result"},
		{line[:20] + "\n" + line, JSONL, Resume, "out:1: cannot resume"},
		{line, CSV, Resume, "not the header"},
		{encode(t, CSV, done("a")), JSONL, Resume, "the file is CSV"},
		{strings.Replace(line, `"v":1`, `"v":2`, 1), JSONL, Resume, "version 2"},
	} {
		must(t, os.WriteFile(path, []byte(c.content), 0o666))
		_, err := Open(path, c.format, c.mode, nil)
		if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), c.want) || string(after) != c.content {
			t.Errorf("%q: got %v and %q, want %q", c.content, err, after, c.want)
		}
	}
	first, err := Open(path, JSONL, Overwrite, nil)
	must(t, err)
	if _, err := Open(path, JSONL, Overwrite, nil); !errors.Is(err, errLocked) {
		t.Errorf("a second writer got %v", err)
	}
	must(t, first.Close())
}

func TestNoCellIsAFormulaAtEitherSeparator(t *testing.T) {
	r := done("k")
	r.ID, r.Labels, r.Warnings, r.Error = `x;=1+1;"@a`, []string{"a;+b"}, []string{";-c"}, "y; =d"
	row := strings.TrimPrefix(encode(t, CSV, r), csvHeader)
	for cell := range strings.SplitSeq(row, ";") {
		if strings.IndexAny(strings.TrimLeft(cell, `" `), "=+-@") == 0 {
			t.Errorf("a spreadsheet would compute %q", cell)
		}
	}
}

func TestEarlierCSVGainsColumns(t *testing.T) {
	path, old := filepath.Join(t.TempDir(), "out"), done("a")
	old.Problem, old.Version = "", ""
	var first bytes.Buffer
	first.WriteString(strings.Join(firstColumns, ",") + "\n")
	must(t, csvEncoder(&first, firstColumns)(old))
	if got := resume(t, path, CSV, first.String(), old); got != first.String() {
		t.Errorf("a file without new results became\n%s", got)
	}
	want, twoSections := encode(t, CSV, old, done("b")), first.String()+encode(t, CSV, done("b"))
	// A crash may leave any part of the new section.
	for _, cut := range []int{first.Len(), first.Len() + 9, first.Len() + len(csvHeader) - 1, first.Len() + len(csvHeader), len(twoSections) - 1, len(twoSections)} {
		if got := resume(t, path, CSV, twoSections[:cut], old, done("b")); got != want {
			t.Errorf("cut at %d: got\n%swant\n%s", cut, got, want)
		}
	}
}

func TestTornLineFollowsWholeResults(t *testing.T) {
	if got, err := decode(encode(t, JSONL, done("a")) + `{"v":1,"id":"to`); len(got) != 1 || !errors.Is(err, ErrTorn) {
		t.Errorf("got %d results and %v", len(got), err)
	}
	if _, err := decode("3 98\n2 3 1\n"); !errors.Is(err, ErrNotResults) {
		t.Errorf("a solution gave %v", err)
	}
}

// FuzzRead checks that whatever can be read can be written again.
func FuzzRead(f *testing.F) {
	for _, name := range []string{"v1.jsonl", "v1.csv"} {
		data, err := os.ReadFile(filepath.Join("..", "..", "cmd", "perm-batch", "testdata", "stored", name))
		if err != nil {
			f.Fatal(err)
		}
		header, _, _ := strings.Cut(string(data), "\n")
		for line := range strings.Lines(string(data)) {
			f.Add(header + "\n" + line)
		}
	}
	f.Fuzz(func(t *testing.T, content string) {
		results, err := decode(content)
		if err != nil {
			return
		}
		encode(t, Table, results...)
		encode(t, CSV, results...)
		if _, err := decode(encode(t, JSONL, results...)); err != nil {
			t.Error(err)
		}
	})
}
