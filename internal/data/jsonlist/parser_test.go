package jsonlist

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/cpuid/v2"

	"github.com/permopt/permopt/internal/base/text"
)

func parse(t *testing.T, record string) *Value {
	t.Helper()
	v, err := new(Parser).Parse(Record{Data: []byte(record)})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

var faults = map[string]string{
	`{"a":[[0,1],[NaN,0]]}`:    `f:7: a[1][0]: "NaN" is not allowed: entries must be finite (column 14)`,
	"{\"a\":\n [1,-Infinity]}": `f:8: a[1]: "-Infinity" is not allowed: entries must be finite (column 5)`,
	`{"a":1e999}`:              "must be finite",
	`{"a":-01.5}`:              "as JSON spells them",
	`{"a":[01]}`:               "as JSON spells them",
	`{"a":.5}`:                 "as JSON spells them",
	`{"a":True}`:               "Python",
	`{'a':1}`:                  "straight double quotes",
	`{"a":[1,]}`:               `expected a value, found "]"`,
	`{"a":[1 2]}`:              `expected "," or "]", found "2"`,
	`{"a":1,"a":2}`:            `the key "a" is given twice`,
	`{"a":"C:\data"}`:          "in a path",
	`{"a":"\ud800\u0041"}`:     "surrogate",
	`{"a":"\u00,0"}`:           "no escape",
	"{\"a\":\"\xff\"}":         "not UTF-8",
	"{\"a\":true\x00}":         "expected a value",
	"{\"a\":\"\t\"}":           "control character",
	"{}\u00a0":                 "the end of the record",
	"{}\n{}":                   "the end of the record",
	`{"a":1`:                   "the record ends",
	``:                         "the record ends",
	`{"a":` + strings.Repeat("[", text.MaxDepth) + strings.Repeat("]", text.MaxDepth) + `}`: "nesting",
}

func TestFaultsNameThePlaceAndCause(t *testing.T) {
	for record, want := range faults {
		for _, p := range []*Parser{{}, {Portable: true}} {
			if _, err := p.Parse(Record{File: "f", Line: 7, Data: []byte(record)}); err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 200 {
				t.Errorf("%q: got %v, want %q", record, err, want)
			}
		}
	}
}

func TestBrokenRecordKeepsItsID(t *testing.T) {
	v, err := new(Parser).Parse(Record{Data: []byte(`{"id":"plant","a":[[1],[NaN]]}`)})
	if err == nil || v.Len() != 1 || v.Member("id").Text != "plant" {
		t.Errorf("got %+v, %v", v, err)
	}
}

func TestLargeIntegersStayExact(t *testing.T) {
	v := parse(t, `[18446744073709551615,-9007199254740993,3.0,1e18,1.5,-1]`)
	if got, err := v.At(0).Uint64(); err != nil || got != math.MaxUint64 {
		t.Errorf("got %v, %v", got, err)
	}
	for i, want := range []int64{-9007199254740993, 3, 1e18} {
		if got, err := v.At(i + 1).Int64(); err != nil || got != want {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	_, overflow := v.At(0).Int64()
	_, rounded := v.At(1).Float64()
	_, fraction := v.At(4).Int64()
	_, negative := v.At(5).Uint64()
	if errs := []error{overflow, rounded, fraction, negative}; slices.Contains(errs, nil) {
		t.Errorf("a number was changed silently: %v", errs)
	}
}

func TestMatrix(t *testing.T) {
	m, err := parse(t, `[[0, 1.5, -2], [true, 1e18, false]]`).Matrix(nil)
	if err != nil || m.Rows != 2 || m.Cols != 3 || !slices.Equal(m.Data, []float64{0, 1.5, -2, 1, 1e18, 0}) {
		t.Errorf("got %v, %v", m, err)
	}
	for record, want := range map[string]string{
		`[[0,1],[1]]`:            "row 1 has 1 entry, expected 2",
		`[[0,null]]`:             "row 0, column 1: expected a number, found null",
		`[[0,"1"]]`:              `found the string "1"`,
		`[[0,9007199254740993]]`: "row 0, column 1: the integer",
		`[0,1]`:                  "flat array",
		`[[0],1]`:                "row 1: expected an array",
		`[]`:                     "empty",
		`[[]]`:                   "empty",
	} {
		if _, err := parse(t, record).Matrix(nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", record, err, want)
		}
	}
}

func inlineJob(n int) string {
	rows := make([][]int, n)
	for k := range n * n {
		rows[k/n] = append(rows[k/n], k*k%100)
	}
	matrix := strings.ReplaceAll(fmt.Sprint(rows), " ", ", ")
	return `{"id": "job", "a": ` + matrix + `, "b": ` + matrix + `}`
}

func TestSIMDParserAcceptsOrdinaryJobs(t *testing.T) {
	if !canRunSIMD(&cpuid.CPU) {
		t.Skip("simdjson-go does not run on this CPU")
	}
	for _, record := range []string{inlineJob(12), inlineJob(100), `{"file":"büro.dat","params":{"p":-0.5},"maximize":true,"start":null}`} {
		if !new(Parser).parseSIMD([]byte(record)) {
			t.Errorf("%.60s was refused", record)
		}
	}
}

func TestNumbersDoNotAllocate(t *testing.T) {
	p, record := Parser{Portable: true}, Record{Data: []byte(inlineJob(12))}
	parse := func() {
		if _, err := p.Parse(record); err != nil {
			t.Fatal(err)
		}
	}
	parse()
	if got := testing.AllocsPerRun(10, parse); got > 2 {
		t.Errorf("%v allocations for a job with two strings", got)
	}
}

// plain converts v to the types of encoding/json.
func plain(v *Value) any {
	switch v.Kind {
	case Array:
		items := []any{}
		for i := range v.Len() {
			items = append(items, plain(v.At(i)))
		}
		return items
	case Object:
		members := map[string]any{}
		for i := range v.Items {
			members[v.Items[i].Key] = plain(&v.Items[i])
		}
		return members
	}
	return [...]any{Null: nil, Bool: v.Bool, Number: v.number, String: v.Text}[v.Kind]
}

// FuzzParsersAgree compares the two parsers with each other and with encoding/json.
func FuzzParsersAgree(f *testing.F) {
	for record := range faults {
		f.Add([]byte(record))
	}
	for _, record := range []string{
		inlineJob(3), inlineJob(40), `{"a":[-0,-0.0,1e-999,9007199254740992,18446744073709551616],"b":[1,[2],{},"x",null],"":[]}`,
		`{"\u00e9\ud83d\ude00\n":"é","n":-1.5E+3}`, ` 7 `,
	} {
		f.Add([]byte(record))
	}
	simd, portable := Parser{}, Parser{Portable: true}
	// What encoding/json lets pass.
	stricter := []string{"twice", "surrogate", "UTF-8", "limit"}
	f.Fuzz(func(t *testing.T, data []byte) {
		got, err := portable.Parse(Record{Data: data})
		if simd.parseSIMD(data) && (err != nil || fmt.Sprint(simd.root) != fmt.Sprint(*got)) {
			t.Fatalf("simdjson-go: %v\nportable: %v, %v", simd.root, *got, err)
		}
		var reference any
		referenceErr := json.Unmarshal(data, &reference)
		if err == nil && (referenceErr != nil || !reflect.DeepEqual(plain(got), reference)) {
			t.Fatalf("got %v, but encoding/json has %v, %v", plain(got), reference, referenceErr)
		}
		if err != nil && referenceErr == nil && len(data) < text.MaxNumberLength &&
			!slices.ContainsFunc(stricter, func(cause string) bool { return strings.Contains(err.Error(), cause) }) {
			t.Fatalf("valid JSON is refused: %v", err)
		}
	})
}

// BenchmarkInlineJobs splits and parses jobs with n = 12, and copies out their matrices.
func BenchmarkInlineJobs(b *testing.B) {
	const jobs = 100_000
	list := bytes.Repeat([]byte(inlineJob(12)+"\n"), jobs)
	b.SetBytes(int64(len(list)))
	var p Parser
	buf := make([]float64, 12*12)
	for b.Loop() {
		s := newSplitter(b, bytes.NewReader(list))
		for record, err := s.Next(); err == nil; record, err = s.Next() {
			v, err := p.Parse(record)
			for _, key := range []string{"a", "b"} {
				if err == nil {
					_, err = v.Member(key).Matrix(buf)
				}
			}
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(jobs*b.N)/b.Elapsed().Seconds(), "jobs/s")
}

func BenchmarkParsers(b *testing.B) {
	integers := inlineJob(12)
	for _, c := range []struct{ name, record string }{{"integers", integers}, {"fractions", strings.ReplaceAll(integers, ", ", ".0123456789, ")}} {
		data := []byte(strings.NewReplacer(`".0123456789`, `"`, `].0123456789`, `]`).Replace(c.record))
		p := Parser{Portable: true}
		b.Run(c.name+"/portable", func(b *testing.B) {
			for b.Loop() {
				if _, err := p.Parse(Record{Data: data}); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(c.name+"/simdjson", func(b *testing.B) {
			for b.Loop() {
				if !p.parseSIMD(data) {
					b.Skip("simdjson-go does not run on this CPU")
				}
			}
		})
	}
}

func TestSIMDNeedsEveryInstructionThatItUses(t *testing.T) {
	if !canRunSIMD(&cpuid.CPU) {
		t.Skip("simdjson-go does not run on this CPU")
	}
	noBMI1, noBytes, noAVX512 := cpuid.CPU, cpuid.CPU, cpuid.CPU
	noBMI1.Disable(cpuid.BMI1)
	noBytes.Enable(cpuid.AVX512F)
	noBytes.Disable(cpuid.AVX512BW)
	noAVX512.Disable(cpuid.AVX512F, cpuid.AVX512BW)
	if a, b, c := canRunSIMD(&noBMI1), canRunSIMD(&noBytes), canRunSIMD(&noAVX512); a || b || !c {
		t.Errorf("without BMI1: %v; with AVX512F but not BW: %v; without either: %v", a, b, c)
	}
}
