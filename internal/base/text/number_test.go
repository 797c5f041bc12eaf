package text

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"testing"
)

func TestParseNumber(t *testing.T) {
	for literal, want := range map[string]float64{
		"12": 12, "-7": -7, "+3": 3, "1.0": 1, "-.5": -0.5, "12.": 12, "1e3": 1000, "1D3": 1000, "2.5d-1": 0.25, "−4": -4,
		"9007199254740992": 1 << 53, "18014398509481984.000": 1 << 54, "1e23": 1e23, "1.23457E+17": 1.23457e17, "1.152921504606847e+18": 1 << 60,
	} {
		if got, err := ParseNumber([]byte(literal)); err != nil || got != want {
			t.Errorf("%s: got %v, %v", literal, got, err)
		}
	}
	for literal, want := range map[string]string{
		"": "not a number", "-": "not a number", "0x10": "not a number", "1_000": "not a number", "1e": "not a number",
		"NaN": "must be finite", "-Infinity": "must be finite", "1e999": "must be finite", "1,234,567": "thousands",
		"9007199254740993": "exactly", "-9007199254740993.0": "exactly", "9.007199254740993e15": "exactly", "100000000000000000000000": "exactly",
	} {
		if got, err := ParseNumber([]byte(literal)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, %v; want %q", literal, got, err, want)
		}
	}
}

func TestDecimalMarks(t *testing.T) {
	for _, c := range []struct {
		numbers    string
		semicolons bool
		sum        float64
		err        string
	}{
		{numbers: "1,5 2", sum: 3.5},
		{numbers: "1,250 0,5", sum: 1.75},
		{numbers: "1.250", sum: 1.25},
		{numbers: "1,250", semicolons: true, sum: 1.25},
		{numbers: "1,250", err: "ambiguous"},
		{numbers: "1.250", semicolons: true, err: "ambiguous"},
		{numbers: "1,5 2.5", err: "mix points and commas"},
	} {
		numbers, sum := Numbers{CommasLikely: c.semicolons}, 0.0
		var err error
		for field := range strings.FieldsSeq(c.numbers) {
			var v float64
			v, err = numbers.Parse([]byte(field), 1)
			sum += v
		}
		if err == nil {
			err = numbers.Finish(&Reader{})
		}
		if c.err == "" && (err != nil || sum != c.sum) || c.err != "" && (err == nil || !strings.Contains(err.Error(), c.err)) {
			t.Errorf("%+v: got %v, %v", c, sum, err)
		}
	}
}

func TestQuoteIsShortAndInert(t *testing.T) {
	if got := Quote("\x1b[2J" + strings.Repeat("é", 100)); len(got) > 60 || strings.ContainsAny(got, "\x1b\uFFFD") {
		t.Errorf("got %s", got)
	}
}

// FuzzNumber checks that integers are never rounded and that what is written reads back.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"12", "-1.5D-3", "9007199254740993", "1.152921504606847e+18", "0.00009223372036854775808e23", "1e308"} {
		f.Add(seed, 1.5e18)
	}
	f.Fuzz(func(t *testing.T, literal string, float float64) {
		if printed := strconv.FormatFloat(float, 'e', len(literal)%25, 64); math.Abs(float) < 1e308 {
			if _, err := ParseNumber([]byte(printed)); err != nil {
				t.Fatalf("a printed float64 is refused: %v", err)
			}
		}
		v, err := ParseNumber([]byte(literal))
		if err != nil {
			return
		}
		if math.IsNaN(v) || math.IsInf(v, 0) {
			t.Fatalf("%q gives %v", literal, v)
		}
		if exact, ok := new(big.Int).SetString(literal, 10); ok && new(big.Float).SetInt(exact).Cmp(big.NewFloat(v)) != 0 {
			t.Fatalf("%s was rounded to %v", literal, v)
		}
		if again, err := ParseNumber(AppendNumber(nil, v)); err != nil || again != v {
			t.Fatalf("%v reads back as %v, %v", v, again, err)
		}
	})
}
