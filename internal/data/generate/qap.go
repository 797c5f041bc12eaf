package generate

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/blas/blas64"

	"github.com/permopt/permopt/internal/base/random"
	"github.com/permopt/permopt/internal/base/text"
)

// published holds Taillard's instances that follow from a rule. The values are
// QAPLIB's, apart from that of tai100a (Sergienko et al., 2024).
var published = map[string]Instance{
	"tai50a":  {N: 50, BestKnown: 4938796, qap: taillardUniform},
	"tai100a": {N: 100, BestKnown: 21040996, qap: taillardUniform},
	"tai64c":  {N: 64, BestKnown: 1855928, qap: greyPattern(8, 13)},
	"tai256c": {N: 256, BestKnown: 44759294, qap: greyPattern(16, 92)},
}

// fillSymmetric sets the upper triangle row by row, and mirrors it.
func fillSymmetric(m blas64.General, entry func(i, j int) int) {
	for i := range m.Rows {
		for j := i + 1; j < m.Cols; j++ {
			v := float64(entry(i, j))
			m.Data[i*m.Stride+j], m.Data[j*m.Stride+i] = v, v
		}
	}
}

// taillardUniform draws entries from 0 to 99 with Park and Miller's generator.
func taillardUniform(a, b blas64.General) {
	const modulus = 1<<31 - 1
	x := int64(123456789)
	draw := func(_, _ int) int {
		x = 16807 * x % modulus
		return int(100 * x / modulus)
	}
	fillSymmetric(a, draw)
	fillSymmetric(b, draw)
}

// greyPattern spreads black cells over a torus, on which they repel each other.
func greyPattern(side, black int) func(a, b blas64.General) {
	around := func(p, q int) int { return min(distance(p, q), side-distance(p, q)) }
	return func(a, b blas64.General) {
		for i := range black {
			for j := range black {
				a.Data[i*a.Stride+j] = 1
			}
		}
		fillSymmetric(b, func(i, j int) int {
			dx, dy := around(i%side, j%side), around(i/side, j/side)
			return int(math.RoundToEven(100000 / float64(dx*dx+dy*dy)))
		})
	}
}

func distance(p, q int) int { return max(p-q, q-p) }

func seededQAP(fill func(a, b blas64.General, source *random.Source)) func([]int, uint64) (Instance, error) {
	return func(numbers []int, seed uint64) (Instance, error) {
		n := numbers[0]
		if n < 1 || n > text.MaxDense {
			return Instance{}, fmt.Errorf("n must be from 1 to the limit of %d", text.MaxDense)
		}
		return Instance{N: n, qap: func(a, b blas64.General) { fill(a, b, stream(seed, n)) }}, nil
	}
}

func uniform(a, b blas64.General, source *random.Source) {
	draw := func(_, _ int) int { return source.IntN(100) }
	fillSymmetric(a, draw)
	fillSymmetric(b, draw)
}

// clustered gives A the distances between points that lie in clusters, and B
// asymmetric flows whose logarithms are about uniform, nearly half of them
// zero. It computes in integers, so that every CPU rounds alike.
func clustered(a, b blas64.General, source *random.Source) {
	const regionRadius, clusterRadius = 1000, 100
	inDisc := func(radius int) (x, y int) {
		for {
			x, y = source.IntN(2*radius+1)-radius, source.IntN(2*radius+1)-radius
			if x*x+y*y <= radius*radius {
				return x, y
			}
		}
	}
	var xs, ys []int
	for len(xs) < a.Rows {
		centreX, centreY := inDisc(regionRadius)
		for range 1 + source.IntN(max(2, a.Rows/4)) {
			x, y := inDisc(clusterRadius)
			xs, ys = append(xs, centreX+x), append(ys, centreY+y)
		}
	}
	fillSymmetric(a, func(i, j int) int {
		dx, dy := xs[i]-xs[j], ys[i]-ys[j]
		return int(math.Round(math.Sqrt(float64(dx*dx + dy*dy))))
	})
	const flowBits, zeroBits = 13, 11
	for k := range b.Data {
		if bits := source.IntN(flowBits+zeroBits) - zeroBits; bits >= 0 && k/b.Cols != k%b.Cols {
			b.Data[k] = float64(1<<bits + source.IntN(1<<bits))
		}
	}
}

// gridded gives A the Manhattan distances of a nearly square grid, and B flows
// with about the frequencies that sko100a has.
func gridded(a, b blas64.General, source *random.Source) {
	width := squareSide(a.Rows)
	fillSymmetric(a, func(i, j int) int { return distance(i%width, j%width) + distance(i/width, j/width) })
	percent := [...]int{0: 31, 1: 12, 2: 19, 3: 4, 4: 4, 5: 20, 6: 2, 10: 8}
	fillSymmetric(b, func(_, _ int) int {
		flow := 0
		for draw := source.IntN(100); draw >= percent[flow]; flow++ {
			draw -= percent[flow]
		}
		return flow
	})
}

// squareSide returns the side of the least square with n cells.
func squareSide(n int) int { return int(math.Ceil(math.Sqrt(float64(n)))) }
