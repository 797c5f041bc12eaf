// Package random is the searches' generator: SplitMix64 (Steele, Lea and Flood, 2014). Unlike math/rand it
// inlines into hot loops and is seeded without allocating, and its streams are ours to keep fixed.
package random

import (
	"math"
	"math/bits"
)

// Source is a stream of random numbers.
type Source struct{ state uint64 }

// New returns the stream of a seed and an index. Distinct pairs give unrelated streams.
func New(seed, index uint64) Source { return Source{Mix(Mix(seed) + index)} }

// Mix scrambles x, one to one.
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// The linear congruential generator of Knuth's MMIX.
const (
	Multiplier = 6364136223846793005
	Increment  = 1442695040888963407
)

// Next returns the state that follows in the linear congruential generator. It costs one multiplication, for inner
// loops that a [Source] seeds. Use only the high bits: bit k repeats after 2^(k+1) steps.
func Next(state uint64) uint64 { return state*Multiplier + Increment }

// Uint64 returns 64 random bits.
func (s *Source) Uint64() uint64 {
	s.state += 0x9e3779b97f4a7c15
	return Mix(s.state)
}

// IntN returns a number from 0 to n-1.
func (s *Source) IntN(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// Float64 returns a number in [0, 1).
func (s *Source) Float64() float64 { return float64(s.Uint64()>>11) / (1 << 53) }

// Bell returns a nearly normal number with mean 0 and deviation 1: the sum of four uniform ones.
func (s *Source) Bell() float64 {
	const mean, deviation = 2 * 65535, 65536 / 1.7320508075688772
	r := s.Uint64()
	return float64(int64(r&0xffff+r>>16&0xffff+r>>32&0xffff+r>>48)-mean) * (1 / deviation)
}

// LogUniform returns a number from low to high whose logarithm is uniform.
func (s *Source) LogUniform(low, high float64) float64 { return low * math.Pow(high/low, s.Float64()) }

// Shuffle puts a list in random order.
func Shuffle[T any](s *Source, list []T) {
	for i := range list {
		j := s.IntN(i + 1)
		list[i], list[j] = list[j], list[i]
	}
}
