package metric

import (
	"math"
	"math/bits"

	"github.com/permopt/permopt/internal/base/grow"
)

// Points of zeros and ones, such as fingerprints. A table keeps them as rows of bits, and a block as columns.

// packBits stores the rows as bits, and reports whether they hold only zeros and ones.
func (t *Table) packBits() bool {
	const one = 0x3ff << 52 // the bits of 1.0
	words := (t.Coordinates.Cols + 63) / 64
	packed, totals, ones := make([]uint64, t.Len()*words), make([]float64, t.Len()), 0
	for i := range t.Len() {
		row := t.Row(i)
		for w := range words {
			var word, other uint64
			for k, x := range row[64*w : min(64*w+64, len(row))] {
				pattern := math.Float64bits(x)
				bit := pattern >> 52 & 1
				word |= bit << (k & 63)
				other |= pattern ^ one&-bit
			}
			if other != 0 {
				return false
			}
			packed[i*words+w] = word
			totals[i] += float64(bits.OnesCount64(word))
		}
		ones += int(totals[i])
	}
	t.bits, t.words, t.totals, t.meanOnes = packed, words, totals, float64(ones)/float64(t.Len())
	return true
}

func (t *Table) bitsOf(i int) []uint64 { return t.bits[i*t.words:][:t.words] }

func (t *Table) differingBits(i, j int) float64 {
	count, other := 0, t.bitsOf(j)
	for w, word := range t.bitsOf(i) {
		count += bits.OnesCount64(word ^ other[w])
	}
	return float64(count)
}

// loadBits stores a column of bits for each coordinate, and one of zeros after them.
func (b *Block) loadBits(going func(ticks int) bool) bool {
	t := b.table
	b.stride = (len(b.items)+63)/64 | 1 // odd, so that the columns do not share their places in the cache
	b.columns = grow.Zeroed(b.columns, (t.Coordinates.Cols+1)*b.stride)
	for k, i := range b.items {
		for w, word := range t.bitsOf(i) {
			for ; word != 0; word &= word - 1 {
				b.columns[(64*w+bits.TrailingZeros64(word))*b.stride+k/64] |= 1 << (k % 64)
			}
		}
		if !going(t.words + 4*int(t.totals[i])) {
			return false
		}
	}
	return true
}

// countShared writes how many ones each of the block's points shares with point i. That is the sum of the columns in
// which i has a one, so its work follows the ones and not the coordinates.
func (b *Block) countShared(dst []float64, i int) {
	var starts [248]int // so few columns that their sum fits a byte
	clear(dst[:Padded(len(b.items))])
	count := 0
	for w, word := range b.table.bitsOf(i) {
		for ; word != 0; word &= word - 1 {
			starts[count] = (64*w + bits.TrailingZeros64(word)) * b.stride
			count++
			if count == len(starts) {
				b.addColumns(dst, starts[:])
				count = 0
			}
		}
	}
	for ; count%8 != 0; count++ {
		starts[count] = len(b.columns) - b.stride
	}
	b.addColumns(dst, starts[:count])
}

// addColumns adds a multiple of eight columns to dst. It sums 64 points at once in binary, with one word for each digit
// (Harley and Seal). It reads eight columns at a time over a tile of points, which the prefetcher can follow.
func (b *Block) addColumns(dst []float64, starts []int) {
	const tileWords = 128
	var tile [tileWords]binarySums
	dst = dst[:Padded(len(b.items))]
	for first := 0; 64*first < len(dst); first += tileWords {
		points := dst[64*first : min(64*(first+tileWords), len(dst))]
		sums := tile[:(len(points)+63)/64]
		clear(sums)
		for rest := starts; len(rest) >= 8; rest = rest[8:] {
			addEight(sums, b.columns[first:], (*[8]int)(rest))
		}
		for k := 0; k < len(points); k += 8 {
			sums[k/64].addTo((*[8]float64)(points[k:]), k%64)
		}
	}
}

// binarySums holds 64 sums: word d has digit d of each.
type binarySums [8]uint64

func addEight(sums []binarySums, columns []uint64, starts *[8]int) {
	for w := range sums {
		digits, words := &sums[w], columns[w:]
		ones, twosA := fullAdd(digits[0], words[starts[0]], words[starts[1]])
		ones, twosB := fullAdd(ones, words[starts[2]], words[starts[3]])
		twos, foursA := fullAdd(digits[1], twosA, twosB)
		ones, twosA = fullAdd(ones, words[starts[4]], words[starts[5]])
		ones, twosB = fullAdd(ones, words[starts[6]], words[starts[7]])
		twos, foursB := fullAdd(twos, twosA, twosB)
		fours, carry := fullAdd(digits[2], foursA, foursB)
		digits[0], digits[1], digits[2] = ones, twos, fours
		digits[3], carry = halfAdd(digits[3], carry)
		digits[4], carry = halfAdd(digits[4], carry)
		for d := 5; carry != 0; d++ {
			digits[d], carry = halfAdd(digits[d], carry)
		}
	}
}

// addTo adds the eight sums from the first on to dst.
func (s *binarySums) addTo(dst *[8]float64, first int) {
	digit := func(d int) uint64 { return bitsToBytes[uint8(s[d]>>(first&63))] << d }
	bytes := digit(0) | digit(1) | digit(2) | digit(3) | digit(4) | digit(5) | digit(6) | digit(7)
	for k := range dst {
		dst[k] += byteValues[uint8(bytes)]
		bytes >>= 8
	}
}

func halfAdd(a, b uint64) (sum, carry uint64) { return a ^ b, a & b }

func fullAdd(a, b, c uint64) (sum, carry uint64) { return a ^ b ^ c, a&b | (a^b)&c }

// bitsToBytes moves bit k of its index to byte k. byteValues converts its index, faster than an instruction does.
var bitsToBytes, byteValues = func() (table [256]uint64, values [256]float64) {
	for index := range table {
		values[index] = float64(index)
		for k := range 8 {
			table[index] |= uint64(index>>k&1) << (8 * k)
		}
	}
	return table, values
}()
