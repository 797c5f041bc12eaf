package square

import "github.com/permopt/permopt/internal/base/random"

// LooksLikeDistances recognises a nearly full symmetric table of unequal positive entries, nearly all of whose sampled
// triples obey the triangle inequality, and whose diagonal is zero.
func (m *Matrix) LooksLikeDistances() bool {
	const fewest, samples, tolerance = 4, 200, 1.02
	if m.N < fewest || !m.Mirrored || m.Count < m.N*(m.N-1)*9/10 || m.Least <= 0 || m.Least == m.Most {
		return false
	}
	rng, broken := random.New(0, 0), 0
	for range samples {
		i, j, k := int32(rng.IntN(m.N)), int32(rng.IntN(m.N)), int32(rng.IntN(m.N))
		if m.At(i, i) != 0 {
			return false
		}
		if m.At(i, j) > tolerance*(m.At(i, k)+m.At(k, j)) {
			broken++
		}
	}
	return broken <= samples/100
}
