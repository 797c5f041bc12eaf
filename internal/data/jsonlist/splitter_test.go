package jsonlist

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/permopt/permopt/internal/base/text"
)

func newSplitter(t testing.TB, src io.Reader) *Splitter {
	t.Helper()
	r, err := text.NewReader("list", src)
	if err != nil {
		t.Fatal(err)
	}
	return NewSplitter(r)
}

// outline gives each record as line:id, with "!" for the id of a bad one.
func outline(t *testing.T, src io.Reader) string {
	t.Helper()
	s := newSplitter(t, src)
	var p Parser
	var parts []string
	for {
		record, err := s.Next()
		if err != nil {
			if !errors.Is(err, io.EOF) {
				parts = append(parts, "error")
			}
			return strings.Join(parts, " ")
		}
		id := "!"
		if v, err := p.Parse(record); err == nil && v.Member("id") != nil {
			id = v.Member("id").Text
		}
		parts = append(parts, fmt.Sprintf("%d:%s", record.Line, id))
	}
}

// lists are written with ' for " and | for a line break.
var lists = []struct{ name, list, want string }{
	{"lines", `{'id':'a'}||{'id':'b'}|`, "1:a 3:b"},
	{"empty", ` |`, ""},
	{"empty array", `[ ]`, ""},
	{"array on a line", `[{'id':'a'}, {'id':'b'}]`, "1:a 1:b"},
	{"pretty array", `[|  {|    'id': 'a',|    'p': {|    }|  },|  {|    'id': 'b'|  }|]|`, "2:a 7:b"},
	{"unindented", `[|{|'p':|{|},|'l': [|{},|{}|],|'id': 'a'|},|{|'id': 'b'|}|]`, "2:a 12:b"},
	{"wrapped record", `{'id':'a',| 'x':[1,2]}|{'id':'b'}`, "1:a 3:b"},
	{"joined", `[{'id':'a'}]|[{'id':'b'}]{'id':'c'}{'id':'d'},`, "1:a 2:b 2:c 2:d"},
	{"comments", "```json|# one|{'id':'a'} // two|```", "3:a"},
	{"brackets in strings", `{'id':'a}\'{\\'}|{'id':'b'}`, `1:a}"{\ 2:b`},
	{"cut in a string", `{'id':'a|{'id':'b'}`, "1:! 2:b"},
	{"cut at a backslash", `{'id':'a\|{'id':'b'}`, "1:! 2:b"},
	{"cut after a key", `{'id':|{'id':'b'}|{'id':'c'}|`, "1:! 2:b 3:c"},
	{"cut in an array", `{'x':[[1],|{'id':'b'}|`, "1:! 2:b"},
	{"cut twice", `{'x':[|{'x':[|{'id':'c'}|`, "1:! 2:! 3:c"},
	{"cut at the end", `{'id':'a'}|{'id':'b`, "1:a 2:!"},
	{"stray brace", `{'id':'a'}, 'x':1}|{'id':'b'}`, "1:! 2:b"},
	{"stray text", `hello|{'id':'a'}|[1,2]|5|{'id':'b'}`, "1:! 2:a 3:! 4:! 5:b"},
	{"missing bracket", `[{'x':[[1],[2]},{'id':'b'}]`, "1:! 1:b"},
	{"surplus bracket", `[{'x':[1]]},{'id':'b'}]`, "1:! 1:b"},
	{"scalars in an array", `[null,'a,b',{'id':'a'},7]`, "1:! 1:! 1:a 1:!"},
	{"cut line in an array", `[| {'x':[[1],| {'id':'b'},| {'id':'c'}|]`, "2:! 3:b 4:c"},
	{"missing brace in a pretty array", `[|  {|    'id': 'a',|  {|    'id': 'b'|  }|]`, "2:! 4:b"},
	{"missing last brace", `[|  {'id':'a'},|  {|    'id': 'b'|]`, "2:a 3:!"},
	{"stray brace in a pretty array", `[|  {|    'id': 'a',|    'p': {}},|    'x': 1|  },|  {|    'id': 'b'|  }|]`, "2:! 7:b"},
	{"stray brace in a pretty object", `{|  'id': 'a'|  },|  'x': [1]|}|{'id':'b'}`, "1:! 6:b"},
	{"array cut short", `[{'id':'a'},`, "1:a error"},
	{"too deep", `{'x':` + strings.Repeat("[", 200) + strings.Repeat("]", 200) + `}|{'id':'b'}`, "1:! 2:b"},
}

var spellOut = strings.NewReplacer("'", `"`, "|", "\n")

func TestSplitter(t *testing.T) {
	for _, c := range lists {
		list := spellOut.Replace(c.list)
		for _, src := range []io.Reader{strings.NewReader(list), iotest.OneByteReader(strings.NewReader(list))} {
			if got := outline(t, src); got != c.want {
				t.Errorf("%s: got %q, want %q", c.name, got, c.want)
			}
		}
	}
}

func TestRecordsFarPastALimitAreAbandoned(t *testing.T) {
	for _, c := range []struct{ list, want string }{
		{`{'x':` + strings.Repeat("[", 1<<20) + `|  {'id':'inner'}|{'id':'b'}`, "1:! 3:b"},
		{`[| {'x':[` + strings.Repeat("[],", text.MaxValues+9) + `|[]]},| {'id':'b'}|]`, "2:! 4:b"},
	} {
		if got := outline(t, strings.NewReader(spellOut.Replace(c.list))); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestRecordArrivesBeforeTheNextIsWritten(t *testing.T) {
	s := newSplitter(t, io.MultiReader(strings.NewReader("{\"id\":\"a\"}\n"), iotest.ErrReader(errors.New("read too far"))))
	if record, err := s.Next(); err != nil || string(record.Data) != `{"id":"a"}` {
		t.Errorf("got %q, %v", record.Data, err)
	}
}

func TestMemoryIsConstant(t *testing.T) {
	const records = 100_000
	s := newSplitter(t, strings.NewReader("[\n{\"cut\":[\n"+strings.Repeat("{\"id\":\"a\",\"x\":[1,2,3]},\n", records)+"]"))
	count := 0
	for _, err := s.Next(); err == nil; _, err = s.Next() {
		if count++; cap(s.r.Buffered()) > 1<<19 {
			t.Fatalf("record %d: the buffer has grown to %d bytes", count, cap(s.r.Buffered()))
		}
	}
	if count != records+1 {
		t.Errorf("got %d records", count)
	}
}

// FuzzSplitter checks that records do not depend on how the list arrives, and
// that a valid one survives whatever single line stands before it.
func FuzzSplitter(f *testing.F) {
	for _, c := range lists {
		f.Add(spellOut.Replace(c.list))
	}
	f.Fuzz(func(t *testing.T, list string) {
		list = "#   \n" + list
		if whole, pieces := outline(t, strings.NewReader(list)), outline(t, iotest.OneByteReader(strings.NewReader(list))); whole != pieces {
			t.Fatalf("at once %q, but in pieces %q", whole, pieces)
		}
		line := strings.NewReplacer("\n", "", "\r", "").Replace(list[5:])
		got := outline(t, strings.NewReader("#   \n"+line+"\n{\"id\":\"a\"}\n{\"id\":\"b\"}\n"))
		if parts := strings.Fields(got); !slices.Contains(parts, "3:a") || !slices.Contains(parts, "4:b") {
			t.Fatalf("records are lost: %q", got)
		}
	})
}
