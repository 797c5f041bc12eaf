package kernels

import (
	"math"

	"github.com/permopt/permopt/kernels/asm"
)

// portableStars takes one lane at a time.
var portableStars = asm.StarSet{Float32: asm.StarKernels{
	Lanes: 1, FirstTerm: starFirstTerm, FurtherTerm: starFurtherTerm, Balance: starBalance, Total: starTotal, Relax: starRelax, Minima: starMinima,
}}

func starFirstTerm(pairs, flows, distances, columns, theirRows, theirColumns []float32, items, stride int) {
	for l, distance := range distances {
		line := pairs[l*items:][:items]
		for j, theirs := range theirColumns[l*len(distances)*stride:][:items] {
			line[j] = -columns[l*stride] - theirs - theirRows[(l*items+j)*stride] + flows[j*stride]*distance
		}
	}
}

func starFurtherTerm(pairs, flows, distances []float32, items, stride int) {
	for l, distance := range distances {
		line := pairs[l*items:][:items]
		for j := range line {
			line[j] += flows[j*stride] * distance
		}
	}
}

// The bits of a float32, read as an integer, are a piecewise linear logarithm.
const (
	octave  = 1 << 23
	oneBits = 127 * octave
)

// leastPair returns the least of an item's pairs, or else the limit.
func leastPair(pairs []float32, item, items int, limit float32) float32 {
	for at := item; at < len(pairs); at += items {
		if pairs[at] < limit {
			limit = pairs[at]
		}
	}
	return limit
}

func starBalance(pairs, scratch, newRows, columnSteps, rows, weights []float32, items, locations, stride, rounds int, temperature, reach float32) {
	const tiny = 1e-12
	pairs = pairs[:items*locations]
	sums, factors, locationFactors := scratch[:items], scratch[items:][:items], scratch[2*items:][:locations]
	depth, slope := 40*temperature, -octave/temperature
	power := func(excess float32) float32 { return math.Float32frombits(uint32(oneBits + int32(excess*slope))) }
	floor := power(depth)
	for j := range sums {
		least, sum := leastPair(pairs, j, items, rows[j*stride]+reach), float32(0)
		for at := j; at < len(pairs); at += items {
			pairs[at] = power(min(pairs[at]-least, depth)) - floor
			sum += pairs[at]
		}
		newRows[j*stride], sums[j] = least, sum
	}
	invert := func(v float32) float32 { // by a guess from the bits, and a Newton step
		guess := math.Float32frombits(0x7ef311c7 - math.Float32bits(v+tiny))
		return (2 - (v+tiny)*guess) * guess
	}
	for round := 1; round <= rounds; round++ {
		for j, sum := range sums {
			factors[j] = invert(sum) * weights[j*stride]
		}
		if round < rounds {
			clear(sums)
		}
		for l := range locationFactors {
			line, sum := pairs[l*items:][:items], float32(0)
			for j, v := range line {
				sum += v * factors[j]
			}
			locationFactors[l] = invert(sum)
			for j := 0; round < rounds && j < items; j++ {
				sums[j] += line[j] * locationFactors[l]
			}
		}
	}
	logarithm := func(v float32) float32 { return float32(int32(math.Float32bits(v))-oneBits) * (temperature / octave) }
	for j, sum := range sums {
		newRows[j*stride] -= logarithm(sum + tiny)
	}
	for l, factor := range locationFactors {
		columnSteps[l*stride] = logarithm(factor)
	}
}

func starTotal(total, newRows, columnSteps, columns, weights []float32, items, locations, stride, self int) {
	var byRows, byColumns float32
	for j := range items {
		byRows += weights[j*stride] * newRows[j*stride]
	}
	for l := range locations {
		if l != self {
			byColumns += columns[l*stride] + columnSteps[l*stride]
		}
	}
	total[0] = byRows + byColumns
}

func starRelax(rows, columns, newRows, columnSteps, weights, keep []float32, items, locations, stride int, factor float32) {
	for j := range items {
		rows[j*stride] += min(weights[j*stride], 1) * factor * (newRows[j*stride] - keep[0] - rows[j*stride])
	}
	for l := range locations {
		columns[l*stride] += factor * columnSteps[l*stride]
	}
}

func starMinima(pairs, scratch, out, rows, columns, weights, shares []float32, items, locations, stride, self int, reach, ceiling float32) {
	pairs = pairs[:items*locations]
	minima := scratch[:items]
	var sum, size, spread float32
	for j := range minima {
		dual, weight := rows[j*stride], weights[j*stride]
		minima[j] = leastPair(pairs, j, items, dual+reach)
		sum += weight * ((dual + minima[j]) / 2)
		size += weight * (max(dual, -dual) + max(minima[j], -minima[j]))
	}
	for l := range locations {
		if l == self {
			continue
		}
		least, dual := reach, columns[l*stride]
		for j, pair := range pairs[l*items:][:items] {
			least = min(least, pair-minima[j])
			spread += shares[l*stride+j] * min(pair-minima[j], ceiling)
		}
		sum += dual + least/2
		size += max(dual, -dual) + least
	}
	out[0], out[stride], out[2*stride] = sum, size, spread
}
