package format

import (
	"fmt"
	"hash/maphash"
	"math/bits"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/permopt/permopt/internal/base/text"
)

// LooseKey is the same for labels that differ only in case, spacing, width or a final point.
func LooseKey(label string) string { return string(appendLooseKey(nil, label)) }

func appendLooseKey(key []byte, label string) []byte {
	start := len(key)
	if len(label) > 1 {
		label = strings.TrimSuffix(label, ".")
	}
	for k := range len(label) {
		switch c := label[k]; {
		case c >= utf8.RuneSelf:
			key = key[:start]
			for _, r := range norm.NFKC.String(label) {
				if !unicode.IsSpace(r) && !unicode.Is(unicode.Cf, r) {
					key = utf8.AppendRune(key, unicode.ToLower(r))
				}
			}
			return key
		case 'A' <= c && c <= 'Z':
			key = append(key, c+'a'-'A')
		case c > ' ':
			key = append(key, c)
		}
	}
	return key
}

// NearlyEqual counts the labels that have the LooseKey of an earlier one,
// and returns the first such pair.
func NearlyEqual(labels []string) (first [2]string, count int) {
	// Open addressing, with half of a hash and 1 + an index in each slot.
	slots := make([]uint64, 1<<bits.Len(uint(len(labels)*3/2)))
	seed, mask := maphash.MakeSeed(), uint64(len(slots)-1)
	var key []byte
	for i, label := range labels {
		key = appendLooseKey(key[:0], label)
		hash := maphash.Bytes(seed, key)
		at := hash & mask
		for slots[at] != 0 && (slots[at]>>32 != hash>>32 || LooseKey(labels[uint32(slots[at])-1]) != string(key)) {
			at = (at + 1) & mask
		}
		if slots[at] == 0 {
			slots[at] = hash>>32<<32 | uint64(i+1)
			continue
		}
		if count == 0 {
			first = [2]string{labels[uint32(slots[at])-1], label}
		}
		count++
	}
	return first, count
}

// wordsOf splits a column's name, such as bodyId_pre or nodeID1, into words and numbers in lower case.
func wordsOf(name string) []string {
	const longest = 200
	var spaced strings.Builder
	previous := ' '
	for _, r := range norm.NFKC.String(name[:min(len(name), longest)]) {
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) {
			r = ' '
		} else if unicode.IsUpper(r) && unicode.IsLower(previous) || unicode.IsDigit(r) != unicode.IsDigit(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(unicode.ToLower(r))
		previous = r
	}
	return strings.Fields(spaced.String())
}

func hasAny(words, wanted []string) bool {
	return slices.ContainsFunc(words, func(word string) bool { return slices.Contains(wanted, word) })
}

// KeptApart words the warning for what NearlyEqual found.
func KeptApart(first [2]string, count int) string {
	return fmt.Sprintf("the labels %s and %s%s differ only in case, spacing, width or a final point, and are kept apart",
		text.Quote(first[0]), text.Quote(first[1]), andMore(count-1, "pair", "pairs"))
}

// andMore continues a message that has named one example.
func andMore(count int, one, many string) string {
	if count == 0 {
		return ""
	}
	return " (and " + text.Count(count, "more "+one, "more "+many) + ")"
}

func (m *Matrix) warnOfNearlyEqual(r *text.Reader, labels []string) {
	if first, count := NearlyEqual(labels); count > 0 {
		m.warn(r, 0, "%s", KeptApart(first, count))
	}
}
