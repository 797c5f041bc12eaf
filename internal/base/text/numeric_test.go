package text

import (
	"errors"
	"testing"
)

// The shortcut for plain decimals must agree with the parser, on every short text of their characters.
func TestIsNumericAgreesWithTheParser(t *testing.T) {
	texts := []string{""}
	for at := 0; at < len(texts); at++ {
		b := []byte(texts[at])
		if _, err := parseDecimal(b, decimalMark(b)); len(b) > 0 && IsNumeric(b) == errors.Is(err, ErrNotNumber) {
			t.Errorf("IsNumeric(%q) is %v, and parsing gives %v", b, IsNumeric(b), err)
		}
		for _, c := range "07.-+" {
			if len(b) < 6 {
				texts = append(texts, texts[at]+string(c))
			}
		}
	}
}
