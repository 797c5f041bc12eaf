package text

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// ExactLimit is the magnitude up to which float64 holds every integer.
const ExactLimit = 1 << 53

const (
	// exactDigits is the most digits that always stay below ExactLimit.
	exactDigits = 15
	// MaxNumberLength is above the longest float64 written out in full.
	MaxNumberLength = 2000
)

// ErrNotNumber is matched by the error for text that does not look like a
// number at all, unlike NaN or a number that is too large.
var ErrNotNumber = errors.New("is not a number")

// ParseNumber reads a decimal number such as 12, -.5, 1e3 or Fortran's 1D3.
// NaN, infinities and integers that float64 cannot hold exactly are errors.
func ParseNumber(b []byte) (float64, error) {
	if v, ok := smallInteger(b); ok {
		return float64(v), nil
	}
	return parseDecimal(b, '.')
}

// ParseInt reads a whole number, which may be spelt 3, 3.0 or 3e0.
func ParseInt(b []byte) (int, error) {
	if v, ok := smallInteger(b); ok {
		return v, nil
	}
	v, err := parseDecimal(b, '.')
	switch {
	case err != nil:
		return 0, err
	case v != math.Trunc(v):
		return 0, fmt.Errorf("%s is not a whole number", Quote(b))
	case math.Abs(v) > ExactLimit:
		return 0, fmt.Errorf("%s is too large", Quote(b))
	}
	return int(v), nil
}

// ParseIndex reads an index that counts from 1 and returns it counted from 0.
// Errors call it what.
func ParseIndex(field []byte, what string, size int) (int, error) {
	index, err := ParseInt(field)
	if err != nil {
		return 0, fmt.Errorf("%s: %w", what, err)
	}
	if index < 1 || index > size {
		return 0, fmt.Errorf("%s %d is outside 1 to %d", what, index, size)
	}
	return index - 1, nil
}

// IsNumeric reports whether b is meant as a number, even one that is refused.
func IsNumeric(b []byte) bool {
	if isPlainDecimal(b) {
		return true
	}
	// Most cells that are no numbers are names, and need no error worded.
	if len(b) == 0 || (b[0]|0x20)-'a' < 26 && !bytes.EqualFold(b[:min(len(b), 3)], []byte("nan")) && !bytes.EqualFold(b[:min(len(b), 3)], []byte("inf")) {
		return false
	}
	_, err := parseDecimal(b, decimalMark(b))
	return !errors.Is(err, ErrNotNumber)
}

// isPlainDecimal accepts digits with at most a minus before them and one point among them. Detecting a table's layout asks about
// each cell of its sample many times, so these are not converted.
func isPlainDecimal(b []byte) bool {
	digits, point := 0, false
	for i, c := range b {
		switch {
		case c-'0' < 10:
			digits++
		case c == '.' && !point:
			point = true
		case c != '-' || i > 0:
			return false
		}
	}
	return digits > 0
}

// AppendNumber appends the shortest text that ParseNumber reads back as v.
// Integers that fit int64 are written without an exponent.
func AppendNumber(dst []byte, v float64) []byte {
	if v == math.Trunc(v) && math.Abs(v) < 1<<63 {
		return strconv.AppendInt(dst, int64(v), 10)
	}
	return strconv.AppendFloat(dst, v, 'g', -1, 64)
}

// CheckExact returns an error if literal is an integer and v, its nearest
// float64, differs from it in a digit that it spells out. Any float64 printed with
// an exponent passes, as does every such number beyond 64 bits.
func CheckExact(literal []byte, v float64) error {
	v = math.Abs(v)
	if v < ExactLimit {
		return nil
	}
	mantissa, _, hasExponent := strings.Cut(strings.ToLower(string(literal)), "e")
	whole, fraction, _ := strings.Cut(mantissa, ".")
	digits := strings.TrimLeft(whole+strings.TrimRight(fraction, "0"), "+-0")
	exact := strconv.FormatFloat(v, 'f', 0, 64)
	isFraction := strings.Trim(fraction, "0") != "" && (!hasExponent || len(digits) > len(exact))
	isFloat := hasExponent && (v >= 1<<64 || digits == leadingDigits(v, len(digits)) || digits == leadingDigits(v, 0))
	if digits == exact || isFraction || isFloat {
		return nil
	}
	return fmt.Errorf("the integer %s cannot be held exactly: scale the data to below 2^53", Quote(literal))
}

// leadingDigits rounds v to count digits, or for 0 to the fewest that identify it.
func leadingDigits(v float64, count int) string {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(v, 'e', count-1, 64), "e")
	return strings.Replace(mantissa, ".", "", 1)
}

func smallInteger(b []byte) (int, bool) {
	sign := 1
	if len(b) > 1 && b[0] == '-' {
		sign, b = -1, b[1:]
	}
	if len(b) == 0 || len(b) > exactDigits {
		return 0, false
	}
	v := 0
	for _, c := range b {
		if c-'0' > 9 {
			return 0, false
		}
		v = 10*v + int(c-'0')
	}
	return sign * v, true
}

// parseDecimal reads b with the given decimal mark.
func parseDecimal(b []byte, mark byte) (float64, error) {
	if len(b) > MaxNumberLength {
		return 0, numberError(b)
	}
	plain := make([]byte, 0, 32)
	digits, typographic := bytes.CutPrefix(b, []byte("\u2212"))
	if typographic {
		plain = append(plain, '-')
	}
	for _, c := range digits {
		switch {
		case c-'0' <= 9, c == '-', c == '+':
		case c == mark && mark != 0:
			c = '.'
		case c|0x20 == 'e', c|0x20 == 'd':
			c = 'e'
		default:
			return 0, numberError(b)
		}
		plain = append(plain, c)
	}
	v, err := strconv.ParseFloat(string(plain), 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%s is too large: entries must be finite", Quote(b))
	case err != nil:
		return 0, numberError(b)
	case math.Abs(v) >= ExactLimit:
		return v, CheckExact(bytes.Clone(plain), v)
	}
	return v, nil
}

// numberError says why b is no number that can be used.
func numberError(b []byte) error {
	if len(b) <= MaxNumberLength {
		switch word := strings.ToLower(strings.TrimLeft(string(b), "+-")); word {
		case "nan", "inf", "infinity", "∞":
			return fmt.Errorf("%s is not allowed: entries must be finite", Quote(b))
		default:
			if groupedDigits.MatchString(word) {
				return fmt.Errorf("%s seems to have thousands separators: save the file without them", Quote(b))
			}
		}
	}
	return fmt.Errorf("%s %w", Quote(b), ErrNotNumber)
}
