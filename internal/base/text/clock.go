package text

import "bytes"

// ParseClock reads a time such as 1:06:30 or 6:30.5 as a count of its last unit, here seconds.
func ParseClock(b []byte) (float64, bool) {
	const longest = len("1000000:00:00.000000")
	if len(b) < len("0:00") || len(b) > longest || b[0]-'0' > 9 || bytes.IndexByte(b, ':') < 0 {
		return 0, false
	}
	fields := bytes.Split(b, []byte(":"))
	total := 0.0
	for k, field := range fields {
		whole, _, isFraction := bytes.Cut(field, []byte("."))
		if !isPlainDecimal(field) || field[0] == '-' || isFraction && k < len(fields)-1 {
			return 0, false
		}
		v, err := ParseNumber(field)
		if err != nil || k > 0 && (len(whole) != 2 || v >= 60) {
			return 0, false
		}
		total = 60*total + v
	}
	return total, len(fields) == 2 || len(fields) == 3
}
