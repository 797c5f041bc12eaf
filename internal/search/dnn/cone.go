package dnn

import "math"

// cone projects a symmetric matrix W on the positive semidefinite ones, as (W + W sign(W)) / 2.
type cone struct {
	// These are on the span, and padded with zeros to whole vectors.
	matrix, sign, square, spare single
	tiles                       []tile
	product                     product
}

// tile is the corner of a block on or above the diagonal.
type tile struct{ top, left int }

// product is c = scale * a * b + weight * added, where a and b are symmetric and commute, so that c is symmetric too.
// Without a weight, the scale must be 1.
type product struct {
	c, a, b, added single
	scale, weight  float32
}

func (s *Solver) loadCone() {
	side := roundUp(s.reduced, padding)
	for _, m := range [...]*single{&s.matrix, &s.sign, &s.square, &s.spare} {
		shape(m, side, side)
	}
	s.tiles = s.tiles[:0]
	for top := 0; top < side; top += tileHeight {
		for left := top; left < side; left += panel {
			s.tiles = append(s.tiles, tile{top, left})
		}
	}
}

// projectOnCone sets conic to the nearest matrix to boxed + dual/beta that is semidefinite and on the span.
//
// The sign comes from the Newton-Schulz iteration X = (3 c X - c^3 X^3) / 2, with Chen and Chow's scaling c. If the
// eigenvalues' magnitudes lie from least to 1, that maps both ends to the same, larger least.
func (s *Solver) projectOnCone() bool {
	if !s.reduce(s.matrix) || !s.multiply(product{c: s.square, a: s.matrix, b: s.matrix, scale: 1}) {
		return false
	}
	// The fourth root of the sum of the eigenvalues' fourth powers is a little above the largest.
	norm := math.Sqrt(math.Sqrt(s.singles.Dot(s.square.Data, s.square.Data)))
	x := s.matrix
	for least := resolution(s.iterations); least < signAccuracy; {
		c := scaling(least) / norm
		least = raised(least)
		if !s.multiply(product{c: s.spare, a: x, b: s.square, scale: float32(-c * c * c / 2), added: x, weight: float32(3 * c / 2)}) {
			return false
		}
		s.sign, s.spare = s.spare, s.sign
		x, norm = s.sign, 1
		if least < signAccuracy && !s.multiply(product{c: s.square, a: x, b: x, scale: 1}) {
			return false
		}
	}
	return s.multiply(product{c: s.spare, a: s.matrix, b: x, scale: 0.5, added: s.matrix, weight: 0.5}) && s.expand(s.spare)
}

func scaling(least float64) float64 { return math.Sqrt(3/(1+least+least*least)) / roundingRoom }

// raised returns the least magnitude after a step.
func raised(least float64) float64 {
	scaled := scaling(least) * least
	return scaled * (3 - scaled*scaled) / 2
}

// resolution is the share of the largest eigenvalue from which signs are right. Smaller eigenvalues weaken the bound by
// about their size, so it falls as the bound nears its limit.
func resolution(iterations int) float64 {
	return max(firstResolution/float64(iterations+1), leastResolution)
}

// products counts those of a projection, after so many iterations.
func products(iterations int) (count int) {
	for least := resolution(iterations); least < signAccuracy; count += 2 {
		least = raised(least)
	}
	return count + 1
}

func (s *Solver) multiply(p product) bool {
	s.product = p
	return s.each((*Solver).multiplyTile, len(s.tiles), productWork(s.reduced, s.level))
}

// multiplyTile computes a tile as far as the diagonal, and mirrors it. Rounding's asymmetry would otherwise grow.
func (s *Solver) multiplyTile(w *worker, index int) {
	p, t := &s.product, s.tiles[index]
	side, stride := p.c.Rows, p.c.Stride
	width := min(panel, side-t.left)
	height := min(tileHeight, t.left+width-t.top)
	block := scratch(&w.near, height, width)
	w.singles.Multiply(s.singles, block, part(p.a, t.top, 0, height, side), part(p.b, 0, t.left, side, width))
	for r := range height {
		row, at := block.Row(r), (t.top+r)*stride+t.left
		added := s.zeros[:0]
		if p.weight != 0 {
			added = p.added.Data[at:][:width]
		}
		for c, v := range added {
			row[c] = p.scale*row[c] + p.weight*v
		}
		copy(p.c.Data[at:], row)
	}
	for c := range width {
		mirrored := p.c.Data[(t.left+c)*stride+t.top:][:min(height, t.left+c-t.top)]
		for r := range mirrored {
			mirrored[r] = block.Data[r*width+c]
		}
	}
}
